//! What reading a grammar off a treebank needs in every formalism.

pub(crate) mod entries;
pub(crate) mod ladder;
pub(crate) mod lifted;
pub(crate) mod named;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::column::Column;
use crate::grammar::{Grammar, UNKNOWN};
use crate::notation::{Diagnostic, Directives, Source};

/// A valid tree with its labels, a value for each word, in NFC.
#[derive(Clone, Debug)]
pub(crate) struct TrainingTree {
    /// From the `--token` column.
    pub words: Vec<Arc<str>>,
    /// From the `--category` columns, joined by `+`.
    pub categories: Vec<Arc<str>>,
    pub relations: Vec<Arc<str>>,
    /// As in [`crate::tree`].
    pub heads: Vec<u32>,
}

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
    /// Whether the categories hold the relation, so that a category tells which relation a word has.
    pub has_relations: bool,
    /// Rules seen fewer times are dropped.
    pub min_count: usize,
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

    /// The directives that open an induced grammar.
    pub fn header<'a>(&self, starts: impl IntoIterator<Item = &'a str>, count_long: Option<u32>) -> String {
        let directives = Directives { token: Some(self.token), lowercase: false, count_long };
        directives.header(starts.into_iter().collect::<BTreeSet<_>>())
    }

    /// The sisters on one side of a head, each with whether it stands for a run (`X+`).
    pub fn runs<'a, T: PartialEq>(&self, sisters: &'a [T]) -> Vec<(&'a T, bool)> {
        let runs = sisters.chunk_by(|a, b| self.generalize == Generalize::Star && a == b);
        runs.map(|run| (&run[0], run.len() > 1)).collect()
    }
}

/// A grammar's text, and what went into it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Induced {
    pub text: String,
    /// How many trees the formalism cannot express, by reason. A reason completes "N trees skipped: …".
    pub skipped: BTreeMap<&'static str, usize>,
}

impl Induced {
    pub fn skip(&mut self, reason: &'static str) {
        *self.skipped.entry(reason).or_default() += 1;
    }

    /// The same grammar as one of the formalism `target`. `load` reads it as it is.
    pub fn converted(self, load: fn(&Source) -> Result<Box<dyn Grammar>, Diagnostic>, target: &str) -> Self {
        let converted = load(&Source::new("", &self.text)).ok().and_then(|grammar| grammar.convert(target)?.ok());
        // What has no tree to learn from has no `%start` either, and so is refused as an empty grammar.
        Self { text: converted.unwrap_or_default(), ..self }
    }

    /// The trees that a projective formalism can learn from. It skips the others.
    pub fn projective<'a>(&mut self, trees: &'a [TrainingTree]) -> Vec<lifted::Lifted<'a>> {
        let (kept, crossing): (Vec<_>, Vec<_>) = trees.iter().partition(|tree| crate::tree::is_projective(&tree.heads));
        crossing.iter().for_each(|_| self.skip("not projective"));
        kept.into_iter().map(lifted::Lifted::new).collect()
    }

    /// The lifted trees that `is_expressible`. It skips the others for this `reason`.
    pub fn lifted<'a>(
        &mut self,
        trees: &'a [TrainingTree],
        is_expressible: impl Fn(&lifted::Lifted) -> bool,
        reason: &'static str,
    ) -> Vec<lifted::Lifted<'a>> {
        let (kept, others): (Vec<_>, Vec<_>) = trees.iter().map(lifted::Lifted::new).partition(is_expressible);
        others.iter().for_each(|_| self.skip(reason));
        kept
    }
}

/// The words that each word of a treebank teaches: itself, and `"<unk>"` too if it is rare.
pub(crate) struct Rarity<'a> {
    seen: FxHashMap<&'a str, usize>,
    rare: usize,
}

impl<'a> Rarity<'a> {
    pub fn new(trees: &'a [TrainingTree], settings: &Settings) -> Self {
        let mut seen = FxHashMap::default();
        for word in trees.iter().flat_map(|tree| &tree.words) {
            *seen.entry(&**word).or_default() += 1;
        }
        let rare = settings.rare;
        Self { seen, rare }
    }

    pub fn taught_by(&self, word: &'a str) -> impl Iterator<Item = &'a str> + use<'a> {
        let rare = self.seen.get(word).is_some_and(|&seen| seen <= self.rare);
        std::iter::once(word).chain(rare.then_some(UNKNOWN))
    }
}

/// How often each rule was seen.
pub(crate) struct Tally<R>(BTreeMap<R, usize>);

impl<R: Ord> Tally<R> {
    pub fn new() -> Self {
        Self(BTreeMap::new())
    }

    pub fn add(&mut self, rule: R) {
        *self.0.entry(rule).or_default() += 1;
    }

    /// The rules that `--min-count` keeps, sorted.
    pub fn kept(&self, settings: &Settings) -> impl Iterator<Item = &R> {
        let least = settings.min_count;
        let kept = self.0.iter().filter(move |(_, seen)| **seen >= least);
        kept.map(|(rule, _)| rule)
    }
}

impl<'a, R: Ord> Tally<(&'a str, R)> {
    /// For each category, what `--min-count` keeps of that which was seen on it, sorted.
    pub fn by_category(&self, settings: &Settings) -> BTreeMap<&'a str, Vec<&R>> {
        let mut grouped = BTreeMap::<_, Vec<_>>::new();
        self.kept(settings).for_each(|(category, rule)| grouped.entry(*category).or_default().push(rule));
        grouped
    }
}
