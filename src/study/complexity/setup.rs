//! What a study of complexity is asked to measure.

use super::measure::Workers;
use super::sweep::Budgets;
use crate::column::Column;
use crate::corpus::{Chunk, Corpus};
use crate::error::Result;
use crate::grammar::{Engine, Options};
use crate::load::Loaded;
use crate::study::training::Training;

/// Where the sentences come from.
pub(crate) enum Source<'a> {
    Corpus(&'a Corpus<'a>),
    /// The pattern, and its sentences.
    Pattern(&'a str, Chunk),
    /// Sampled from the grammar.
    Sample(Chunk),
}

pub(crate) struct Study<'a> {
    pub grammar: &'a Loaded,
    pub source: Source<'a>,
    /// It asks for the fit against the size of the grammar.
    pub training: Option<&'a Training>,
    pub column: Column,
    pub engines: Vec<Engine>,
    pub options: Options,
    /// Longer sentences are left out.
    pub longest: Option<usize>,
    pub seed: u64,
    pub threads: usize,
    pub arguments: Vec<String>,
    pub shows_progress: bool,
}

impl Source<'_> {
    pub(super) fn name(&self) -> String {
        match self {
            Self::Corpus(corpus) => corpus.name(),
            Self::Pattern(pattern, _) => format!("the pattern {pattern}"),
            Self::Sample(_) => "sentences sampled from it".into(),
        }
    }

    pub(super) fn chunks(&self) -> Box<dyn Iterator<Item = Result<Chunk>> + '_> {
        match self {
            Self::Corpus(corpus) => Box::new(corpus.chunks()),
            Self::Pattern(_, chunk) | Self::Sample(chunk) => Box::new([Ok(chunk.clone())].into_iter()),
        }
    }
}

impl Study<'_> {
    pub(super) fn has_long_arcs(&self) -> bool {
        self.grammar.grammar.has_long_arcs()
    }

    pub(super) fn budgets(&self, engine: Engine) -> Budgets {
        Budgets::new(self.grammar, &Options { engine, ..self.options }, matches!(self.source, Source::Pattern(..)))
    }

    /// The options with which `engine` parses the sentences.
    pub(super) fn options(&self, engine: Engine) -> Options {
        Options { engine, max_work: Some(self.budgets(engine).sentence), ..self.options }
    }

    /// Runs `work` with a parser on each thread.
    pub(super) fn with_workers<T>(
        &self,
        grammar: &Loaded,
        options: Options,
        work: impl FnOnce(&Workers) -> Result<T>,
    ) -> Result<T> {
        Workers::with(grammar, &options, None, self.threads, work)
    }
}
