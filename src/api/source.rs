//! A corpus as a caller of the library names it.

use std::fmt;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use super::names;
use crate::column::Column;
use crate::corpus::given::Given;
use crate::corpus::{self, Reading, find_encoding};
use crate::error::Result;

/// Files, or sentences in memory, and how to read them. The settings are named as the flags of `valency parse` are.
pub struct Corpus {
    sentences: Sentences,
    pub(super) reading: Reading,
    pub(super) token: Option<Column>,
    pub(super) threads: Option<NonZeroUsize>,
}

enum Sentences {
    Files(Vec<PathBuf>),
    Given(Box<dyn Iterator<Item = Given> + Send>),
}

impl Corpus {
    /// Files or folders. Their formats, encodings and compression are detected.
    pub fn files(paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self::new(Sentences::Files(paths.into_iter().map(Into::into).collect()))
    }

    /// Sentences that are drawn as they are needed, a few hundred at a time, and not on the calling thread.
    pub fn sentences(sentences: impl IntoIterator<Item = Given, IntoIter: Send + 'static>) -> Self {
        Self::new(Sentences::Given(Box::new(sentences.into_iter())))
    }

    fn new(sentences: Sentences) -> Self {
        Self { sentences, reading: Reading::default(), token: None, threads: None }
    }

    /// The column that holds the grammar's words, such as `"upos"`.
    pub fn token(self, name: &str) -> Result<Self> {
        Ok(Self { token: Some(names::column(name)?), ..self })
    }

    /// The format of the files, such as `"conllu"`.
    pub fn format(mut self, name: &str) -> Result<Self> {
        self.reading.format = Some(names::choice("format", name)?);
        Ok(self)
    }

    /// The columns of the files, such as `"id,form,upos,head"`.
    pub fn columns(mut self, names: &str) -> Result<Self> {
        self.reading.columns = Some(names.parse().map_err(names::in_setting("columns"))?);
        Ok(self)
    }

    /// The encoding of the files, such as `"latin1"`.
    pub fn encoding(mut self, name: &str) -> Result<Self> {
        self.reading.encoding = Some(find_encoding(name)?);
        Ok(self)
    }

    /// How many workers parse it. The default is the number of cores that the process may use.
    pub fn threads(self, threads: NonZeroUsize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    pub(super) fn open<'a>(self) -> Result<corpus::Corpus<'a>> {
        match self.sentences {
            Sentences::Files(paths) => corpus::Corpus::new(&paths, self.reading, None),
            Sentences::Given(sentences) => corpus::Corpus::given(sentences),
        }
    }
}

impl fmt::Debug for Corpus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Corpus").finish_non_exhaustive()
    }
}
