//! Tools for the grammar writer.

mod convert;
mod diagnose;
pub(crate) mod example;
mod generate;
mod nearest;
mod sample;
pub(crate) mod why;

pub(crate) use convert::{Converted, convert};
pub(crate) use diagnose::{fewest_pieces, largest_pieces, unknown_words};
pub(crate) use generate::{Generator, corpus_format, write_sentence};
pub(crate) use nearest::{nearest_miss, write_misses};
