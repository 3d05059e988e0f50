//! The items of one sentence, each with a value.
//!
//! Both ways to fill it go from left to right. When the fill reaches a word, every constituent before it is known, so
//! the word's left side runs to its end at once. Its right side then takes a step for each later word, and each step may
//! finish constituents.

use super::layout::{Layout, Packing};
use super::table::{Logarithm, Value};
use super::triangle::Triangle;
use crate::engine::budget::{Budget, Spent};
use crate::engine::heads::automata::Sentence;
use crate::engine::heads::forest::{Extension, Half, Items};
use crate::engine::heads::frame::Frame;
use crate::engine::heads::lexicon::Reading;
use crate::engine::heads::side::{LEFT, RIGHT};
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
    global: Vec<u32>,
    /// For each side and number here, the first position beyond which no word has a value of that block.
    pub until: [Vec<u32>; 2],
}

pub(super) struct ValueChart<'g, V: Copy, L: Layout> {
    pub length: usize,
    /// [`Packing::places`].
    places: &'g [u32],
    pub blocks: Blocks,
    /// Sorted by word.
    pub heads: Vec<Head<'g>>,
    /// For each head and side, sorted by position. They may be left out where no forest is wanted.
    pub halves: Vec<[Vec<Kept<V>>; 2]>,
    /// As the left sides read them, and as the right sides do.
    pub constituents: [Triangle<L::Block<V>>; 2],
    /// The halves that were made.
    pub items: u64,
}

impl<V: Copy, L: Layout> Default for ValueChart<'_, V, L> {
    fn default() -> Self {
        let (length, places, blocks, heads, halves, constituents, items) = Default::default();
        Self { length, places, blocks, heads, halves, constituents, items }
    }
}

impl<'g, V: Value, L: Layout> ValueChart<'g, V, L> {
    /// Makes it the empty chart of `sentence`.
    pub fn reset(
        &mut self,
        Sentence { automata, words, .. }: Sentence<'_, 'g>,
        packing: &'g Packing,
        zero: V,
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
                let (block, frame) = (&mut local[place / L::LANES], &automata.frames[reading.frame as usize]);
                if *block == 0 {
                    *block = global.len() as u32;
                    global.push((place / L::LANES) as u32);
                    until_left.push((words.len() - word) as u32);
                    until_right.push(0);
                }
                until_right[*block as usize] = word as u32 + 1;
                self.heads.push(Head { word, reading, frame, block: *block as usize, lane: place % L::LANES });
            }
        }
        self.halves.resize_with(self.halves.len().max(self.heads.len()), Default::default);
        self.halves[..self.heads.len()].iter_mut().flatten().for_each(Vec::clear);
        self.constituents.iter_mut().try_for_each(|all| all.reset(words.len(), global.len(), L::splat(zero), budget))
    }

    /// The position next to a head on one side.
    #[inline(always)]
    pub fn begin(&self, head: usize, side: usize) -> usize {
        self.turned(side, self.heads[head].word + side)
    }

    /// Adds the constituents of a right half of `head` that has this `end` and the value `right`. `lefts` has the values
    /// of its left halves, for the starts from `first` on.
    #[inline(always)]
    pub fn finish(
        &mut self,
        semiring: impl Semiring<Value = V>,
        head: usize,
        (first, lefts): (usize, &[V]),
        (end, right): (usize, V),
    ) {
        let Head { block, lane, .. } = self.heads[head];
        for (whole, &left) in
            self.constituents[RIGHT].fill(end, block, first..first + lefts.len()).iter_mut().zip(lefts)
        {
            let whole = &mut whole.as_mut()[lane % L::LANES];
            *whole = semiring.add_product(*whole, left, right);
        }
    }

    /// Copies the finished constituents with this `end` for the left sides. Says whether all their values are in range.
    #[inline(always)]
    pub fn mirror(&mut self, end: usize) -> bool {
        let ([by_start, by_end], inner, mut is_in_range) = (&mut self.constituents, self.length - end, true);
        for block in 1..self.blocks.global.len() {
            for start in by_end.filled(end, block) {
                let whole = by_end.row(end, block)[start];
                is_in_range &= whole.as_ref().iter().all(|value| value.is_in_range());
                if L::IS_DENSE || !whole.as_ref()[0].is_zero() {
                    by_start.fill(self.length - start, block, inner..inner + 1)[0] = whole;
                }
            }
        }
        is_in_range
    }

    /// The sum over all analyses, once it is filled.
    pub fn total<S: Semiring<Value = V>>(&self, semiring: S, sentence: Sentence) -> V {
        let root = |value| Some(semiring.weigh(self.value(0, self.length, value)?, sentence.root(value)?));
        sentence.values().into_iter().filter_map(root).fold(S::ZERO, |total, root| semiring.add(total, root))
    }

    #[inline]
    fn value(&self, start: usize, end: usize, value: u32) -> Option<V> {
        let place = self.places[value as usize] as usize;
        let row = self.constituents[RIGHT].row(end, self.blocks.local[place / L::LANES] as usize);
        Some(row[start].as_ref()[place % L::LANES]).filter(|value| !value.is_zero())
    }

    /// A position of the sentence as a side counts it, and the other way round.
    #[inline(always)]
    fn turned(&self, side: usize, position: usize) -> usize {
        if side == LEFT { self.length - position } else { position }
    }
}

impl<V: Logarithm, L: Layout> Items for ValueChart<'_, V, L> {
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
                for &Kept { state, value: inner, .. } in inners.iter().filter(|inner| inner.value.ln() + most >= floor)
                {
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
