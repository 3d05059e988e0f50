//! `summary.csv` and `lengths.csv`.

use std::path::Path;

use super::extra::Extra;
use super::histogram::Histogram;
use super::table::{Record, write_file};
use super::tally::{Tally, Totals};
use crate::error::Result;
use crate::grammar::Engine;

/// What a run's figures are about.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'a> {
    pub grammar: &'a str,
    pub formalism: &'a str,
    pub engine: Engine,
}

pub(crate) struct Summary<'a> {
    pub subject: Subject<'a>,
    pub totals: &'a Totals,
    pub seconds: f64,
}

impl Summary<'_> {
    pub fn speed(&self) -> Option<f64> {
        (self.seconds > 0.0).then(|| self.totals.sentences() as f64 / self.seconds)
    }

    /// Its columns, after those of `record`.
    pub fn record(&self, record: Record) -> Record {
        let (Subject { grammar, formalism, engine }, totals) = (self.subject, self.totals);
        let record = record.text("grammar", grammar).value("formalism", formalism).value("engine", engine);
        let record = record.value("sentences", totals.sentences());
        let record =
            Totals::STATUSES.iter().fold(record, |record, &status| record.value(status.name(), totals.with(status)));
        let record = record
            .decimal("coverage", totals.coverage.value())
            .optional("gold", (totals.gold().total > 0).then_some(totals.gold().hits))
            .decimal("gold_coverage", totals.gold().value())
            .value("inexact", totals.inexact)
            .value("over_budget", totals.over_budget);
        quantiles(quantiles(record, "parses", &totals.parses), "micros", &totals.micros)
            .decimal("seconds", self.seconds)
            .value("sentences_per_second", super::cell::decimal(self.speed(), 2))
    }
}

fn quantiles(record: Record, name: &str, histogram: &Histogram) -> Record {
    let named = ["median", "p90", "p99", "max"].into_iter().zip(histogram.percentiles([50, 90, 99, 100]));
    named.fold(record, |record, (which, value)| record.optional(&format!("{name}_{which}"), value))
}

/// The summary of each length. Its seconds are the workers' own.
pub(crate) fn write_lengths(path: &Path, subject: Subject, extra: Extra, tally: &Tally) -> Result<()> {
    let record = |(tokens, totals): (&usize, &Totals)| {
        let summary = Summary { subject, totals, seconds: totals.total_micros as f64 / 1e6 };
        totals.scores.record(summary.record(Record::default().value("tokens", tokens)), extra)
    };
    write_file(path, &record((&0, &Totals::default())), tally.by_length.iter().map(record))
}
