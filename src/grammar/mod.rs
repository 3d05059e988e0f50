//! What the rest of the program sees of a grammar, whatever its formalism.

mod bound;
mod conversion;
mod count;
mod outcome;
mod productions;
mod request;
mod vocabulary;
mod worker;

pub(crate) use bound::Bound;
pub(crate) use conversion::{Conversion, Keeps, TooLarge};
pub use count::Count;
pub use outcome::{Outcome, Status, Totals};
pub(crate) use productions::{Productions, Symbol};
pub use request::{CountLong, Engine, Mode, Options, Path};
pub(crate) use request::{DEFAULT_MAX_TOKENS, DEFAULT_WORK, Request};
pub(crate) use vocabulary::{UNKNOWN, Vocabulary, WordId};
pub(crate) use worker::{Worker, gives_arcs};

use crate::intern::Names;
use crate::notation::{Diagnostic, Directives, Source};

/// A compiled grammar: immutable, and shared by all workers.
pub(crate) trait Grammar: Send + Sync {
    fn directives(&self) -> Directives;

    fn vocabulary(&self) -> &Vocabulary;

    /// Whether its analyses have arcs to compare with a corpus tree.
    fn has_arcs(&self) -> bool {
        true
    }

    /// Whether it builds its analyses from derivations, which [`Options::derivations`] lists in their place.
    fn has_derivations(&self) -> bool {
        false
    }

    /// Whether its file has a weight anywhere. Only then do its outcomes have weights.
    fn is_weighted(&self) -> bool {
        false
    }

    /// Whether its parsers may accept a sentence of no words, and so must be asked.
    fn has_empty_rules(&self) -> bool {
        false
    }

    /// Whether it has no lexicon, and takes its categories from the tokens. Then its vocabulary has only the names in its
    /// rules, and its own parsers and charts see no features: a sentence is parsed by [`Self::for_tokens`].
    fn is_open(&self) -> bool {
        false
    }

    /// If it is open, the grammar whose lexicon is these tokens.
    fn for_tokens(&self, _tokens: &[&str]) -> Result<Option<Box<dyn Grammar>>, Diagnostic> {
        Ok(None)
    }

    /// The same grammar with no test of any feature, if it has such tests. `source` is its own.
    fn without_features(&self, _source: &Source) -> Option<Box<dyn Grammar>> {
        None
    }

    /// A parser with its own arena, for one thread. Tables that only one engine needs are built on the first call.
    fn parser(&self, engine: Engine) -> Result<Box<dyn Parser + '_>, Diagnostic>;

    /// Whether its fast engine is the one for long arcs.
    fn has_long_arcs(&self) -> bool {
        false
    }

    /// The default for `--max-work`. It keeps a sentence under a minute and under a gigabyte, so it is lower where a
    /// step is slower.
    fn default_work(&self, engine: Engine) -> u64 {
        match engine {
            Engine::Paper => DEFAULT_WORK / 4,
            Engine::Fast => DEFAULT_WORK,
        }
    }

    fn warnings(&self) -> Vec<Diagnostic>;

    fn size(&self) -> Size;

    fn bound(&self) -> Bound;

    /// The paper's own tables and items for a sentence, as text, cut off after `max_work` steps.
    fn chart(&self, words: &[WordId], max_work: u64) -> Result<String, Diagnostic>;

    /// The finished constituents that the fast engine finds anywhere in a sentence, for `explain`.
    fn pieces(&self, words: &[WordId], max_work: u64) -> Vec<Piece>;

    /// A context-free grammar of exactly the same sentences, from which they can be sampled fast.
    fn productions(&self) -> Option<Productions> {
        None
    }

    /// The same grammar in the formalism `target`; `None` if no single conversion leads there.
    fn convert(&self, _target: &str) -> Option<Result<Conversion, Diagnostic>> {
        None
    }
}

/// One thread's parser. It keeps its buffers from one sentence to the next, but nothing that shows in a result.
pub(crate) trait Parser {
    /// Builds the tables that this request will need, so that no sentence is timed for them.
    fn prepare(&mut self, _request: &Request) {}

    /// Parses one word or more, unless the grammar has empty rules. The fast engine takes [`WordId::ANY`] too.
    /// `gold` is a valid tree over them.
    fn parse(&mut self, words: &[WordId], gold: Option<&[u32]>, request: &Request) -> Outcome;
}

impl<F: FnMut(&[WordId], Option<&[u32]>, &Request) -> Outcome> Parser for F {
    fn parse(&mut self, words: &[WordId], gold: Option<&[u32]>, request: &Request) -> Outcome {
        self(words, gold, request)
    }
}

/// A closure as a [`Parser`].
pub(crate) fn parser<'g>(
    parse: impl FnMut(&[WordId], Option<&[u32]>, &Request) -> Outcome + 'g,
) -> Box<dyn Parser + 'g> {
    Box::new(parse)
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Size {
    /// Distinct rules; in `cast` and `cdg`, distinct entries.
    pub rules: usize,
    pub categories: usize,
    /// The summed length of the rules: the papers' |G|.
    pub symbols: usize,
}

/// A finished constituent over `start..end`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Piece {
    pub start: usize,
    pub end: usize,
    pub category: String,
    /// Whether the category may be the root.
    pub is_root: bool,
    /// The valencies, triples or lifts that it leaves open, in the grammar's notation.
    pub open: Vec<String>,
}

impl Piece {
    /// From spans with their categories, in a formalism that leaves nothing open.
    pub fn closed(found: Vec<(usize, usize, u32)>, categories: &Names, roots: &[u32]) -> Vec<Self> {
        let piece = |(start, end, category): (usize, usize, u32)| Self {
            start,
            end,
            category: categories[category].clone(),
            is_root: roots.contains(&category),
            open: Vec::new(),
        };
        // A span may have thousands of categories, and nobody is shown more than a few roots and a few others.
        let mut seen = rustc_hash::FxHashMap::<_, u32>::default();
        let is_among_first = |&(start, end, category): &(usize, usize, u32)| {
            let count = seen.entry((start, end, roots.contains(&category))).or_default();
            *count += 1;
            *count <= 8
        };
        found.into_iter().filter(is_among_first).map(piece).collect()
    }
}
