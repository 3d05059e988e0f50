//! What parsing one sentence found.

use std::fmt;

use super::Count;
use crate::tree::Analysis;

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
    /// As many distinct analyses as were asked for, the same ones on every run.
    pub analyses: Vec<Analysis>,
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
        }
    }
}
