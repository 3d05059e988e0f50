//! What a run writes: rows, their totals, and trees.

pub(crate) mod cell;
pub(crate) mod conllu;
mod extra;
mod histogram;
mod row;
mod scores;
mod summary;
mod table;
mod tally;
mod trees;

pub(crate) use extra::{Extra, Score};
pub(crate) use histogram::{Histogram, Rounded};
pub(crate) use row::{Cells, Row, RowWriter, Rows, read_rows, verdict};
pub(crate) use summary::{Subject, Summary, write_lengths};
pub(crate) use table::{Record, Table, write_file, write_table};
pub(crate) use tally::{Facts, Tally, Totals};
pub(crate) use trees::{weight_comment, write_phrase, write_trees};
