//! What to find out about each sentence.

use std::str::FromStr;

use crate::error::Error;

pub(crate) const DEFAULT_MAX_TOKENS: usize = 1000;
/// A sentence's budget on the fast engine.
pub(crate) const DEFAULT_WORK: u64 = 4_000_000_000;

/// Whether analyses are counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Mode {
    /// Count the distinct analyses
    #[default]
    Count,
    /// Give the verdict only
    Recognize,
    /// Find the best analysis only
    Best,
}

/// Which parser runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Engine {
    /// The tuned engine
    #[default]
    Fast,
    /// The paper's own recogniser: the same verdicts, with its own items and steps
    Paper,
}

impl std::fmt::Display for Engine {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(if *self == Self::Fast { "fast" } else { "paper" })
    }
}

/// Which analyses are counted, by their long arcs. The verdict never depends on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CountLong {
    /// Those with at most this many or, if there are none, those with the fewest.
    AtMost(u32),
    /// All of them.
    All,
}

impl FromStr for CountLong {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.parse() {
            Ok(bound) => Ok(Self::AtMost(bound)),
            _ if text == "all" => Ok(Self::All),
            _ => Err(Error::Invalid("expected a number or `all`".into())),
        }
    }
}

/// A way in which the fast engine settles a verdict. It is for the project's own tests, and no part of the library.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Path {
    /// The chart for projective grammars. A grammar that cannot take it chooses among the others.
    Projective,
    /// Allows 0, 1, 2… long arcs in turn. If it is forced, counts use the vector kernel wherever that can serve.
    Bounds,
    /// Allows any number of long arcs, and tracks more and more kinds of them. If it is forced, counts use neither
    /// the minimal backbone nor the vector kernel.
    Refinement,
}

/// What to find out about each sentence. Start from the default, and set the fields that differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Options {
    /// Which parser runs.
    pub engine: Engine,
    /// Whether analyses are counted.
    pub mode: Mode,
    /// `None` takes the grammar's `%count-long`, else all.
    pub count_long: Option<CountLong>,
    /// A sentence's budget in steps; `None` takes the default of the formalism and engine.
    pub max_work: Option<u64>,
    /// Longer sentences get [`Status::Limit`](super::Status::Limit) at once.
    pub max_tokens: usize,
    /// How many analyses to give, at most.
    pub trees: usize,
    /// Whether an `fb` system gives its derivations in place of its analysis trees, as it does by default. Other
    /// grammars pass it over.
    #[serde(default)]
    pub derivations: bool,
    /// The path to force.
    #[doc(hidden)]
    #[serde(skip)]
    pub path: Option<Path>,
    /// Whether a small count is not tried again with no bound on long arcs, so that its steps are only its own.
    #[serde(skip)]
    pub(crate) keeps_to_bound: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            engine: Engine::Fast,
            mode: Mode::Count,
            count_long: None,
            max_work: None,
            max_tokens: DEFAULT_MAX_TOKENS,
            trees: 0,
            derivations: true,
            path: None,
            keeps_to_bound: false,
        }
    }
}

impl Options {
    /// Fails if trees are asked of an engine that builds none.
    pub fn check(&self) -> Result<(), Error> {
        let flag = match self.engine {
            Engine::Paper if self.trees > 0 => "--trees",
            Engine::Paper if self.mode == Mode::Best => "--mode best",
            _ => return Ok(()),
        };
        Err(Error::Invalid(format!("{flag} needs --engine fast, since the papers' recognisers build no trees")))
    }

    pub(crate) fn counts(&self) -> bool {
        self.engine == Engine::Fast && self.mode == Mode::Count
    }
}

/// [`Options`] as an engine sees them, with the grammar's defaults filled in.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Request {
    pub count: bool,
    /// `None` stands for `all`.
    pub count_long: Option<u32>,
    pub max_work: u64,
    pub trees: usize,
    pub derivations: bool,
    /// Whether a constituent of any category may be the root, with weight 1.
    pub any_root: bool,
    pub path: Option<Path>,
    pub keeps_to_bound: bool,
}

impl Request {
    /// A request for the verdict alone.
    pub fn verdict(max_work: u64) -> Self {
        Self {
            count: false,
            count_long: None,
            max_work,
            trees: 0,
            derivations: false,
            any_root: false,
            path: None,
            keeps_to_bound: false,
        }
    }
}
