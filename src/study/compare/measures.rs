//! The measures that a comparison sets side by side.
//!
//! To add one, define it here and list it in [`MEASURES`]. It then stands in the page's tables, in their LaTeX files and
//! in the means over treebanks; with a `column` also in `coverage.csv`, and with a `short` name in the terminal.

use super::standings::{Entry, Standings};
use crate::page::Cell;
use crate::share::Share;
use crate::text::{grouped, magnitude, percent};

/// The value of a measure for one grammar.
#[derive(Clone, Copy, Default)]
pub(super) struct Figure {
    pub value: f64,
    pub interval: Option<(f64, f64)>,
    /// How many cases a limit left open.
    pub undecided: u64,
    /// Whether `--count-long` or a budget may have kept it too low.
    pub is_least: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Unit {
    Share,
    Decimal,
    Count,
    /// A count that is summed over treebanks, and not averaged.
    Sum,
    /// The value is a decimal logarithm, so its mean is a geometric one.
    Magnitude,
}

pub(super) struct Measure {
    /// On the page, in two lines; it is left out there if the first is empty.
    pub title: [&'static str; 2],
    pub short: Option<&'static str>,
    /// `None` if `coverage.csv` has it among the columns of a run's summary, or with other columns that belong to it.
    pub column: Option<&'static str>,
    unit: Unit,
    pub of: fn(&Entry) -> Option<Figure>,
}

const fn measure(title: [&'static str; 2], unit: Unit, of: fn(&Entry) -> Option<Figure>) -> Measure {
    Measure { title, short: None, column: None, unit, of }
}

fn exactly(value: f64) -> Option<Figure> {
    Some(Figure { value, ..Figure::default() })
}

fn share(share: Share) -> Option<Figure> {
    Some(Figure { value: share.value()?, interval: share.interval(), undecided: share.undecided, is_least: false })
}

pub(super) const ACCEPTED: Measure =
    measure(["Accepted", ""], Unit::Share, |entry| share(entry.totals.coverage)).short("accepted");

pub(super) const GOLD: Measure =
    measure(["Gold found", "all trees"], Unit::Share, |entry| share(entry.gold(None))).short("gold");

pub(super) const CEILING: Measure =
    measure(["Ceiling", "for gold"], Unit::Share, |entry| exactly(entry.ceiling().value()?))
        .short("ceiling")
        .column("ceiling");

pub(super) const SHUFFLES: Measure = measure(["Shuffles", "accepted"], Unit::Share, |entry| {
    let interval = entry.overgeneration().interval_in_groups(entry.shuffles_each.max(1).into());
    Some(Figure { interval, ..share(entry.overgeneration())? })
})
.short("shuffles");

pub(super) const UAS: Measure =
    measure(["UAS", "best trees"], Unit::Share, |entry| exactly(entry.totals.scores.uas.value()?))
        .short("uas")
        .column("uas");

pub(super) const AMBIGUITY: Measure = measure(["Ambiguity", "per word"], Unit::Decimal, |entry| {
    Some(Figure { is_least: entry.totals.inexact > 0, ..exactly(entry.ambiguity_per_word()?)? })
})
.short("ambiguity")
.column("ambiguity_per_word");

pub(super) const MEASURES: &[Measure] = &[
    ACCEPTED,
    GOLD,
    measure(["Gold found", "projective"], Unit::Share, |entry| share(entry.gold(Some(true)))),
    measure(["Gold found", "non-projective"], Unit::Share, |entry| share(entry.gold(Some(false)))),
    CEILING,
    SHUFFLES,
    UAS,
    measure(["LAS", "best trees"], Unit::Share, |entry| exactly(entry.totals.scores.las.value()?))
        .short("las")
        .column("las"),
    measure(["UAS", "crossing arcs"], Unit::Share, |entry| exactly(entry.totals.scores.crossing.value()?))
        .short("crossing")
        .column("uas_crossing"),
    measure(["Entropy", "bits a word"], Unit::Decimal, |entry| exactly(entry.totals.scores.entropy_per_word()?))
        .short("entropy")
        .column("entropy_per_word"),
    AMBIGUITY,
    measure(["Analyses", "median"], Unit::Magnitude, |entry| {
        Some(Figure { is_least: entry.totals.inexact > 0, ..exactly(entry.totals.parses.median()?.log10())? })
    }),
    measure(["", ""], Unit::Sum, |entry| exactly(entry.totals.coverage.undecided as f64)).short("undecided"),
    measure(["", ""], Unit::Count, |entry| exactly(entry.cell.rules as f64)).short("rules"),
    measure(["Size", "symbols"], Unit::Count, |entry| exactly(entry.cell.symbols as f64)),
    measure(["Sentences", "a second"], Unit::Magnitude, |entry| {
        let seconds = Some(entry.totals.total_micros as f64 / 1e6).filter(|&seconds| seconds > 0.0)?;
        exactly((entry.totals.sentences() as f64 / seconds).log10())
    }),
];

impl Measure {
    const fn short(self, name: &'static str) -> Self {
        Self { short: Some(name), ..self }
    }

    const fn column(self, name: &'static str) -> Self {
        Self { column: Some(name), ..self }
    }

    /// For one contender: on one treebank, or the mean over several, each of which weighs the same.
    pub fn over(&self, treebanks: &[Standings], one: usize) -> Option<Figure> {
        let figures: Vec<Figure> =
            treebanks.iter().filter_map(|standings| (self.of)(&standings.entries[one])).collect();
        let sum: f64 = figures.iter().map(|figure| figure.value).sum();
        Some(Figure {
            value: if self.unit == Unit::Sum { sum } else { sum / figures.len() as f64 },
            interval: figures.first()?.interval.filter(|_| treebanks.len() == 1),
            undecided: figures.iter().map(|figure| figure.undecided).sum(),
            is_least: figures.iter().any(|figure| figure.is_least),
        })
    }

    pub fn cell(&self, figure: Option<Figure>) -> Cell {
        let Some(Figure { value, interval, undecided, is_least }) = figure else { return Cell::none() };
        let text = match self.unit {
            Unit::Share => percent(value),
            Unit::Decimal => format!("{value:.2}"),
            Unit::Count | Unit::Sum => grouped(value.round() as u64),
            Unit::Magnitude => magnitude(value),
        };
        let scale = if self.unit == Unit::Share { 100.0 } else { 1.0 };
        let details = [
            interval.map(|(low, high)| format!("{:.1}–{:.1}", scale * low, scale * high)),
            (undecided > 0).then(|| format!("{} undecided", grouped(undecided))),
        ];
        details.into_iter().flatten().fold(Cell::from(if is_least { format!("≥{text}") } else { text }), Cell::over)
    }
}
