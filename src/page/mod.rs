//! Report pages and their plots.

mod html;
pub(crate) mod plot;

pub(crate) use html::{Cell, Page};
