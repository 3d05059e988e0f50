//! A worker of `parse`: from a sentence to its row and its trees.

use std::time::Instant;

use crate::best::{BestTree, score};
use crate::column::Column;
use crate::corpus::Sentence;
use crate::error::{Error, Result};
use crate::grammar::{Mode, Options, Outcome, Status, Worker};
use crate::load::Loaded;
use crate::pipeline::Task;
use crate::relation::RelationPart;
use crate::report::{Cells, Extra, Facts, Row, RowWriter, write_trees};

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

/// About how much memory a sentence of so many words takes, with its outcome.
pub(crate) fn held_bytes(words: usize, outcome: &Outcome) -> usize {
    512 + 64 * words * (1 + 2 * outcome.analyses.len())
}

/// Makes the row of one sentence after another.
pub(crate) struct RowParser<'g> {
    worker: Worker<'g>,
    column: Column,
    options: Options,
    extra: Extra,
    cells: Cells,
    /// That of the last sentence, which its row borrows from.
    outcome: Outcome,
}

impl<'g> RowParser<'g> {
    pub fn new(grammar: &'g Loaded, options: &Options, column: Column) -> Result<Self> {
        let (extra, outcome) = (Extra::of(&*grammar.grammar, options), Outcome::new(Status::Rejected));
        let worker = grammar.worker(&Options { trees: options.trees.max(extra.scores.into()), ..*options })?;
        Ok(Self { worker, column, options: *options, extra, cells: Cells::default(), outcome })
    }

    /// There is a best tree in [`Mode::Best`], and wherever it is to be scored.
    pub fn parse<'a>(&'a mut self, sentence: &'a Sentence) -> (Row<'a>, &'a Outcome, Option<BestTree>) {
        let (outcome, micros) = timed(&mut self.worker, sentence, self.column);
        let best = (self.options.mode == Mode::Best || self.extra.scores && sentence.tree().is_some()).then(|| {
            BestTree::new(&mut self.worker, sentence, &sentence.tokens(self.column).collect::<Vec<_>>(), &outcome)
        });
        let score = best.as_ref().filter(|_| self.extra.scores).and_then(|best| score(best, sentence));
        self.outcome = outcome;
        let found = (&self.outcome, micros, score);
        (self.cells.row((sentence, self.column), found, self.options.counts(), self.extra), &self.outcome, best)
    }
}

/// What a caller of the library gets of a sentence's trees, in place of their text.
pub(crate) struct Kept {
    pub forms: Vec<String>,
    pub outcome: Outcome,
    /// Its part of `best.conllu` or `best.txt`.
    pub best: Option<String>,
}

#[derive(Default)]
pub(crate) struct Batch {
    pub rows: Vec<u8>,
    pub trees: String,
    pub best: String,
    pub kept: Vec<Kept>,
    pub facts: Vec<Facts>,
}

pub(super) struct ParseTask<'g> {
    parser: RowParser<'g>,
    deprel: Option<RelationPart>,
    keeps_trees: bool,
    rows: RowWriter,
    batch: Batch,
}

impl<'g> ParseTask<'g> {
    pub fn new(grammar: &'g Loaded, options: &Options, column: Column, keeps_trees: bool) -> Result<Self> {
        let (parser, deprel) = (RowParser::new(grammar, options, column)?, grammar.grammar.directives().deprel);
        Ok(Self { parser, deprel, keeps_trees, rows: RowWriter::new(), batch: Batch::default() })
    }
}

impl Task for ParseTask<'_> {
    type Batch = Batch;

    fn add(&mut self, sentence: &Sentence) -> Result<()> {
        let RowParser { options, column, .. } = self.parser;
        let (row, outcome, best) = self.parser.parse(sentence);
        self.rows.write(&row).map_err(|error| Error::at(sentence.file)(error))?;
        self.batch.facts.push(Facts::of(&row));
        let tokens = || sentence.tokens(column).collect::<Vec<_>>();
        let best = best.filter(|_| options.mode == Mode::Best);
        if self.keeps_trees && (options.trees > 0 || best.is_some()) {
            let best = best.map(|best| {
                let mut text = String::new();
                best.write(&mut text, sentence, &tokens());
                text
            });
            let forms = sentence.tokens(Column::Form).map(String::from).collect();
            self.batch.kept.push(Kept { forms, outcome: outcome.clone(), best });
            return Ok(());
        }
        if options.trees > 0 {
            write_trees(&mut self.batch.trees, sentence, &tokens(), outcome, self.deprel);
        }
        if let Some(best) = best {
            best.write(&mut self.batch.best, sentence, &tokens());
        }
        Ok(())
    }

    fn take(&mut self) -> Result<(Batch, usize)> {
        let batch = Batch { rows: self.rows.take().map_err(Error::stdout)?, ..std::mem::take(&mut self.batch) };
        let bytes = batch.rows.capacity()
            + batch.trees.capacity()
            + batch.best.capacity()
            + batch.kept.iter().map(|one| held_bytes(one.forms.len(), &one.outcome)).sum::<usize>()
            + batch.facts.capacity() * size_of::<Facts>();
        Ok((batch, bytes))
    }
}
