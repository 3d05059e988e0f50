//! The cells of a report's tables.

use unicode_width::UnicodeWidthStr;

/// A table cell: a value, over smaller lines that qualify it.
#[derive(Clone, Default)]
pub(crate) struct Cell {
    pub(super) value: String,
    pub(super) details: Vec<String>,
}

impl Cell {
    /// Where there is no value.
    pub fn none() -> Self {
        "–".into()
    }

    pub fn is_none(&self) -> bool {
        self.value == Self::none().value
    }

    /// The value alone.
    pub fn text(&self) -> &str {
        &self.value
    }

    pub fn over(mut self, detail: impl Into<String>) -> Self {
        self.details.push(detail.into());
        self
    }
}

impl<T: Into<String>> From<T> for Cell {
    fn from(value: T) -> Self {
        Self { value: value.into(), details: Vec::new() }
    }
}

/// A table for a terminal, with the values alone. Its first `word_columns` hold words, and the rest numbers.
pub(crate) fn aligned(word_columns: usize, rows: &[Vec<Cell>]) -> Vec<String> {
    let width = |column: usize| rows.iter().map(|row| row[column].value.width()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let pad = |(column, cell): (usize, &Cell)| {
        let value = cell.value.replace('\u{a0}', " ").replace(['–', '−'], "-");
        let room = " ".repeat(widths[column] - cell.value.width());
        if column < word_columns { value + &room } else { room + &value }
    };
    rows.iter().map(|row| row.iter().enumerate().map(pad).collect::<Vec<_>>().join("  ")).collect()
}
