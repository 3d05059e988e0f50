//! The valencies that a lifted tree gives its words.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::induce::lifted::{Lifted, sides};
use crate::induce::{Induced, Settings, TrainingTree};
use crate::notation::quote;

/// Calls `learn` on each word of each tree that valencies can express, and gives the grammar's directives.
/// `name` spells a root category for `%start`.
pub(in crate::formalism) fn read_off<'a>(
    trees: &'a [TrainingTree],
    settings: &Settings,
    name: impl Fn(&str) -> String,
    mut learn: impl FnMut(&Lifted<'a>, usize),
) -> Induced {
    let mut induced = Induced::default();
    let mut starts = BTreeSet::new();
    for lifted in trees.iter().map(Lifted::new) {
        if pairs_rightly(&lifted) {
            starts.insert(name(lifted.root_category()));
            lifted.words().for_each(|word| learn(&lifted, word));
        } else {
            induced.skip("first-available pairing would give a word the wrong governor");
        }
    }
    induced.text = settings.header(starts.iter().map(String::as_str), Some(1)) + "\n";
    induced
}

/// Whether the long arcs of each name and direction nest like brackets. Two that only share an end do.
fn pairs_rightly(lifted: &Lifted) -> bool {
    let mut arcs: FxHashMap<_, Vec<(usize, usize)>> = FxHashMap::default();
    lifted.words().filter(|&word| lifted.is_lifted(word)).all(|word| {
        let governor = lifted.syntactic_governor(word);
        let (start, end) = (word.min(governor), word.max(governor));
        let alike = arcs.entry((lifted.category(word), word < governor)).or_default();
        let crosses = |&(from, to): &(usize, usize)| {
            (from < start && start < to && to < end) || (start < from && from < end && end < to)
        };
        let nests = !alike.iter().any(crosses);
        alike.push((start, end));
        nests
    })
}

/// A word's valencies. In this order no two of them pair with each other.
pub(in crate::formalism) struct Valencies {
    /// `↖`, for the words lifted from it on its left.
    pub left: Vec<String>,
    /// `↙` or `↘`, if it is lifted itself.
    pub own: Option<String>,
    /// `↗`, for the words lifted from it on its right.
    pub right: Vec<String>,
}

impl Valencies {
    pub fn of(lifted: &Lifted, word: usize) -> Self {
        let positive = |other| format!("{}{}", if other < word { '↖' } else { '↗' }, quote(lifted.category(other)));
        let [mut left, mut right] = sides(word, lifted.lifted_from(word), positive);
        left.sort_unstable();
        right.sort_unstable();
        Self { left, own: negative(lifted, word), right }
    }
}

pub(in crate::formalism) fn negative(lifted: &Lifted, word: usize) -> Option<String> {
    let arrow = || if word < lifted.syntactic_governor(word) { '↙' } else { '↘' };
    lifted.is_lifted(word).then(|| format!("{}{}", arrow(), quote(lifted.category(word))))
}
