//! The values of the constituents, as one side of a head reads them.
//!
//! Positions count away from the head: from the start of the sentence for a right side, and from its end for a left
//! side. So a constituent has an inner and a greater outer position, and the code for the two sides is the same.

use std::ops::Range;

use crate::engine::budget::{Budget, Spent};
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

/// Widens `range` to hold `more`. A range that ends at 0 is empty.
#[inline(always)]
pub(super) fn cover(range: &mut Range<u32>, more: Range<u32>) {
    *range = if range.end == 0 { more } else { range.start.min(more.start)..range.end.max(more.end) };
}
