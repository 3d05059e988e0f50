//! How a grammar is read off a treebank.

use crate::column::Column;
use crate::notation::weight_suffix;
use crate::relation::RelationPart;
use crate::weight::Weight;

/// How far a grammar goes beyond the rules that were seen. From `Sides` on, each rung allows all that the one before does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Generalize {
    /// Whole rules, as they were seen
    None,
    /// Whole rules, with each run of equal sisters as `X+`
    Star,
    /// Any sequence seen on one side of a head, with any seen on the other
    Sides,
    /// Each dependent, and the end of a side, was seen after the same two nearer sisters
    Markov2,
    /// Each dependent, and the end of a side, was seen after the same nearer sister
    Markov1,
    /// Any dependents seen on that side, in any order and number
    Markov0,
}

impl std::fmt::Display for Generalize {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

#[derive(Clone, Copy, Debug, serde::Serialize)]
pub(crate) struct Settings {
    pub token: Column,
    /// Words seen at most this often also teach `"<unk>"`.
    pub rare: usize,
    pub generalize: Generalize,
    /// Whether every formalism learns from the same information: the words of a category share its rules, and a relation
    /// counts only as a part of a category. From [`Generalize::Sides`] on that is always so.
    pub by_category: bool,
    /// The part of a category that is the relation, if a category tells which relation a word has.
    pub deprel: Option<RelationPart>,
    /// Rules seen fewer times are dropped.
    pub min_count: usize,
    /// Whether rules get their relative frequencies.
    pub weights: bool,
    /// Whether those back off to the more general rungs. It needs `weights`, and a rung that splits the sides.
    pub smooth: bool,
}

impl Settings {
    /// Whether rules come from a [`ladder::Ladder`], and are not remembered whole.
    pub fn splits_sides(&self) -> bool {
        self.generalize >= Generalize::Sides
    }

    /// Whether the words of a category share its rules.
    pub fn shares_rules(&self) -> bool {
        self.by_category || self.splits_sides()
    }

    /// What follows something of this `weight` in the grammar: six digits of it, or nothing if it is 1.
    pub fn weight(&self, weight: f64) -> String {
        let rounded: f64 = format!("{weight:.5e}").parse().unwrap_or(weight);
        if self.weights { weight_suffix(Weight::from_ln(rounded.ln())) } else { String::new() }
    }

    /// The sisters on one side of a head, each with whether it stands for a run (`X+`).
    pub fn runs<'a, T: PartialEq>(&self, sisters: &'a [T]) -> Vec<(&'a T, bool)> {
        let runs = sisters.chunk_by(|a, b| self.generalize == Generalize::Star && a == b);
        runs.map(|run| (&run[0], run.len() > 1)).collect()
    }
}
