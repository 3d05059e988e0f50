//! The chart of one sentence, filled from left to right.
//!
//! When the fill reaches a word, every constituent before it is known, so the word's left automaton runs to its end at
//! once ([`super::left`]). Its right automaton then takes a step for each later word ([`super::right`]).

use std::ops::Range;

use super::HeadAutomata;
use super::frame::Frame;
use super::hooks::Hooks;
use super::left::Left;
use super::right::Right;
use crate::engine::budget::{Budget, Spent};
use crate::engine::sets::{self, Wide, Width};
use crate::grammar::WordId;

/// How many machine words of a column of [`Constituents`] are united at a time.
pub(super) const CHUNK: usize = 16;

/// A reading of a word in the sentence.
#[derive(Clone)]
pub(super) struct Head<'g> {
    pub frame: &'g Frame,
    pub word: usize,
    /// Its place among the word's readings.
    pub reading: u32,
    /// As [`Constituents`] numbers it.
    pub value: usize,
    /// Where its sets begin in [`Right::sets`]: one for each hook, and then one for each right state.
    pub hooks: usize,
    /// Its part of [`Left::states`].
    pub left: Range<usize>,
    /// What its left sequences offer.
    pub on_offer: Hooks,
}

/// The finished constituents. Values are renumbered from 1 for each sentence, and 0 stands for all that it lacks.
#[derive(Default)]
pub(super) struct Constituents {
    /// For each value of the grammar, its number here.
    pub local: Vec<u32>,
    /// For each number here, the grammar's value.
    pub values: Vec<u32>,
    /// For each number here, the end of the last word that can have that value.
    pub last: Vec<u32>,
    /// How many sets a column has.
    pub stride: usize,
    /// A column for each end, and in it the starts of each value.
    pub starts: Vec<u64>,
}

impl Constituents {
    /// The number of the set of starts of the constituents with this end and value.
    #[inline(always)]
    pub fn set(&self, end: usize, value: usize) -> usize {
        end * self.stride + value
    }
}

#[derive(Default)]
pub(super) struct Chart<'g> {
    pub length: usize,
    pub width: Wide,
    /// Sorted by word.
    pub heads: Vec<Head<'g>>,
    pub constituents: Constituents,
    pub left: Left,
    pub right: Right,
    /// A state or a constituent over a span is one.
    pub items: u64,
}

impl<'g> Chart<'g> {
    /// Fills the chart. Unless `keep` is set, only the constituents last.
    #[inline(always)]
    pub fn fill(
        &mut self,
        automata: &'g HeadAutomata,
        words: &[WordId],
        width: impl Width,
        keep: bool,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        self.lay_out(automata, words, width, budget)?;
        let mut opened = 0;
        for word in 0..words.len() {
            while let Some(head) = self.heads.get_mut(opened).filter(|head| head.word == word) {
                let hooks = &mut self.right.sets[head.hooks * width.words()..];
                self.items += self.left.run(head, &self.constituents, hooks, width, keep, budget)?;
                self.right.open(opened);
                opened += 1;
            }
            self.items += self.right.advance(&self.heads, word, &mut self.constituents, width, keep, budget)?;
        }
        self.items += sets::size(&self.constituents.starts) as u64;
        Ok(())
    }

    #[inline(always)]
    fn lay_out(
        &mut self,
        automata: &'g HeadAutomata,
        words: &[WordId],
        width: impl Width,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        (self.length, self.width, self.items) = (words.len(), Wide(width.words()), 0);
        let Constituents { local, values, last, stride, starts } = &mut self.constituents;
        local.resize(automata.is_root.len(), 0);
        values.iter().skip(1).for_each(|&value| local[value as usize] = 0);
        sets::reset(values, 1);
        sets::reset(last, 1);
        starts.clear();
        self.heads.clear();
        let (mut right_sets, mut left_states) = (0, 0);
        for (word, &id) in words.iter().enumerate() {
            budget.hold::<Head>(automata.readings(id).len())?;
            for (number, reading) in (0..).zip(automata.readings(id)) {
                let value = &mut local[reading.value as usize];
                if *value == 0 {
                    *value = values.len() as u32;
                    values.push(reading.value);
                    last.push(0);
                }
                let (value, frame) = (*value as usize, &automata.frames[reading.frame as usize]);
                last[value] = word as u32 + 1;
                let (left, on_offer) = Default::default();
                self.heads.push(Head { frame, word, reading: number, value, hooks: right_sets, left, on_offer });
                right_sets += frame.hooks + frame.right.states();
                left_states = frame.left.states().max(left_states);
            }
        }
        *stride = values.len().next_multiple_of(CHUNK);
        let columns = (words.len() + 1) * *stride;
        budget.hold::<u64>((columns + right_sets + 2 * left_states).saturating_mul(width.words()))?;
        starts.resize(columns * width.words(), 0);
        self.left.prepare(left_states, *stride, width);
        self.right.prepare(self.heads.len(), right_sets, width);
        Ok(())
    }

    /// The root values of the constituents over the whole sentence, as [`Constituents`] numbers them.
    pub fn roots(&self, automata: &HeadAutomata) -> impl Iterator<Item = usize> {
        let found = &self.constituents;
        (1..found.values.len()).filter(move |&value| {
            automata.is_root[found.values[value] as usize]
                & self.width.contains(&found.starts, found.set(self.length, value), 0)
        })
    }

    /// The starts of the constituents with this end and value.
    pub fn starts(&self, end: usize, value: usize) -> &[u64] {
        self.width.get(&self.constituents.starts, self.constituents.set(end, value))
    }
}
