//! Parses a whole corpus for a caller of the library.

use std::path::Path;

use super::{Grammar, Parser, names};
use crate::column::Column;
use crate::corpus::{Chunk, Corpus, Format, Reading, Sentence, given};
use crate::error::{Error, Result};
use crate::grammar::{Options, Outcome, Worker};
use crate::pipeline::{self, Task};
use crate::run::{held_bytes, timed};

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
    /// Its words as they are written.
    pub forms: Vec<String>,
    /// The verdict, the count and the analyses.
    pub outcome: Outcome,
}

impl Parsed {
    fn new(worker: &mut Worker, sentence: &Sentence, column: Column) -> Self {
        let [tokens, forms] = [column, Column::Form].map(|column| sentence.tokens(column).map(String::from).collect());
        let (file, id, outcome) = (sentence.file.into(), sentence.id.into(), timed(worker, sentence, column).0);
        Self { file, line: sentence.line, id, tokens, forms, outcome }
    }
}

impl Parser<'_> {
    /// Parses the one sentence of a text in CoNLL-U, and compares it with the tree that it has. `token` names the
    /// column to read, in place of the grammar's `%token`.
    pub fn parse_conllu(&mut self, text: &str, token: Option<&str>) -> Result<Parsed> {
        let chosen = token.map(names::column).transpose()?;
        let column = chosen.or(self.0.grammar().directives().token).unwrap_or_default();
        let chunk = Chunk::of_text(given::NAME, Format::Conllu, text.into());
        let mut reader = chunk.reader();
        let parsed = reader.next().map(|sentence| Parsed::new(&mut self.0, sentence, column));
        parsed.filter(|_| reader.next().is_none()).ok_or_else(|| Error::Invalid("expected exactly one sentence".into()))
    }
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
        self.batch.push(Parsed::new(&mut self.worker, sentence, self.column));
        Ok(())
    }

    fn take(&mut self) -> Result<(Vec<Parsed>, usize)> {
        let bytes = self.batch.iter().map(|one| held_bytes(one.tokens.len(), &one.outcome)).sum();
        Ok((std::mem::take(&mut self.batch), bytes))
    }
}
