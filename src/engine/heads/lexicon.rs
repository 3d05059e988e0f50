//! A grammar as this engine takes it.

use crate::engine::automaton::{Weighted, normalise};
use crate::intern::Interner;
use crate::notation::Pattern;
use crate::weight::Weight;

/// One way to use a word. An analysis is a head, a reading and a symbol for each word, so equal readings count twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Reading {
    /// What its governor sees of it.
    pub value: u32,
    /// Its place in [`Lexicon::frames`].
    pub frame: u32,
    pub weight: Weight,
}

#[derive(Default)]
pub(crate) struct Lexicon {
    /// Sets of patterns. A word's dependents must match one in its reading's set; they may overlap.
    pub frames: Vec<Vec<Pattern<u32>>>,
    /// The readings of each word, by its number.
    pub words: Vec<Vec<Reading>>,
    /// For each value, its weight as the root, if it may be that.
    pub roots: Vec<Option<Weight>>,
    /// The value that each symbol of the patterns stands for. It is empty if the symbols are values.
    pub symbols: Vec<u32>,
    pub is_weighted: bool,
    /// The rules of each frame that [`Self::add_word`] made.
    rules: Interner<Vec<Weighted>>,
}

impl Lexicon {
    /// One with no words, whose values are numbered from 0 to below `values`.
    pub fn new(values: usize, roots: impl IntoIterator<Item = (u32, Weight)>, is_weighted: bool) -> Self {
        let mut lexicon = Self { roots: vec![None; values], is_weighted, ..Self::default() };
        roots.into_iter().for_each(|(value, weight)| lexicon.roots[value as usize] = Some(weight));
        lexicon
    }

    /// Adds the next word of a lexicalised grammar, with a reading for each `value` among its `rules`. Readings whose
    /// rules are the same but for a common factor of their weights share a frame.
    pub fn add_word(
        &mut self,
        mut rules: Vec<Weighted>,
        value: impl Fn(u32) -> u32,
        mut pattern: impl FnMut(u32) -> Pattern<u32>,
    ) {
        rules.sort_by_key(|rule| value(rule.id));
        let reading = |same: &[Weighted]| {
            let mut own = same.to_vec();
            let (weight, frame) = (normalise(&mut own), self.rules.intern(&own));
            if frame as usize == self.frames.len() {
                self.frames.push(own.iter().map(|rule| pattern(rule.id).weighted(rule.weight)).collect());
            }
            Reading { value: value(own[0].id), frame, weight }
        };
        let readings = rules.chunk_by(|a, b| value(a.id) == value(b.id)).map(reading).collect();
        self.words.push(readings);
    }
}
