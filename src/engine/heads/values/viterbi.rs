//! Fills the chart for the one best analysis under a dense Markov grammar, such as a smoothed `markov1`.
//!
//! There the state after a dependent depends on that dependent alone. So a state can be dropped if another at the same
//! position leads by more than it could lose in one step, and of dozens of states only about two are left. Those few are
//! extended directly, with none of the sums over states that [`super::half`] keeps.
//!
//! Logarithms are rounded to 32-bit integers. Whatever comes within the rounding error of the best is kept, for
//! [`crate::engine::heads::forest::refine`] to weigh exactly.

use std::ops::Range;

use super::chart::{Kept, ValueChart};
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

/// The weights of one side.
struct MarkovTable {
    /// By slot and then by state.
    arcs: Vec<Vector<i32>>,
    /// Likewise: the most that each lane's target can gain on that state in one step.
    margins: Vec<Vector<i32>>,
    /// By state.
    endings: Vec<i32>,
    /// For each slot, with the grammar's number of its block.
    rows: Vec<Row>,
}

#[derive(Clone, Copy)]
struct Row {
    block: u32,
    /// Its slot's first place in [`MarkovTable::arcs`].
    first: u32,
    targets: [u8; LANES],
}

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
            let of_slot = |slot: &[Vector<i32>]| {
                (0..LANES).map(|lane| gain(slot[state].0[lane], slot[leader].0[lane])).fold(NOTHING, i32::max)
            };
            arcs.chunks(states).map(of_slot).fold(gain(endings[state], endings[leader]), i32::max)
        };
        let pairs: Vec<i32> = (0..states * states).map(|pair| margin(pair / states, pair % states)).collect();
        let row = |(slot, (&block, targets)): (usize, (_, &[u32]))| {
            let targets = std::array::from_fn(|lane| targets[lane].min(states as u32 - 1) as u8);
            Row { block, first: (slot * states) as u32, targets }
        };
        let rows: Vec<Row> = slots.blocks.iter().zip(slots.targets.chunks(LANES)).enumerate().map(row).collect();
        let margins = rows
            .iter()
            .flat_map(|row| pairs.chunks(states).map(|of| Vector(row.targets.map(|target| of[target as usize]))));
        Self { margins: margins.collect(), arcs, endings, rows }
    }
}

/// Automata that this search suits, made ready for it.
pub(super) struct Markov {
    tables: Tables<MarkovTable>,
    /// The logarithm of the greatest weight, or else 0.
    heaviest: f64,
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
        suits.then(|| Self {
            tables: Tables::new(automata),
            heaviest: weights.copied().fold(Weight::ONE, Weight::max).ln(),
        })
    }
}

/// One side of one head.
struct Run<'g> {
    table: &'g MarkovTable,
    /// Its part of [`Viterbi::rows`].
    rows: Range<usize>,
}

#[derive(Default)]
pub(super) struct Viterbi<'g> {
    pub chart: ValueChart<'g, i32, Dense>,
    /// By head.
    runs: Vec<[Run<'g>; 2]>,
    /// The slots in which each run may find a dependent, with the sentence's numbers of their blocks.
    rows: Vec<Row>,
    /// For each head and each of its starts, the best of its left halves.
    lefts: Vec<i32>,
    /// The rows that the step under way has found a dependent in, each with the best for each lane.
    arrivals: Vec<(Vector<i32>, Row)>,
    /// What rounding can change the difference of two analyses by.
    slack: i32,
    /// A bit for each lane. As a constant it would lead the compiler to split the vectors that use it.
    lane_bits: [u32; LANES],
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
        self.chart.reset(sentence, packing, NOTHING, budget)?;
        self.slack = factors as i32 + 2;
        self.lane_bits = std::array::from_fn(|lane| 1 << lane);
        self.runs.clear();
        self.rows.clear();
        for (number, head) in self.chart.heads.iter().enumerate() {
            let (sides, slots) = (&head.frame.sides, &packing.slots[head.reading.frame as usize]);
            let class = sides[LEFT].classes.first().copied().unwrap_or(u32::MAX);
            let tables =
                markov.tables.get(head.reading.frame, |side| MarkovTable::new(&sides[side], &slots[side], class));
            self.runs.push([LEFT, RIGHT].map(|side| {
                let (blocks, begin, first) = (&self.chart.blocks, self.chart.begin(number, side), self.rows.len());
                let rows = tables[side].rows.iter().map(|row| Row { block: blocks.local[row.block as usize], ..*row });
                self.rows.extend(rows.filter(|row| begin < blocks.until[side][row.block as usize] as usize));
                Run { table: &tables[side], rows: first..self.rows.len() }
            }));
        }
        let lefts = self.runs.len() * sentence.words.len();
        budget.hold::<Row>(self.rows.len()).and_then(|()| budget.hold::<i32>(lefts))?;
        sets::reset(&mut self.lefts, lefts);
        pulp::Arch::new().dispatch(Fill(self, budget))?;
        let (best, precision) =
            (self.chart.total(Rounded, sentence), Precision { bits: BITS, slack: (-self.slack).weight() });
        Ok((best > -RANGE).then(|| (best.weight(), precision)))
    }

    #[inline(always)]
    fn fill(&mut self, budget: &mut Budget) -> Result<(), Spent> {
        let (mut opened, length) = (0, self.chart.length);
        for word in 0..length {
            while let Some(head) = self.chart.heads.get(opened).filter(|head| head.word == word) {
                self.lefts[opened * length + word] = self.start::<LEFT>(opened, Rounded.weigh(0, head.reading.weight));
                for start in (0..word).rev() {
                    self.lefts[opened * length + start] = self.step::<LEFT>(opened, length - start, budget)?;
                }
                opened += 1;
            }
            // A dependent's head lies to the right of its governor, so it goes first.
            for head in (0..opened).rev() {
                let own = self.chart.heads[head].word;
                let right = if own == word {
                    self.start::<RIGHT>(head, 0)
                } else {
                    self.step::<RIGHT>(head, word + 1, budget)?
                };
                if !right.is_zero() {
                    self.chart.finish(Rounded, head, (0, &self.lefts[head * length..][..=own]), (word + 1, right));
                }
            }
            self.chart.mirror(word + 1);
        }
        Ok(())
    }

    /// Makes the half with no dependent. Gives the value with which the side ends there.
    #[inline(always)]
    fn start<const SIDE: usize>(&mut self, head: usize, value: i32) -> i32 {
        let position = self.chart.begin(head, SIDE) as u32;
        self.chart.halves[head][SIDE].push(Kept { position, state: 0, value });
        self.chart.items += 1;
        NOTHING.max(value + self.runs[head][SIDE].table.endings[0])
    }

    /// Makes the halves at `position`. Gives the best value with which the side ends there.
    #[inline(always)]
    #[allow(clippy::needless_range_loop, reason = "each loop over lanes stands for one vector operation")]
    fn step<const SIDE: usize>(&mut self, head: usize, position: usize, budget: &mut Budget) -> Result<i32, Spent> {
        let (Run { table, rows }, halves) = (&self.runs[head][SIDE], &mut self.chart.halves[head][SIDE]);
        let (constituents, states, first) = (&self.chart.constituents[SIDE], table.endings.len(), halves.len());
        // The last bits of these hold the state, so that the greatest also names the leader.
        let mut leaders = [NOTHING; LANES];
        self.arrivals.clear();
        for row in &self.rows[rows.clone()] {
            let splits = constituents.filled(position, row.block as usize).end;
            if splits <= halves[0].position as usize {
                continue;
            }
            let dependents = &constituents.row(position, row.block as usize)[..splits];
            let (arcs, mut best) = (&table.arcs[row.first as usize..][..states], [NOTHING; LANES]);
            for half in halves.iter() {
                let Some(dependent) = dependents.get(half.position as usize) else { break };
                let arcs = &arcs[half.state as usize];
                for lane in 0..LANES {
                    best[lane] = best[lane].max(half.value + arcs.0[lane] + dependent.0[lane]);
                }
            }
            for lane in 0..LANES {
                leaders[lane] = leaders[lane].max(best[lane] & !STATE | i32::from(row.targets[lane]));
            }
            self.arrivals.push((Vector(best), *row));
        }
        let leader = leaders.into_iter().fold(NOTHING, i32::max);
        let (least, mut ending) = ((leader & !STATE) - self.slack, NOTHING);
        for (best, row) in &self.arrivals {
            let margins = &table.margins[row.first as usize + (leader & STATE) as usize];
            let mut survivors = self.lane_bits;
            for lane in 0..LANES {
                let survives = best.0[lane] >= (least - margins.0[lane]).max(FLOOR + 1);
                survivors[lane] = if survives { survivors[lane] } else { 0 };
            }
            for lane in sets::bits(survivors.into_iter().fold(0, |all, bit| all | bit).into()) {
                let (state, value) = (u32::from(row.targets[lane % LANES]), best.0[lane % LANES]);
                ending = ending.max(value + table.endings[state as usize]);
                // They are sorted by state, so that ties fall as they do in the other fill.
                let at = first + halves[first..].iter().take_while(|half| half.state < state).count();
                match halves.get_mut(at).filter(|half| half.state == state) {
                    Some(known) => known.value = known.value.max(value),
                    None => halves.insert(at, Kept { position: position as u32, state, value }),
                }
            }
        }
        self.chart.items += (halves.len() - first) as u64;
        budget.hold::<Kept<i32>>(halves.len() - first)?;
        budget.work(2 * (1 + first) * self.arrivals.len() + 1).map(|()| ending)
    }
}

/// The fill, compiled for this processor.
struct Fill<'a, 'g>(&'a mut Viterbi<'g>, &'a mut Budget);

impl pulp::WithSimd for Fill<'_, '_> {
    type Output = Result<(), Spent>;

    #[inline(always)]
    fn with_simd<P: pulp::Simd>(self, _: P) -> Self::Output {
        self.0.fill(self.1)
    }
}
