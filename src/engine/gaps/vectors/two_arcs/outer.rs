//! The outer products `u⊗u′` of the low pages of a join. Most lanes of a part are zero, so each lane that is not takes its
//! turn as a row, and multiplies the blocks of the other part. The products of all the joins of a node are added up before
//! they go to their slots.

use super::maps::Map;
use super::sparse::{Dense, Page};
use crate::engine::gaps::vectors::blocks::{Block, PAGE, PER_WORD, Ring, Slot};
use crate::engine::gaps::vectors::space::{CLOSED, locate};
use crate::engine::semiring::LANES;
use crate::engine::sets;

/// A set of low slots.
type LowSlots = [u64; PAGE / PER_WORD];

/// Where the joins of one low gap with its columns are added.
#[derive(Default)]
pub(super) struct MatrixRow {
    /// By block of columns, the lanes that go to their own cells whichever part they lie in, and the block of those cells.
    usual: Vec<(u8, u16)>,
    columns: u64,
    /// The other terms, with the row's gap in the left part and in the right one. They are few: the columns that have the
    /// row's own kind of arc.
    others: [Map; 2],
}

impl MatrixRow {
    /// Says that the product with a column is added to `target`, in either order. It is in the same lane.
    pub fn insert_usual(&mut self, column: Slot, target: Slot) {
        let ((block, lane), into) = (locate(column), locate(target).0 as u16);
        self.usual.resize(self.usual.len().max(block + 1), (0, 0));
        match &mut self.usual[block] {
            (lanes, own) if *lanes == 0 || *own == into => (*lanes, *own) = (*lanes | 1 << lane, into),
            _ => self.others.iter_mut().for_each(|map| map.insert(column, target)),
        }
        self.columns |= sets::bit(block);
    }

    /// Says that it is added there if the row's gap `is_left`, or else if it is on the right.
    pub fn insert(&mut self, column: Slot, target: Slot, is_left: bool) {
        self.others[usize::from(!is_left)].insert(column, target);
    }
}

/// The products of the rows with one block of columns.
#[derive(Default)]
struct Column {
    /// By row: with the row in the left part, and in the right one. They are zero but for those of `rows`.
    products: Vec<[Block; 2]>,
    rows: LowSlots,
}

/// The outer products of the node under way.
pub(super) struct Outer {
    /// By block, and the set of those that have any products.
    columns: [Column; PAGE],
    set: u64,
    /// The blocks of the part whose lanes are the rows.
    factors: [Block; PAGE],
}

impl Default for Outer {
    fn default() -> Self {
        Self { columns: std::array::from_fn(|_| Column::default()), set: 0, factors: [Block::default(); PAGE] }
    }
}

impl Outer {
    pub fn clear(&mut self) {
        sets::bits(std::mem::take(&mut self.set)).for_each(|number| self.columns[number] = Column::default());
    }

    /// Adds `count` times the products of a join whose row and column are among the `wanted` lanes of their blocks, and
    /// perhaps others. It gives the steps that it took.
    #[inline(always)]
    pub fn push(&mut self, ring: impl Ring, parts: [Page; 2], count: u64, wanted: &[u8; PAGE]) -> usize {
        if parts[0].set == 0 || parts[1].set == 0 {
            return 0;
        }
        let mut work = 0;
        for side in 0..2 {
            let (own, mut rows) = (parts[side], LowSlots::default());
            for (number, block) in own.iter() {
                self.factors[number] = block.scale(ring, count);
                let lanes = !block.zero_lanes() & wanted[number];
                rows[number / PER_WORD] |= u64::from(lanes) << (number % PER_WORD * LANES);
            }
            let factors: &[u64] = bytemuck::cast_slice(&self.factors);
            for (word, &rows) in rows[..=own.set.ilog2() as usize / PER_WORD].iter().enumerate() {
                for (number, &block) in parts[1 - side].iter().filter(|&(number, _)| wanted[number] != 0) {
                    let (rows, column) = (rows & rows_of(number, word), &mut self.columns[number]);
                    if column.products.len() < 64 * (word + 1) {
                        column.products.resize(64 * (word + 1), Default::default());
                    }
                    let (products, factors) = (&mut column.products[64 * word..][..64], &factors[64 * word..][..64]);
                    for row in sets::bits(rows) {
                        let sum = &mut products[row % 64][side];
                        *sum = sum.plus_product(ring, block, Block::splat(factors[row % 64]));
                    }
                    column.rows[word] |= rows;
                    work += 1 + rows.count_ones() as usize;
                }
            }
            self.set |= own.set;
        }
        work
    }

    /// Adds the products to their slots by these `rows`, and forgets them. It gives the steps for the terms that do not go to
    /// their own cells.
    #[inline(always)]
    pub fn finish(&mut self, ring: impl Ring, rows: &[MatrixRow], sum: &mut Dense) -> usize {
        let mut additions = 0;
        for number in sets::bits(std::mem::take(&mut self.set)) {
            let column = &mut self.columns[number];
            for word in 0..column.products.len() / 64 {
                for at in sets::bits(std::mem::take(&mut column.rows[word])).map(|bit| 64 * word + bit) {
                    let (row, sides) = (&rows[at], std::mem::take(&mut column.products[at]));
                    if row.columns & sets::bit(number) != 0 {
                        let (lanes, target) = row.usual[number];
                        let target = sum.marked(target.into());
                        *target = target.plus(ring, sides[0].plus(ring, sides[1]).only(lanes));
                    }
                    for side in 0..2 {
                        if row.others[side].sources.page(0) & sets::bit(number) != 0 {
                            additions += row.others[side].add_block(ring, number, sides[side], sum);
                            row.others[side].mark(sum);
                        }
                    }
                }
            }
        }
        additions
    }
}

/// One machine `word` of the set of the rows that have [cells](crate::engine::gaps::vectors::space::Cell::of) in a `block` of
/// columns.
#[inline(always)]
fn rows_of(block: usize, word: usize) -> u64 {
    let before = (LANES * block).saturating_sub(64 * word);
    u64::MAX.unbounded_shl(before as u32) | u64::from(word == 0) << CLOSED
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::gaps::vectors::blocks::SLOTS;
    use crate::engine::gaps::vectors::space::Cell;
    use crate::engine::semiring::Wrapping;

    #[test]
    fn each_product_of_two_sparse_parts_goes_to_its_cell() {
        // More blocks than one machine word has slots for.
        const BLOCKS: usize = 11;
        let slots = || 0..(BLOCKS * LANES) as Slot;
        let slot_of = |Cell { row, column }| (PAGE * LANES) as Slot + slots().end * row + column;
        let mut rows = Vec::from_iter(slots().map(|_| MatrixRow::default()));
        for cell in slots().flat_map(|one| (0..=one).map(move |other| Cell::of(one, other))) {
            match cell.row == cell.column {
                true => rows[usize::from(cell.row)].insert(cell.column, slot_of(cell), true),
                false => rows[usize::from(cell.row)].insert_usual(cell.column, slot_of(cell)),
            }
        }

        let (mut outer, mut rng) = (Outer::default(), fastrand::Rng::with_seed(1));
        for _ in 0..10 {
            let (mut sum, mut expected) = (Dense::default(), vec![0; SLOTS]);
            for count in 1..4 {
                let sets = [(); 2].map(|()| rng.u64(..1 << BLOCKS));
                let blocks = sets.map(|set| {
                    Vec::from_iter(sets::bits(set).map(|_| Block([(); LANES].map(|()| rng.u64(..9))).only(rng.u8(..))))
                });
                let parts = [0, 1].map(|side| Page { set: sets[side], blocks: &blocks[side] });
                outer.push(Wrapping, parts, count, &[u8::MAX; PAGE]);
                let [left, right] = parts.map(|part| {
                    Vec::from_iter(part.iter().flat_map(|(number, block)| ((LANES * number) as Slot..).zip(block.0)))
                });
                for (one, other) in left.iter().flat_map(|one| right.iter().map(move |other| (one, other))) {
                    expected[usize::from(slot_of(Cell::of(one.0, other.0)))] += count * one.1 * other.1;
                }
            }
            outer.finish(Wrapping, &rows, &mut sum);
            assert!(sum.numbers()[..] == expected);
        }
    }
}
