//! Fills the chart for the one best analysis under a dense Markov grammar, such as a smoothed `markov1`.
//!
//! There the state after a dependent depends on that dependent alone. So a state can be dropped if another at the same
//! position leads by more than it could lose in one step, and of dozens of states only about two are left. Those few are
//! extended directly, with none of the sums over states that [`super::half`] keeps.
//!
//! A dependent is attached in two steps, after Eisner and Satta (1999). The governor's half and the dependent's near
//! half make an *incomplete* item, and that takes the far half. So the cubic loops run over the readings of one word,
//! which share a vector, and never over all the values that a span may have.
//!
//! Logarithms are rounded to 32-bit integers. Whatever comes within the rounding error of the best is kept, for
//! [`crate::engine::heads::forest::refine`] to weigh exactly.

use super::chart::{Constituents, Kept, ValueChart};
use super::lanes::Lanes;
use super::layout::{Dense, Layout, Packing, Slots, Vector};
use super::table::{Logarithm, Table, Tables, Value};
use crate::engine::budget::{Budget, Spent};
use crate::engine::heads::automata::{Automata, Sentence};
use crate::engine::heads::forest::Precision;
use crate::engine::heads::side::{LEFT, RIGHT, Side};
use crate::engine::semiring::Semiring;
use crate::engine::sets;
use crate::weight::Weight;

const LANES: usize = Dense::LANES;
/// The binary places of a logarithm.
const BITS: u32 = 16;
const UNIT: f64 = (1 << BITS) as f64;
/// A weight of 0. Three of them can be added without overflow.
const NOTHING: i32 = -1 << 29;
/// All at or below this counts as [`NOTHING`].
const FLOOR: i32 = NOTHING / 2;
/// The weights above 1 in an analysis may add less than this, and the best analysis may not be further below 0. Then
/// nothing rises past [`FLOOR`] that is not an item, and nothing falls past it that matters.
const RANGE: i32 = -FLOOR / 2 - (1 << 20);
/// A state fits these bits.
const STATE: i32 = 0xff;

/// The Viterbi semiring over rounded logarithms.
#[derive(Clone, Copy)]
struct Rounded;

impl Semiring for Rounded {
    type Value = i32;
    const ZERO: i32 = NOTHING;
    const ONE: i32 = 0;

    #[inline(always)]
    fn add(self, left: i32, right: i32) -> i32 {
        left.max(right)
    }

    #[inline(always)]
    fn mul(self, left: i32, right: i32) -> i32 {
        left + right
    }

    fn weigh(self, value: i32, weight: Weight) -> i32 {
        value + ((weight.rounded(BITS).ln() * UNIT) as i32).max(NOTHING)
    }
}

impl Value for i32 {
    #[inline(always)]
    fn is_zero(self) -> bool {
        self <= FLOOR
    }
}

impl Logarithm for i32 {
    #[inline(always)]
    fn ln(self) -> f64 {
        f64::from(self) / UNIT
    }
}

/// A block of values, and a rank among the slots that read it. See [`Slots::ranks`].
type Column = (u32, u32);

/// The weights of one side.
struct MarkovTable {
    /// By slot and then by state.
    arcs: Vec<Arcs>,
    /// The columns that it has a slot for, sorted, each with that slot's first place in `arcs`.
    columns: Vec<(Column, u32)>,
    /// By state.
    endings: Vec<i32>,
}

/// The arcs of one slot that leave one state.
#[derive(Clone, Copy)]
struct Arcs {
    weights: Vector<i32>,
    /// No less than each lane's target can gain on that state in one step. The [`STATE`] bits hold the target.
    margins: Vector<i32>,
}

/// What a side has in place of a slot that it lacks.
static NO_SLOT: [Arcs; STATE as usize] =
    [Arcs { weights: Vector([NOTHING; LANES]), margins: Vector([NOTHING; LANES]) }; STATE as usize];

impl MarkovTable {
    /// The side may end only in `class`.
    fn new(side: &Side, slots: &Slots, class: u32) -> Self {
        let (table, states) = (Table::new(Rounded, side, slots, true), side.states());
        let ending = |state| side.ending(state, class).map_or(NOTHING, |at| table.endings[at]);
        let (endings, arcs): (Vec<i32>, _) = ((0..states as u32).map(ending).collect(), table.vectors);
        let gain = |own: i32, leader: i32| match (own.is_zero(), leader.is_zero()) {
            (true, _) => NOTHING,
            (_, true) => -2 * NOTHING,
            _ => own - leader,
        };
        let margin = |leader: usize, state: usize| {
            if leader == state {
                return NOTHING;
            }
            let of_slot = |slot: &[Vector<i32>]| {
                (0..LANES).map(|lane| gain(slot[state].0[lane], slot[leader].0[lane])).fold(NOTHING, i32::max)
            };
            arcs.chunks(states).map(of_slot).fold(gain(endings[state], endings[leader]), i32::max)
        };
        let pairs: Vec<i32> = (0..states * states).map(|pair| margin(pair / states, pair % states)).collect();
        let pack = |(at, &weights)| {
            let margins = std::array::from_fn(|lane| {
                let target = (slots.targets[at / states * LANES + lane] as usize).min(states - 1);
                (pairs[at % states * states + target] + STATE) & !STATE | target as i32
            });
            Arcs { weights, margins: Vector(margins) }
        };
        let mut columns =
            Vec::from_iter(slots.blocks.iter().copied().zip(slots.ranks.iter().copied()).zip((0..).step_by(states)));
        columns.sort_unstable();
        Self { arcs: arcs.iter().enumerate().map(pack).collect(), columns, endings }
    }

    /// The arcs that read `column`, by state.
    #[inline(always)]
    fn slot(&self, column: Column) -> &[Arcs] {
        let found = self.columns.binary_search_by_key(&column, |slot| slot.0);
        found.map_or(&NO_SLOT, |at| &self.arcs[self.columns[at].1 as usize..])
    }
}

/// Automata that this search suits, made ready for it.
pub(super) struct Markov {
    tables: Tables<MarkovTable>,
    /// The logarithm of the greatest weight, or else 0.
    heaviest: f64,
    /// For each block, the most slots that a side has for it.
    ranks: Vec<u32>,
}

impl Markov {
    /// `None` unless they are dense Markov models, and the two sides of each head are independent.
    pub fn new(automata: &Automata, packing: &Packing) -> Option<Self> {
        let sides = || automata.frames.iter().flat_map(|frame| &frame.sides);
        let suits = packing.is_dense
            && packing.slots.iter().flatten().all(|slots| slots.is_markov)
            && sides().all(|side| side.states() <= STATE as usize)
            && automata.frames.iter().all(|frame| frame.sides[LEFT].classes.windows(2).all(|two| two[0] == two[1]));
        let weights = (sides().flat_map(|side| side.labels.iter().map(|arc| &arc.weight).chain(&side.class_weights)))
            .chain(automata.words.iter().flatten().map(|reading| &reading.weight))
            .chain(automata.roots.iter().flatten());
        let mut ranks = vec![1; packing.blocks];
        for (&block, rank) in packing.slots.iter().flatten().flat_map(|slots| slots.blocks.iter().zip(&slots.ranks)) {
            ranks[block as usize] = ranks[block as usize].max(rank + 1);
        }
        suits.then(|| Self {
            ranks,
            tables: Tables::new(automata),
            heaviest: weights.copied().fold(Weight::ONE, Weight::max).ln(),
        })
    }
}

/// The best complete halves, whose side has ended. A constituent is a left and a right one of the same head.
#[derive(Default)]
pub(super) struct Complete {
    /// For each block, the word and the first cell of each row that holds its values, sorted by word.
    rows: Vec<Vec<(usize, usize)>>,
    /// A row has a cell for each position: left halves as far as its word, and right halves after it.
    cells: Vec<Vector<i32>>,
}

impl Constituents<i32> for Complete {
    const LANES: usize = LANES;

    #[inline]
    fn get(&self, start: usize, end: usize, block: usize, lane: usize) -> i32 {
        let rows = self.rows[block].iter().skip_while(|row| row.0 < start).take_while(|row| row.0 < end);
        rows.map(|row| self.cells[row.1 + start].0[lane] + self.cells[row.1 + end].0[lane]).fold(NOTHING, i32::max)
    }
}

/// Readings of a word that a side takes as dependents with one slot.
#[derive(Clone, Copy)]
struct Group {
    /// Their first place in [`Complete::cells`].
    row: usize,
    column: Column,
}

/// One side of all the readings of a word.
#[derive(Default)]
struct WordSide<'g> {
    /// The distinct columns of the groups that it has passed.
    columns: Vec<Column>,
    /// For each reading, [`Viterbi::width`] places that begin with its slots for those columns.
    slots: Vec<&'g [Arcs]>,
    /// Each of those groups as its [`Group::row`] and its place in `columns`.
    passed: Vec<(usize, usize)>,
    /// By group and then by reading.
    incomplete: Vec<Vector<i32>>,
}

/// The best of the arrivals that a reading has left.
#[derive(Clone, Copy, Default)]
struct Leader {
    reading: usize,
    state: u32,
    value: i32,
}

#[derive(Default)]
pub(super) struct Viterbi<'g> {
    pub chart: ValueChart<'g, i32, Complete>,
    /// For each word, its first head and its first group; and last, where they all end.
    firsts: Vec<(usize, usize)>,
    groups: Vec<Group>,
    /// For each head, its first place in [`Complete::cells`], and its tables.
    homes: Vec<(usize, &'g [MarkovTable; 2])>,
    /// How many distinct columns the groups have.
    width: usize,
    /// The right side of each word, and last the left side at work.
    sides: Vec<WordSide<'g>>,
    /// The halves that a step finds, in the lanes of their last dependents. Arranged as [`WordSide::slots`], and all zero
    /// between steps.
    arrivals: Vec<Vector<i32>>,
    leaders: Vec<Leader>,
    /// What rounding can change the difference of two analyses by.
    slack: i32,
}

impl<'g> Viterbi<'g> {
    /// The rounded weight of the best analysis; `None` if it is out of range, or if there is no analysis.
    pub fn search(
        &mut self,
        sentence: Sentence<'_, 'g>,
        (markov, packing): (&'g Markov, &'g Packing),
        budget: &mut Budget,
    ) -> Result<Option<(Weight, Precision)>, Spent> {
        // A word has a reading, an arc or the root, and two endings. Each is rounded by half a unit, in both analyses.
        let factors = 4 * sentence.words.len();
        if factors as f64 * markov.heaviest > RANGE.ln() {
            return Ok(None);
        }
        self.slack = factors as i32 + 2;
        self.chart.reset(sentence, packing, budget)?;
        self.reset(markov, packing, budget)?;
        pulp::Arch::new().dispatch(Fill(self, budget))?;
        let (best, precision) =
            (self.chart.total(Rounded, sentence), Precision { bits: BITS, slack: (-self.slack).weight() });
        Ok((best > -RANGE).then(|| (best.weight(), precision)))
    }

    /// Puts the chart's heads in groups.
    fn reset(&mut self, markov: &'g Markov, packing: &'g Packing, budget: &mut Budget) -> Result<(), Spent> {
        let ValueChart { length, blocks, heads, constituents: complete, .. } = &mut self.chart;
        complete.rows.resize_with(blocks.global.len(), Vec::new);
        complete.rows.iter_mut().for_each(Vec::clear);
        complete.cells.clear();
        self.groups.clear();
        self.homes.clear();
        self.firsts.clear();
        // The lanes that are taken in the last row of each block. Two readings with one value need two rows.
        let mut taken = vec![0u32; blocks.global.len()];
        for (number, head) in heads.iter().enumerate() {
            self.firsts.resize(head.word + 1, (number, self.groups.len()));
            let (rows, taken, lane) = (&mut complete.rows[head.block], &mut taken[head.block], 1 << head.lane);
            if rows.last().is_none_or(|row| row.0 < head.word) || *taken & lane != 0 {
                let (row, block) = (complete.cells.len(), blocks.global[head.block]);
                budget.hold::<Vector<i32>>(*length + 1)?;
                complete.cells.resize(row + *length + 1, Dense::splat(NOTHING));
                self.groups.extend((0..markov.ranks[block as usize]).map(|rank| Group { row, column: (block, rank) }));
                rows.push((head.word, row));
                *taken = 0;
            }
            *taken |= lane;
            let (sides, slots) = (&head.frame.sides, &packing.slots[head.reading.frame as usize]);
            let class = sides[LEFT].classes.first().copied().unwrap_or(u32::MAX);
            let table = |side| MarkovTable::new(&sides[side], &slots[side], class);
            self.homes.push((rows[rows.len() - 1].1, markov.tables.get(head.reading.frame, table)));
        }
        self.firsts.resize(*length + 1, (heads.len(), self.groups.len()));
        self.width = blocks.global[1..].iter().map(|&block| markov.ranks[block as usize] as usize).sum();
        let readings = self.firsts.windows(2).map(|two| two[1].0 - two[0].0).max().unwrap_or(0);
        let rights: usize = heads.iter().map(|head| self.groups.len() - self.firsts[head.word + 1].1).sum();
        budget.hold::<Vector<i32>>(rights + readings * (self.groups.len() + self.width))?;
        budget.hold::<&[Arcs]>(heads.len() * self.width + *length * self.groups.len())?;
        self.sides.resize_with(self.sides.len().max(*length + 1), WordSide::default);
        self.arrivals.clear();
        self.arrivals.resize(readings * self.width, Dense::splat(NOTHING));
        sets::reset(&mut self.leaders, readings);
        budget.work(complete.cells.len() + heads.len() * self.width)
    }

    #[inline(always)]
    fn fill(&mut self, simd: impl Lanes, budget: &mut Budget) -> Result<(), Spent> {
        for word in 0..self.chart.length {
            self.start::<LEFT>(word);
            for last in (0..word).rev() {
                self.step::<LEFT>(simd, word, last, budget)?;
            }
            self.start::<RIGHT>(word);
            // A dependent lies to the right of its governor, so it goes first.
            for governor in (0..word).rev() {
                self.step::<RIGHT>(simd, governor, word, budget)?;
            }
        }
        Ok(())
    }

    /// Makes the halves of `word` that have no dependent.
    #[inline(always)]
    fn start<const SIDE: usize>(&mut self, word: usize) {
        let heads = self.firsts[word].0..self.firsts[word + 1].0;
        let side = &mut self.sides[if SIDE == LEFT { self.chart.length } else { word }];
        side.columns.clear();
        side.slots.resize(heads.len() * self.width, &[]);
        side.passed.clear();
        side.incomplete.clear();
        for head in heads {
            let value = if SIDE == LEFT { Rounded.weigh(0, self.chart.heads[head].reading.weight) } else { 0 };
            self.chart.keep::<SIDE>(head, self.homes[head], word + SIDE, (0, value));
        }
    }

    /// Makes the halves of `word` that reach as far as the word `last`.
    #[inline(always)]
    fn step<const SIDE: usize>(
        &mut self,
        simd: impl Lanes,
        word: usize,
        last: usize,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        let (chart, heads, width) = (&mut self.chart, self.firsts[word].0..self.firsts[word + 1].0, self.width);
        let (side, homes) =
            (&mut self.sides[if SIDE == LEFT { chart.length } else { word }], &self.homes[heads.clone()]);
        let (arrivals, leaders) = (&mut self.arrivals[..], &mut self.leaders[..heads.len()]);
        let (items, position, mut steps) = (chart.items, last + SIDE, 1);

        // Each half so far takes the near half of `last`.
        for &Group { row, column } in &self.groups[self.firsts[last].1..self.firsts[last + 1].1] {
            let place = side.columns.iter().position(|&known| known == column).unwrap_or(side.columns.len());
            if place == side.columns.len() {
                side.columns.push(column);
                for (reading, (_, tables)) in homes.iter().enumerate() {
                    side.slots[reading * width + place] = tables[SIDE].slot(column);
                }
            }
            side.passed.push((row, place));
            let near = &chart.constituents.cells[row..][..=chart.length];
            for (reading, halves) in chart.halves[heads.clone()].iter().enumerate() {
                let (arcs, mut best) = (side.slots[reading * width + place], Dense::splat(NOTHING));
                for half in &halves[SIDE] {
                    let arc = simd.add(Dense::splat(half.value), arcs[half.state as usize].weights);
                    best = simd.max(best, simd.add(arc, near[chart.turned(SIDE, half.position as usize)]));
                }
                side.incomplete.push(best);
                steps += halves[SIDE].len();
            }
        }

        // Each incomplete item takes its dependent's far half.
        for (&(row, place), incomplete) in side.passed.iter().zip(side.incomplete.chunks(heads.len().max(1))) {
            let far = chart.constituents.cells[row + position];
            for (reading, &incomplete) in incomplete.iter().enumerate() {
                let best = &mut arrivals[reading * width + place];
                *best = simd.max(*best, simd.add(incomplete, far));
            }
        }

        // Each round keeps one half for each reading that has any left. Nothing in it branches on a value, so the
        // processor works on several readings at once.
        let of = |reading: usize| reading * width..reading * width + side.columns.len();
        let mut left = 0;
        for reading in 0..heads.len() {
            leaders[left] = sift(simd, &mut arrivals[of(reading)], &side.slots[of(reading)], reading, None);
            left += usize::from(!leaders[left].value.is_zero());
        }
        while left > 0 {
            for at in 0..std::mem::take(&mut left) {
                let Leader { reading, state, value } = leaders[at];
                chart.keep::<SIDE>(heads.start + reading, homes[reading], position, (state, value));
                let rival = Some((state, value - self.slack));
                leaders[left] = sift(simd, &mut arrivals[of(reading)], &side.slots[of(reading)], reading, rival);
                left += usize::from(!leaders[left].value.is_zero());
            }
        }
        let kept = (chart.items - items) as usize;
        budget.hold::<Kept<i32>>(kept)?;
        budget.work(2 * (steps + side.incomplete.len() + (heads.len() + kept) * side.columns.len()))
    }
}

impl ValueChart<'_, i32, Complete> {
    /// Adds a half, and the complete half that it makes by ending.
    #[inline(always)]
    fn keep<const SIDE: usize>(
        &mut self,
        head: usize,
        (row, tables): (usize, &[MarkovTable; 2]),
        position: usize,
        (state, value): (u32, i32),
    ) {
        let complete = &mut self.constituents.cells[row + position].0[self.heads[head].lane % LANES];
        *complete = (*complete).max(value + tables[SIDE].endings[state as usize]);
        let position = self.turned(SIDE, position) as u32;
        self.halves[head][SIDE].push(Kept { position, state, value });
        self.items += 1;
    }
}

/// The best `arrivals` of a reading, after dropping those that cannot catch up with the state and value of a `rival`.
#[inline(always)]
fn sift(
    simd: impl Lanes,
    arrivals: &mut [Vector<i32>],
    slots: &[&[Arcs]],
    reading: usize,
    rival: Option<(u32, i32)>,
) -> Leader {
    let (nothing, (state, least)) = (Dense::splat(NOTHING), rival.unwrap_or_default());
    let (mut best, mut states) = (nothing, nothing);
    for (own, slot) in arrivals.iter_mut().zip(slots) {
        let margins = slot[state as usize].margins;
        if rival.is_some() {
            *own = simd.if_greater([Dense::splat(least), simd.add(*own, margins)], nothing, *own);
        }
        (states, best) = (simd.if_greater([*own, best], margins, states), simd.max(best, *own));
    }
    let value = simd.greatest(best);
    let states = simd.if_greater([Dense::splat(value), best], nothing, simd.and(states, Dense::splat(STATE)));
    Leader { reading, state: simd.greatest(states) as u32, value }
}

/// The fill, compiled for this processor.
struct Fill<'a, 'g>(&'a mut Viterbi<'g>, &'a mut Budget);

impl pulp::WithSimd for Fill<'_, '_> {
    type Output = Result<(), Spent>;

    #[inline(always)]
    fn with_simd<P: pulp::Simd>(self, simd: P) -> Self::Output {
        self.0.fill(simd, self.1)
    }
}
