//! Runs the automaton of one side of one head outward, a position at a time. Positions count as in [`super::triangle`].
//!
//! It sums over the states once for each position and slot. What is left is an inner product over split points.

use std::ops::Range;

use super::layout::{Layout, Slots};
use super::table::{Table, Value};
use super::triangle::{Triangle, cover};
use crate::engine::budget::{Budget, Spent};
use crate::engine::heads::side::Side;
use crate::engine::pile::Pile;
use crate::engine::semiring::Semiring;
use crate::engine::sets;

/// One side of a frame, with all that is known of it.
pub(super) struct Automaton<'a, V> {
    pub side: &'a Side,
    pub slots: &'a Slots,
    pub table: &'a Table<V>,
    /// As in [`super::chart::Blocks`], with `until` for this side.
    pub local: &'a [u32],
    pub until: &'a [u32],
}

/// For one slot and each position, the sum over the states there of their values times the weights of their arcs.
struct Row {
    slot: u32,
    /// As [`super::chart::Blocks`] numbers it.
    block: u32,
    /// Where position 0 would be in [`Stepper::cells`]. It has cells from the head to `until`.
    origin: usize,
    until: u32,
    /// The positions outside which it is zero.
    filled: Range<u32>,
}

/// How far one side of one head has come.
#[derive(Default)]
pub(super) struct Progress {
    /// The position next to the head.
    begin: usize,
    rows: Vec<Row>,
    /// Of a sparse side: for each slot its row, counted from 1, or 0 if it has not been reached, or `USELESS`.
    row_of_slot: Vec<u32>,
}

const USELESS: u32 = u32::MAX;

/// The states at the position under way, and the cells of all the rows.
pub(super) struct Stepper<V: Copy, L: Layout> {
    /// The states that are not zero, and the value of every state.
    pub live: Pile<u32>,
    pub states: Vec<V>,
    cells: Vec<L::Block<V>>,
    /// How many of `cells` are in use, and the most that this sentence has used.
    pub used: usize,
    held: usize,
}

impl<V: Copy, L: Layout> Default for Stepper<V, L> {
    fn default() -> Self {
        Self { live: Pile::default(), states: Vec::new(), cells: Vec::new(), used: 0, held: 0 }
    }
}

#[inline(always)]
fn add_products<S: Semiring>(semiring: S, sums: &mut [S::Value], left: &[S::Value], right: &[S::Value]) {
    for (sum, (&left, &right)) in sums.iter_mut().zip(left.iter().zip(right)) {
        *sum = semiring.add_product(*sum, left, right);
    }
}

impl<V: Value, L: Layout> Stepper<V, L> {
    /// Makes it ready for a sentence none of whose sides has more than so many `states`.
    pub fn reset(&mut self, states: usize, zero: V) {
        self.states.clear();
        self.states.resize(states + L::LANES, zero);
        self.live.clear();
        (self.used, self.held) = (0, 0);
    }

    /// Starts a side at the position `begin`, in its first state and with `value`.
    #[inline(always)]
    pub fn start<S: Semiring<Value = V>>(
        &mut self,
        progress: &mut Progress,
        automaton: &Automaton<V>,
        (begin, value): (usize, V),
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        progress.begin = begin;
        progress.rows.clear();
        let slots = automaton.slots.blocks.len();
        if L::IS_DENSE {
            for slot in 0..slots {
                self.add_row::<S>(progress, automaton, slot, begin, budget)?;
            }
        } else {
            budget.hold::<u32>(slots)?;
            sets::reset(&mut progress.row_of_slot, slots);
        }
        self.states[0] = value;
        self.live.push(0);
        Ok(())
    }

    /// Gives a slot a row if a dependent in it may still come at `position`. Gives its number, or else `USELESS`.
    #[inline(always)]
    fn add_row<S: Semiring<Value = V>>(
        &mut self,
        progress: &mut Progress,
        automaton: &Automaton<V>,
        slot: usize,
        position: usize,
        budget: &mut Budget,
    ) -> Result<u32, Spent> {
        let block = automaton.local[automaton.slots.blocks[slot] as usize];
        let (until, first) = (automaton.until[block as usize], self.used);
        if position >= until as usize {
            return Ok(USELESS);
        }
        self.used += until as usize - progress.begin;
        if self.used > self.held {
            budget.hold::<L::Block<V>>(self.used - std::mem::replace(&mut self.held, self.used))?;
            self.cells.resize(self.cells.len().max(self.used), L::splat(S::ZERO));
        }
        if !L::IS_DENSE {
            self.cells[first..self.used].fill(L::splat(S::ZERO));
        }
        let origin = first.wrapping_sub(progress.begin);
        progress.rows.push(Row { slot: slot as u32, block, origin, until, filled: 0..0 });
        Ok(progress.rows.len() as u32)
    }

    /// Finds the states at `position`, from each earlier position and the dependent between the two. Gives its steps.
    #[inline(always)]
    pub fn arrive<S: Semiring<Value = V>>(
        &mut self,
        semiring: S,
        progress: &Progress,
        automaton: &Automaton<V>,
        constituents: &Triangle<L::Block<V>>,
        position: usize,
    ) -> usize {
        let (mut steps, states) = (progress.rows.len(), &mut self.states[..]);
        for row in &progress.rows {
            let found = constituents.filled(position, row.block as usize);
            let splits = found.start.max(row.filled.start as usize)..found.end.min(row.filled.end as usize);
            if splits.is_empty() {
                continue;
            }
            let halves = &self.cells[row.origin.wrapping_add(splits.start)..][..splits.len()];
            let mut sums = L::splat(S::ZERO);
            for (half, dependent) in halves.iter().zip(&constituents.row(position, row.block as usize)[splits]) {
                add_products(semiring, sums.as_mut(), half.as_ref(), dependent.as_ref());
            }
            steps += halves.len();
            let targets = &automaton.slots.targets[row.slot as usize * L::LANES..][..L::LANES];
            for (&target, &sum) in targets.iter().zip(sums.as_ref()) {
                let state = &mut states[target as usize];
                if !L::IS_DENSE && state.is_zero() && !sum.is_zero() {
                    self.live.push(target);
                }
                *state = semiring.add(*state, sum);
            }
        }
        if L::IS_DENSE {
            let (states, beyond) = states.split_at_mut(automaton.side.states());
            beyond[..L::LANES].fill(S::ZERO);
            let mut numbers = 0..;
            self.live.sift(states, |value| (numbers.next().unwrap_or(0), !value.is_zero()));
        }
        steps
    }

    /// Sums the states at `position` into the rows, and clears them. A sparse side leaves out the targets that are not
    /// `useful`. Gives its steps.
    #[inline(always)]
    pub fn depart<S: Semiring<Value = V>>(
        &mut self,
        semiring: S,
        progress: &mut Progress,
        automaton: &Automaton<V>,
        (position, useful): (usize, impl Fn(u32) -> bool),
        budget: &mut Budget,
    ) -> Result<usize, Spent> {
        let (Automaton { side, slots, table, .. }, here, mut steps) = (automaton, position as u32, 0);
        if L::IS_DENSE {
            let (live, states) = (self.live.items(), &self.states[..side.states()]);
            for row in progress.rows.iter_mut().filter(|row| here < row.until) {
                let arcs = &L::blocks(&table.vectors)[row.slot as usize * states.len()..][..states.len()];
                let mut sums = L::splat(S::ZERO);
                for &state in live {
                    let value = L::splat(states[state as usize]);
                    add_products(semiring, sums.as_mut(), value.as_ref(), arcs[state as usize].as_ref());
                }
                self.cells[row.origin.wrapping_add(position)] = sums;
                row.filled = progress.begin as u32..if live.is_empty() { row.filled.end } else { here + 1 };
                steps += 1 + live.len();
            }
        }
        for at in (0..self.live.len()).filter(|_| !L::IS_DENSE) {
            let state = self.live.items()[at];
            for arc in side.leaving(state) {
                let slot = slots.of_arcs[arc] as usize;
                if progress.row_of_slot[slot] == 0 {
                    let from = if useful(slots.targets[slot]) { position } else { usize::MAX };
                    progress.row_of_slot[slot] = self.add_row::<S>(progress, automaton, slot, from, budget)?;
                }
                let row = progress.rows.get_mut(progress.row_of_slot[slot] as usize - 1);
                if let Some(row) = row.filter(|row| here < row.until) {
                    let sum = &mut self.cells[row.origin.wrapping_add(position)].as_mut()[0];
                    *sum = semiring.add_product(*sum, self.states[state as usize], table.arcs[arc]);
                    cover(&mut row.filled, here..here + 1);
                }
            }
            steps += side.leaving(state).len();
        }
        self.live.items().iter().for_each(|&state| self.states[state as usize] = S::ZERO);
        self.live.clear();
        Ok(steps)
    }
}
