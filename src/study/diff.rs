//! What changed between two runs over one corpus.

use std::cmp::Ordering;
use std::path::Path;

use crate::error::{Error, Result};
use crate::report::cell::Answer;
use crate::report::{Record, Row, Rows, verdict};
use crate::run::open_finished;

const COLUMNS: [&str; 12] = [
    "change", "file", "line", "id", "tokens", "status_a", "status_b", "parses_a", "parses_b", "gold_a", "gold_b",
    "text",
];

pub(crate) fn model() -> Record {
    COLUMNS.iter().fold(Record::default(), |record, column| record.value(column, ""))
}

/// Visits each sentence that differs, with the name of its change. Nothing is visited unless the corpora are the same.
pub(crate) fn changes(
    before: &Path,
    after: &Path,
    mut visit: impl FnMut(&'static str, Record) -> Result<()>,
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
                    change(&a, &b)
                        .filter(|_| is_checked)
                        .map_or(Ok(()), |change| visit(change, record(change, &a, &b)))?;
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

fn change(a: &Row, b: &Row) -> Option<&'static str> {
    let counts = a.count().zip(b.count()).map(|(a, b)| b.cmp(&a));
    Some(match (verdict(a.status), verdict(b.status)) {
        (Some(false), Some(true)) => "gained",
        (Some(true), Some(false)) => "lost",
        (Some(_), None) => "undecided",
        (None, Some(_)) => "decided",
        _ if counts == Some(Ordering::Greater) => "more_ambiguous",
        _ if counts == Some(Ordering::Less) => "less_ambiguous",
        _ if (a.gold, b.gold) == (Some(Answer::No), Some(Answer::Yes)) => "gold_gained",
        _ if (a.gold, b.gold) == (Some(Answer::Yes), Some(Answer::No)) => "gold_lost",
        _ => return None,
    })
}

fn record(change: &str, a: &Row, b: &Row) -> Record {
    let gold = |row: &Row| row.gold.map(|gold| gold.to_string()).unwrap_or_default();
    let (line, tokens) = (b.line.to_string(), b.tokens.to_string());
    let cells = [
        change,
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
    ];
    COLUMNS.iter().zip(cells).fold(Record::default(), |record, (column, cell)| record.text(column, cell))
}
