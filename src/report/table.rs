//! Small CSV tables, whose columns are named beside their values.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::cell;
use crate::error::{Error, Result};
use crate::guard;
use crate::share::Share;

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
}

/// A table that is written a row at a time. Its header comes from a model, which a table with no rows needs too.
pub(crate) struct Table<W: Write> {
    writer: csv::Writer<W>,
    path: PathBuf,
    /// Until the header is written.
    model: Option<Record>,
    /// The file to sync at the end, if it goes to one.
    file: Option<File>,
}

impl Table<File> {
    /// A table in a folder of reports.
    pub fn create(path: &Path, model: Record) -> Result<Self> {
        let file = guard::create(path)?;
        Ok(Self { file: Some(file.try_clone().map_err(Error::at(path))?), ..Self::new(file, path, model) })
    }
}

impl<W: Write> Table<W> {
    /// `path` names `out` in an error.
    pub fn new(out: W, path: impl Into<PathBuf>, model: Record) -> Self {
        Self { writer: csv::Writer::from_writer(out), path: path.into(), model: Some(model), file: None }
    }

    fn write(&mut self, record: Option<&Record>) -> io::Result<()> {
        if let Some(model) = self.model.take() {
            self.writer.write_record(model.0.iter().map(|cell| &cell.0)).map_err(into_io)?;
        }
        match record {
            Some(record) => self.writer.write_record(record.0.iter().map(|cell| &cell.1)).map_err(into_io),
            None => self.writer.flush(),
        }
    }

    pub fn add(&mut self, record: &Record) -> Result<()> {
        self.write(Some(record)).map_err(|error| Error::at(&self.path)(error))
    }

    pub fn finish(mut self) -> Result<()> {
        self.write(None).and_then(|()| self.file.iter().try_for_each(guard::sync)).map_err(Error::at(self.path))
    }
}

pub(crate) fn write_table(
    out: impl Write,
    model: &Record,
    records: impl IntoIterator<Item = Record>,
) -> io::Result<()> {
    let mut table = Table::new(out, "", model.clone());
    records.into_iter().try_for_each(|record| table.write(Some(&record))).and_then(|()| table.write(None))
}

/// As [`write_table`], to a file in a folder of reports.
pub(crate) fn write_file(path: &Path, model: &Record, records: impl IntoIterator<Item = Record>) -> Result<()> {
    let mut table = Table::create(path, model.clone())?;
    records.into_iter().try_for_each(|record| table.add(&record)).and_then(|()| table.finish())
}

/// Keeps the kind of an I/O error, so that a closed pipe is known for one.
pub(super) fn into_io(error: csv::Error) -> io::Error {
    let message = error.to_string();
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        _ => io::Error::other(message),
    }
}
