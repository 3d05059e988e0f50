//! The values of the constituents, as one side of a head reads them.
//!
//! Positions count away from the head: from the start of the sentence for a right side, and from its end for a left
//! side. So a constituent has an inner and a greater outer position, and the code for the two sides is the same.

use std::ops::Range;

use super::chart::{Constituents, Head, ValueChart};
use super::layout::Layout;
use super::table::Value;
use crate::engine::budget::{Budget, Spent};
use crate::engine::heads::side::RIGHT;
use crate::engine::semiring::Semiring;
use crate::engine::sets;

/// A row for each outer position and block of values, with a cell for each inner position.
pub(super) struct Triangle<B> {
    blocks: usize,
    cells: Vec<B>,
    /// For each row, the inner positions outside which it is zero.
    filled: Vec<Range<u32>>,
}

impl<B> Default for Triangle<B> {
    fn default() -> Self {
        Self { blocks: 0, cells: Vec::new(), filled: Vec::new() }
    }
}

impl<B: Copy> Triangle<B> {
    pub fn reset(&mut self, length: usize, blocks: usize, zero: B, budget: &mut Budget) -> Result<(), Spent> {
        let cells = (length * (length + 1) / 2).saturating_mul(blocks);
        budget.hold::<B>(cells)?;
        self.blocks = blocks;
        self.cells.clear();
        self.cells.resize(cells, zero);
        sets::reset(&mut self.filled, (length + 1) * blocks);
        budget.work(cells)
    }

    #[inline(always)]
    fn first(&self, outer: usize, block: usize) -> usize {
        outer * (outer - 1) / 2 * self.blocks + block * outer
    }

    #[inline(always)]
    pub fn filled(&self, outer: usize, block: usize) -> Range<usize> {
        let filled = &self.filled[outer * self.blocks + block];
        filled.start as usize..filled.end as usize
    }

    #[inline(always)]
    pub fn row(&self, outer: usize, block: usize) -> &[B] {
        &self.cells[self.first(outer, block)..][..outer]
    }

    /// Part of a row, which then counts as filled. It must not be empty.
    #[inline(always)]
    pub fn fill(&mut self, outer: usize, block: usize, inner: Range<usize>) -> &mut [B] {
        let first = self.first(outer, block);
        cover(&mut self.filled[outer * self.blocks + block], inner.start as u32..inner.end as u32);
        &mut self.cells[first..][inner]
    }
}

/// The constituents as the left sides read them, and as the right sides do.
pub(super) struct Triangles<V: Copy, L: Layout>(pub [Triangle<L::Block<V>>; 2]);

impl<V: Copy, L: Layout> Default for Triangles<V, L> {
    fn default() -> Self {
        Self(Default::default())
    }
}

impl<V: Copy, L: Layout> Constituents<V> for Triangles<V, L> {
    const LANES: usize = L::LANES;

    #[inline]
    fn get(&self, start: usize, end: usize, block: usize, lane: usize) -> V {
        self.0[RIGHT].row(end, block)[start].as_ref()[lane]
    }
}

impl<V: Value, L: Layout> ValueChart<'_, V, Triangles<V, L>> {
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
            self.constituents.0[RIGHT].fill(end, block, first..first + lefts.len()).iter_mut().zip(lefts)
        {
            let whole = &mut whole.as_mut()[lane % L::LANES];
            *whole = semiring.add_product(*whole, left, right);
        }
    }

    /// Copies the finished constituents with this `end` for the left sides. Says whether all their values are in range.
    #[inline(always)]
    pub fn mirror(&mut self, end: usize) -> bool {
        let ([by_start, by_end], inner, mut is_in_range) = (&mut self.constituents.0, self.length - end, true);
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
}

/// Widens `range` to hold `more`. A range that ends at 0 is empty.
#[inline(always)]
pub(super) fn cover(range: &mut Range<u32>, more: Range<u32>) {
    *range = if range.end == 0 { more } else { range.start.min(more.start)..range.end.max(more.end) };
}
