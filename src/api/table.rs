//! A report's table in memory.

use std::io::{self, Read};
use std::path::Path;

use csv::StringRecord;

use crate::error::{Error, Result};
use crate::report::cell::unguard;

/// Rows of a report, with cells spelt as in its CSV file, but without the apostrophes that guard against spreadsheets.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    header: StringRecord,
    rows: Vec<StringRecord>,
}

impl Table {
    /// Reads a CSV file that a command wrote.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        std::fs::File::open(&path).and_then(Self::of_csv).map_err(Error::at(path.as_ref()))
    }

    pub(super) fn of_csv(text: impl Read) -> io::Result<Self> {
        let mut reader = csv::Reader::from_reader(text);
        Ok(Self { header: reader.headers()?.clone(), rows: reader.records().collect::<Result<_, _>>()? })
    }

    /// The name of each column, and its cells from the first row to the last.
    pub fn columns(&self) -> impl Iterator<Item = (&str, impl ExactSizeIterator<Item = &str>)> {
        let cells = |place: usize| self.rows.iter().map(move |row| unguard(&row[place]));
        self.header.iter().enumerate().map(move |(place, name)| (name, cells(place)))
    }
}
