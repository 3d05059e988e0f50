//! Fills the chart in any semiring: the inside algorithm.

use std::ops::Range;

use super::chart::{Kept, ValueChart};
use super::half::{Automaton, Progress, Stepper};
use super::layout::{Layout, Packing};
use super::table::{Table, Tables, Value};
use super::triangle::{Triangles, cover};
use crate::engine::budget::{Budget, Spent};
use crate::engine::heads::automata::Sentence;
use crate::engine::heads::classes::Classes;
use crate::engine::heads::side::{LEFT, RIGHT};
use crate::engine::semiring::Semiring;
use crate::engine::sets;
use crate::weight::Weight;

/// One evaluation of a sentence.
pub(super) struct Pass<'s, 'g, S: Semiring> {
    pub semiring: S,
    pub sentence: Sentence<'s, 'g>,
    pub packing: &'g Packing,
    pub tables: &'g Tables<Table<S::Value>>,
    /// A weight for each word besides its own, to keep the values near 1.
    pub scale: Weight,
    /// Whether the halves are kept for the forest.
    pub keeps: bool,
}

/// What the fill knows of one head.
struct PerHead<'g, V> {
    tables: &'g [Table<V>; 2],
    /// Its first place in [`Inside::offers`].
    offers: usize,
    on_offer: Classes,
}

/// The left halves of a head that offer one class: a value for each start.
#[derive(Clone, Default)]
struct Offer {
    /// Its first place in [`Inside::offered`].
    first: usize,
    starts: Range<u32>,
}

pub(super) struct Inside<'g, V: Copy, L: Layout> {
    pub chart: ValueChart<'g, V, Triangles<V, L>>,
    /// By head.
    heads: Vec<PerHead<'g, V>>,
    progress: Vec<[Progress; 2]>,
    offers: Vec<Offer>,
    offered: Vec<V>,
    /// The classes in which the side at work ends at its position, with their values.
    endings: Vec<(u32, V)>,
    stepper: Stepper<V, L>,
    is_in_range: bool,
}

impl<V: Copy, L: Layout> Default for Inside<'_, V, L> {
    fn default() -> Self {
        let (chart, heads, progress, offers, offered, endings, stepper) = Default::default();
        Self { chart, heads, progress, offers, offered, endings, stepper, is_in_range: true }
    }
}

impl<'g, V: Value, L: Layout> Inside<'g, V, L> {
    /// The sum over all analyses; `None` if a value left the range of its arithmetic.
    pub fn evaluate<S: Semiring<Value = V>>(
        &mut self,
        pass: &Pass<'_, 'g, S>,
        budget: &mut Budget,
    ) -> Result<Option<V>, Spent> {
        self.chart.reset(pass.sentence, pass.packing, budget)?;
        for triangle in &mut self.chart.constituents.0 {
            triangle.reset(self.chart.length, self.chart.blocks.global.len(), L::splat(S::ZERO), budget)?;
        }
        let (mut offers, mut states) = (0, 0);
        self.heads.clear();
        for head in &self.chart.heads {
            let (sides, slots) = (&head.frame.sides, &pass.packing.slots[head.reading.frame as usize]);
            let table = |side| Table::new(pass.semiring, &sides[side], &slots[side], L::IS_DENSE);
            self.heads.push(PerHead {
                tables: pass.tables.get(head.reading.frame, table),
                offers,
                on_offer: Classes::default(),
            });
            offers += head.frame.classes;
            states = sides.iter().map(|side| side.states()).fold(states, usize::max);
        }
        self.progress.resize_with(self.progress.len().max(self.heads.len()), Default::default);
        budget.hold::<Offer>(offers)?;
        sets::reset(&mut self.offers, offers);
        self.offered.clear();
        self.stepper.reset(states, S::ZERO);
        self.is_in_range = true;
        pulp::Arch::new().dispatch(Fill(self, pass, budget))?;
        Ok(Some(self.chart.total(pass.semiring, pass.sentence)).filter(|total| self.is_in_range && total.is_in_range()))
    }

    #[inline(always)]
    fn fill<S: Semiring<Value = V>>(&mut self, pass: &Pass<'_, 'g, S>, budget: &mut Budget) -> Result<(), Spent> {
        let (mut opened, length) = (0, self.chart.length);
        for word in 0..length {
            while self.chart.heads.get(opened).is_some_and(|head| head.word == word) {
                let used = self.stepper.used;
                for position in length - word..=length {
                    self.step::<S, LEFT>(pass, opened, position, budget)?;
                }
                self.stepper.used = used;
                opened += 1;
            }
            // A dependent's head lies to the right of its governor, so it goes first.
            for head in (0..opened).rev() {
                self.step::<S, RIGHT>(pass, head, word + 1, budget)?;
            }
            self.is_in_range &= self.chart.mirror(word + 1);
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
        let (semiring, chart, stepper) = (pass.semiring, &mut self.chart, &mut self.stepper);
        let (head, own, progress) = (chart.heads[number], &mut self.heads[number], &mut self.progress[number][SIDE]);
        let (side, table) = (&head.frame.sides[SIDE], &own.tables[SIDE]);
        let slots = &pass.packing.slots[head.reading.frame as usize][SIDE];
        let automaton = Automaton { side, slots, table, local: &chart.blocks.local, until: &chart.blocks.until[SIDE] };
        let mut steps = 1;
        if position == chart.begin(number, SIDE) {
            let first = if SIDE == LEFT { semiring.weigh(S::ONE, head.reading.weight * pass.scale) } else { S::ONE };
            stepper.start::<S>(progress, &automaton, (position, first), budget)?;
        } else {
            steps += stepper.arrive(semiring, progress, &automaton, &chart.constituents.0[SIDE], position);
        }
        chart.items += stepper.live.len() as u64;
        budget.hold::<Kept<V>>(if pass.keeps { stepper.live.len() } else { 0 })?;
        self.endings.clear();
        for &state in stepper.live.items() {
            let value = stepper.states[state as usize];
            self.is_in_range &= value.is_in_range();
            chart.halves[number][SIDE].extend(pass.keeps.then_some(Kept { position: position as u32, state, value }));
            // States in a row that end in one class are added up before they go any further.
            for at in side.endings(state) {
                match self.endings.last_mut().filter(|(class, _)| *class == side.classes[at]) {
                    Some((_, sum)) => *sum = semiring.add_product(*sum, value, table.endings[at]),
                    None => self.endings.push((side.classes[at], semiring.mul(value, table.endings[at]))),
                }
            }
        }
        let useful = |state: u32| SIDE == LEFT || head.frame.ahead[state as usize].intersects(&own.on_offer);
        steps += stepper.depart(semiring, progress, &automaton, (position, useful), budget)?;
        for &(class, value) in &self.endings {
            let offer = &mut self.offers[own.offers + class as usize];
            if SIDE == LEFT {
                if offer.starts.end == 0 {
                    budget.hold::<V>(head.word + 1)?;
                    offer.first = self.offered.len();
                    self.offered.resize(offer.first + head.word + 1, S::ZERO);
                    own.on_offer.insert(class);
                }
                let start = chart.length - position;
                cover(&mut offer.starts, start as u32..start as u32 + 1);
                self.offered[offer.first + start] = semiring.add(self.offered[offer.first + start], value);
            } else if offer.starts.end > 0 {
                let starts = offer.starts.start as usize..offer.starts.end as usize;
                steps += starts.len() / L::LANES;
                chart.finish(semiring, number, (starts.start, &self.offered[offer.first..][starts]), (position, value));
            }
        }
        budget.work(steps * V::COST * L::LANES.div_ceil(4))
    }
}

/// The fill, compiled for this processor.
struct Fill<'a, 's, 'g, S: Semiring, L: Layout>(&'a mut Inside<'g, S::Value, L>, &'a Pass<'s, 'g, S>, &'a mut Budget);

impl<S: Semiring<Value: Value>, L: Layout> pulp::WithSimd for Fill<'_, '_, '_, S, L> {
    type Output = Result<(), Spent>;

    #[inline(always)]
    fn with_simd<P: pulp::Simd>(self, _: P) -> Self::Output {
        self.0.fill(self.1, self.2)
    }
}
