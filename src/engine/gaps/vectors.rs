//! The vector kernel for counts with one or two long arcs, which is what most runs ask for. It gives the totals of
//! [`super::inside::Inside`], which serves every other case.
//!
//! A node has a number `s` with no long arc, a vector `u` with one, and a vector `M` with two. A join goes by degree:
//! `u += s·u′ + u·s′` and `M += s·M′ + M·s′ + u⊗u′`. The outer products of all a node's joins are added up before they
//! are sent to their slots. What is left are the products of an end of a long arc with its partner.

use super::algebra::Op;
use super::blocks::{self, Arena, Block, Rings, Stored, Sum, Vector};
use super::graph::{Edge, Evaluator, Node, Place, vectorised};
use super::inside::Naturals;
use super::pairs::Pairs;
use super::slots::{BLOCK, CLOSED, LOW, LOW_BLOCKS, PLAIN, Slots, Term};
use crate::engine::budget::{Budget, Spent};
use crate::engine::semiring::Semiring;
use crate::engine::sets;

/// The blocks from one row of outer products to the next. A power of two would put all rows in the same cache sets.
const ROW: usize = LOW_BLOCKS + 2;

pub(super) struct Vectors<'p, 't, A: Semiring, B: Semiring, const N: usize> {
    arena: &'p mut Arena,
    pub node: Builder<'p, 't, A, B, N>,
    /// The numbers that were made.
    pub items: u64,
}

/// The node under way. Its methods give the steps that they took and did not count.
pub(super) struct Builder<'p, 't, A: Semiring, B: Semiring, const N: usize> {
    rings: Rings<A, B, N>,
    naturals: Naturals<(A, B)>,
    pub slots: Slots<'p, 't>,
    sum: Sum<N>,
    /// The sum of its outer products, with a row for each low slot; and for each row, the blocks that were added to.
    outer: Vec<[Block; N]>,
    outer_sets: Vec<u64>,
    /// The slots and values of the two parts of the join under way.
    lists: [Vec<(u32, [u64; N])>; 2],
    pairs: Pairs,
    /// The values of the table's factors.
    factors: Vec<[u64; N]>,
}

impl<A: Semiring<Value = u64>, B: Semiring<Value = u64>, const N: usize> Builder<'_, '_, A, B, N> {
    #[inline(always)]
    fn times(&self, count: u32, value: [u64; N]) -> [u64; N] {
        self.rings.mul(value, blocks::value(self.naturals.get(count)))
    }

    #[inline(always)]
    fn add_term(&mut self, Term { slot, factor }: Term, mut value: [u64; N]) {
        if factor != 0 {
            value = self.rings.mul(value, self.factor(factor));
        }
        if slot == PLAIN {
            self.sum.plain = self.rings.add(self.sum.plain, value);
        } else {
            let (block, lane) = (self.sum.block_of(slot as usize), slot as usize % BLOCK);
            blocks::set_lane(block, lane, self.rings.add(blocks::lane(block, lane), value));
        }
    }

    #[inline(never)]
    fn factor(&mut self, number: u32) -> [u64; N] {
        for factor in &self.slots.table.factors.values()[self.factors.len()..] {
            self.factors.push(blocks::value((self.rings.0, self.rings.1).natural(&factor.count)));
        }
        self.factors[number as usize]
    }

    /// The terms of a join in which one part has no long arc.
    #[inline(always)]
    fn add_linear(&mut self, left: &Vector<N>, right: &Vector<N>, count: u32) -> usize {
        let (factors, mut work) = ([self.times(count, left.plain), self.times(count, right.plain)], 1);
        self.sum.plain = self.rings.add_product(self.sum.plain, factors[0], right.plain);
        if left.plain != [0; N] {
            work += self.sum.add_scaled(self.rings, right, factors[0]);
        }
        if right.plain != [0; N] {
            work += self.sum.add_scaled(self.rings, left, factors[1]);
        }
        work
    }

    /// Adds to `closed` the products of the opening ends of one part, in these `blocks`, and the other ends of `second`.
    #[inline(always)]
    fn add_dot_product(&self, closed: &mut [Block; N], [first, second]: [&Vector<N>; 2], blocks: u64, count: u32) {
        let (shared, mut products) = (blocks & first.low_set & second.low_set >> 1, [Block::default(); N]);
        if shared != 0 {
            for number in sets::bits(shared) {
                self.rings.add_products(&mut products, first.low(number), second.low(number + 1));
            }
            self.rings.add_products(closed, products, blocks::splat(blocks::value(self.naturals.get(count))));
        }
    }

    #[inline(always)]
    fn add_outer_product(&mut self, left: &Vector<N>, right: &Vector<N>, count: u32) -> usize {
        let mut work = 0;
        for (block, number) in left.lows.iter().zip(sets::bits(left.low_set)) {
            for lane in sets::bits(blocks::nonzero(block)) {
                let (slot, factor) =
                    (BLOCK * number + lane, blocks::splat(self.times(count, blocks::lane(block, lane))));
                if self.outer_sets.len() <= slot {
                    self.outer_sets.resize(slot + 1, 0);
                    self.outer.resize((slot + 1) * ROW, [Block::default(); N]);
                }
                let row = &mut self.outer[slot * ROW..][..LOW_BLOCKS];
                for (&other, column) in right.lows.iter().zip(sets::bits(right.low_set)) {
                    self.rings.add_products(&mut row[column % LOW_BLOCKS], other, factor);
                }
                self.outer_sets[slot] |= right.low_set;
                work += 1 + right.lows.len() / 2;
            }
        }
        work
    }

    /// Sends the sum of the outer products to the slots of their joins.
    #[inline(always)]
    fn settle_outer(&mut self, budget: &mut Budget) -> Result<usize, Spent> {
        let mut work = 0;
        for left in 0..self.outer_sets.len() {
            for column in sets::bits(std::mem::take(&mut self.outer_sets[left])) {
                let block = std::mem::replace(&mut self.outer[left * ROW + column], [Block::default(); N]);
                for lane in sets::bits(blocks::nonzero(&block)) {
                    if let Some(term) = self.slots.join_low(left, BLOCK * column + lane, budget)? {
                        self.add_term(term, blocks::lane(&block, lane));
                    }
                    work += 1;
                }
            }
        }
        Ok(work)
    }

    /// Joins the gaps that have more than two long arcs together, unless one offers what the other wants.
    #[inline(always)]
    fn add_meetings(&mut self, parts: [&Vector<N>; 2], count: u32, budget: &mut Budget) -> Result<usize, Spent> {
        let (mut meetings, mut work) = ([0; 2], 0);
        for side in 0..2 {
            parts[side].list(&mut self.lists[side]);
            meetings[side] = self.lists[side].iter().fold(0, |all, lane| all | self.slots.facts(lane.0).meetings);
            work += self.lists[side].len();
        }
        if self.slots.is_ordered {
            meetings = [meetings[0] >> 32 << 32, meetings[1] << 32 >> 32];
        }
        for side in 0..2 {
            self.lists[side].retain(|lane| self.slots.facts(lane.0).meetings & meetings[1 - side].rotate_left(32) != 0);
        }
        // The longer list is indexed, and the shorter one looks up its partners.
        let long = usize::from(self.lists[1].len() >= self.lists[0].len());
        self.pairs.index(self.lists[long].iter().map(|lane| self.slots.facts(lane.0)), Some(2));
        for at in 0..self.lists[1 - long].len() {
            let (slot, value) = self.lists[1 - long][at];
            let (mut facts, value) = (*self.slots.facts(slot), self.times(count, value));
            facts.meetings &= meetings[1 - long];
            for group in 0..self.pairs.groups() {
                // Low slots meet each other in the outer product.
                let lows = if slot < LOW as u32 { self.pairs.within(group, 1) } else { 0 };
                for partner in sets::bits(self.pairs.partners(group, &facts) & !lows) {
                    let (other, other_value) = self.lists[long][64 * group + partner];
                    let (left, right) = if long == 1 { (slot, other) } else { (other, slot) };
                    if let Some(term) = self.slots.join(left, right, budget)? {
                        self.add_term(term, self.rings.mul(value, other_value));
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
        if self.slots.table.is_identity(op) {
            let factor = blocks::value(self.naturals.get(count));
            self.sum.plain = self.rings.add_product(self.sum.plain, part.plain, factor);
            return Ok(1 + self.sum.add_scaled(self.rings, part, factor));
        }
        let operation = self.slots.operation(op);
        if part.plain != [0; N] {
            self.apply_to_slot(operation, PLAIN, self.times(count, part.plain), budget)?;
        }
        for (block, number) in part.lows.iter().zip(sets::bits(part.low_set)) {
            self.apply_to_block(operation, (number, block), count, budget)?;
        }
        for (block, &number) in part.highs.iter().zip(part.high_numbers) {
            self.apply_to_block(operation, (number as usize, block), count, budget)?;
        }
        Ok(2 + 2 * (part.lows.len() + part.highs.len()))
    }

    #[inline(always)]
    fn apply_to_block(
        &mut self,
        operation: usize,
        (number, block): (usize, &[Block; N]),
        count: u32,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        let mut lanes = blocks::nonzero(block);
        if let Some(mapping) = self.slots.operations[operation].mappings.get(number) {
            lanes &= !u64::from(mapping.dead);
            if lanes != 0 && lanes & !u64::from(mapping.simple) == 0 && count == 1 {
                for lane in 0..BLOCK {
                    for target in mapping.targets[lane] {
                        let (sum, at) = (&mut self.sum.lows[usize::from(target) / BLOCK], usize::from(target) % BLOCK);
                        blocks::set_lane(sum, at, self.rings.add(blocks::lane(sum, at), blocks::lane(block, lane)));
                    }
                    self.sum.low_set |= mapping.target_blocks[lane] * (lanes >> lane & 1);
                }
                return Ok(());
            }
        }
        for lane in sets::bits(lanes) {
            self.apply_to_slot(
                operation,
                (BLOCK * number + lane) as u32,
                self.times(count, blocks::lane(block, lane)),
                budget,
            )?;
        }
        Ok(())
    }

    #[inline(always)]
    fn apply_to_slot(
        &mut self,
        operation: usize,
        slot: u32,
        value: [u64; N],
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        for term in self.slots.apply(operation, slot, budget)? {
            self.add_term(self.slots.terms[term as usize], value);
        }
        Ok(())
    }

    /// Adds up the edges of a node with `room` for so many long arcs.
    #[inline(always)]
    fn add_edges(&mut self, nodes: Stored, edges: &[Edge], room: u32, budget: &mut Budget) -> Result<usize, Spent> {
        let (is_second, mut closed, mut work) = (self.slots.table.bound == Some(2), [Block::default(); N], 2);
        for edge in edges {
            let (part, op, count) = match *edge {
                Edge::Apply { part, op, count, .. } => (part, op, count),
                Edge::Finish { part, op, .. } => (part, op, 1),
                Edge::Start { .. } | Edge::Head { .. } => {
                    self.sum.plain = self.rings.add(self.sum.plain, self.rings.one());
                    continue;
                }
                Edge::Join { left, right, count } if room == 0 => {
                    self.sum.plain = self.rings.add_product(
                        self.sum.plain,
                        self.times(count, nodes.plain(left)),
                        nodes.plain(right),
                    );
                    work += 1;
                    continue;
                }
                Edge::Join { left, right, count } if !is_second => {
                    let (left, right) = (nodes.get(left, false), nodes.get(right, false));
                    work += self.add_linear(&left, &right, count);
                    self.add_dot_product(&mut closed, [&left, &right], self.slots.opening, count);
                    self.add_dot_product(&mut closed, [&right, &left], self.slots.unordered, count);
                    continue;
                }
                Edge::Join { left, right, count } => {
                    let (left, right) = (nodes.get(left, room > 1), nodes.get(right, room > 1));
                    work += self.add_linear(&left, &right, count);
                    if room > 1 || self.slots.has_offers {
                        work += self.add_outer_product(&left, &right, count);
                    }
                    if self.slots.has_offers
                        && left.highs.len() + right.highs.len() > 0
                        && left.has_blocks()
                        && right.has_blocks()
                    {
                        work += self.add_meetings([&left, &right], count, budget)?;
                    }
                    continue;
                }
            };
            let mut part = nodes.get(part, room > 1);
            if room == 0 {
                (part.low_set, part.lows) = (0, &[]);
            }
            work += self.apply(&part, op, count, budget)?;
        }
        if is_second {
            work += self.settle_outer(budget)?;
        } else if blocks::nonzero(&closed) != 0 {
            let first = self.rings.add(blocks::lane(&closed, 0), blocks::lane(&closed, 1));
            let second = self.rings.add(blocks::lane(&closed, 2), blocks::lane(&closed, 3));
            self.add_term(Term { slot: CLOSED, factor: 0 }, self.rings.add(first, second));
        }
        Ok(work)
    }
}

impl<'p, 't, A: Semiring<Value = u64>, B: Semiring<Value = u64>, const N: usize> Vectors<'p, 't, A, B, N> {
    pub fn new((first, second): (A, B), slots: Slots<'p, 't>, arena: &'p mut Arena) -> Self {
        debug_assert!(slots.table.bound.is_some_and(|bound| bound <= 2));
        arena.clear();
        let (rings, naturals, sum) = (Rings(first, second), Naturals::new((first, second)), Sum::new());
        let (outer, outer_sets, lists, pairs, factors) = Default::default();
        Self {
            arena,
            node: Builder { rings, naturals, slots, sum, outer, outer_sets, lists, pairs, factors },
            items: 0,
        }
    }

    /// The sum of all whole analyses.
    pub fn total(&self, root: Option<Node>) -> [u64; N] {
        let (Builder { rings, slots, .. }, mut list) = (&self.node, Vec::new());
        let Some(root) = root.map(|root| self.arena.stored().get(root, true)) else { return [0; N] };
        root.list(&mut list);
        list.iter().filter(|lane| slots.is_closed(lane.0)).fold(root.plain, |total, lane| rings.add(total, lane.1))
    }

    #[inline(always)]
    fn evaluate(&mut self, room: u32, edges: &[Edge], budget: &mut Budget) -> Result<Option<Node>, Spent> {
        let work = self.node.add_edges(self.arena.stored(), edges, room, budget)?;
        let (node, size) = self.arena.take(&mut self.node.sum, budget)?;
        self.items += 1 + (BLOCK * size) as u64;
        budget.work(work).map(|()| node)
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
