//! The arithmetic of maps, and the terms of a join in which both parts have long arcs.
//! Each function gives the steps that it took.

use super::maps::{Map, Transfer};
use super::sparse::{Dense, Page, Vector};
use super::wiring::Joins;
use crate::engine::gaps::vectors::blocks::{Block, PAGE, Ring};
use crate::engine::semiring::LANES;
use crate::engine::sets;

/// A ring with the values in it of the table's factors.
#[derive(Clone, Copy)]
pub(super) struct Arithmetic<'a, R> {
    pub ring: R,
    pub factors: &'a [u64],
}

impl<R: Ring> Arithmetic<'_, R> {
    #[inline(always)]
    fn transfer(self, transfer: &Transfer, mut block: Block, sum: &mut Dense) {
        if transfer.factor != 0 {
            block = block.times(self.ring, Block::splat(self.factors[transfer.factor as usize]));
        }
        transfer.add(self.ring, block, sum);
    }

    /// Adds `count` times what a map makes of a vector. For a meeting, each term is multiplied by its partner in `other`.
    #[inline(always)]
    pub fn add_mapped(
        self,
        map: &Map,
        (vector, count): (Vector, u64),
        other: Option<&Dense>,
        sum: &mut Dense,
    ) -> usize {
        let mut work = 0;
        for (first, page) in vector.pages() {
            for number in sets::bits(page.set & map.sources(first)) {
                let (mut block, transfers) = (page.get(number), map.transfers(PAGE * first + number));
                if count != R::ONE {
                    block = block.times(self.ring, Block::splat(count));
                }
                for transfer in transfers {
                    match other.map(
                        #[inline(always)]
                        |other| transfer.partners(other),
                    ) {
                        None => self.transfer(transfer, block, sum),
                        Some(Some(partners)) => self.transfer(transfer, block.times(self.ring, partners), sum),
                        Some(None) => {}
                    }
                }
                work += transfers.len();
            }
        }
        if work > 0 {
            sum.mark(&map.images);
        }
        work
    }

    /// Adds the meetings of the high gaps of both parts. `spread` is zero before and after.
    #[inline(always)]
    pub fn add_meetings(
        self,
        joins: &Joins,
        ([left, right], count): ([Vector; 2], u64),
        spread: &mut Dense,
        sum: &mut Dense,
    ) -> usize {
        let mut work = 0;
        // Where both gaps are high, the meeting belongs to the left one.
        for (map, own, other) in
            [(&joins.meetings[0], left, right), (&joins.meetings[1], right, Vector { sets: &left.sets[..1], ..left })]
        {
            if own.pages().any(|(number, page)| page.set & map.sources(number) != 0) && sets::size(other.sets) > 0 {
                work += spread.combine(other, |_, block| block) / 2;
                work += 2 * self.add_mapped(map, (own, count), Some(spread), sum);
                spread.truncate(0);
            }
        }
        work
    }

    /// Adds the outer products of a node's joins, which it then forgets.
    #[inline(always)]
    pub fn add_outer_products(self, joins: &Joins, outer: &mut Outer, sum: &mut Dense) -> usize {
        let (ring, set, mut work) = (self.ring, std::mem::take(&mut outer.set), 0);
        for block in sets::bits(set) {
            let rows = &outer.blocks[block];
            let mut any = Block::default();
            for &[left, right] in rows {
                any = any.or(left).or(right);
            }
            for (lane, map) in (0..LANES).zip(&joins.rows[LANES * block..]).filter(|&(lane, _)| any.0[lane] != 0) {
                for column in sets::bits(set & map.sources(0)) {
                    let (mut as_left, mut as_right) = (Block::default(), Block::default());
                    for ([left_row, right_row], &[left, right]) in rows.iter().zip(&outer.blocks[column]) {
                        as_left = as_left.plus_product(ring, Block::splat(left_row.0[lane]), right);
                        as_right = as_right.plus_product(ring, Block::splat(right_row.0[lane]), left);
                    }
                    let by_role = [as_left.plus(ring, as_right), as_left, as_right];
                    for transfer in map.transfers(column) {
                        self.transfer(transfer, by_role[transfer.role as usize], sum);
                    }
                    work += 2 + rows.len();
                }
                sum.mark(&map.images);
            }
        }
        for block in sets::bits(set) {
            outer.blocks[block].clear();
        }
        outer.joins = 0;
        work
    }
}

/// The low pages of the joins of one node. Their outer products are added up in registers before they go to their slots.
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

impl Outer {
    #[inline(always)]
    pub fn push(&mut self, ring: impl Ring, [left, right]: [Page; 2], count: u64) {
        if left.set == 0 || right.set == 0 {
            return;
        }
        for number in sets::bits(left.set | right.set) {
            self.blocks[number].resize(self.joins, Default::default());
            self.blocks[number].push([left.get(number).times(ring, Block::splat(count)), right.get(number)]);
        }
        self.set |= left.set | right.set;
        self.joins += 1;
    }
}
