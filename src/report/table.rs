//! Small CSV tables, whose columns are named beside their values.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use super::cell;
use crate::error::{Error, Result};
use crate::page::Share;

/// One row of a table.
#[derive(Clone, Default)]
pub(crate) struct Record(Vec<(String, String)>);

impl Record {
    /// Adds a value that the program made.
    pub fn value(mut self, column: &str, value: impl Display) -> Self {
        self.0.push((column.into(), value.to_string()));
        self
    }

    pub fn optional(self, column: &str, value: Option<impl Display>) -> Self {
        self.value(column, value.map(|value| value.to_string()).unwrap_or_default())
    }

    pub fn decimal(self, column: &str, value: impl Into<Option<f64>>) -> Self {
        self.value(column, cell::decimal(value.into(), 6))
    }

    /// Adds text that came from the user.
    pub fn text(self, column: &str, text: &str) -> Self {
        self.value(column, cell::guard(text))
    }

    /// Adds the ends of an interval, as `column_low` and `column_high`.
    pub fn interval(self, column: &str, interval: Option<(f64, f64)>) -> Self {
        let (low, high) = interval.unzip();
        self.decimal(&format!("{column}_low"), low).decimal(&format!("{column}_high"), high)
    }

    /// Adds a share with its interval.
    pub fn share(self, column: &str, share: Share) -> Self {
        self.decimal(column, share.value()).interval(column, share.interval())
    }

    pub fn columns(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|cell| cell.0.as_str())
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|cell| cell.1.as_str())
    }
}

/// Writes `records` under the columns of `model`, which a table with no rows needs too.
pub(crate) fn write_table(
    out: impl Write,
    model: &Record,
    records: impl IntoIterator<Item = Record>,
) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(model.columns()).map_err(into_io)?;
    records.into_iter().try_for_each(|record| writer.write_record(record.cells())).map_err(into_io)?;
    writer.flush()
}

/// As [`write_table`], to a new file.
pub(crate) fn write_file(path: &Path, model: &Record, records: impl IntoIterator<Item = Record>) -> Result<()> {
    std::fs::File::create(path).and_then(|file| write_table(file, model, records)).map_err(Error::at(path))
}

/// Keeps the kind of an I/O error, so that a closed pipe is known for one.
pub(super) fn into_io(error: csv::Error) -> io::Error {
    let message = error.to_string();
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        _ => io::Error::other(message),
    }
}
