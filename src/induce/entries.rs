//! Which words have which rules: those that they were seen with, or all those of their category.

use std::borrow::Cow;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::automaton::Sister;
use super::lifted::{Lifted, all_words};
use super::settings::Settings;
use super::smoothing::interpolated;
use super::tally::Tally;
use super::training::TrainingTree;
use crate::column;
use crate::grammar::UNKNOWN;
use crate::notation::{quote, word_lines, wrapped};

/// How many times the Witten-Bell share a category keeps for the words never seen with it. This and the next figure were
/// chosen on the development part of English-EWT.
const UNSEEN_FACTOR: f64 = 2.0;

/// A word gets a category that it was never seen with only if that has this share of the words with its tag.
const LIKELY_SHARE: f64 = 0.01;

/// Sorted words, each with its probability.
pub(crate) type Words<'a> = BTreeMap<Cow<'a, str>, f64>;

/// The words of the grammar that each word of a treebank is an example of.
pub(crate) struct Examples<'a> {
    seen: FxHashMap<&'a str, usize>,
    rare: usize,
    /// Whether a token joins several columns, and so is read as its first one where the grammar does not list it.
    has_tags: bool,
}

impl<'a> Examples<'a> {
    pub fn new(trees: &'a [TrainingTree], settings: &Settings) -> Self {
        let mut seen = FxHashMap::default();
        for word in trees.iter().flat_map(|tree| &tree.words) {
            *seen.entry(&**word).or_default() += 1;
        }
        let columns = settings.token.labels().iter().filter(|label| label.feature().is_none()).count();
        Self { seen, rare: settings.rare, has_tags: columns > 1 }
    }

    /// The word itself, its tag if it has one, and `"<unk>"` if it is rare.
    pub fn of(&self, word: &'a str) -> impl Iterator<Item = Cow<'a, str>> + use<'a> {
        let is_rare = self.seen.get(word).is_some_and(|&seen| seen <= self.rare);
        [Some(word.into()), self.tag(word), is_rare.then_some(UNKNOWN.into())].into_iter().flatten()
    }

    /// `NOUN` for `NOUN+dog`, and `NOUN[Case=Nom]` for `NOUN+dog[Case=Nom]`.
    fn tag(&self, word: &'a str) -> Option<Cow<'a, str>> {
        let (columns, features) = word.split_at(self.has_tags.then(|| column::split(word).0.len())?);
        let tag = columns.split_once('+')?.0;
        Some(if features.is_empty() { tag.into() } else { format!("{tag}{features}").into() })
    }
}

/// The rules of a lexicalised grammar, each with the words that were seen with it.
pub(crate) struct Entries<'a, R> {
    examples: Examples<'a>,
    /// Each rule with what its governor sees of it, its count, and the counts of its words. A rule is counted over all
    /// its words, so that `--min-count` does not drop a word for being rare.
    seen: BTreeMap<R, (Sister<'a>, usize, Tally<Cow<'a, str>>)>,
    totals: Tally<Sister<'a>>,
    settings: Settings,
}

impl<'a, R: Ord> Entries<'a, R> {
    pub fn new(trees: &'a [TrainingTree], settings: &Settings) -> Self {
        Self {
            examples: Examples::new(trees, settings),
            seen: BTreeMap::new(),
            totals: Tally::new(),
            settings: *settings,
        }
    }

    /// Counts a `word` with its `rule`, which its governor sees as `value`.
    pub fn add(&mut self, value: Sister<'a>, rule: R, word: &'a str) {
        let (_, count, words) = self.seen.entry(rule).or_insert_with(|| (value, 0, Tally::new()));
        *count += 1;
        self.examples.of(word).for_each(|word| words.add(word));
        self.totals.add(value);
    }

    /// The rules that `--min-count` keeps, sorted. A word's probability is that of it with the rule, given the value.
    pub fn kept(self) -> impl Iterator<Item = (R, Words<'a>)> {
        let kept = self.seen.into_iter().filter(move |(_, (_, count, _))| *count >= self.settings.min_count);
        kept.map(move |(rule, (value, _, words))| {
            let total = self.totals.count(&value) as f64;
            (rule, words.into_counts().map(|(word, count)| (word, count as f64 / total)).collect())
        })
    }
}

/// `words` in groups short enough for one line each, with the weight that all of a group have, the heaviest first.
pub(crate) fn weighted_lines(words: &Words, settings: &Settings) -> Vec<(String, f64)> {
    let mut words: Vec<(&str, f64)> =
        words.iter().map(|(word, &weight)| (&**word, if settings.weights { weight } else { 1.0 })).collect();
    words.sort_by(|a, b| b.1.total_cmp(&a.1));
    let lines = |alike: &[(&str, f64)]| {
        let weight = alike[0].1;
        word_lines(alike.iter().map(|&(word, _)| word)).into_iter().map(move |line| (line, weight))
    };
    words.chunk_by(|a, b| a.1 == b.1).flat_map(lines).collect()
}

/// The lines `words : rule` that give each of `words` one rule.
pub(crate) fn entry_lines(words: &Words, rule: &str, settings: &Settings) -> String {
    let line = |(words, weight)| format!("{words} : {rule}{}\n", settings.weight(weight));
    weighted_lines(words, settings).into_iter().map(line).collect()
}

/// The words of each category, for a grammar in which they all have its rules.
pub(crate) struct Classes<'a> {
    words: BTreeMap<&'a str, Words<'a>>,
    sizes: Tally<&'a str>,
    settings: Settings,
}

impl<'a> Classes<'a> {
    /// From the trees that were not skipped. `all` says which words are rare.
    pub fn new(kept: &[Lifted<'a>], all: &'a [TrainingTree], settings: &Settings) -> Self {
        let mut entries = Entries::new(all, &Settings { min_count: 0, ..*settings });
        for (tree, word) in all_words(kept) {
            entries.add(Sister::plain(tree, word), tree.category(word), &tree.tree.words[word]);
        }
        let sizes = all_words(kept).map(|(tree, word)| tree.category(word)).collect();
        let mut classes = Self { words: entries.kept().collect(), sizes, settings: *settings };
        if settings.smooth {
            classes.smooth(kept, &Examples::new(all, settings));
        }
        classes
    }

    /// Gives part of each category's probability to what was never seen with it: to the words of its tags if tokens have
    /// tags, and to the unknown word.
    fn smooth(&mut self, trees: &[Lifted<'a>], examples: &Examples<'a>) {
        let tokens = all_words(trees).map(|(tree, word)| (tree.category(word), &*tree.tree.words[word]));
        let pairs: Tally<(&str, &str)> = tokens.collect();
        let (mut types, mut by_tag) = (Tally::new(), BTreeMap::<_, (f64, BTreeMap<&str, f64>)>::new());
        for ((category, word), count) in pairs.into_counts() {
            types.add(category);
            if let Some((total, words)) = examples.tag(word).map(|tag| by_tag.entry(tag).or_default()) {
                *total += count as f64;
                *words.entry(word).or_default() += count as f64;
            }
        }
        for (category, words) in &mut self.words {
            let (total, types) = (self.sizes.count(category) as f64, UNSEEN_FACTOR * types.count(category) as f64);
            let tags = words.iter().filter_map(|(tag, &share)| Some((by_tag.get_key_value(tag)?, share)));
            for ((tag, (tagged, of_tag)), share) in tags.collect::<Vec<_>>() {
                for (&word, count) in of_tag {
                    let own = words.get(word).copied();
                    if own.is_some() || share * total >= LIKELY_SHARE * tagged {
                        words.insert(
                            word.into(),
                            interpolated(own.unwrap_or(0.0) * total, total, types, share * count / tagged),
                        );
                    }
                }
                words.insert(tag.clone(), interpolated(0.0, total, types, share));
            }
            // With `--rare`, the rare words have already said how likely an unknown one is.
            if !examples.has_tags && !self.settings.token.is_tag() && self.settings.rare == 0 {
                words.values_mut().for_each(|share| *share = interpolated(*share * total, total, types, 0.0));
                words.insert(UNKNOWN.into(), interpolated(0.0, total, types, 1.0));
            }
        }
    }

    pub fn words(&self, category: &str) -> &Words<'a> {
        &self.words[category]
    }

    /// The lines `Category: words`, for the categories seen at least so often.
    pub fn lines(&self, least: usize) -> String {
        let mut text = String::new();
        for (category, words) in self.words.iter().filter(|(category, _)| self.sizes.count(category) >= least) {
            let line = |(words, weight)| format!("{}: {words}{}\n", quote(category), self.settings.weight(weight));
            text.extend(weighted_lines(words, &self.settings).into_iter().map(line));
        }
        text
    }

    /// The lines `words : rule` for the weighted rules of one category. Several words are first named as a set.
    pub fn entries(&self, category: &str, rules: impl IntoIterator<Item = (String, f64)>) -> String {
        let (words, set) = (self.words(category), format!("@{}", quote(&format!("{category}.words"))));
        let only = words.keys().next().filter(|_| words.len() == 1);
        let holder = only.map_or(Cow::from(&set), |word| quote(word));
        let line = |(rule, weight)| format!("{holder} : {rule}{}\n", self.settings.weight(weight));
        let lines: String = rules.into_iter().map(line).collect();
        if only.is_some() || lines.is_empty() {
            return lines;
        }
        let words: Vec<_> =
            words.iter().map(|(word, &weight)| format!("{}{}", quote(word), self.settings.weight(weight))).collect();
        format!("{set} = {}\n{lines}", wrapped(['{', '}'], " ", &words))
    }
}
