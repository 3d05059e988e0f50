//! The formats of a corpus: where their sentences end, and what they hold.
//!
//! [`detect`] decides a file's [`Syntax`] once. A [`Reader`] then reads each chunk with [`columns`], [`brackets`] or
//! [`text`].

mod brackets;
mod columns;
mod detect;
mod extras;
mod reader;
mod syntax;
mod text;

pub(super) use detect::{declared_columns, detect};
pub(crate) use extras::{Extras, Multiword};
pub(super) use reader::Reader;
pub(crate) use syntax::{Format, Syntax};
