//! Tools for the grammar writer.

mod convert;
mod diagnose;
mod generate;
mod sample;

pub(crate) use convert::{Converted, convert};
pub(crate) use diagnose::{fewest_pieces, largest_pieces, unknown_words};
pub(crate) use generate::{Generator, corpus_format, write_sentence};
