//! The cost of one sentence.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use crate::column::Column;
use crate::corpus::Sentence;
use crate::error::Result;
use crate::grammar::{Engine, Options, Status, Worker};
use crate::load::Loaded;
use crate::pipeline::Task;
use crate::report::Record;
use crate::report::cell::decimal;
use crate::run::timed;

/// A sentence is parsed again until this much time has passed or it has had so many tries. The least time counts.
const ENOUGH_TIME: Duration = Duration::from_millis(3);
const TRIES: usize = 5;

#[derive(Clone, Default)]
pub(super) struct Point {
    pub engine: Engine,
    file: String,
    line: u64,
    pub tokens: usize,
    pub status: Option<Status>,
    pub detail: String,
    /// Whether a limit ended the parse, so that its true cost is higher.
    pub is_cut: bool,
    /// Items, steps and microseconds.
    pub costs: [f64; 3],
}

impl Point {
    pub fn record(&self) -> Record {
        let record = Record::default().value("engine", self.engine).text("file", &self.file).value("line", self.line);
        let record = record.value("tokens", self.tokens).optional("status", self.status);
        record
            .value("items", self.costs[0])
            .value("steps", self.costs[1])
            .value("micros", decimal(Some(self.costs[2]), 3))
    }
}

pub(super) struct Measurer<'a> {
    worker: Worker<'a>,
    engine: Engine,
    column: Column,
    /// Longer sentences are passed over; and whether a limit lowers that.
    longest: (&'a AtomicUsize, bool),
    batch: Vec<Point>,
}

impl<'a> Measurer<'a> {
    pub fn new(
        grammar: &'a Loaded,
        options: &Options,
        column: Column,
        longest: (&'a AtomicUsize, bool),
    ) -> Result<Self> {
        Ok(Self { worker: grammar.worker(options)?, engine: options.engine, column, longest, batch: Vec::new() })
    }
}

impl Task for Measurer<'_> {
    type Batch = Vec<Point>;

    fn add(&mut self, sentence: &Sentence) -> Result<()> {
        let (tokens, (longest, stops_at_limit)) = (sentence.words.len(), self.longest);
        if tokens > longest.load(Ordering::Relaxed) {
            return Ok(());
        }
        // Checking the corpus's tree is no part of parsing.
        let (bare, mut times) = (sentence.without_tree(), Vec::new());
        let outcome = loop {
            let began = Instant::now();
            let (outcome, _) = timed(&mut self.worker, &bare, self.column);
            times.push(began.elapsed());
            if times.len() == TRIES || times.iter().sum::<Duration>() > ENOUGH_TIME {
                break outcome;
            }
        };
        let is_cut = outcome.over_budget || outcome.status == Status::Limit;
        if is_cut && stops_at_limit {
            longest.fetch_min(tokens, Ordering::Relaxed);
        }
        self.batch.push(Point {
            engine: self.engine,
            file: sentence.file.into(),
            line: sentence.line,
            tokens,
            status: Some(outcome.status),
            detail: outcome.detail.unwrap_or_default(),
            is_cut,
            costs: [
                outcome.items as f64,
                outcome.steps as f64,
                times.iter().min().map_or(0.0, |time| time.as_secs_f64() * 1e6),
            ],
        });
        Ok(())
    }

    fn take(&mut self) -> Result<(Vec<Point>, usize)> {
        let bytes = 256 * self.batch.len();
        Ok((std::mem::take(&mut self.batch), bytes))
    }
}
