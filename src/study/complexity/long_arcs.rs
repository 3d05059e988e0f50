//! Cost against the number of long arcs: those that a sentence needs, and those that an analysis is allowed.

use std::collections::BTreeMap;

use super::measure::{Costs, Measure, Point};
use super::sentences::Case;
use super::setup::Study;
use crate::error::Result;
use crate::grammar::{CountLong, Engine, Mode, Options};
use crate::pipeline::Progress;
use crate::report::Record;

/// So many sentences of about this length are counted with up to so many long arcs allowed.
const COUNTED: usize = 9;
const COUNTED_LENGTH: usize = 10;
const MOST_ALLOWED: u32 = 4;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Kind {
    /// The sentences whose analyses have at least this many long arcs.
    #[default]
    Needed,
    /// The same sentences each time, counted with `--count-long` at this number.
    Allowed,
}

#[derive(Default)]
pub(super) struct Group {
    pub engine: Engine,
    pub kind: Kind,
    pub long: u32,
    pub sentences: usize,
    pub cut: usize,
    pub length: Option<f64>,
    /// The medians; `None` if limits hide them.
    pub costs: Option<Costs>,
    /// The median of a sentence's steps over the median steps of those of its length with no long arc.
    pub ratio: Option<f64>,
}

/// `None` if there are no values, or the middle one is endless.
fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    let middle = (values.get(values.len() / 2)? + values[(values.len() - 1) / 2]) / 2.0;
    middle.is_finite().then_some(middle)
}

fn cost(point: &Point, measure: Measure) -> f64 {
    if point.is_cut { f64::INFINITY } else { point.costs.of(measure) }
}

/// The groups of some points that are sorted by their long arcs.
fn groups(engine: Engine, kind: Kind, sorted: &BTreeMap<u32, Vec<Point>>) -> Vec<Group> {
    let mut plain = BTreeMap::<usize, Vec<f64>>::new();
    for point in sorted.get(&0).into_iter().flatten() {
        plain.entry(point.case.length).or_default().push(cost(point, Measure::Steps));
    }
    let plain: BTreeMap<_, _> =
        plain.into_iter().filter_map(|(n, steps)| Some((n, median(steps.into_iter())?))).collect();
    let group = |(&long, points): (&u32, &Vec<Point>)| {
        let [items, steps, time] = Measure::ALL.map(|measure| median(points.iter().map(|point| cost(point, measure))));
        let ratio = |point: &Point| {
            Some(cost(point, Measure::Steps) / plain.get(&point.case.length).filter(|&&steps| steps > 0.0)?)
        };
        Group {
            engine,
            kind,
            long,
            sentences: points.len(),
            cut: points.iter().filter(|point| point.is_cut).count(),
            length: median(points.iter().map(|point| point.case.length as f64)),
            costs: items.zip(steps).zip(time).map(|((items, steps), time)| Costs([items, steps, time])),
            ratio: median(points.iter().filter_map(ratio)),
        }
    };
    sorted.iter().map(group).collect()
}

pub(super) fn needed(engine: Engine, points: &[Point]) -> Vec<Group> {
    let mut sorted = BTreeMap::<u32, Vec<Point>>::new();
    for (long, point) in points.iter().filter_map(|point| Some((point.long?, point))) {
        sorted.entry(long).or_default().push(point.clone());
    }
    groups(engine, Kind::Needed, &sorted)
}

/// `points` are those of the fast engine, which alone can count. It stops at the first number that costs too much.
pub(super) fn allowed(study: &Study, points: &[Point]) -> Result<Vec<Group>> {
    let mut cases: Vec<Case> =
        points.iter().filter(|point| point.long == Some(0)).map(|point| point.case.clone()).collect();
    cases.sort_by_key(|case| case.length.abs_diff(COUNTED_LENGTH));
    cases.truncate(COUNTED);
    let progress = Progress::new(Some(0..u64::from(MOST_ALLOWED) + 1), study.shows_progress);
    let mut sorted = BTreeMap::new();
    for long in (0..=MOST_ALLOWED).filter(|_| cases.len() == COUNTED) {
        progress.describe(long.into(), || format!("counting with --count-long {long}"));
        let count_long = Some(CountLong::AtMost(long));
        let options = Options { mode: Mode::Count, count_long, keeps_to_bound: true, ..study.options(Engine::Fast) };
        let points = study.with_workers(study.grammar, options, |workers| workers.measure(&cases, || ()))?;
        // The next number would cost several times as much.
        let affordable = study.budgets(Engine::Fast).sentence as f64 / 8.0;
        let is_last =
            median(points.iter().map(|point| cost(point, Measure::Steps))).is_none_or(|steps| steps > affordable);
        sorted.insert(long, points);
        if is_last {
            break;
        }
    }
    Ok(groups(Engine::Fast, Kind::Allowed, &sorted))
}

impl Kind {
    pub fn name(self) -> &'static str {
        if self == Self::Needed { "needed" } else { "allowed" }
    }
}

impl Group {
    pub fn record(&self) -> Record {
        let record = Record::default()
            .value("engine", self.engine)
            .value("kind", self.kind.name())
            .value("long", self.long)
            .value("sentences", self.sentences)
            .value("limit", self.cut)
            .decimal("tokens", self.length);
        let costs = ["items", "steps", "micros"].into_iter().zip(Measure::ALL);
        costs
            .fold(record, |record, (column, measure)| record.decimal(column, self.costs.map(|costs| costs.of(measure))))
            .decimal("relative_steps", self.ratio)
    }
}
