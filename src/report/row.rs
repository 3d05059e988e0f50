//! `sentences.csv`: a row for each sentence.

use std::fmt::Write;
use std::fs::File;
use std::io;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::cell::{Answer, guard, unguard};
use super::extra::{Extra, Score, six_places};
use super::table::into_io;
use crate::column::Column;
use crate::corpus::{Expectation, Sentence};
use crate::error::{Error, Result};
use crate::grammar::{Count, Outcome, Status, Totals};
use crate::weight::Weight;

/// The `detail` of a sentence whose tree was mended.
pub(super) const JOINED_ROOTS: &str = "several words under 0 were joined to one root";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Expected {
    Pass,
    Fail,
}

/// Its text is as the user had it. Only the file has it guarded.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Row<'a> {
    pub file: &'a str,
    pub line: u64,
    pub id: &'a str,
    pub tokens: usize,
    pub status: Status,
    pub parses: &'a str,
    pub log10_parses: &'a str,
    pub exact: Answer,
    pub long: Option<u32>,
    pub gold: Option<Answer>,
    pub expected: Option<Expected>,
    pub items: u64,
    pub steps: u64,
    pub micros: u64,
    pub detail: &'a str,
    pub text: &'a str,
    // The columns of [`Extra`]. Each is `None` in a run that lacks it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub log10_best: Option<&'a str>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub log10_inside: Option<&'a str>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub entropy: Option<&'a str>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub log10_gold: Option<&'a str>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub right_heads: Option<Option<usize>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub right_relations: Option<Option<usize>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub crossing: Option<Option<usize>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub right_crossing: Option<Option<usize>>,
}

impl Row<'_> {
    pub fn count(&self) -> Option<Count> {
        self.parses.parse().ok()
    }
}

/// Whether the sentence is accepted; `None` if that is not known.
pub(crate) fn verdict(status: Status) -> Option<bool> {
    match status {
        Status::Accepted => Some(true),
        Status::Rejected | Status::UnknownWord => Some(false),
        Status::Limit | Status::Malformed => None,
    }
}

/// The cells of a row that must be spelt out. They are reused from row to row.
#[derive(Default)]
pub(crate) struct Cells {
    parses: String,
    log10: String,
    text: String,
    weights: [String; 4],
}

impl Cells {
    /// `counts` says whether the run asks for counts, and `extra` which further columns it has.
    pub fn row<'a>(
        &'a mut self,
        (sentence, column): (&'a Sentence, Column),
        (outcome, micros, score): (&'a Outcome, u64, Option<Score>),
        counts: bool,
        extra: Extra,
    ) -> Row<'a> {
        let Self { parses, log10, text, weights } = self;
        parses.clear();
        log10.clear();
        text.clear();
        if let Some(count) = &outcome.count {
            let _ = write!(parses, "{count}");
            write_logarithm(count, log10);
        }
        sentence.tokens(column).for_each(|token| text.extend([token, " "]));
        if extra.weights {
            let (totals, log10) = (outcome.totals, |weight: Option<Weight>| weight.map(Weight::log10));
            let values = [
                log10(outcome.best),
                log10(totals.map(Totals::inside)),
                totals.and_then(Totals::entropy),
                log10(outcome.gold_weight),
            ];
            *weights = values.map(|value| value.map(six_places).unwrap_or_default());
        }
        let [log10_best, log10_inside, entropy, log10_gold] =
            weights.each_ref().map(|cell| extra.weights.then_some(&**cell));
        let scored = |of: fn(Score) -> Option<usize>| extra.scores.then(|| score.and_then(of));
        Row {
            file: sentence.file,
            line: sentence.line,
            id: sentence.id,
            tokens: sentence.words.len(),
            status: outcome.status,
            parses,
            log10_parses: log10,
            exact: outcome.exact.into(),
            long: outcome.long,
            gold: outcome.gold.map(Answer::from),
            expected: sentence.expectation.as_ref().map(|expectation| judge(expectation, outcome, counts)),
            items: outcome.items,
            steps: outcome.steps,
            micros,
            detail: outcome.detail.as_deref().or(sentence.tree_fault).unwrap_or(if sentence.has_joined_roots {
                JOINED_ROOTS
            } else {
                ""
            }),
            text: text.strip_suffix(' ').unwrap_or(""),
            log10_best,
            log10_inside,
            entropy,
            log10_gold,
            right_heads: scored(|score| Some(score.right_heads)),
            right_relations: scored(|score| score.right_relations),
            crossing: scored(|score| Some(score.crossing)),
            right_crossing: scored(|score| Some(score.right_crossing)),
        }
    }
}

/// Writes rows to memory.
pub(crate) struct RowWriter {
    csv: csv::Writer<Vec<u8>>,
}

fn in_memory(capacity: usize) -> csv::Writer<Vec<u8>> {
    csv::WriterBuilder::new().has_headers(false).from_writer(Vec::with_capacity(capacity))
}

impl RowWriter {
    pub fn new() -> Self {
        Self { csv: in_memory(0) }
    }

    pub fn write(&mut self, row: &Row) -> io::Result<()> {
        let [file, id, detail, text] = &[row.file, row.id, row.detail, row.text].map(guard);
        self.csv.serialize(Row { file, id, detail, text, ..*row }).map_err(into_io)
    }

    /// The rows since the last call.
    pub fn take(&mut self) -> io::Result<Vec<u8>> {
        let next = in_memory(self.csv.get_ref().len());
        std::mem::replace(&mut self.csv, next).into_inner().map_err(|error| error.into_error())
    }
}

/// To six places, in integers, which print several times faster. Zero has no logarithm.
fn write_logarithm(count: &Count, out: &mut String) {
    match count.log10() {
        f64::INFINITY => out.push_str("inf"),
        f64::NEG_INFINITY => {}
        log10 => {
            let (millionths, mut digits) = ((log10 * 1e6 + 0.5) as u64, itoa::Buffer::new());
            out.extend([digits.format(millionths / 1_000_000), "."]);
            out.push_str(&digits.format(1_000_000 + millionths % 1_000_000)[1..]);
        }
    }
}

fn judge(expectation: &Expectation, outcome: &Outcome, counts: bool) -> Expected {
    let holds = match expectation {
        Expectation::Count(count) if counts => outcome.count.as_ref() == Some(count),
        Expectation::Count(count) => verdict(outcome.status) == Some(*count != Count::ZERO),
        Expectation::Accepted => outcome.status == Status::Accepted,
    };
    if holds { Expected::Pass } else { Expected::Fail }
}

/// Reads a `sentences.csv` one row at a time, by the names of its columns.
pub(crate) struct Rows<'a> {
    path: &'a Path,
    reader: csv::Reader<File>,
    header: csv::StringRecord,
    record: csv::StringRecord,
}

impl<'a> Rows<'a> {
    pub fn open(path: &'a Path) -> Result<Self> {
        let at = |error| Error::at(path)(into_io(error));
        let mut reader = csv::Reader::from_path(path).map_err(at)?;
        Ok(Self { path, header: reader.headers().map_err(at)?.clone(), reader, record: csv::StringRecord::new() })
    }

    pub fn next(&mut self) -> Result<Option<Row<'_>>> {
        let at = |error| Error::at(self.path)(into_io(error));
        if !self.reader.read_record(&mut self.record).map_err(at)? {
            return Ok(None);
        }
        let row: Row = self.record.deserialize(Some(&self.header)).map_err(at)?;
        let [file, id, detail, text] = [row.file, row.id, row.detail, row.text].map(unguard);
        Ok(Some(Row { file, id, detail, text, ..row }))
    }
}

pub(crate) fn read_rows(path: &Path, mut visit: impl FnMut(&Row)) -> Result<()> {
    let mut rows = Rows::open(path)?;
    while let Some(row) = rows.next()? {
        visit(&row);
    }
    Ok(())
}
