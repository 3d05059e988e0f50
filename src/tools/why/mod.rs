//! Why a grammar does not find a treebank's trees: the lines that it lacks, ranked by the trees that need them.

mod ranking;
mod tags;

use std::collections::BTreeMap;

pub use self::ranking::Lack;
use self::ranking::{Miss, rank};
use super::example::{self, Example};
use crate::column::{Column, Label};
use crate::corpus::{Chunk, Corpus, Sentence};
use crate::error::{Error, Result};
use crate::grammar::{Mode, Options, Worker};
use crate::load::Loaded;
use crate::pipeline::{self, Task};
use crate::repair::{Purpose, Repair, Repairer};

/// Says what a grammar lacks for the sentences of a corpus.
pub(crate) struct Inquiry<'g> {
    grammar: &'g Loaded,
    repairer: Box<dyn Repairer>,
    column: Column,
    /// What the grammar's categories are made of, if they are the treebank's.
    category: Option<Vec<Label>>,
    options: Options,
}

/// What became of a tree.
pub(crate) enum Finding {
    Found,
    /// Any one of these would give it. There is one at least.
    Repairs(Vec<Repair>),
    /// Why no lines can be named.
    Reason(&'static str),
}

#[derive(Default)]
pub(crate) struct Findings {
    /// The most useful first, and the reasons last.
    pub rows: Vec<Lack>,
    pub trees: u64,
    pub found: u64,
    /// The sentences that have no valid tree, by reason.
    pub skipped: BTreeMap<&'static str, u64>,
    /// What the grammar's categories were taken to be made of.
    pub category: Option<Vec<Label>>,
}

const UNDECIDED: &str = "undecided: the parser met --max-work or --max-tokens";

impl<'g> Inquiry<'g> {
    /// The grammar reads `column`. Unless `category` is given, it is guessed from the start of the corpus.
    pub fn new(grammar: &'g Loaded, column: Column, category: Option<Vec<Label>>, options: Options) -> Result<Self> {
        let Some(repairer) = grammar.formalism.repairer else {
            let (name, kind) = (&grammar.source.name, grammar.formalism.name);
            return Err(Error::Invalid(format!(
                "{name}: a {kind} grammar gives phrase trees, which cannot be compared with a treebank's dependencies"
            )));
        };
        let repairer = repairer(&grammar.source).map_err(|fault| grammar.error(&fault))?;
        Ok(Self {
            grammar,
            repairer,
            column,
            category,
            options: Options { mode: Mode::Recognize, trees: 0, ..options },
        })
    }

    fn learn_category(&mut self, sample: &Chunk) {
        if self.category.is_none() {
            self.category = tags::guess(&*self.repairer, &self.grammar.source.text, self.column, sample);
        }
    }

    /// The sentence of a corpus that has this `sent_id`, or that stands at this `file:line`.
    pub fn find(&mut self, corpus: &Corpus, id: &str) -> Result<Example> {
        example::find(corpus, id, self.column, |sample| {
            self.learn_category(sample);
            self.category.clone()
        })
    }

    /// `example` must have a tree.
    pub fn examine(&self, worker: &mut Worker, example: &Example, purpose: Purpose) -> Finding {
        let tree = &example.tree;
        match worker.parse(tree.words.iter().map(|word| &**word), Some(&tree.heads)).gold {
            Some(true) => Finding::Found,
            None => Finding::Reason(UNDECIDED),
            Some(false) => match self.repairer.repairs(tree, purpose) {
                Ok(repairs) if repairs[0].lines == 0 => {
                    Finding::Reason("each word has a rule, but together they give other arcs")
                }
                Ok(repairs) => Finding::Repairs(repairs),
                Err(reason) => Finding::Reason(reason),
            },
        }
    }

    pub fn worker(&self) -> Result<Worker<'g>> {
        self.grammar.worker(&self.options)
    }

    /// Examines every tree of a corpus. The result does not depend on the number of threads.
    pub fn run(mut self, corpus: &Corpus, threads: usize) -> Result<Findings> {
        let mut chunks = corpus.chunks().peekable();
        if let Some(Ok(sample)) = chunks.peek() {
            self.learn_category(sample);
        }
        let (mut findings, mut misses) = (Findings::default(), Vec::new());
        let examiner = || Ok(Examiner { inquiry: &self, worker: self.worker()?, batch: Vec::new() });
        pipeline::run(chunks, threads, examiner, |batch, _| {
            for result in batch {
                findings.trees += u64::from(result.is_ok());
                match result {
                    Ok(None) => findings.found += 1,
                    Ok(Some(miss)) => misses.push(miss),
                    Err(reason) => *findings.skipped.entry(reason).or_default() += 1,
                }
            }
            Ok(())
        })?;
        if findings.trees == 0 {
            let why = "there is no valid tree; a treebank needs heads, as in CoNLL-U, CoNLL-X or Malt-TAB";
            return Err(Error::Invalid(format!("{}: {why}", corpus.name())));
        }
        Ok(Findings { rows: rank(&misses), category: self.category, ..findings })
    }
}

struct Examiner<'i, 'g> {
    inquiry: &'i Inquiry<'g>,
    worker: Worker<'g>,
    /// For each sentence, what its tree lacks, or why it has no tree.
    batch: Vec<Result<Option<Miss>, &'static str>>,
}

impl Task for Examiner<'_, '_> {
    type Batch = Vec<Result<Option<Miss>, &'static str>>;

    fn add(&mut self, sentence: &Sentence) -> Result<()> {
        let example = Example::new(sentence, self.inquiry.column, self.inquiry.category.as_deref());
        self.batch.push(match example.fault {
            Some(reason) => Err(reason),
            None => Ok(match self.inquiry.examine(&mut self.worker, &example, Purpose::Lines) {
                Finding::Found => None,
                Finding::Repairs(repairs) => Some(Miss { example, repairs: Ok(repairs) }),
                Finding::Reason(reason) => Some(Miss { example, repairs: Err(reason) }),
            }),
        });
        Ok(())
    }

    fn take(&mut self) -> Result<(Self::Batch, usize)> {
        let bytes = size_of_val(&self.batch[..]);
        Ok((std::mem::take(&mut self.batch), bytes))
    }
}
