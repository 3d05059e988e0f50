//! Fills the chart of one sentence in one semiring, from left to right.
//!
//! When the fill reaches a word, every constituent before it is known, so the word's left side runs to its end at once.
//! Its right side then takes a step for each later word, and each step may finish constituents.

use std::ops::Range;

use super::half::{Automaton, Blocks, Kept, Progress, Stepper};
use super::layout::{Layout, Packing};
use super::table::{Table, Tables, Value};
use super::triangle::{Triangle, cover};
use crate::engine::budget::{Budget, Spent};
use crate::engine::heads::automata::Sentence;
use crate::engine::heads::classes::Classes;
use crate::engine::heads::forest::{Extension, Half, Items};
use crate::engine::heads::frame::Frame;
use crate::engine::heads::side::{LEFT, RIGHT};
use crate::engine::semiring::Semiring;
use crate::engine::sets;
use crate::weight::Weight;

/// One evaluation of a sentence.
pub(super) struct Pass<'s, 'g, S: Semiring> {
    pub semiring: S,
    pub sentence: Sentence<'s, 'g>,
    pub packing: &'g Packing,
    pub tables: &'g Tables<S::Value>,
    /// A weight for each word besides its own, to keep the values near 1.
    pub scale: Weight,
    /// As for [`Value::prune`].
    pub slack: S::Value,
    /// Whether the halves are kept for the forest.
    pub keeps: bool,
}

/// A reading of a word in the sentence.
struct Head<'g, V> {
    word: usize,
    number: usize,
    frame: &'g Frame,
    tables: &'g [Table<V>; 2],
    weight: V,
    /// Its value's block, as [`Blocks`] numbers it, and lane.
    block: usize,
    lane: usize,
    /// Its first place in [`ValueChart::offers`].
    offers: usize,
    on_offer: Classes,
}

/// The left halves of a head that offer one class: a value for each start.
#[derive(Clone, Default)]
struct Offer {
    /// Its first place in [`ValueChart::offered`].
    first: usize,
    starts: Range<u32>,
}

pub(super) struct ValueChart<'g, V: Copy, L: Layout> {
    length: usize,
    /// [`Packing::places`].
    places: &'g [u32],
    blocks: Blocks,
    heads: Vec<Head<'g, V>>,
    /// For each head, its two sides.
    progress: Vec<[Progress<V>; 2]>,
    /// As the left sides read them, and as the right sides do.
    constituents: [Triangle<L::Block<V>>; 2],
    offers: Vec<Offer>,
    offered: Vec<V>,
    stepper: Stepper<V, L>,
    is_in_range: bool,
    /// The halves that were made.
    pub items: u64,
}

impl<V: Copy, L: Layout> Default for ValueChart<'_, V, L> {
    fn default() -> Self {
        let (length, places, blocks, heads, progress, constituents, offers, offered, stepper) = Default::default();
        Self {
            length,
            places,
            blocks,
            heads,
            progress,
            constituents,
            offers,
            offered,
            stepper,
            is_in_range: true,
            items: 0,
        }
    }
}

impl<'g, V: Value, L: Layout> ValueChart<'g, V, L> {
    /// The sum over all analyses; `None` if a value left the range of its arithmetic.
    pub fn evaluate<S: Semiring<Value = V>>(
        &mut self,
        pass: &Pass<'_, 'g, S>,
        budget: &mut Budget,
    ) -> Result<Option<V>, Spent> {
        self.lay_out(pass, budget)?;
        pulp::Arch::new().dispatch(Run { chart: self, pass, budget })?;
        let (semiring, mut total) = (pass.semiring, S::ZERO);
        let mut values: Vec<u32> = pass
            .sentence
            .words
            .iter()
            .flat_map(|&word| pass.sentence.automata.readings(word))
            .map(|reading| reading.value)
            .collect();
        values.sort_unstable();
        values.dedup();
        for (value, weight) in values.into_iter().filter_map(|value| Some((value, pass.sentence.root(value)?))) {
            total = self
                .value(0, self.length, value)
                .map_or(total, |whole| semiring.add(total, semiring.weigh(whole, weight)));
        }
        Ok((self.is_in_range && total.is_in_range()).then_some(total))
    }

    fn lay_out<S: Semiring<Value = V>>(&mut self, pass: &Pass<'_, 'g, S>, budget: &mut Budget) -> Result<(), Spent> {
        let (Sentence { automata, words, .. }, packing) = (pass.sentence, pass.packing);
        (self.length, self.places, self.is_in_range, self.items) = (words.len(), &packing.places, true, 0);
        let Blocks { local, global, until: [until_left, until_right] } = &mut self.blocks;
        local.resize(packing.blocks, 0);
        global.iter().skip(1).for_each(|&block| local[block as usize] = 0);
        [&mut *global, until_left, until_right].into_iter().for_each(|list| sets::reset(list, 1));
        self.heads.clear();
        let (mut offers, mut states) = (0, 0);
        for (word, &id) in words.iter().enumerate() {
            budget.hold::<(Head<V>, [Progress<V>; 2])>(automata.readings(id).len())?;
            for reading in automata.readings(id) {
                let (place, number) = (packing.places[reading.value as usize] as usize, reading.frame as usize);
                let (block, lane, frame) = (&mut local[place / L::LANES], place % L::LANES, &automata.frames[number]);
                if *block == 0 {
                    *block = global.len() as u32;
                    global.push((place / L::LANES) as u32);
                    until_left.push((words.len() - word) as u32);
                    until_right.push(0);
                }
                let (block, on_offer) = (*block as usize, Classes::default());
                until_right[block] = word as u32 + 1;
                let tables = pass.tables.get(pass.semiring, automata, packing, number);
                let weight = pass.semiring.weigh(S::ONE, reading.weight * pass.scale);
                self.heads.push(Head { word, number, frame, tables, weight, block, lane, offers, on_offer });
                offers += frame.classes;
                states = frame.sides.iter().map(|side| side.states()).fold(states, usize::max);
            }
        }
        for triangle in &mut self.constituents {
            triangle.reset(words.len(), global.len(), L::splat(S::ZERO), budget)?;
        }
        self.progress.resize_with(self.progress.len().max(self.heads.len()), Default::default);
        budget.hold::<Offer>(offers)?;
        sets::reset(&mut self.offers, offers);
        self.offered.clear();
        self.stepper.reset(states, S::ZERO);
        Ok(())
    }

    #[inline(always)]
    fn fill<S: Semiring<Value = V>>(&mut self, pass: &Pass<'_, 'g, S>, budget: &mut Budget) -> Result<(), Spent> {
        let mut opened = 0;
        for word in 0..self.length {
            while self.heads.get(opened).is_some_and(|head| head.word == word) {
                let used = self.stepper.used;
                for position in self.length - word..=self.length {
                    self.step::<S, LEFT>(pass, opened, position, budget)?;
                }
                self.stepper.used = used;
                opened += 1;
            }
            // A dependent's head lies to the right of its governor, so it goes first.
            for head in (0..opened).rev() {
                self.step::<S, RIGHT>(pass, head, word + 1, budget)?;
            }
            self.mirror(word + 1);
            if !self.is_in_range {
                break;
            }
        }
        Ok(())
    }

    /// Takes one side of a head to `position`.
    #[inline(always)]
    fn step<S: Semiring<Value = V>, const SIDE: usize>(
        &mut self,
        pass: &Pass<'_, 'g, S>,
        number: usize,
        position: usize,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        let (semiring, head, progress) = (pass.semiring, &mut self.heads[number], &mut self.progress[number][SIDE]);
        let (side, table, stepper) = (&head.frame.sides[SIDE], &head.tables[SIDE], &mut self.stepper);
        let (slots, local, until) =
            (&pass.packing.slots[head.number][SIDE], &self.blocks.local, &self.blocks.until[SIDE]);
        let automaton = Automaton { side, slots, table, local, until };
        let (begin, first) =
            if SIDE == LEFT { (self.length - head.word, head.weight) } else { (head.word + 1, S::ONE) };
        let mut steps = 1;
        if position == begin {
            stepper.start::<S>(progress, &automaton, (begin, first), budget)?;
        } else {
            steps += stepper.arrive(semiring, progress, &automaton, (&self.constituents[SIDE], position), pass.slack);
        }
        let live = stepper.live.items().iter().map(|&state| (state, stepper.states[state as usize]));
        self.items += live.len() as u64;
        self.is_in_range &= live.clone().all(|(_, value)| value.is_in_range());
        if pass.keeps {
            budget.hold::<Kept<V>>(live.len())?;
            progress.kept.extend(live.clone().map(|(state, value)| Kept { position: position as u32, state, value }));
        }
        // The states that end in one class are added up before they go any further.
        let (offers, mut pending) = (&mut self.offers[head.offers..], None);
        let mut endings = live.flat_map(|(state, value)| side.endings(state).map(move |at| (at, value)));
        loop {
            let next = endings.next().map(|(at, value)| (side.classes[at], semiring.mul(value, table.endings[at])));
            let (class, value) = match (pending, next) {
                (None, None) => break,
                (None, next) => {
                    pending = next;
                    continue;
                }
                (Some((class, sum)), Some((same, value))) if class == same => {
                    pending = Some((class, semiring.add(sum, value)));
                    continue;
                }
                (Some(done), next) => {
                    pending = next;
                    done
                }
            };
            let offer = &mut offers[class as usize];
            if SIDE == LEFT {
                if offer.starts.end == 0 {
                    budget.hold::<V>(head.word + 1)?;
                    offer.first = self.offered.len();
                    self.offered.resize(offer.first + head.word + 1, S::ZERO);
                    head.on_offer.insert(class);
                }
                let start = self.length - position;
                cover(&mut offer.starts, start as u32..start as u32 + 1);
                self.offered[offer.first + start] = semiring.add(self.offered[offer.first + start], value);
            } else if offer.starts.end > 0 {
                let starts = offer.starts.start as usize..offer.starts.end as usize;
                let lefts = &self.offered[offer.first..][starts.clone()];
                for (whole, &left) in self.constituents[RIGHT].fill(position, head.block, starts).iter_mut().zip(lefts)
                {
                    let whole = &mut whole.as_mut()[head.lane % L::LANES];
                    *whole = semiring.add_product(*whole, left, value);
                }
                steps += lefts.len() / L::LANES;
            }
        }
        let useful = |state: u32| SIDE == LEFT || head.frame.ahead[state as usize].meets(&head.on_offer);
        steps += stepper.depart(semiring, progress, &automaton, (position, useful), budget)?;
        budget.work(steps * V::COST * L::LANES.div_ceil(4))
    }

    /// Copies the finished constituents with this `end` for the left sides.
    #[inline(always)]
    fn mirror(&mut self, end: usize) {
        let ([by_start, by_end], inner) = (&mut self.constituents, self.length - end);
        for block in 1..self.blocks.global.len() {
            for start in by_end.filled(end, block) {
                let whole = by_end.row(end, block)[start];
                self.is_in_range &= whole.as_ref().iter().all(|value| value.is_in_range());
                if L::IS_DENSE || !whole.as_ref()[0].is_zero() {
                    by_start.fill(self.length - start, block, inner..inner + 1)[0] = whole;
                }
            }
        }
    }

    fn value(&self, start: usize, end: usize, value: u32) -> Option<V> {
        let place = self.places[value as usize] as usize;
        let row = self.constituents[RIGHT].row(end, self.blocks.local[place / L::LANES] as usize);
        Some(row[start].as_ref()[place % L::LANES]).filter(|value| !value.is_zero())
    }

    /// A position of the sentence as a side counts it, and the other way round.
    fn turned(&self, side: usize, position: usize) -> usize {
        if side == LEFT { self.length - position } else { position }
    }
}

/// A chart of logarithms.
impl<V: Value + Into<f64>, L: Layout> Items for ValueChart<'_, V, L> {
    fn constituent(&self, start: usize, end: usize, value: u32) -> Option<Weight> {
        self.value(start, end, value).map(|ln| Weight::from_ln(ln.into()))
    }

    fn halves(&self, head: usize, side: usize, position: usize) -> impl Iterator<Item = (u32, Weight)> {
        let (kept, position) = (&self.progress[head][side].kept, self.turned(side, position) as u32);
        let here = kept[kept.partition_point(|half| half.position < position)..].iter();
        here.take_while(move |half| half.position == position)
            .map(|half| (half.state, Weight::from_ln(half.value.into())))
    }

    fn extensions(&self, half: Half, floor: Weight) -> impl Iterator<Item = Extension> {
        // The margin covers the rounding of the weights.
        let (side, floor) = (&self.heads[half.head].frame.sides[half.side], floor.ln() - 1e-3);
        let positions = self.progress[half.head][half.side].kept.chunk_by(|a, b| a.position == b.position);
        let spans = positions.map_while(move |inners| {
            let position = self.turned(half.side, inners[0].position as usize);
            Some((inners, position, half.span_from(position)?))
        });
        spans.flat_map(move |(inners, position, (start, end))| {
            let values = side.entering(half.state).iter();
            values.filter_map(move |value| Some((value, self.value(start, end, value.id)?.into()))).flat_map(
                move |(value, ln)| {
                    let most = ln + value.weight.ln();
                    inners.iter().filter(move |inner| inner.value.into() + most >= floor).flat_map(move |kept| {
                        let (inner, dependent) = (Weight::from_ln(kept.value.into()), Weight::from_ln(ln));
                        let arcs =
                            side.reading(kept.state, value.id).filter(move |&arc| side.arcs[arc].target == half.state);
                        arcs.map(move |arc| Extension { arc, state: kept.state, position, inner, dependent })
                    })
                },
            )
        })
    }
}

/// The fill, compiled for this processor.
struct Run<'a, 's, 'g, S: Semiring, L: Layout> {
    chart: &'a mut ValueChart<'g, S::Value, L>,
    pass: &'a Pass<'s, 'g, S>,
    budget: &'a mut Budget,
}

impl<S: Semiring<Value: Value>, L: Layout> pulp::WithSimd for Run<'_, '_, '_, S, L> {
    type Output = Result<(), Spent>;

    #[inline(always)]
    fn with_simd<P: pulp::Simd>(self, _: P) -> Self::Output {
        self.chart.fill(self.pass, self.budget)
    }
}
