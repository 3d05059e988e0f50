//! The cost of single sentences, measured on several threads.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::time::{Duration, Instant};

use crossbeam::channel::{Receiver, Sender, unbounded};

use super::sentences::{Case, Content};
use crate::error::{Error, Result};
use crate::grammar::{Engine, Mode, Options, Outcome, Status, Worker};
use crate::load::Loaded;
use crate::report::Record;
use crate::report::cell::decimal;
use crate::{pipeline, watch};

/// A sentence is parsed again until this much time has passed or it has had so many tries. The least time counts.
const ENOUGH_TIME: Duration = Duration::from_millis(3);
const TRIES: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Measure {
    Items,
    Steps,
    Time,
}

impl Measure {
    pub const ALL: [Self; 3] = [Self::Items, Self::Steps, Self::Time];

    pub fn name(self) -> &'static str {
        ["items", "steps", "time"][self as usize]
    }
}

/// Items, steps and microseconds.
#[derive(Clone, Copy, Default)]
pub(super) struct Costs(pub [f64; 3]);

impl Costs {
    pub fn of(self, measure: Measure) -> f64 {
        self.0[measure as usize]
    }

    /// Its columns, after those of `record`.
    pub fn record(self, record: Record) -> Record {
        let [items, steps, micros] = self.0;
        record.decimal("items", items).decimal("steps", steps).value("micros", decimal(Some(micros), 3))
    }
}

#[derive(Clone)]
pub(super) struct Point {
    pub case: Case,
    pub status: Status,
    pub detail: String,
    /// Whether a limit ended the parse, so that its true cost is higher.
    pub is_cut: bool,
    /// The fewest long arcs of any analysis.
    pub long: Option<u32>,
    pub costs: Costs,
}

impl Point {
    /// Whether a parser was run on it at all.
    pub fn is_parsed(&self) -> bool {
        !matches!(self.status, Status::UnknownWord | Status::Malformed)
    }

    pub fn is_finished(&self) -> bool {
        self.is_parsed() && !self.is_cut
    }
}

fn parse(worker: &mut Worker, case: &Case) -> (Outcome, Duration) {
    let tokens: Vec<&str> =
        if let Content::Tokens(text) = &case.content { text.split('\n').take(case.length).collect() } else { vec![] };
    let began = Instant::now();
    let outcome = match &case.content {
        Content::Tokens(_) => worker.parse(tokens.iter().copied(), None),
        Content::Wildcards => worker.parse_wildcards(case.length),
        Content::Malformed(fault) => Outcome { detail: Some(fault.to_string()), ..Outcome::new(Status::Malformed) },
    };
    (outcome, began.elapsed())
}

/// `helper` finds the long arcs of a sentence where `worker` does not tell them.
fn measure(worker: &mut Worker, helper: Option<&mut Worker>, case: Case) -> Point {
    let (outcome, first) = parse(worker, &case);
    let mut times = vec![first];
    while times.len() < TRIES && times.iter().sum::<Duration>() < ENOUGH_TIME {
        times.push(parse(worker, &case).1);
    }
    let micros = times.iter().min().unwrap_or(&first).as_secs_f64() * 1e6;
    let may_have_arcs = matches!(outcome.status, Status::Accepted | Status::Limit);
    Point {
        status: outcome.status,
        is_cut: outcome.over_budget || outcome.status == Status::Limit,
        long: outcome.long.or_else(|| parse(helper.filter(|_| may_have_arcs)?, &case).0.long),
        costs: Costs([outcome.items as f64, outcome.steps as f64, micros]),
        detail: outcome.detail.unwrap_or_default(),
        case,
    }
}

/// Threads that each keep a parser, and wait for sentences.
pub(super) struct Workers {
    cases: Sender<Case>,
    points: Receiver<std::thread::Result<Result<Point>>>,
}

impl Workers {
    /// Runs `work` with `threads` workers. `helper` has the options of a second parser, for the long arcs.
    pub fn with<T>(
        grammar: &Loaded,
        options: &Options,
        helper: Option<Options>,
        threads: usize,
        work: impl FnOnce(&Self) -> Result<T>,
    ) -> Result<T> {
        let ((cases, pending), (done, points)) = (unbounded::<Case>(), unbounded());
        let helper = helper.map(|options| Options { engine: Engine::Fast, mode: Mode::Recognize, ..options });
        let serve = || {
            let mut parsers = None;
            for case in &pending {
                let point = catch_unwind(AssertUnwindSafe(|| {
                    let (worker, helper) = match &mut parsers {
                        Some(parsers) => parsers,
                        none => {
                            none.insert((grammar.worker(options)?, helper.map(|one| grammar.worker(&one)).transpose()?))
                        }
                    };
                    watch::check()?;
                    let point = measure(worker, helper.as_mut(), case);
                    watch::check().map(|()| point)
                }));
                if done.send(point).is_err() {
                    return;
                }
            }
        };
        pipeline::pool(threads)?.in_place_scope(|scope| {
            (0..threads).for_each(|_| scope.spawn(|_| serve()));
            work(&Self { cases, points })
        })
    }

    /// The points of `cases`, in corpus order. `tick` is called as each is done.
    pub fn measure(&self, cases: &[Case], mut tick: impl FnMut()) -> Result<Vec<Point>> {
        let gone = || Error::Invalid("a worker has stopped".into());
        cases.iter().try_for_each(|case| self.cases.send(case.clone())).map_err(|_| gone())?;
        let next = |_| {
            let point = self.points.recv().map_err(|_| gone())?.unwrap_or_else(|panic| resume_unwind(panic));
            tick();
            point
        };
        let mut points = cases.iter().map(next).collect::<Result<Vec<Point>>>()?;
        points.sort_by_key(|point| point.case.number);
        Ok(points)
    }
}
