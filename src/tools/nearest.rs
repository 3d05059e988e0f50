//! The nearest miss of a rejected sentence: a tree over its words that the grammar almost gives, and where it fails.
//!
//! The trees come from parsing something nearby: the sentence under the grammar without its features, or under the
//! grammar as it is with a stretch of words moved, or one word changed, dropped or added.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::example::Example;
use crate::grammar::{CountLong, Options, Worker};
use crate::induce::TrainingTree;
use crate::load::Loaded;
use crate::repair::{Purpose, Repair, Repairer};
use crate::tree::{self, Analysis};

/// The most sentences that are parsed, their steps in all, and the trees that are judged.
const MAX_PARSES: usize = 4000;
const MAX_STEPS: u64 = 100_000_000;
const MAX_TREES: usize = 60;
/// The most words in a stretch that is moved, and the most of the grammar's words that are tried in one place.
const MAX_MOVED: usize = 6;
const MAX_WORDS: usize = 150;

/// Tokens, each with the place in the rejected sentence that it stands for.
type Variant<'v> = Vec<(Option<usize>, &'v str)>;

struct Search<'s> {
    repairer: &'s dyn Repairer,
    tree: TrainingTree,
    seen: BTreeSet<Vec<u32>>,
    best: Option<Repair>,
    parses: usize,
    steps: u64,
}

/// `sentence` has the tokens, and may have a treebank's categories and heads. With heads, those are the tree.
pub(crate) fn nearest_miss(loaded: &Loaded, sentence: &TrainingTree) -> Option<Repair> {
    let repairer = (loaded.formalism.repairer?)(&loaded.source).ok()?;
    let mut search =
        Search { repairer: &*repairer, tree: sentence.clone(), seen: BTreeSet::new(), best: None, parses: 0, steps: 0 };
    search.judge(sentence.heads.clone());
    if search.best.is_some() {
        return search.best;
    }
    let options = Options {
        trees: 8,
        max_work: Some(MAX_STEPS / 10),
        count_long: Some(CountLong::AtMost(1)),
        ..Options::default()
    };
    let own: Variant = sentence.words.iter().enumerate().map(|(place, word)| (Some(place), &**word)).collect();
    if let Some(relaxed) = loaded.grammar.without_features(&loaded.source) {
        search.parse(&mut Worker::new(&*relaxed, &options).ok()?, [own.clone()].into_iter());
        search.parse(&mut Worker::new(&*relaxed, &options).ok()?, moves(&own));
    }
    let (vocabulary, length) = (loaded.grammar.vocabulary(), own.len());
    let words = || vocabulary.words().step_by(vocabulary.len().div_ceil(MAX_WORDS).max(1));
    let spliced = |start: usize, end: usize, new: &[_]| [&own[..start], new, &own[end..]].concat();
    let mut worker = loaded.worker(&options).ok()?;
    search.parse(&mut worker, moves(&own));
    search.parse(&mut worker, (0..length).map(|at| spliced(at, at + 1, &[])));
    let changed = words().flat_map(|word| (0..length).map(move |at| (at, at + 1, (Some(at), word))));
    let added = words().flat_map(|word| (0..=length).map(move |at| (at, at, (None, word))));
    search.parse(&mut worker, changed.map(|(start, end, new)| spliced(start, end, &[new])));
    search.parse(&mut worker, added.map(|(start, end, new)| spliced(start, end, &[new])));
    search.best
}

/// For each word at which a grammar fails, how the nearest rules miss it. The misses name words by their tokens, and here
/// they are given their `forms`.
pub(crate) fn write_misses(repair: &Repair, example: &Example) -> String {
    let mut text = String::new();
    for misses in repair.misses.chunk_by(|a, b| a.0 == b.0) {
        let word = misses[0].0;
        let _ = writeln!(text, "`{}` (word {}), as `{}`:", example.forms[word], word + 1, repair.labels[word]);
        misses.iter().for_each(|(_, miss)| _ = writeln!(text, "  {miss}"));
    }
    for (number, (token, form)) in (1..).zip(example.tree.words.iter().zip(&example.forms)) {
        text = text.replace(&format!("`{token}` (word {number})"), &format!("`{form}` (word {number})"));
    }
    text
}

/// The sentence with two neighbouring stretches swapped, the shortest first.
fn moves<'v>(own: &Variant<'v>) -> impl Iterator<Item = Variant<'v>> {
    let windows = (2..=own.len()).flat_map(|width| (0..=own.len() - width).map(move |start| (start, width)));
    let cuts = windows.flat_map(|(start, width)| (1..width).map(move |cut| (start, width, cut)));
    let swaps = cuts.filter(|&(_, width, cut)| cut.min(width - cut) <= MAX_MOVED).map(|(start, width, cut)| {
        let mut variant = own.clone();
        variant[start..start + width].rotate_left(cut);
        variant
    });
    swaps.take(MAX_PARSES / 4)
}

impl Search<'_> {
    /// One kind of variant is tried only if those before it left more than one rule at fault.
    fn parse<'v>(&mut self, worker: &mut Worker, variants: impl Iterator<Item = Variant<'v>>) {
        if self.best.as_ref().is_some_and(|best| (best.lines, best.guesses) == (1, 0)) {
            return;
        }
        let limit = self.seen.len() + MAX_TREES;
        for variant in variants {
            if self.parses >= MAX_PARSES || self.steps >= MAX_STEPS || self.seen.len() >= limit {
                return;
            }
            let outcome = worker.parse(variant.iter().map(|(_, token)| *token), None);
            (self.parses, self.steps) = (self.parses + 1, self.steps + outcome.steps);
            for analysis in &outcome.analyses {
                if let Analysis::Dependencies(structure) = analysis {
                    self.take_over(&variant, &structure.heads());
                }
            }
        }
    }

    /// Judges the tree of a variant as one of the sentence. A word that was dropped is tried under each other word.
    fn take_over(&mut self, variant: &Variant, heads: &[usize]) {
        let length = self.tree.words.len();
        let mut own = vec![None; length];
        for (&(place, _), &head) in variant.iter().zip(heads) {
            // The dependents of a word that was added go to its head.
            let mut above = std::iter::successors(head.checked_sub(1), |&word| heads[word].checked_sub(1));
            let head = above.find_map(|word| variant[word].0).map_or(0, |head| head as u32 + 1);
            place.into_iter().for_each(|place| own[place] = Some(head));
        }
        for other in 1..=if own.contains(&None) { length as u32 } else { 1 } {
            self.judge(own.iter().map(|head| head.unwrap_or(other)).collect());
        }
    }

    fn judge(&mut self, heads: Vec<u32>) {
        if heads.is_empty() || tree::fault(&heads).is_some() || !self.seen.insert(heads.clone()) {
            return;
        }
        self.tree.heads = heads;
        let repairs = self
            .repairer
            .repairs(&self.tree, Purpose::MissesAsListed)
            .into_iter()
            .flatten()
            .filter(|repair| !repair.misses.is_empty());
        self.best = self.best.take().into_iter().chain(repairs).min_by_key(Repair::distance);
    }
}
