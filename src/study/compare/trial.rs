//! Parses a corpus, and shuffles of its sentences, with one grammar.

use fastrand::Rng;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::plan::Plan;
use crate::column::Column;
use crate::corpus::{Corpus, Sentence};
use crate::error::{Error, Result};
use crate::grammar::{Mode, Options, Worker};
use crate::load::Loaded;
use crate::pipeline::{self, Task};
use crate::report::{Facts, RowWriter, Tally, verdict};
use crate::run::RowParser;
use crate::share::Share;

/// How often a shuffle is drawn anew because it changed nothing.
const REDRAWS: usize = 50;

pub(super) struct Trial<'a> {
    pub plan: &'a Plan<'a>,
    pub grammar: &'a Loaded,
    pub column: Column,
    pub options: Options,
    /// How many of each sentence.
    pub shuffles: u32,
}

#[derive(Default)]
struct Batch {
    rows: Vec<u8>,
    facts: Vec<Facts>,
    /// Those that differ from their sentence.
    shuffles: Share,
}

struct TrialTask<'a> {
    trial: &'a Trial<'a>,
    parser: RowParser<'a>,
    /// Shuffles need only a verdict.
    recognizer: Worker<'a>,
    /// Those that any grammar of the comparison reads.
    columns: Vec<Column>,
    rows: RowWriter,
    batch: Batch,
}

impl Trial<'_> {
    /// Gives the totals, and the share of accepted shuffles. `visit` is given rows of a `sentences.csv` in order, with
    /// the number of sentences so far.
    pub fn run(&self, corpus: &Corpus, mut visit: impl FnMut(&[u8], u64) -> Result<()>) -> Result<(Tally, Share)> {
        let (mut tally, mut shuffles) = (Tally::default(), Share::default());
        pipeline::run(
            corpus.chunks(),
            self.plan.threads,
            || TrialTask::new(self),
            |batch, _| {
                batch.facts.into_iter().for_each(|facts| tally.add(facts));
                shuffles = shuffles.merged(batch.shuffles);
                visit(&batch.rows, tally.sentences)
            },
        )?;
        Ok((tally, shuffles))
    }
}

impl<'a> TrialTask<'a> {
    fn new(trial: &'a Trial) -> Result<Self> {
        let mut columns: Vec<Column> = trial.plan.contenders.iter().map(|one| one.column).collect();
        columns.dedup();
        Ok(Self {
            trial,
            parser: RowParser::new(trial.grammar, &trial.options, trial.column)?,
            recognizer: trial.grammar.worker(&Options { mode: Mode::Recognize, ..trial.options })?,
            columns,
            rows: RowWriter::new(),
            batch: Batch::default(),
        })
    }

    /// Orders of the words. They depend on the seed, the words and their line, and not on the grammar or the thread.
    fn orders(&self, sentence: &Sentence) -> Vec<Vec<usize>> {
        let words: Vec<&str> = sentence.tokens(Column::Form).collect();
        let key = format!("{} {}", sentence.line, words.join(" "));
        let mut random = Rng::with_seed(xxh3_64_with_seed(key.as_bytes(), self.trial.plan.seed));
        let columns: Vec<Vec<&str>> = self.columns.iter().map(|&column| sentence.tokens(column).collect()).collect();
        let is_idle = |order: &[usize]| {
            columns.iter().any(|tokens| {
                tokens.iter().any(|token| *token != tokens[0]) && order.iter().map(|&at| &tokens[at]).eq(tokens)
            })
        };
        let shuffle = |_| {
            let mut order: Vec<usize> = (0..words.len()).collect();
            (0..REDRAWS).find(|_| (random.shuffle(&mut order), !is_idle(&order)).1);
            order
        };
        (0..self.trial.shuffles).map(shuffle).collect()
    }
}

impl Task for TrialTask<'_> {
    type Batch = Batch;

    fn add(&mut self, sentence: &Sentence) -> Result<()> {
        if !self.trial.plan.tests_length(sentence.words.len()) {
            return Ok(());
        }
        let column = self.trial.column;
        let tokens: Vec<&str> = sentence.tokens(column).collect();
        for order in self.orders(sentence).iter().filter(|_| sentence.fault.is_none()) {
            let shuffled = order.iter().map(|&at| tokens[at]);
            if !shuffled.clone().eq(tokens.iter().copied()) {
                self.batch.shuffles.add(verdict(self.recognizer.parse(shuffled, None).status));
            }
        }
        let (row, ..) = self.parser.parse(sentence);
        self.batch.facts.push(Facts::of(&row));
        self.rows.write(&row).map_err(|error| Error::at(sentence.file)(error))
    }

    fn take(&mut self) -> Result<(Batch, usize)> {
        let batch = Batch { rows: self.rows.take().map_err(Error::stdout)?, ..std::mem::take(&mut self.batch) };
        let bytes = batch.rows.capacity() + batch.facts.capacity() * size_of::<Facts>();
        Ok((batch, bytes))
    }
}
