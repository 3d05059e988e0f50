//! The vector kernel for counts with one or two long arcs, which is what most runs ask for. It gives the totals of
//! [`super::inside::Inside`], which serves every other case.
//!
//! A node has a number `s` with no long arc, a vector `u` with one, and a vector `M` with two. A join goes by degree:
//! `u += s·u′ + u·s′` and `M += s·M′ + M·s′ + u⊗u′`. The outer products of all a node's joins are added up before they
//! are sent to their slots. What is left are the few products of an end of a long arc with its partner.

use super::algebra::Op;
use super::blocks::{self, Arena, Block, LOW_BLOCKS, Rings, Sum, Vector};
use super::graph::{Edge, Evaluator, Node, Place, vectorised};
use super::inside::Naturals;
use super::pairs::Pairs;
use super::slots::{BLOCK, LOW, Slots, Term};
use crate::engine::budget::{Budget, Spent};
use crate::engine::semiring::Semiring;
use crate::engine::sets;

/// The blocks from one row of outer products to the next. A power of two would put all rows in the same cache sets.
const ROW: usize = LOW_BLOCKS + 2;

pub(super) struct Vectors<'p, 't, A: Semiring, B: Semiring, const N: usize> {
    arena: &'p mut Arena,
    pub node: Builder<'p, 't, A, B, N>,
    /// The blocks that were made, in slots.
    pub items: u64,
}

/// The node under way.
pub(super) struct Builder<'p, 't, A: Semiring, B: Semiring, const N: usize> {
    rings: Rings<A, B, N>,
    naturals: Naturals<(A, B)>,
    pub slots: Slots<'p, 't>,
    sum: Sum<N>,
    /// The sum of its outer products, with a row for each low slot; and for each row, the blocks that were added to.
    outer: Vec<[Block; N]>,
    outer_sets: Vec<u64>,
    has_outer: bool,
    /// The slots and values of the parts of the edge under way.
    lists: [Vec<(u32, [u64; N])>; 2],
    pairs: Pairs,
    /// The values of the table's factors.
    factors: Vec<[u64; N]>,
}

impl<A: Semiring<Value = u64>, B: Semiring<Value = u64>, const N: usize> Builder<'_, '_, A, B, N> {
    #[inline(always)]
    fn times(&self, count: u32, value: [u64; N]) -> [u64; N] {
        if count == 1 { value } else { self.rings.mul(value, self.rings.value(self.naturals.get(count))) }
    }

    #[inline(always)]
    fn add_term(&mut self, Term { slot, factor }: Term, mut left: [u64; N], right: [u64; N]) {
        if factor != 0 {
            left = self.rings.mul(left, self.factor(factor));
        }
        let (block, lane) = (self.sum.block_of(slot as usize), slot as usize % BLOCK);
        blocks::set_lane(block, lane, self.rings.add_product(blocks::lane(block, lane), left, right));
        self.sum.meetings |= self.slots.facts(slot).meetings;
    }

    #[inline(never)]
    fn factor(&mut self, number: u32) -> [u64; N] {
        for factor in &self.slots.table.factors.values()[self.factors.len()..] {
            self.factors.push(self.rings.value((self.rings.0, self.rings.1).natural(&factor.count)));
        }
        self.factors[number as usize]
    }

    /// Gives the steps that it took and did not count, as do the others below.
    #[inline(always)]
    fn join(
        &mut self,
        left: &Vector<N>,
        right: &Vector<N>,
        (count, room): (u32, u32),
        budget: &mut Budget,
    ) -> Result<usize, Spent> {
        let (plain, mut work) = ([left.plain(), right.plain()], 1);
        if room == 0 {
            let (value, block) = (self.times(count, plain[0]), self.sum.block_of(0));
            blocks::set_lane(block, 0, self.rings.add_product(blocks::lane(block, 0), value, plain[1]));
            return Ok(work);
        }
        if plain[0] != [0; N] {
            work += self.sum.add_scaled(self.rings, right, self.times(count, plain[0]));
        }
        if plain[1] != [0; N] {
            // The product of the two values with no long arc has been added already.
            let before = blocks::lane(&self.sum.blocks[0], 0);
            work += self.sum.add_scaled(self.rings, left, self.times(count, plain[1]));
            blocks::set_lane(&mut self.sum.blocks[0], 0, before);
        }
        let do_meet = left.meetings & right.meetings.rotate_left(32) != 0;
        if room > 1 && self.slots.table.bound == Some(2) {
            work += self.add_outer_product(left, right, count);
            if do_meet {
                work += self.add_meetings([left, right], count, budget)?;
            }
        } else if do_meet {
            work += self.add_single_meetings(left, right, count, budget)?;
        }
        Ok(work)
    }

    #[inline(always)]
    fn add_outer_product(&mut self, left: &Vector<N>, right: &Vector<N>, count: u32) -> usize {
        let mut work = 0;
        for (block, number) in left.lows.iter().zip(sets::bits(left.low_set)) {
            for lane in sets::bits(blocks::nonzero(block) & !u64::from(number == 0)) {
                let (slot, factor) = (BLOCK * number + lane, self.times(count, blocks::lane(block, lane)));
                if self.outer_sets.len() <= slot {
                    self.outer_sets.resize(slot + 1, 0);
                    self.outer.resize((slot + 1) * ROW, [Block::default(); N]);
                }
                let row = &mut self.outer[slot * ROW..][..LOW_BLOCKS];
                for (other, column) in right.lows.iter().zip(sets::bits(right.low_set)) {
                    self.rings.add_scaled(&mut row[column % LOW_BLOCKS], other, factor);
                }
                self.outer_sets[slot] |= right.low_set;
                work += right.lows.len();
            }
        }
        self.has_outer |= work > 0;
        work / 2
    }

    /// Sends the sum of the outer products to the slots of their joins.
    #[inline(always)]
    fn settle_outer(&mut self, budget: &mut Budget) -> Result<usize, Spent> {
        let (one, mut work) = (self.rings.value((A::ONE, B::ONE)), 0);
        for left in 1..self.outer_sets.len() {
            for column in sets::bits(std::mem::take(&mut self.outer_sets[left])) {
                let block = std::mem::replace(&mut self.outer[left * ROW + column], [Block::default(); N]);
                for lane in sets::bits(blocks::nonzero(&block) & !u64::from(column == 0)) {
                    if let Some(term) = self.slots.join_low(left, BLOCK * column + lane, budget)? {
                        self.add_term(term, blocks::lane(&block, lane), one);
                    }
                    work += 1;
                }
            }
        }
        Ok(work)
    }

    /// Joins the two ends of the only long arc.
    #[inline(always)]
    fn add_single_meetings(
        &mut self,
        left: &Vector<N>,
        right: &Vector<N>,
        count: u32,
        budget: &mut Budget,
    ) -> Result<usize, Spent> {
        let mut work = 0;
        for (block, number) in left.lows.iter().zip(sets::bits(left.low_set)) {
            for lane in sets::bits(blocks::nonzero(block)) {
                let (slot, value) = (BLOCK * number + lane, self.times(count, blocks::lane(block, lane)));
                let partners = self.slots.partners[slot];
                for other in sets::bits(partners.blocks & right.low_set) {
                    let block = right.low(other);
                    for lane in sets::bits(blocks::nonzero(block) & partners.lanes(other)) {
                        if let Some(term) = self.slots.join_low(slot, BLOCK * other + lane, budget)? {
                            self.add_term(term, value, blocks::lane(block, lane));
                        }
                        work += 1;
                    }
                }
                work += 1;
            }
        }
        Ok(work)
    }

    /// Joins the gaps whose arcs are together over the bound, unless one offers what the other wants.
    #[inline(always)]
    fn add_meetings(&mut self, parts: [&Vector<N>; 2], count: u32, budget: &mut Budget) -> Result<usize, Spent> {
        let (mut lens, mut work) = ([0; 2], 0);
        for side in 0..2 {
            let (list, others) = (&mut self.lists[side], parts[1 - side].meetings.rotate_left(32));
            let len = parts[side].list(list);
            for at in 0..len {
                list[lens[side]] = list[at];
                lens[side] += usize::from(self.slots.facts(list[at].0).meetings & others != 0);
            }
            work += len;
        }
        let bound = self.slots.table.bound;
        self.pairs.index(self.lists[1][..lens[1]].iter().map(|lane| self.slots.facts(lane.0)), bound);
        for at in 0..lens[0] {
            let (left, value) = (self.lists[0][at].0, self.times(count, self.lists[0][at].1));
            let facts = *self.slots.facts(left);
            for group in 0..self.pairs.groups() {
                let done = self.pairs.within(group, bound.unwrap_or(0) - facts.arcs);
                for partner in sets::bits(self.pairs.partners(group, &facts) & !done) {
                    let (right, other) = self.lists[1][64 * group + partner];
                    let term = match (left | right) < LOW as u32 {
                        true => self.slots.join_low(left as usize, right as usize, budget)?,
                        false => self.slots.join(left, right, budget)?,
                    };
                    if let Some(term) = term {
                        self.add_term(term, value, other);
                    }
                    work += 2;
                }
            }
            work += self.pairs.groups();
        }
        Ok(work)
    }

    #[inline(always)]
    fn apply(&mut self, part: &Vector<N>, op: Op, count: u32, budget: &mut Budget) -> Result<usize, Spent> {
        let factor = self.rings.value(self.naturals.get(count));
        if self.slots.table.is_identity(op) {
            return Ok(self.sum.add_scaled(self.rings, part, factor));
        }
        let (operation, len) = (self.slots.operation(op), part.list(&mut self.lists[0]));
        for at in 0..len {
            let (slot, value) = self.lists[0][at];
            for term in self.slots.apply(op, operation, slot, budget)? {
                self.add_term(self.slots.terms[term as usize], value, factor);
            }
        }
        Ok(1 + len)
    }
}

impl<'p, 't, A: Semiring<Value = u64>, B: Semiring<Value = u64>, const N: usize> Vectors<'p, 't, A, B, N> {
    pub fn new((first, second): (A, B), slots: Slots<'p, 't>, arena: &'p mut Arena) -> Self {
        debug_assert!(slots.table.bound.is_some_and(|bound| bound <= 2));
        arena.clear();
        let (rings, naturals, sum) = (Rings(first, second), Naturals::new((first, second)), Sum::new());
        let (outer, outer_sets, has_outer, lists, pairs, factors) = Default::default();
        let node = Builder { rings, naturals, slots, sum, outer, outer_sets, has_outer, lists, pairs, factors };
        Self { arena, node, items: 0 }
    }

    /// The sum of all whole analyses.
    pub fn total(&self, root: Option<Node>) -> [u64; N] {
        let (Builder { rings, slots, .. }, mut list) = (&self.node, Vec::new());
        let len = root.map_or(0, |root| self.arena.get(root, u32::MAX).list(&mut list));
        let wholes = list[..len].iter().filter(|lane| slots.table.is_closed(slots.gaps[lane.0 as usize]));
        wholes.fold([0; N], |total, lane| rings.add_product(total, lane.1, rings.value((A::ONE, B::ONE))))
    }

    #[inline(always)]
    fn evaluate(&mut self, room: u32, edges: &[Edge], budget: &mut Budget) -> Result<Option<Node>, Spent> {
        let (arena, node, mut touched, mut work) = (&*self.arena, &mut self.node, 0, 2);
        for edge in edges {
            if let Edge::Join { left, right, .. } = *edge {
                touched ^= arena.touch(left) ^ arena.touch(right);
            }
        }
        std::hint::black_box(touched);
        for edge in edges {
            let (part, op, count) = match *edge {
                Edge::Apply { part, op, count, .. } => (part, op, count),
                Edge::Finish { part, op, .. } => (part, op, 1),
                Edge::Join { left, right, count } => {
                    work += node.join(&arena.get(left, room), &arena.get(right, room), (count, room), budget)?;
                    continue;
                }
                Edge::Start { .. } | Edge::Head { .. } => {
                    let one = node.rings.value((A::ONE, B::ONE));
                    node.add_term(Term { slot: 0, factor: 0 }, one, one);
                    continue;
                }
            };
            work += node.apply(&arena.get(part, room), op, count, budget)?;
        }
        if std::mem::take(&mut node.has_outer) {
            work += node.settle_outer(budget)?;
        }
        self.arena.make_room(&node.sum, budget)?;
        let (made, size) = self.arena.take(&mut node.sum);
        self.items += (BLOCK * size) as u64;
        budget.work(work)?;
        budget.hold::<[u8; 34]>(1 + N * size).map(|()| made)
    }
}

impl<A: Semiring<Value = u64>, B: Semiring<Value = u64>, const N: usize> Evaluator for Vectors<'_, '_, A, B, N> {
    fn add(&mut self, place: Place, edges: &[Edge], budget: &mut Budget) -> Result<Option<Node>, Spent> {
        match *edges {
            [Edge::Apply { part, op, count: 1, .. } | Edge::Finish { part, op, .. }]
                if self.node.slots.table.is_identity(op) =>
            {
                Ok(Some(part))
            }
            _ => vectorised(
                #[inline(always)]
                || self.evaluate(place.room, edges, budget),
            ),
        }
    }
}
