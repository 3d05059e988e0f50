//! Report pages, and the plots, shares and wording in them.

mod html;
pub(crate) mod plot;
mod share;
pub(crate) mod text;

pub(crate) use html::{Cell, Page};
pub(crate) use share::Share;
