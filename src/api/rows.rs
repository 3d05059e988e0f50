//! The rows of `valency parse`, for a caller of the library.

use std::io::Read;

use super::{Corpus, Grammar, Table, Tree};
use crate::error::{Error, Result};
use crate::grammar::Options;
use crate::guard::Inputs;
use crate::pipeline;
use crate::report::Extra;
use crate::run::{Batch, Job, Kept, Settings, Target};

/// The results for some sentences in a row.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rows {
    /// Their part of `sentences.csv`.
    pub table: Table,
    /// The analyses of each, if the options ask for trees or for [`Mode::Best`](crate::Mode::Best).
    pub trees: Vec<Vec<Tree>>,
    /// In `Mode::Best`, the part of `best.conllu` or `best.txt` for each.
    pub best: Vec<String>,
}

impl Grammar {
    /// Runs `valency parse` in memory, and gives the lines of its summary. `visit` is called on this thread, in corpus
    /// order. Its first call has no rows, and tells the columns. While it is busy, the workers go only so far ahead.
    ///
    /// ```
    /// use valency::{Corpus, Given, Grammar, Options};
    ///
    /// let grammar = Grammar::from_text("cfg", "S -> S S | 'a'")?;
    /// let corpus = Corpus::sentences((0..5).map(|length| Given::Tokens(vec!["a".into(); length])));
    /// let mut counts = Vec::new();
    /// grammar.parse_rows(corpus.threads(2.try_into().unwrap()), &Options::default(), |rows| {
    ///     let (_, cells) = rows.table.columns().find(|(name, _)| *name == "parses").unwrap();
    ///     counts.extend(cells.map(String::from));
    /// })?;
    /// assert_eq!(counts, ["0", "1", "1", "2", "5"]);
    /// # Ok::<(), valency::Error>(())
    /// ```
    pub fn parse_rows(&self, corpus: Corpus, options: &Options, mut visit: impl FnMut(Rows)) -> Result<Vec<String>> {
        options.check()?;
        let (token, knows) = (self.0.column(corpus.token), |token: &str| self.0.knows(token));
        let job = Job {
            grammar: &self.0,
            settings: Settings::new(*options, token, corpus.reading),
            threads: pipeline::threads(corpus.threads),
            corpus: corpus.open()?.for_words(vec![token], &knows),
            inputs: Inputs::new([""; 0]),
            shard: None,
            arguments: Vec::new(),
            shows_progress: crate::watch::watcher().is_some(),
        };
        let header = Extra::of(&*self.0.grammar, options).header();
        let mut hand_over = |batch: &mut Batch| {
            let table = Table::of_csv(header.as_bytes().chain(&batch.rows[..])).map_err(Error::at("sentences.csv"))?;
            let mut rows = Rows { table, trees: Vec::new(), best: Vec::new() };
            for Kept { forms, mut outcome, best } in batch.kept.drain(..) {
                rows.trees.push(self.trees(&forms, &mut outcome));
                rows.best.extend(best);
            }
            visit(rows);
            Ok(())
        };
        hand_over(&mut Batch::default())?;
        Ok(job.run(Target::Caller(&mut hand_over))?.lines())
    }
}
