//! The rules of a lexicalised grammar, each with the words that were seen with it.

use std::collections::{BTreeMap, BTreeSet};

use super::{Rarity, Settings, TrainingTree};

pub(crate) struct Entries<'a, R> {
    rarity: Rarity<'a>,
    /// A rule is counted over all its words, so that `--min-count` does not drop a word for being rare.
    seen: BTreeMap<R, (usize, BTreeSet<&'a str>)>,
    least: usize,
}

impl<'a, R: Ord> Entries<'a, R> {
    pub fn new(trees: &'a [TrainingTree], settings: &Settings) -> Self {
        Self { rarity: Rarity::new(trees, settings), seen: BTreeMap::new(), least: settings.min_count }
    }

    pub fn add(&mut self, rule: R, word: &'a str) {
        let (count, words) = self.seen.entry(rule).or_default();
        *count += 1;
        words.extend(self.rarity.taught_by(word));
    }

    /// The rules that `--min-count` keeps, with their words, both sorted.
    pub fn kept(self) -> impl Iterator<Item = (R, BTreeSet<&'a str>)> {
        let kept = self.seen.into_iter().filter(move |(_, (count, _))| *count >= self.least);
        kept.map(|(rule, (_, words))| (rule, words))
    }
}
