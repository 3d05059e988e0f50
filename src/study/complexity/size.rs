//! Cost against the size of the grammar: the same sentences under grammars read off more and more trees.

use super::fits::{Basis, Fit, Trend};
use super::measure::{Costs, Measure, Point};
use super::sentences::Case;
use super::setup::Study;
use crate::error::Result;
use crate::grammar::Engine;
use crate::load::Loaded;
use crate::pipeline::Progress;
use crate::report::Record;
use crate::study::statistics::{Curve, Line, Sample, bootstrap};
use crate::study::training::Training;

const MOST_SENTENCES: usize = 300;

/// The mean cost of the sentences under one grammar.
#[derive(Default)]
pub(super) struct Stage {
    engine: Engine,
    trees: usize,
    size: usize,
    /// Of each sentence.
    costs: Vec<Costs>,
}

impl Stage {
    /// With each sentence as often as `drawn` says.
    fn mean(&self, measure: Measure, drawn: &[u32]) -> f64 {
        let costs = self.costs.iter().zip(drawn).map(|(costs, &times)| costs.of(measure) * f64::from(times));
        costs.sum::<f64>() / self.costs.len() as f64
    }

    pub fn record(&self) -> Record {
        let record = Record::default().value("engine", self.engine).value("trees", self.trees).value("size", self.size);
        let means = Measure::ALL.map(|measure| self.mean(measure, &vec![1; self.costs.len()]));
        Costs(means).record(record.value("sentences", self.costs.len()))
    }
}

/// Grammars of rising size, each with the number of trees that it was read off.
pub(super) fn grammars(study: &Study, training: &Training) -> Vec<(usize, Loaded)> {
    let part = |trees| Some((trees, training.part(study.grammar.formalism, training.settings, trees)?));
    training.sizes(9, 1.6).into_iter().filter_map(part).collect()
}

/// `points` are those of `engine` under the study's own grammar. A sample of them is measured under each of `grammars`.
pub(super) fn measure(
    study: &Study,
    engine: Engine,
    grammars: &[(usize, Loaded)],
    points: &[Point],
) -> Result<Vec<Stage>> {
    let mut sample: Vec<&Point> = points.iter().filter(|point| point.is_finished()).collect();
    fastrand::Rng::with_seed(study.seed).shuffle(&mut sample);
    let mut left = 2.0 * study.budgets(engine).length as f64;
    let is_affordable = |point: &&Point| {
        let before = left;
        left -= point.costs.of(Measure::Steps);
        before > 0.0
    };
    let affordable = sample.into_iter().take(MOST_SENTENCES).take_while(is_affordable);
    let mut cases: Vec<Case> = affordable.map(|point| point.case.clone()).collect();
    let (progress, mut runs) = (Progress::new(Some(0..grammars.len() as u64), study.shows_progress), Vec::new());
    for (trees, grammar) in grammars {
        progress.describe(runs.len() as u64, || format!("{engine} engine: the grammar of {trees} trees"));
        let points = study.with_workers(grammar, study.options(engine), |workers| workers.measure(&cases, || ()))?;
        // Only the sentences that every grammar parses to the end can be compared.
        cases = points.iter().filter(|point| point.is_finished()).map(|point| point.case.clone()).collect();
        runs.push(points);
    }
    let stage = |((trees, grammar), points): (&(usize, Loaded), Vec<Point>)| {
        let common = points.iter().filter(|point| cases.iter().any(|case| case.number == point.case.number));
        let size = grammar.grammar.bound().size().unwrap_or(grammar.grammar.size().symbols);
        Stage { engine, trees: *trees, size, costs: common.map(|point| point.costs).collect() }
    };
    Ok(grammars.iter().zip(runs).map(stage).filter(|stage| !stage.costs.is_empty()).collect())
}

pub(super) fn fit(study: &Study, engine: Engine, measure: Measure, stages: &[Stage]) -> Fit {
    let mut stages: Vec<&Stage> = stages.iter().filter(|stage| stage.size > 0).collect();
    stages.sort_by_key(|stage| stage.size);
    stages.dedup_by_key(|stage| stage.size);
    let once = vec![1; stages.first().map_or(0, |stage| stage.costs.len())];
    let sample = |stage: &&Stage| Sample { size: stage.size as f64, costs: vec![stage.mean(measure, &once)], cut: 0 };
    let mut curve = Curve::of_medians(&stages.iter().map(sample).collect::<Vec<_>>(), study.seed);
    if let Some(slope) = &mut curve.slope {
        stages.retain(|stage| stage.size as f64 >= slope.range.0);
        slope.interval = bootstrap(slope.exponent(), once.len(), study.seed, |random| {
            let drawn = &mut vec![0; once.len()];
            (0..once.len()).for_each(|_| drawn[random.usize(..once.len())] += 1);
            let point = |stage: &&Stage| [(stage.size as f64).ln(), stage.mean(measure, drawn).ln(), 1.0];
            let points: Vec<[f64; 3]> = stages.iter().map(point).collect();
            Some(Line::through(points.iter().copied())?.slope).filter(|slope| slope.is_finite())
        });
    }
    let trend = Trend { basis: Basis::Mean, curve, asymptote: None };
    let mut fit = Fit::new(engine, measure, trend.clone(), study.grammar.grammar.bound().size_exponents);
    fit.worst = Some(trend);
    fit
}
