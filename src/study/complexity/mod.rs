//! Measures how cost grows with the length of a sentence, with its long arcs, and with the size of the grammar.

mod files;
mod findings;
mod fits;
mod long_arcs;
mod measure;
mod page;
mod plots;
mod sentences;
pub(crate) mod series;
mod setup;
mod size;
mod summary;
mod survey;
mod sweep;

pub(crate) use files::{FILES, run};
pub(crate) use setup::{Source, Study};
pub(crate) use survey::Survey;
