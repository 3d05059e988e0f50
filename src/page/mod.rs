//! Report pages and their plots.

mod cell;
mod html;
mod latex;
pub(crate) mod plot;

pub(crate) use cell::{Cell, aligned};
pub(crate) use html::Page;
