//! What parsing one sentence found.

use std::fmt;

use super::count::Count;
use super::request::Path;
use crate::tree::Analysis;
use crate::weight::Weight;

/// The verdict on a sentence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// It has an analysis.
    Accepted,
    /// It has none.
    Rejected,
    /// The grammar lacks one of its words.
    UnknownWord,
    /// It is too long, or its budget ran out, so it is undecided.
    Limit,
    /// It could not be read from the corpus.
    Malformed,
}

impl Status {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Accepted => "accepted",
            Self::Rejected => "rejected",
            Self::UnknownWord => "unknown_word",
            Self::Limit => "limit",
            Self::Malformed => "malformed",
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// What parsing one sentence found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// The verdict.
    pub status: Status,
    /// The number of distinct analyses; `None` where they were not counted.
    pub count: Option<Count>,
    /// `false` where a bound or the budget may have left analyses out.
    pub exact: bool,
    /// Whether the budget of steps ran out, be it before the verdict or after it.
    pub over_budget: bool,
    /// The fewest long arcs of any analysis.
    pub long: Option<u32>,
    /// Whether some analysis has the given tree's root and arcs; `None` without a tree, or if undecided.
    pub gold: Option<bool>,
    /// The chart entries made.
    pub items: u64,
    /// The elementary operations done.
    pub steps: u64,
    /// The unknown word, or the cause of a limit.
    pub detail: Option<String>,
    /// As many distinct analyses as were asked for, the same ones on every run. The best come first.
    pub analyses: Vec<Analysis>,
    /// The weight of each of `analyses`; empty unless the grammar has weights.
    pub weights: Vec<Weight>,
    /// The weight of the best analysis; `None` unless the grammar has weights.
    pub best: Option<Weight>,
    /// The total weight and the entropy of the analyses that `count` counts; `None` unless the grammar has weights.
    pub totals: Option<Totals>,
    /// The weight of the best analysis that has the given tree; `None` unless the grammar has weights.
    pub gold_weight: Option<Weight>,
    /// The path that settled the verdict, in a formalism that has a choice.
    #[doc(hidden)]
    pub path: Option<Path>,
}

/// What the weights of a sentence's distinct analyses add up to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Totals {
    inside: Weight,
    /// The bits of an `f64`, which itself is not `Eq`.
    entropy: Option<u64>,
}

impl Totals {
    pub(crate) fn new(inside: Weight, entropy: Option<f64>) -> Self {
        Self { inside, entropy: entropy.map(f64::to_bits) }
    }

    /// Their sum, which is infinite if it diverges.
    pub fn inside(self) -> Weight {
        self.inside
    }

    /// The entropy in bits of a choice among them in proportion to their weights; `None` if the sum is 0 or diverges.
    pub fn entropy(self) -> Option<f64> {
        self.entropy.map(f64::from_bits)
    }
}

impl Outcome {
    /// A verdict and nothing else.
    pub(crate) fn new(status: Status) -> Self {
        Self {
            status,
            count: None,
            exact: !matches!(status, Status::Limit | Status::Malformed),
            over_budget: false,
            long: None,
            gold: None,
            items: 0,
            steps: 0,
            detail: None,
            analyses: Vec::new(),
            weights: Vec::new(),
            best: None,
            totals: None,
            gold_weight: None,
            path: None,
        }
    }
}
