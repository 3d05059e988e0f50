//! What changed between two runs over one corpus.

use std::cmp::Ordering;
use std::path::Path;

use crate::error::{Error, Result};
use crate::report::cell::Answer;
use crate::report::{Record, Row, Rows, verdict};
use crate::run::open_finished;

const COLUMNS: [&str; 13] = [
    "change", "file", "line", "id", "tokens", "status_a", "status_b", "parses_a", "parses_b", "gold_a", "gold_b",
    "text", "also",
];

/// The kinds of change, the gravest first.
pub(crate) const KINDS: [&str; 8] =
    ["lost", "gold_lost", "undecided", "gained", "gold_gained", "decided", "more_ambiguous", "less_ambiguous"];

pub(crate) fn model() -> Record {
    COLUMNS.iter().fold(Record::default(), |record, column| record.value(column, ""))
}

/// Visits each sentence that differs, with the kinds of its changes. Nothing is visited unless the corpora are the same.
pub(crate) fn changes(
    before: &Path,
    after: &Path,
    mut visit: impl FnMut(&[&'static str], Record) -> Result<()>,
) -> Result<()> {
    let ((first, first_rows), (second, second_rows)) = (open_finished(before)?, open_finished(after)?);
    // With the same files, the text differs only if the runs read different columns.
    let has_same_files = first.inputs.iter().map(|input| &input.hash).eq(second.inputs.iter().map(|input| &input.hash))
        && first.piped == second.piped;
    for is_checked in [false, true] {
        let (mut a, mut b) = (Rows::open(&first_rows)?, Rows::open(&second_rows)?);
        loop {
            match (a.next()?, b.next()?) {
                (None, None) => break,
                (Some(a), Some(b)) if a.text == b.text || has_same_files && a.line == b.line => {
                    let kinds = kinds(&a, &b);
                    if is_checked && !kinds.is_empty() {
                        visit(&kinds, record(&kinds, &a, &b))?;
                    }
                }
                (a, b) => {
                    let place = a.or(b).map(|row| format!("{}:{}", row.file, row.line)).unwrap_or_default();
                    let (before, after) = (before.display(), after.display());
                    return Err(Error::Invalid(format!(
                        "{before} and {after} are runs over different corpora, from {place} on"
                    )));
                }
            }
        }
    }
    Ok(())
}

/// All that has changed for a sentence, in the order of [`KINDS`].
fn kinds(a: &Row, b: &Row) -> Vec<&'static str> {
    let (verdicts, gold) = ((verdict(a.status), verdict(b.status)), (a.gold, b.gold));
    let counts = a.count().zip(b.count()).filter(|_| verdicts == (Some(true), Some(true))).map(|(a, b)| b.cmp(&a));
    let holds = [
        verdicts == (Some(true), Some(false)),
        gold == (Some(Answer::Yes), Some(Answer::No)),
        matches!(verdicts, (Some(_), None)),
        verdicts == (Some(false), Some(true)),
        gold == (Some(Answer::No), Some(Answer::Yes)),
        matches!(verdicts, (None, Some(_))),
        counts == Some(Ordering::Greater),
        counts == Some(Ordering::Less),
    ];
    KINDS.into_iter().zip(holds).filter_map(|(kind, holds)| holds.then_some(kind)).collect()
}

fn record(kinds: &[&str], a: &Row, b: &Row) -> Record {
    let gold = |row: &Row| row.gold.map(|gold| gold.to_string()).unwrap_or_default();
    let (line, tokens) = (b.line.to_string(), b.tokens.to_string());
    let cells = [
        kinds[0],
        b.file,
        &line,
        b.id,
        &tokens,
        a.status.name(),
        b.status.name(),
        a.parses,
        b.parses,
        &gold(a),
        &gold(b),
        b.text,
        &kinds[1..].join(" "),
    ];
    COLUMNS.iter().zip(cells).fold(Record::default(), |record, (column, cell)| record.text(column, cell))
}
