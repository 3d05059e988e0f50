//! A worker of `parse`: from a sentence to its row and its trees.

use std::time::Instant;

use crate::column::Column;
use crate::corpus::Sentence;
use crate::error::{Error, Result};
use crate::grammar::{Options, Outcome, Status, Worker};
use crate::load::Loaded;
use crate::pipeline::Task;
use crate::report::{Cells, Facts, RowWriter, write_trees};

/// Parses a sentence of a corpus, and gives the time taken in microseconds.
#[inline]
pub(crate) fn timed(worker: &mut Worker, sentence: &Sentence, column: Column) -> (Outcome, u64) {
    if sentence.fault.is_some() {
        return (Outcome { detail: sentence.fault.clone(), ..Outcome::new(Status::Malformed) }, 0);
    }
    let began = Instant::now();
    let outcome = worker.parse(sentence.tokens(column), sentence.tree());
    (outcome, (began.elapsed().as_nanos() as u64 + 500) / 1000)
}

#[derive(Default)]
pub(super) struct Batch {
    pub rows: Vec<u8>,
    pub trees: String,
    pub facts: Vec<Facts>,
}

pub(super) struct ParseTask<'g> {
    worker: Worker<'g>,
    column: Column,
    counts: bool,
    cells: Cells,
    rows: RowWriter,
    batch: Batch,
}

impl<'g> ParseTask<'g> {
    pub fn new(grammar: &'g Loaded, options: &Options, column: Column) -> Result<Self> {
        let (worker, counts) = (grammar.worker(options)?, options.counts());
        Ok(Self { worker, column, counts, cells: Cells::default(), rows: RowWriter::new(), batch: Batch::default() })
    }
}

impl Task for ParseTask<'_> {
    type Batch = Batch;

    fn add(&mut self, sentence: &Sentence) -> Result<()> {
        let (outcome, micros) = timed(&mut self.worker, sentence, self.column);
        let row = self.cells.row((sentence, self.column), &outcome, micros, self.counts);
        self.rows.write(&row).map_err(|error| Error::at(sentence.file)(error))?;
        self.batch.facts.push(Facts::of(&row));
        if !outcome.analyses.is_empty() {
            let tokens: Vec<&str> = sentence.tokens(self.column).collect();
            write_trees(&mut self.batch.trees, sentence, &tokens, &outcome.analyses);
        }
        Ok(())
    }

    fn take(&mut self) -> Result<(Batch, usize)> {
        let batch = Batch { rows: self.rows.take().map_err(Error::stdout)?, ..std::mem::take(&mut self.batch) };
        let bytes = batch.rows.capacity() + batch.trees.capacity() + batch.facts.capacity() * size_of::<Facts>();
        Ok((batch, bytes))
    }
}
