//! The weights of the automata as the values of one semiring, and what the chart must know of such values.

use std::sync::OnceLock;

use super::layout::{Dense, Layout, Slots, Vector};
use crate::engine::heads::automata::Automata;
use crate::engine::heads::side::Side;
use crate::engine::semiring::{Moments, Semiring};
use crate::weight::Weight;

pub(super) trait Value: Copy {
    /// How many steps of the budget a multiply-add of 4 such values is.
    const COST: usize = 1;

    fn is_zero(self) -> bool;

    /// Whether the arithmetic can still be trusted once an item has this value.
    #[inline(always)]
    fn is_in_range(self) -> bool {
        true
    }
}

/// The value of a best derivation.
pub(super) trait Logarithm: Value {
    fn ln(self) -> f64;

    #[inline(always)]
    fn weight(self) -> Weight {
        Weight::from_ln(self.ln())
    }
}

impl Logarithm for f64 {
    #[inline(always)]
    fn ln(self) -> f64 {
        self
    }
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

/// The weights of one side.
pub(super) struct Table<V> {
    /// Of a sparse side, by arc.
    pub arcs: Vec<V>,
    /// Of a dense side, by slot and then by state.
    pub vectors: Vec<Vector<V>>,
    /// By place in [`Side::classes`].
    pub endings: Vec<V>,
}

impl<V: Value> Table<V> {
    pub fn new<S: Semiring<Value = V>>(semiring: S, side: &Side, slots: &Slots, is_dense: bool) -> Self {
        let arcs = side.labels.iter().map(|label| semiring.weigh(S::ONE, label.weight)).collect();
        let endings = side.class_weights.iter().map(|&weight| semiring.weigh(S::ONE, weight)).collect();
        let mut table = Self { arcs, vectors: Vec::new(), endings };
        if is_dense {
            let (arcs, states) = (std::mem::take(&mut table.arcs), side.states());
            table.vectors = vec![Dense::splat(S::ZERO); states * slots.blocks.len()];
            for (state, arc) in (0..states).flat_map(|state| side.leaving(state as u32).map(move |arc| (state, arc))) {
                let place = slots.of_arcs[arc] as usize;
                table.vectors[place / Dense::LANES * states + state].0[place % Dense::LANES] = arcs[arc];
            }
        }
        table
    }
}

/// The tables of each frame, which are built when a sentence first needs them, and shared by all threads.
pub(super) struct Tables<T>(Vec<OnceLock<[T; 2]>>);

impl<T> Tables<T> {
    pub fn new(automata: &Automata) -> Self {
        Self(automata.frames.iter().map(|_| OnceLock::new()).collect())
    }

    /// `build` makes that of one side.
    pub fn get(&self, frame: u32, build: impl FnMut(usize) -> T) -> &[T; 2] {
        self.0[frame as usize].get_or_init(|| std::array::from_fn(build))
    }
}
