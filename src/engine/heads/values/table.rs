//! The weights of the automata as the values of one semiring, and what the chart must know of such values.

use std::sync::OnceLock;

use super::layout::{Dense, Layout, Packing, Slots, Vector};
use crate::engine::heads::automata::Automata;
use crate::engine::heads::side::Side;
use crate::engine::semiring::{Moments, Semiring};

/// The margins of a side with more states would cost more than they save.
const MOST_STATES_WITH_MARGINS: usize = 256;

pub(super) trait Value: Copy {
    /// How many steps of the budget a multiply-add of 4 such values is.
    const COST: usize = 1;

    fn is_zero(self) -> bool;

    /// Whether the arithmetic can still be trusted once an item has this value.
    #[inline(always)]
    fn is_in_range(self) -> bool {
        true
    }

    /// The [`Table::margins`], if it uses any.
    fn margins(_: &Side, _: &Table<Self>) -> Vec<Self> {
        Vec::new()
    }

    /// Sets to zero the `states` at one position that are in no derivation within `slack` of the best.
    #[inline(always)]
    fn prune(_states: &mut [Self], _margins: &[Self], _slack: Self) {}
}

impl Value for f64 {
    #[inline(always)]
    fn is_zero(self) -> bool {
        self == f64::NEG_INFINITY
    }
}

impl Value for [f64; 2] {
    #[inline(always)]
    fn is_zero(self) -> bool {
        self[0] == 0.0
    }

    /// No product has more than two items and two weights, so within this range none underflows.
    #[inline(always)]
    fn is_in_range(self) -> bool {
        self[0] == 0.0 || (1e-120..1e120).contains(&self[0])
    }
}

impl Value for Moments {
    const COST: usize = 4;

    #[inline(always)]
    fn is_zero(self) -> bool {
        Moments::is_zero(self)
    }
}

/// The logarithms of the search for the one best analysis. There a state can be dropped if another at the same position
/// leads by more than it could lose in the next step, since after that step the two are in the same state.
impl Value for f32 {
    #[inline(always)]
    fn is_zero(self) -> bool {
        self == f32::NEG_INFINITY
    }

    fn margins(side: &Side, table: &Table<f32>) -> Vec<f32> {
        let states = side.states();
        let margin = |leader: usize, other: usize| {
            // Where neither has an arc the difference is not a number, which no comparison lets through.
            let mut gains = [f32::NEG_INFINITY; Dense::LANES];
            for slot in table.vectors.chunks(states) {
                for (gain, (other, leader)) in gains.iter_mut().zip(slot[other].0.iter().zip(&slot[leader].0)) {
                    *gain = if other - leader > *gain { other - leader } else { *gain };
                }
            }
            let by_ending = side.endings(other as u32).map(|at| {
                let own = side.ending(leader as u32, side.classes[at]);
                own.map_or(f32::INFINITY, |own| table.endings[at] - table.endings[own])
            });
            by_ending.chain(gains).fold(f32::MIN, f32::max)
        };
        let pairs = if states <= MOST_STATES_WITH_MARGINS { states * states } else { 0 };
        (0..pairs).map(|pair| margin(pair / states, pair % states)).collect()
    }

    #[inline(always)]
    fn prune(states: &mut [f32], margins: &[f32], slack: f32) {
        // The order of these bits is that of the floats, but for their last 8 bits, which hold the state.
        let key = |(state, value): (i32, &f32)| {
            let bits = value.to_bits() as i32;
            (bits ^ (bits >> 31 & i32::MAX)) & !0xff | state
        };
        let leader = (0..).zip(&*states).map(key).fold(i32::MIN, i32::max) as usize & 0xff;
        if let Some(margins) = margins.get(leader * states.len()..) {
            let least = states[leader] - slack;
            for (value, margin) in states.iter_mut().zip(margins) {
                *value = if *value + margin < least { f32::NEG_INFINITY } else { *value };
            }
        }
    }
}

/// The weights of one side.
pub(super) struct Table<V> {
    /// Of a sparse side, by arc.
    pub arcs: Vec<V>,
    /// Of a dense side, by slot and then by state.
    pub vectors: Vec<Vector<V>>,
    /// By place in [`Side::classes`].
    pub endings: Vec<V>,
    /// For each two states, the most that the second can gain on the first in one step. It may be empty.
    pub margins: Vec<V>,
}

impl<V: Value> Table<V> {
    fn new<S: Semiring<Value = V>>(semiring: S, side: &Side, slots: &Slots, is_dense: bool) -> Self {
        let arcs = side.labels.iter().map(|label| semiring.weigh(S::ONE, label.weight)).collect();
        let endings = side.class_weights.iter().map(|&weight| semiring.weigh(S::ONE, weight)).collect();
        let mut table = Self { arcs, vectors: Vec::new(), endings, margins: Vec::new() };
        if is_dense {
            let (arcs, states) = (std::mem::take(&mut table.arcs), side.states());
            table.vectors = vec![Dense::splat(S::ZERO); states * slots.blocks.len()];
            for (state, arc) in (0..states).flat_map(|state| side.leaving(state as u32).map(move |arc| (state, arc))) {
                let place = slots.of_arcs[arc] as usize;
                table.vectors[place / Dense::LANES * states + state].0[place % Dense::LANES] = arcs[arc];
            }
            table.margins = V::margins(side, &table);
        }
        table
    }
}

/// The tables of each frame, which are built when a sentence first needs them, and shared by all threads.
pub(super) struct Tables<V>(Vec<OnceLock<[Table<V>; 2]>>);

impl<V: Value> Tables<V> {
    pub fn new(automata: &Automata) -> Self {
        Self(automata.frames.iter().map(|_| OnceLock::new()).collect())
    }

    pub fn get(
        &self,
        semiring: impl Semiring<Value = V>,
        automata: &Automata,
        packing: &Packing,
        frame: usize,
    ) -> &[Table<V>; 2] {
        let (sides, slots) = (&automata.frames[frame].sides, &packing.slots[frame]);
        let table = |side| Table::new(semiring, &sides[side], &slots[side], packing.is_dense);
        self.0[frame].get_or_init(|| std::array::from_fn(table))
    }
}
