//! The items of one sentence, each with a value.
//!
//! Both ways to fill it go from left to right. When the fill reaches a word, every constituent before it is known, so
//! the word's left side runs to its end at once. Its right side then takes a step for each later word, and each step may
//! finish constituents.

use smallvec::SmallVec;

use super::layout::Packing;
use super::table::{Logarithm, Value};
use crate::engine::budget::{Budget, Spent};
use crate::engine::heads::automata::Sentence;
use crate::engine::heads::forest::{Extension, Half, Items};
use crate::engine::heads::frame::Frame;
use crate::engine::heads::lexicon::Reading;
use crate::engine::heads::side::LEFT;
use crate::engine::semiring::Semiring;
use crate::engine::sets;
use crate::weight::Weight;

/// A reading of a word in the sentence.
#[derive(Clone, Copy)]
pub(super) struct Head<'g> {
    pub word: usize,
    pub reading: Reading,
    pub frame: &'g Frame,
    /// Its value's block, as [`Blocks`] numbers it, and lane.
    pub block: usize,
    pub lane: usize,
}

/// A half of some head. Its position counts as in [`super::triangle`].
#[derive(Clone, Copy)]
pub(super) struct Kept<V> {
    pub position: u32,
    pub state: u32,
    pub value: V,
}

/// The blocks of values that the sentence has. They are numbered from 1, and 0 stands for all that it lacks.
#[derive(Default)]
pub(super) struct Blocks {
    /// For each block of the grammar, its number here, and the other way round.
    pub local: Vec<u32>,
    pub global: Vec<u32>,
    /// For each side and number here, the first position beyond which no word has a value of that block.
    pub until: [Vec<u32>; 2],
}

/// Where a fill keeps the values of the constituents.
pub(super) trait Constituents<V>: Default {
    /// Those of a block of values.
    const LANES: usize;

    /// The block is one that [`Blocks`] numbers.
    fn get(&self, start: usize, end: usize, block: usize, lane: usize) -> V;
}

pub(super) struct ValueChart<'g, V, C> {
    pub length: usize,
    /// [`Packing::places`].
    places: &'g [u32],
    pub blocks: Blocks,
    /// Sorted by word.
    pub heads: Vec<Head<'g>>,
    /// For each head and side, sorted by position. They may be left out where no forest is wanted.
    pub halves: Vec<[Vec<Kept<V>>; 2]>,
    pub constituents: C,
    /// The halves that were made.
    pub items: u64,
}

impl<V, C: Default> Default for ValueChart<'_, V, C> {
    fn default() -> Self {
        let (length, places, blocks, heads, halves, constituents, items) = Default::default();
        Self { length, places, blocks, heads, halves, constituents, items }
    }
}

impl<'g, V: Value, C: Constituents<V>> ValueChart<'g, V, C> {
    /// Makes it the chart of `sentence` with no halves. The constituents are left to the fill.
    pub fn reset(
        &mut self,
        Sentence { automata, words, .. }: Sentence<'_, 'g>,
        packing: &'g Packing,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        (self.length, self.places, self.items) = (words.len(), &packing.places, 0);
        let Blocks { local, global, until: [until_left, until_right] } = &mut self.blocks;
        local.resize(packing.blocks, 0);
        global.iter().skip(1).for_each(|&block| local[block as usize] = 0);
        [&mut *global, until_left, until_right].into_iter().for_each(|list| sets::reset(list, 1));
        self.heads.clear();
        for (word, &id) in words.iter().enumerate() {
            // Either way to fill it keeps about twice as much again for each head.
            budget.hold::<(Head, [Vec<V>; 2])>(3 * automata.readings(id).len())?;
            for &reading in automata.readings(id) {
                let place = packing.places[reading.value as usize] as usize;
                let (block, frame) = (&mut local[place / C::LANES], &automata.frames[reading.frame as usize]);
                if *block == 0 {
                    *block = global.len() as u32;
                    global.push((place / C::LANES) as u32);
                    until_left.push((words.len() - word) as u32);
                    until_right.push(0);
                }
                until_right[*block as usize] = word as u32 + 1;
                self.heads.push(Head { word, reading, frame, block: *block as usize, lane: place % C::LANES });
            }
        }
        self.halves.resize_with(self.halves.len().max(self.heads.len()), Default::default);
        self.halves[..self.heads.len()].iter_mut().flatten().for_each(Vec::clear);
        Ok(())
    }

    /// The position next to a head on one side.
    #[inline(always)]
    pub fn begin(&self, head: usize, side: usize) -> usize {
        self.turned(side, self.heads[head].word + side)
    }

    /// The sum over all analyses, once it is filled.
    pub fn total<S: Semiring<Value = V>>(&self, semiring: S, sentence: Sentence) -> V {
        let root = |value| Some(semiring.weigh(self.value(0, self.length, value)?, sentence.root(value)?));
        sentence.values().into_iter().filter_map(root).fold(S::ZERO, |total, root| semiring.add(total, root))
    }

    #[inline]
    fn value(&self, start: usize, end: usize, value: u32) -> Option<V> {
        let place = self.places[value as usize] as usize;
        let block = self.blocks.local[place / C::LANES] as usize;
        Some(self.constituents.get(start, end, block, place % C::LANES)).filter(|value| !value.is_zero())
    }

    /// A position of the sentence as a side counts it, and the other way round.
    #[inline(always)]
    pub fn turned(&self, side: usize, position: usize) -> usize {
        if side == LEFT { self.length - position } else { position }
    }
}

impl<V: Logarithm, C: Constituents<V>> Items for ValueChart<'_, V, C> {
    fn constituent(&self, start: usize, end: usize, value: u32) -> Option<Weight> {
        self.value(start, end, value).map(V::weight)
    }

    fn halves(&self, head: usize, side: usize, position: usize) -> impl Iterator<Item = (u32, Weight)> {
        let (kept, position) = (&self.halves[head][side], self.turned(side, position) as u32);
        let here = kept[kept.partition_point(|half| half.position < position)..].iter();
        here.take_while(move |half| half.position == position).map(|half| (half.state, half.value.weight()))
    }

    fn extensions(&self, half: Half, floor: Weight, mut found: impl FnMut(Extension) -> bool) {
        // The margin covers the rounding of the weights.
        let (side, floor) = (&self.heads[half.head].frame.sides[half.side], floor.ln() - 1e-3);
        for inners in self.halves[half.head][half.side].chunk_by(|a, b| a.position == b.position) {
            let position = self.turned(half.side, inners[0].position as usize);
            let Some((start, end)) = half.span_from(position) else { return };
            for value in side.entering(half.state) {
                let Some(dependent) = self.value(start, end, value.id) else { continue };
                let most = dependent.ln() + value.weight.ln();
                let mut close: SmallVec<[_; 8]> =
                    inners.iter().filter(|inner| inner.value.ln() + most >= floor).collect();
                // Ties fall the same way in whatever order a fill has found the states.
                close.sort_unstable_by_key(|inner| inner.state);
                for &Kept { state, value: inner, .. } in close {
                    for arc in side.reading(state, value.id).filter(|&arc| side.arcs[arc].target == half.state) {
                        if !found(Extension {
                            arc,
                            state,
                            position,
                            inner: inner.weight(),
                            dependent: dependent.weight(),
                        }) {
                            return;
                        }
                    }
                }
            }
        }
    }
}
