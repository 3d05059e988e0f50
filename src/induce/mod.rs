//! What reading a grammar off a treebank needs in every formalism.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::column::Column;
use crate::grammar::UNKNOWN;
use crate::notation::{Directives, quote};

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

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub token: Column,
    /// Words seen at most this often also teach `"<unk>"`.
    pub rare: usize,
    /// Whether a run of two or more equal sisters becomes `X+`.
    pub star: bool,
    /// Rules seen fewer times are dropped.
    pub min_count: usize,
}

impl Settings {
    /// The directives that open an induced grammar.
    pub fn header<'a>(&self, starts: impl IntoIterator<Item = &'a str>, count_long: Option<u32>) -> String {
        let directives = Directives { token: Some(self.token), lowercase: false, count_long };
        let starts: BTreeSet<_> = starts.into_iter().map(quote).collect();
        let starts: Vec<_> = starts.into_iter().collect();
        format!("%start {}\n{}", starts.join(" "), directives.write())
    }

    /// The sisters on one side of a head, each with whether it stands for a run (`X+`).
    pub fn runs<'a, T: PartialEq>(&self, sisters: &'a [T]) -> Vec<(&'a T, bool)> {
        let runs = sisters.chunk_by(|a, b| self.star && a == b);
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

/// `words`, quoted where needed, in groups short enough for one line each.
pub(crate) fn word_lines<'a>(words: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    const WIDTH: usize = 90;
    let mut lines: Vec<String> = Vec::new();
    for word in words.into_iter().map(quote) {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < WIDTH => line.extend([" ", &word]),
            _ => lines.push(word.into()),
        }
    }
    lines
}
