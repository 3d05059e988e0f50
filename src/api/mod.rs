//! The library's public face.

mod corpus;
mod induce;
mod names;
mod place;
mod rows;
mod source;
mod table;
mod tree;
mod why;

use std::fmt;
use std::path::Path;

pub use self::corpus::Parsed;
pub use self::induce::Induction;
pub use self::place::Place;
pub use self::rows::Rows;
pub use self::source::Corpus;
pub use self::table::Table;
pub use self::tree::Tree;
use crate::error::{Error, Result};
use crate::formalism;
use crate::grammar::{Options, Outcome, Worker};
use crate::load::Loaded;
use crate::notation::{Source, declared_formalism};

/// A grammar of any formalism, ready to parse. Threads can share it.
pub struct Grammar(Loaded);

impl Grammar {
    /// Reads a grammar file. Its `%formalism` line, or else its extension, says which kind it is.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Loaded::from_file(path.as_ref(), None).map(Self)
    }

    /// Reads the text of a grammar. `formalism` is a name such as `"dg"`.
    pub fn from_text(formalism: &str, text: &str) -> Result<Self> {
        Self::from_named_text("<text>", formalism, text)
    }

    /// The same, with the name that messages and reports are to give it.
    pub fn from_named_text(name: &str, formalism: &str, text: &str) -> Result<Self> {
        Loaded::from_source(Source::new(name, text), Some(formalism::find(formalism)?)).map(Self)
    }

    /// Writes it to a file that [`Self::load`] reads. Like the commands, it overwrites only what valency wrote.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let (Loaded { formalism, source, .. }, path) = (&self.0, path.as_ref());
        let text = match declared_formalism(source) {
            Ok(None) => formalism.declared(source.text.clone(), Some(path)),
            _ => source.text.clone(),
        };
        crate::guard::replace(path, |out| out.write_all(text.as_bytes()))
    }

    /// The path that it was loaded from, or the name that it was given.
    pub fn name(&self) -> &str {
        &self.0.source.name
    }

    /// The text that it was read from, in NFC.
    pub fn text(&self) -> &str {
        &self.0.source.text
    }

    /// Its first few likely mistakes, and a note if its file's encoding was a guess.
    pub fn warnings(&self) -> Vec<String> {
        self.0.note.iter().chain(self.0.likely_mistakes()).cloned().collect()
    }

    /// The name of its formalism, such as `"dg"`.
    pub fn formalism(&self) -> &'static str {
        self.0.formalism.name
    }

    /// A parser for one thread. Keep it for many sentences, since it reuses its memory.
    pub fn parser(&self, options: &Options) -> Result<Parser<'_>> {
        self.0.worker(options).map(Parser)
    }
}

impl fmt::Debug for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Grammar").field(&self.0.source.name).finish()
    }
}

/// Parses one sentence after another with one [`Grammar`].
pub struct Parser<'g>(Worker<'g>);

impl Parser<'_> {
    /// Parses a sentence, given as its tokens.
    pub fn parse<S: AsRef<str>>(&mut self, tokens: &[S]) -> Outcome {
        self.0.parse(tokens.iter().map(S::as_ref), None)
    }

    /// Parses a sentence, and sets [`Outcome::gold`] by the tree `heads`: for each token the number of its head,
    /// counted from 1, or 0 for the root. It fails if that is no tree over the tokens. [`Mode::Best`](crate::Mode::Best)
    /// does not look for the tree.
    pub fn parse_with_tree<S: AsRef<str>>(&mut self, tokens: &[S], heads: &[u32]) -> Result<Outcome> {
        if heads.len() != tokens.len() || crate::tree::fault(heads).is_some() {
            return Err(Error::Invalid("the heads are no tree over the tokens".into()));
        }
        Ok(self.0.parse(tokens.iter().map(S::as_ref), Some(heads)))
    }
}

impl fmt::Debug for Parser<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Parser").finish_non_exhaustive()
    }
}
