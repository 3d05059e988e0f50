//! A compiled lexicon: its frames, and the readings and roots with their weights.

use std::cmp::Reverse;

use super::frame::{Allowance, Draft, Frame};
use super::lexicon::{Lexicon, Reading};
use crate::engine::automaton::Explosion;
use crate::grammar::WordId;
use crate::weight::Weight;

/// A frame whose automata are too large. The `explosion` numbers its patterns.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Oversized {
    pub frame: usize,
    pub explosion: Explosion,
}

pub(super) struct Automata {
    pub frames: Vec<Frame>,
    /// By word, and last for [`WordId::ANY`].
    pub words: Vec<Vec<Reading>>,
    /// For each value, its weight as the root, if it may be that.
    pub roots: Vec<Option<Weight>>,
    /// No value is read by more symbols than this.
    symbols: usize,
}

impl Automata {
    /// The automata without weights and, if the lexicon has any and the caller `wants_weights`, those with them.
    pub fn new(lexicon: &Lexicon, wants_weights: bool) -> Result<(Self, Option<Self>), Oversized> {
        let keeps_weights = lexicon.is_weighted && wants_weights;
        let value = |symbol: u32| lexicon.symbols.get(symbol as usize).copied().unwrap_or(symbol);
        let (mut allowance, mut plain, mut weighted) = (Allowance::new(&lexicon.frames), Vec::new(), Vec::new());
        for (frame, patterns) in lexicon.frames.iter().enumerate() {
            let mut compile = || {
                let mut draft = Draft::new(patterns, &mut allowance)?;
                if keeps_weights {
                    weighted.push(draft.clone().finish(value, &mut allowance)?);
                }
                if lexicon.is_weighted {
                    draft = draft.without_weights();
                }
                draft.finish(value, &mut allowance)
            };
            plain.push(compile().map_err(|explosion| Oversized { frame, explosion })?);
        }
        let mut any = lexicon.words.concat();
        any.sort_unstable_by_key(|reading| (reading.value, reading.frame, Reverse(reading.weight)));
        any.dedup_by_key(|reading| (reading.value, reading.frame));
        let words: Vec<_> = lexicon.words.iter().cloned().chain([any]).collect();
        let symbols = lexicon.symbols.len().max(1);
        let assemble = |frames, words| Self { frames, words, roots: lexicon.roots.clone(), symbols };
        let weighted = keeps_weights.then(|| assemble(weighted, words.clone()));
        Ok((assemble(plain, words), weighted))
    }

    #[inline(always)]
    pub fn readings(&self, word: WordId) -> &[Reading] {
        &self.words[word.index().min(self.words.len() - 1)]
    }
}

/// A sentence to parse with some automata.
#[derive(Clone, Copy)]
pub(super) struct Sentence<'s, 'g> {
    pub automata: &'g Automata,
    pub words: &'s [WordId],
    /// Whether any value may be the root, with weight 1.
    pub any_root: bool,
}

impl Sentence<'_, '_> {
    /// The weight of `value` as the root, if it may be that.
    #[inline(always)]
    pub fn root(&self, value: u32) -> Option<Weight> {
        if self.any_root { Some(Weight::ONE) } else { self.automata.roots[value as usize] }
    }

    /// The values that its words can have, sorted.
    pub fn values(&self) -> Vec<u32> {
        let mut words = self.words.to_vec();
        words.sort_unstable_by_key(|word| word.index());
        words.dedup();
        let mut values =
            Vec::from_iter(words.iter().flat_map(|&word| self.automata.readings(word)).map(|reading| reading.value));
        values.sort_unstable();
        values.dedup();
        values
    }

    /// Its count is below 2 to this power. There are fewer than 6.75^n projective trees on n words.
    pub fn most_bits(&self) -> u64 {
        let choices =
            |&word: &WordId| (6.75 * (self.automata.symbols * self.automata.readings(word).len()) as f64).log2();
        self.words.iter().map(choices).sum::<f64>() as u64 + 2
    }
}
