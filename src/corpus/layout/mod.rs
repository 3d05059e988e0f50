//! How a file with a line for each word is laid out.

mod id;
mod names;
mod shape;

pub(super) use id::Id;
pub(crate) use names::Columns;
pub(super) use names::Field;
pub(crate) use shape::Layout;
pub(super) use shape::{Heads, LineKind, markup};
