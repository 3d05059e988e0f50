//! Parses a whole corpus for a caller of the library.

use std::path::Path;

use super::Grammar;
use crate::column::Column;
use crate::corpus::{Corpus, Reading, Sentence};
use crate::error::Result;
use crate::grammar::{Options, Outcome, Worker};
use crate::pipeline::{self, Task};
use crate::run::timed;

/// A sentence of a corpus, and what parsing it found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parsed {
    /// The file that it is in.
    pub file: String,
    /// The line that it starts on, from 1.
    pub line: u64,
    /// Its `sent_id`; empty if it has none.
    pub id: String,
    /// Its tokens, from the column that the grammar reads.
    pub tokens: Vec<String>,
    /// The verdict, the count and the analyses.
    pub outcome: Outcome,
}

impl Grammar {
    /// Parses a file or a folder on all cores, and visits its sentences in order on the calling thread.
    ///
    /// Formats, encodings and compression are detected as `valency parse` detects them. A sentence that cannot be read
    /// is visited with [`Status::Malformed`](crate::Status::Malformed).
    ///
    /// ```
    /// use valency::{Grammar, Options};
    ///
    /// let grammar = Grammar::load("grammars/english.dg")?;
    /// let mut found = 0;
    /// grammar.parse_corpus("corpora/english.conllu", &Options::default(), |sentence| {
    ///     found += usize::from(sentence.outcome.gold == Some(true));
    /// })?;
    /// assert_eq!(found, 25);
    /// # Ok::<(), valency::Error>(())
    /// ```
    pub fn parse_corpus(&self, path: impl AsRef<Path>, options: &Options, mut visit: impl FnMut(Parsed)) -> Result<()> {
        let (column, knows) = (self.0.column(None), |token: &str| self.0.knows(token));
        let corpus = Corpus::new(&[path.as_ref().into()], Reading::default(), None)?.for_words(vec![column], &knows);
        let new_task = || Ok(Collector { worker: self.0.worker(options)?, column, batch: Vec::new() });
        pipeline::run(corpus.chunks(), pipeline::default_threads(), new_task, |batch, _| {
            batch.into_iter().for_each(&mut visit);
            Ok(())
        })
    }
}

struct Collector<'g> {
    worker: Worker<'g>,
    column: Column,
    batch: Vec<Parsed>,
}

impl Task for Collector<'_> {
    type Batch = Vec<Parsed>;

    fn add(&mut self, sentence: &Sentence) -> Result<()> {
        let (outcome, _) = timed(&mut self.worker, sentence, self.column);
        let tokens = sentence.tokens(self.column).map(String::from).collect();
        self.batch.push(Parsed {
            file: sentence.file.into(),
            line: sentence.line,
            id: sentence.id.into(),
            tokens,
            outcome,
        });
        Ok(())
    }

    fn take(&mut self) -> Result<(Vec<Parsed>, usize)> {
        let bytes = |one: &Parsed| 512 + 64 * one.tokens.len() * (1 + 2 * one.outcome.analyses.len());
        let bytes = self.batch.iter().map(bytes).sum();
        Ok((std::mem::take(&mut self.batch), bytes))
    }
}
