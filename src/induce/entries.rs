//! Which words have which rules: those that they were seen with, or all those of their category.

use std::collections::{BTreeMap, BTreeSet};

use super::lifted::Lifted;
use super::{Rarity, Settings, TrainingTree};
use crate::notation::{quote, word_lines, wrapped};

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

/// The words of each category, for a grammar in which they all have its rules.
pub(crate) struct Classes<'a>(BTreeMap<&'a str, BTreeSet<&'a str>>);

impl<'a> Classes<'a> {
    /// From the trees that were not skipped. `all` says which words are rare.
    pub fn new(kept: &[Lifted<'a>], all: &'a [TrainingTree], settings: &Settings) -> Self {
        let mut entries = Entries::new(all, &Settings { min_count: 0, ..*settings });
        for tree in kept {
            tree.words().for_each(|word| entries.add(tree.category(word), &tree.tree.words[word]));
        }
        Self(entries.kept().collect())
    }

    /// Sorted.
    pub fn words(&self, category: &str) -> impl Iterator<Item = &'a str> {
        self.0[category].iter().copied()
    }

    /// The lines `Category: words`.
    pub fn lines(&self) -> String {
        let lines = |(&category, words): (&&'a str, &BTreeSet<&'a str>)| {
            word_lines(words.iter().copied()).into_iter().map(move |words| format!("{}: {words}\n", quote(category)))
        };
        self.0.iter().flat_map(lines).collect()
    }

    /// The lines `words : rule` for the rules of one category. Several words are first named as a set.
    pub fn entries(&self, category: &str, rules: impl IntoIterator<Item = String>) -> String {
        let words: Vec<_> = self.words(category).map(quote).collect();
        let set = format!("@{}", quote(&format!("{category}.words")));
        let holder = if let [only] = &words[..] { only } else { &*set };
        let lines: String = rules.into_iter().map(|rule| format!("{holder} : {rule}\n")).collect();
        if words.len() == 1 || lines.is_empty() {
            return lines;
        }
        format!("{set} = {}\n{lines}", wrapped(['{', '}'], " ", &words))
    }
}
