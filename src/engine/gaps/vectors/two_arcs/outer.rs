//! The outer products `u⊗u′` of the low pages of a join. The matrix is a triangle, so each of the two parts supplies the rows
//! in turn. Only its few lanes that are not zero are rows, and each multiplies the other part's blocks in which it has cells.
//! The products of all the joins of a node are added up before they go to their slots.

use super::maps::Map;
use super::sparse::{Dense, Page};
use crate::engine::gaps::vectors::blocks::{Block, PAGE, PER_WORD, Ring, Slot};
use crate::engine::gaps::vectors::space::{Cell, is_low, locate};
use crate::engine::semiring::LANES;
use crate::engine::sets;

/// A set of low slots.
type LowSlots = [u64; PAGE / PER_WORD];

/// Where the joins of one low gap with its columns are added.
#[derive(Default)]
struct MatrixRow {
    /// By block of columns, the lanes that go to their own cells whichever part they lie in, and the block of those cells.
    usual: Vec<(u8, u16)>,
    /// The other terms, with the row's gap in the left part and in the right one. They are few: the columns that have the
    /// row's own kind of arc.
    others: [Map; 2],
}

/// Where the joins of the low gaps of one space are added.
#[derive(Default)]
pub(super) struct Targets {
    /// By low slot.
    rows: Vec<MatrixRow>,
    /// By block of columns, the rows whose products there go to any slot; and those whose products close an arc.
    all_rows: Vec<LowSlots>,
    closing_rows: Vec<LowSlots>,
}

impl Targets {
    /// Says that the product of the row and the column of a `cell` is added to `target`, in either order. That is in the lane
    /// of the column.
    pub fn insert_usual(&mut self, cell: Cell, target: Slot) {
        let (row, (block, lane), into) = (self.row_for(cell, target), locate(cell.column), locate(target).0 as u16);
        row.usual.resize(row.usual.len().max(block + 1), (0, 0));
        match &mut row.usual[block] {
            (lanes, own) if *lanes == 0 || *own == into => (*lanes, *own) = (*lanes | 1 << lane, into),
            _ => row.others.iter_mut().for_each(|map| map.insert(cell.column, target)),
        }
    }

    /// Says that it is added there if the row's gap `is_left`, or else if it is on the right.
    pub fn insert(&mut self, cell: Cell, target: Slot, is_left: bool) {
        self.row_for(cell, target).others[usize::from(!is_left)].insert(cell.column, target);
    }

    /// Notes that a `cell` has this `target`, and gives its row.
    fn row_for(&mut self, cell: Cell, target: Slot) -> &mut MatrixRow {
        let (row, block) = (usize::from(cell.row), locate(cell.column).0);
        for rows in std::iter::once(&mut self.all_rows).chain(is_low(target).then_some(&mut self.closing_rows)) {
            rows.resize(rows.len().max(block + 1), LowSlots::default());
            rows[block][row / 64] |= sets::bit(row);
        }
        self.rows.resize_with(self.rows.len().max(row + 1), MatrixRow::default);
        &mut self.rows[row]
    }
}

/// The products that a node has use for.
#[derive(Clone, Copy)]
pub(super) struct Useful<'a> {
    /// By block of columns, its rows.
    rows: &'a [LowSlots],
    /// By low block, the lanes that may be a row or a column.
    lanes: &'a [u8; PAGE],
}

impl<'a> Useful<'a> {
    /// Those of these `lanes` that have `targets`. Unless the node has `room` for two long arcs, they must close an arc.
    #[inline(always)]
    pub fn new(targets: &'a Targets, room: u32, lanes: &'a [u8; PAGE]) -> Self {
        Self { rows: if room > 1 { &targets.all_rows } else { &targets.closing_rows }, lanes }
    }
}

/// The products of the rows with one block of columns.
#[derive(Default)]
struct ColumnBlock {
    /// By row: with the row in the left part, and in the right one.
    products: Vec<[Block; 2]>,
    /// The rows whose products may be other than zero.
    rows: LowSlots,
}

/// The outer products of the node under way.
pub(super) struct Outer {
    columns: [ColumnBlock; PAGE],
    /// The set of those that may have products.
    set: u64,
    /// The blocks of the part whose lanes are the rows, times the count of the join.
    factors: [Block; PAGE],
}

impl Default for Outer {
    fn default() -> Self {
        Self { columns: std::array::from_fn(|_| ColumnBlock::default()), set: 0, factors: [Block::default(); PAGE] }
    }
}

impl Outer {
    /// Drops the products of a node that ran out of budget.
    pub fn clear(&mut self) {
        sets::bits(std::mem::take(&mut self.set)).for_each(|number| self.columns[number] = ColumnBlock::default());
    }

    /// Adds `count` times the `useful` products of the parts of a join, with the rest of their blocks, and gives its steps.
    #[inline(always)]
    pub fn push(&mut self, ring: impl Ring, parts: [Page; 2], count: u64, useful: Useful) -> usize {
        if parts[0].set == 0 || parts[1].set == 0 {
            return 0;
        }
        let mut work = 0;
        for side in 0..2 {
            let (own, mut rows) = (parts[side], LowSlots::default());
            for (number, block) in own.iter() {
                self.factors[number] = block.scale(ring, count);
                let lanes = !block.zero_lanes() & useful.lanes[number];
                rows[number / PER_WORD] |= u64::from(lanes) << (number % PER_WORD * LANES);
            }
            let factors: &[u64] = bytemuck::cast_slice(&self.factors);
            for (word, &rows) in rows[..=own.set.ilog2() as usize / PER_WORD].iter().enumerate() {
                for (number, &block) in parts[1 - side].iter().filter(|&(number, _)| useful.lanes[number] != 0) {
                    let rows = rows & useful.rows.get(number).map_or(0, |rows| rows[word]);
                    let column = &mut self.columns[number];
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

    /// Adds the products to their `targets`, and forgets them. It gives the steps for the terms that do not go to their own
    /// cells.
    #[inline(always)]
    pub fn finish(&mut self, ring: impl Ring, targets: &Targets, sum: &mut Dense) -> usize {
        let mut additions = 0;
        for number in sets::bits(std::mem::take(&mut self.set)) {
            let column = &mut self.columns[number];
            for word in 0..column.products.len() / 64 {
                for at in sets::bits(std::mem::take(&mut column.rows[word])).map(|bit| 64 * word + bit) {
                    let (row, sides) = (&targets.rows[at], std::mem::take(&mut column.products[at]));
                    if let Some(&(lanes, target)) = row.usual.get(number).filter(|(lanes, _)| *lanes != 0) {
                        let target = sum.marked(target.into());
                        *target = target.plus(ring, sides[0].plus(ring, sides[1]).only(lanes));
                    }
                    for (map, products) in row.others.iter().zip(&sides) {
                        if map.sources.page(0) & sets::bit(number) != 0 {
                            additions += map.add_block(ring, number, *products, sum);
                            map.mark(sum);
                        }
                    }
                }
            }
        }
        additions
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::gaps::vectors::blocks::SLOTS;
    use crate::engine::semiring::Wrapping;

    #[test]
    fn each_product_of_two_sparse_parts_goes_to_its_cell() {
        // More blocks than one machine word has slots for.
        const BLOCKS: usize = 11;
        let slots = || 0..(BLOCKS * LANES) as Slot;
        let slot_of = |Cell { row, column }| (PAGE * LANES) as Slot + slots().end * row + column;
        let mut targets = Targets::default();
        for cell in slots().flat_map(|one| (0..=one).map(move |other| Cell::of(one, other))) {
            match cell.row == cell.column {
                true => targets.insert(cell, slot_of(cell), true),
                false => targets.insert_usual(cell, slot_of(cell)),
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
                outer.push(Wrapping, parts, count, Useful::new(&targets, 2, &[u8::MAX; PAGE]));
                let [left, right] = parts.map(|part| {
                    Vec::from_iter(part.iter().flat_map(|(number, block)| ((LANES * number) as Slot..).zip(block.0)))
                });
                for (one, other) in left.iter().flat_map(|one| right.iter().map(move |other| (one, other))) {
                    expected[usize::from(slot_of(Cell::of(one.0, other.0)))] += count * one.1 * other.1;
                }
            }
            outer.finish(Wrapping, &targets, &mut sum);
            assert!(sum.numbers()[..] == expected);
        }
    }

    #[test]
    fn a_node_with_room_for_one_arc_takes_only_the_products_that_close_an_arc() {
        let (mut targets, high) = (Targets::default(), (PAGE * LANES) as Slot);
        targets.insert(Cell::of(9, 1), 0, true);
        targets.insert_usual(Cell::of(10, 1), high + 1);
        let blocks = [Block::BITS; 2];
        for (room, expected) in [(1, [2 * 2, 0]), (2, [2 * 2, 2 * 4 * 2])] {
            let (mut outer, mut sum) = (Outer::default(), Dense::default());
            let useful = Useful::new(&targets, room, &[u8::MAX; PAGE]);
            outer.push(Wrapping, [Page { set: 0b11, blocks: &blocks }; 2], 1, useful);
            outer.finish(Wrapping, &targets, &mut sum);
            assert_eq!([0, high + 1].map(|slot| sum.numbers()[usize::from(slot)]), expected);
        }
    }
}
