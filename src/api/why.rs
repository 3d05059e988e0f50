//! What a grammar lacks for a treebank, for a caller of the library.

use super::{Corpus, Grammar};
use crate::error::Result;
use crate::grammar::Options;
use crate::pipeline;
use crate::tools::why::{Inquiry, Lack};

impl Grammar {
    /// The rows of `valency why`: the lines that would give the grammar the trees that it does
    /// not find, the most useful first. Of the `options`, only the limits matter.
    ///
    /// It fails for a grammar of phrase trees, and for a corpus with no valid tree.
    ///
    /// ```
    /// use valency::{Corpus, Grammar, Options};
    ///
    /// let grammar = Grammar::load("grammars/english.dg")?;
    /// let rows = grammar.why(Corpus::files(["corpora/english.conllu"]), &Options::default())?;
    /// assert_eq!((rows[0].missing.as_str(), rows[0].trees), ("Main(# N Stop)", 1));
    /// assert_eq!((rows[1].reason, rows[1].trees), ("not projective", 4));
    /// # Ok::<(), valency::Error>(())
    /// ```
    pub fn why(&self, treebank: Corpus, options: &Options) -> Result<Vec<Lack>> {
        let (column, knows) = (self.0.column(treebank.token), |token: &str| self.0.knows(token));
        let threads = treebank.threads.map_or_else(pipeline::default_threads, usize::from);
        let corpus = treebank.open()?.for_words(vec![column], &knows);
        Ok(Inquiry::new(&self.0, column, None, *options)?.run(&corpus, threads)?.rows)
    }
}
