//! A value of the chart that keeps one run with the fewest ends of long arcs, to learn which ones a sentence needs.

use num_bigint::BigUint;

use super::automaton::Move;
use super::semiring::{Mark, Semiring};

pub(super) struct Cheapest<'a> {
    moves: &'a [Move],
    /// Runs as their two parts and the move that joins them. Run 0 has no long arc.
    runs: Vec<[u32; 3]>,
}

impl<'a> Cheapest<'a> {
    pub fn new(moves: &'a [Move]) -> Self {
        Self { moves, runs: vec![[0; 3]] }
    }

    /// The ops of a run that are ends of long arcs.
    pub fn ops(&self, (_, run): (u32, u32)) -> Vec<u64> {
        let (mut ops, mut pending) = (Vec::new(), vec![run]);
        while let Some(run) = pending.pop() {
            if run != 0 {
                let [left, right, by] = self.runs[run as usize];
                let op = self.moves[by as usize].step.op;
                ops.extend((op.ends.arcs() > 0).then_some(op.id));
                pending.extend([left, right]);
            }
        }
        ops
    }
}

impl Semiring for Cheapest<'_> {
    /// One more than the ends of a run, and that run.
    type Value = (u32, u32);
    const EFFORT: usize = 4;

    fn one(&self) -> Self::Value {
        (1, 0)
    }

    fn times(&self, value: &Self::Value, _: &BigUint) -> Self::Value {
        *value
    }

    #[inline]
    fn add_product(&mut self, sum: &mut Self::Value, left: &Self::Value, right: &Self::Value, mark: Mark) {
        let ends = self.moves[mark.by as usize].step.op.ends;
        let cost = left.0 + right.0 + ends.0 + ends.1 - 1;
        if sum.0 == 0 || cost < sum.0 {
            *sum = (cost, if cost == 1 { 0 } else { self.runs.len() as u32 });
            self.runs.extend((cost > 1).then_some([left.1, right.1, mark.by]));
        }
    }

    fn bytes(&self, _lanes: usize) -> usize {
        size_of_val(&self.runs[..])
    }
}
