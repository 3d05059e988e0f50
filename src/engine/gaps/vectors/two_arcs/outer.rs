//! The outer products `u⊗u′` of the low pages of a join. Those of all the joins of a node are added up in registers, one
//! row and one block of columns at a time, before they go to their slots.

use super::maps::Map;
use super::sparse::{Dense, Page};
use crate::engine::gaps::vectors::blocks::{Block, PAGE, Ring, Slot};
use crate::engine::gaps::vectors::space::locate;
use crate::engine::semiring::LANES;
use crate::engine::sets;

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

/// What the outer products of a node took.
#[derive(Default)]
pub(super) struct Steps {
    pub products: usize,
    /// Those for the terms that do not go to their own cells.
    pub additions: usize,
}

/// The low pages of the joins of one node.
pub(super) struct Outer {
    /// By block, that of the left and of the right part of each join, up to the last that has it.
    blocks: [Vec<[Block; 2]>; PAGE],
    set: u64,
    joins: usize,
}

impl Default for Outer {
    fn default() -> Self {
        Self { blocks: [const { Vec::new() }; PAGE], set: 0, joins: 0 }
    }
}

/// The products of one lane of `rows` with `columns`, added up over the joins: with the row on the left, and on the right.
#[inline(always)]
fn products<R: Ring>(ring: R, rows: &[[Block; 2]], lane: usize, columns: &[[Block; 2]]) -> [Block; 2] {
    let (mut as_left, mut as_right) = (Block::default(), Block::default());
    let (len, mut next) = (rows.len().min(columns.len()), 0);
    while next < len {
        let some = next..len.min(next.saturating_add(R::UNREDUCED));
        next = some.end;
        for ([left_row, right_row], &[left, right]) in rows[some.clone()].iter().zip(&columns[some]) {
            // Without this, the compiler spreads a sum of integers over the joins, and so fetches each lane by itself.
            std::hint::black_box(());
            as_left = as_left.plus_unreduced(ring, right.times(ring, Block::splat(left_row.0[lane])));
            as_right = as_right.plus_unreduced(ring, left.times(ring, Block::splat(right_row.0[lane])));
        }
        as_left = as_left.zip(as_left, |sum, _| ring.reduced(sum));
        as_right = as_right.zip(as_right, |sum, _| ring.reduced(sum));
    }
    [as_left, as_right]
}

impl Outer {
    #[inline(always)]
    pub fn push(&mut self, ring: impl Ring, [left, right]: [Page; 2], count: u64) {
        if left.set == 0 || right.set == 0 {
            return;
        }
        for number in sets::bits(left.set | right.set) {
            self.blocks[number].resize(self.joins, Default::default());
            self.blocks[number].push([left.get(number).scale(ring, count), right.get(number)]);
        }
        self.set |= left.set | right.set;
        self.joins += 1;
    }

    /// Adds the products by these `rows`. Unless there is `room` for two long arcs, only those that close an arc need be
    /// right. It then forgets the joins.
    #[inline(always)]
    pub fn add(&mut self, ring: impl Ring, rows: &[MatrixRow], room: u32, sum: &mut Dense) -> Steps {
        let (set, mut steps) = (std::mem::take(&mut self.set), Steps::default());
        for block in sets::bits(set) {
            let (own, mut any) = (&self.blocks[block][..], Block::default());
            for &[left, right] in own {
                any = any.or(left).or(right);
            }
            for lane in sets::bits((!any.zero_lanes()).into()).map(|lane| lane % LANES) {
                let Some(row) = rows.get(LANES * block + lane) else { continue };
                let (usual, others) =
                    (if room > 1 { row.columns } else { 0 }, row.others.each_ref().map(|map| map.sources.page(0)));
                for column in sets::bits(set & (usual | others[0] | others[1])) {
                    let sides = products(ring, own, lane, &self.blocks[column]);
                    if usual & sets::bit(column) != 0 {
                        let (lanes, target) = row.usual[column];
                        let target = sum.marked(target.into());
                        *target = target.plus(ring, sides[0].plus_unreduced(ring, sides[1]).only(lanes));
                    }
                    for side in 0..2 {
                        if others[side] & sets::bit(column) != 0 {
                            steps.additions += row.others[side].add_block(ring, column, sides[side], sum);
                            row.others[side].mark(sum);
                        }
                    }
                    steps.products += 2 + own.len();
                }
            }
        }
        for block in sets::bits(set) {
            self.blocks[block].clear();
        }
        self.joins = 0;
        steps
    }
}
