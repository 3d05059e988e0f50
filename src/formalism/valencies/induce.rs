//! The valencies that a lifted tree gives its words.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::induce::automaton::{Side, Sister};
use crate::induce::lifted::{Lifted, all_words, sides};
use crate::induce::{Induced, Settings, Tally, TrainingTree, header};
use crate::notation::quote;

pub(super) const WRONG_PAIRS: &str = "first-available pairing would give a word the wrong governor";

/// The trees that valencies can express, and a grammar that has only its directives so far. `name` spells a root
/// category for `%start`.
pub(in crate::formalism) fn begin<'a>(
    trees: &'a [TrainingTree],
    settings: &Settings,
    name: impl Fn(&str) -> String,
) -> (Vec<Lifted<'a>>, Induced) {
    let mut induced = Induced::default();
    let kept = induced.lifted(trees, pairs_rightly, WRONG_PAIRS);
    induced.text = header(&kept, settings, Some(1), name) + "\n";
    (kept, induced)
}

/// The valencies that each category may bear, sorted: any potential that was seen on it as a governor, whether it is
/// lifted or not. Each has the relative frequency of that potential.
pub(in crate::formalism) fn potentials<'a>(
    trees: &[Lifted<'a>],
    settings: &Settings,
) -> BTreeMap<&'a str, Vec<(Valencies<'a>, f64)>> {
    let (mut values, mut governed) = (Tally::new(), Tally::new());
    for Valencies { own, left, right } in all_words(trees).map(|(tree, word)| Valencies::of(tree, word)) {
        values.add((own.category, own));
        governed.add((own.category, [left, right]));
    }
    let (governed, mut all) = (governed.by_key(settings), BTreeMap::<_, Vec<_>>::new());
    for (&(category, own), _) in values.kept(settings) {
        for ([left, right], share) in governed.get(category).into_iter().flatten() {
            all.entry(category)
                .or_default()
                .push((Valencies { own, left: left.clone(), right: right.clone() }, *share));
        }
    }
    all
}

fn pairs_rightly(lifted: &Lifted) -> bool {
    let words = lifted.words().filter(|&word| lifted.is_lifted(word));
    nest(words.map(|word| (lifted.category(word), lifted.syntactic_governor(word), word)))
}

/// Whether the long arcs of each name and direction nest like brackets. Two that only share an end do. An arc is a name,
/// a governor and a dependent.
pub(super) fn nest<'a>(mut long: impl Iterator<Item = (&'a str, usize, usize)>) -> bool {
    let mut arcs: FxHashMap<_, Vec<(usize, usize)>> = FxHashMap::default();
    long.all(|(name, governor, word)| {
        let (start, end) = (word.min(governor), word.max(governor));
        let alike = arcs.entry((name, word < governor)).or_default();
        let crosses = |&(from, to): &(usize, usize)| {
            (from < start && start < to && to < end) || (start < from && from < end && end < to)
        };
        let nests = !alike.iter().any(crosses);
        alike.push((start, end));
        nests
    })
}

/// A word's valencies.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::formalism) struct Valencies<'a> {
    /// The word itself, which has `↙` or `↘` if it is lifted.
    pub own: Sister<'a>,
    /// `↖`, for the words lifted from it on its left.
    pub left: Vec<String>,
    /// `↗`, for the words lifted from it on its right.
    pub right: Vec<String>,
}

impl<'a> Valencies<'a> {
    pub fn of(lifted: &Lifted<'a>, word: usize) -> Self {
        let positive = |other| format!("{}{}", if other < word { '↖' } else { '↗' }, quote(lifted.category(other)));
        let [mut left, mut right] = sides(word, lifted.lifted_from(word), positive);
        left.sort_unstable();
        right.sort_unstable();
        Self { left, own: Sister::marked(lifted, word), right }
    }

    /// With spaces between them, in an order in which no two of them pair with each other.
    pub fn write(&self) -> String {
        [&self.left[..], negative(&self.own).as_slice(), &self.right].concat().join(" ")
    }
}

/// The valency of a lifted word.
pub(in crate::formalism) fn negative(word: &Sister) -> Option<String> {
    word.lifted.map(|side| format!("{}{}", if side == Side::Left { '↙' } else { '↘' }, quote(word.category)))
}
