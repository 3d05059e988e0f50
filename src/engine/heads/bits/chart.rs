//! The chart of one sentence, filled from left to right.
//!
//! When the fill reaches a word, every constituent before it is known, so the word's left automaton runs to its end at
//! once ([`super::left`]). Its right automaton then takes a step for each later word ([`super::right`]).

use super::items::{CHUNK, Constituents, Head};
use super::left::Left;
use super::right::Right;
use crate::engine::budget::{Budget, Spent};
use crate::engine::heads::automata::Sentence;
use crate::engine::heads::side::{LEFT, RIGHT};
use crate::engine::sets::{self, Wide, Width};

#[derive(Default)]
pub(super) struct BitChart<'g> {
    pub length: usize,
    pub width: Wide,
    /// Sorted by word.
    pub heads: Vec<Head<'g>>,
    pub constituents: Constituents,
    pub left: Left,
    pub right: Right,
    /// The root values of the constituents over the whole sentence, as [`Constituents`] numbers them.
    pub roots: Vec<usize>,
    /// A state or a constituent over a span is one.
    pub items: u64,
}

impl<'g> BitChart<'g> {
    /// Fills the chart. Unless `keep` is set, only the constituents last.
    #[inline(always)]
    pub fn fill(
        &mut self,
        sentence: Sentence<'_, 'g>,
        width: impl Width,
        keep: bool,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        self.lay_out(sentence, width, budget)?;
        let mut opened = 0;
        for word in 0..self.length {
            while let Some(head) = self.heads.get_mut(opened).filter(|head| head.word == word) {
                let classes = &mut self.right.sets[head.classes * width.words()..];
                self.items += self.left.fill(head, &self.constituents, classes, width, keep, budget)?;
                self.right.start(opened, head, &mut self.constituents, width);
                opened += 1;
            }
            self.items += self.right.advance(&self.heads, word, &mut self.constituents, width, keep, budget)?;
        }
        self.items += sets::size(&self.constituents.starts) as u64;
        let found = &self.constituents;
        let is_whole = |&value: &usize| width.contains(&found.starts, found.set(self.length, value), 0);
        let values = (1..found.values.len()).filter(is_whole);
        self.roots.extend(values.filter(|&value| sentence.root(found.values[value]).is_some()));
        Ok(())
    }

    #[inline(always)]
    fn lay_out(&mut self, sentence: Sentence<'_, 'g>, width: impl Width, budget: &mut Budget) -> Result<(), Spent> {
        let Sentence { automata, words, .. } = sentence;
        (self.length, self.width, self.items) = (words.len(), Wide(width.words()), 0);
        let Constituents { local, values, last, stride, starts } = &mut self.constituents;
        local.resize(automata.roots.len(), 0);
        values.iter().skip(1).for_each(|&value| local[value as usize] = 0);
        sets::reset(values, 1);
        sets::reset(last, 1);
        starts.clear();
        self.heads.clear();
        self.roots.clear();
        let (mut right_sets, mut left_states) = (0, 0);
        for (word, &id) in words.iter().enumerate() {
            budget.hold::<Head>(automata.readings(id).len())?;
            for reading in automata.readings(id) {
                let value = &mut local[reading.value as usize];
                if *value == 0 {
                    *value = values.len() as u32;
                    values.push(reading.value);
                    last.push(0);
                }
                let (value, frame) = (*value as usize, &automata.frames[reading.frame as usize]);
                last[value] = word as u32 + 1;
                let (left, on_offer) = Default::default();
                self.heads.push(Head { frame, word, value, classes: right_sets, left, on_offer });
                right_sets += frame.classes + frame.sides[RIGHT].states();
                left_states = frame.sides[LEFT].states().max(left_states);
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

    /// The starts of the constituents with this end and value.
    pub fn starts(&self, end: usize, value: usize) -> &[u64] {
        self.width.get(&self.constituents.starts, self.constituents.set(end, value))
    }
}
