//! Measures sentences from short to long, within budgets that let the study end in reasonable time.
//!
//! The budgets are in steps and not in seconds, so the same sentences are measured on any machine.

use super::measure::{Measure, Point, Workers};
use super::sentences::Sentences;
use crate::error::Result;
use crate::grammar::{Engine, Options};
use crate::load::Loaded;
use crate::pipeline::Progress;
use crate::study::statistics::Sample;
use crate::text::counted;

/// At least so many sentences of a length are measured, however much they cost.
const FIRST_BATCH: usize = 5;

/// In steps.
#[derive(Clone, Copy, serde::Serialize)]
pub(super) struct Budgets {
    pub sentence: u64,
    /// Once the sentences of one length have cost this much, no more of them are begun.
    pub length: u64,
    pub wildcards: u64,
}

impl Budgets {
    /// The papers' parsers for long arcs take exponential time on a treebank's grammar. With the budget of `parse` they
    /// would spend minutes on each sentence, to reach a few words further. `is_pattern` says that there are only a few.
    pub fn new(grammar: &Loaded, options: &Options, is_pattern: bool) -> Self {
        const MILLION: u64 = 1_000_000;
        let usual = grammar.grammar.default_work(options.engine);
        let (sentence, length, wildcards) = match (options.engine, grammar.grammar.has_long_arcs()) {
            (Engine::Paper, true) => (if is_pattern { 50 * MILLION } else { 4 * MILLION }, 10 * MILLION, 5 * MILLION),
            (Engine::Paper, false) => (usual, 50 * MILLION, 100 * MILLION),
            (Engine::Fast, true) => (usual.min(50 * MILLION), 50 * MILLION, 0),
            (Engine::Fast, false) => (usual, 500 * MILLION, usual),
        };
        match options.max_work {
            Some(most) => Self { sentence: most, length: length.max(most.saturating_mul(5)), wildcards: most },
            None => Self { sentence, length, wildcards },
        }
    }
}

#[derive(Default)]
pub(super) struct Sweep {
    /// By rising length.
    pub points: Vec<Point>,
    /// How many sentences were passed over because their length had used up its budget.
    pub thinned: usize,
    /// The length at which half of the sentences met a limit, and how many longer ones were therefore not tried.
    pub stopped: Option<(usize, usize)>,
}

impl Sweep {
    /// `stage` names it in the progress bar, if there is to be one.
    pub fn run(workers: &Workers, sentences: &Sentences, length_budget: u64, stage: Option<&str>) -> Result<Self> {
        // A sentence's share of the bar grows with its length.
        let weight = |length: usize| length as u64;
        let total = sentences.by_length.iter().map(|(&length, cases)| weight(length) * cases.len() as u64).sum();
        let (progress, mut sweep, mut passed) = (Progress::new(Some(0..total), stage.is_some()), Self::default(), 0);
        for (&length, cases) in &sentences.by_length {
            if let Some((_, untried)) = &mut sweep.stopped {
                *untried += cases.len();
                continue;
            }
            let (start, mut rest, mut spent, mut done) = (sweep.points.len(), &cases[..], 0.0, 0);
            while !rest.is_empty() && spent < length_budget as f64 {
                // Each batch is as large as all before it, or as what is left of the budget should pay for.
                let so_far = cases.len() - rest.len();
                let affordable = (so_far as f64 * (length_budget as f64 / spent - 1.0)).ceil() as usize;
                let batch;
                (batch, rest) = rest.split_at(so_far.min(affordable).max(FIRST_BATCH).min(rest.len()));
                let points = workers.measure(batch, || {
                    done += 1;
                    progress.describe(passed + weight(length) * done, || {
                        let sentences = counted(start as u64 + done, "sentence");
                        format!("{}: {sentences}, now of length {length}", stage.unwrap_or_default())
                    });
                })?;
                spent += points.iter().map(|point| point.costs.of(Measure::Steps)).sum::<f64>();
                sweep.points.extend(points);
            }
            sweep.thinned += rest.len();
            passed += weight(length) * cases.len() as u64;
            if samples(&sweep.points[start..], Measure::Steps).first().is_some_and(Sample::is_hidden) {
                sweep.stopped = Some((length, 0));
            }
        }
        Ok(sweep)
    }
}

/// The costs at each length, of `points` that are sorted by it.
pub(super) fn samples(points: &[Point], measure: Measure) -> Vec<Sample> {
    let sample = |points: &[Point]| Sample {
        size: points[0].case.length as f64,
        costs: points.iter().filter(|point| point.is_finished()).map(|point| point.costs.of(measure)).collect(),
        cut: points.iter().filter(|point| point.is_cut).count(),
    };
    let all = points.chunk_by(|a, b| a.case.length == b.case.length).map(sample);
    all.filter(|sample| sample.size > 0.0 && (sample.cut > 0 || !sample.costs.is_empty())).collect()
}
