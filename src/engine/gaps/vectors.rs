//! The vector kernel for counts with one or two long arcs, which is what most runs ask for. It gives the totals of
//! [`super::inside::Inside`], which serves every other case.
//!
//! A node has a number `s` with no long arc, a vector `u` with one, and a vector `M` with two. A join is then
//! `u += s·u′ + u·s′` and `M += s·M′ + M·s′ + u⊗u′`. The outer products of all a node's joins are added up before they
//! are sent to their slots. What is left are the products of an end of a long arc with its partner.

use super::algebra::Op;
use super::arena::{Arena, Stored, Wanted};
use super::blocks::{self, BLOCK, Block, DensePage, PAGE, Page, Ring, Rings, Sum, Vector};
use super::graph::{Edge, Evaluator, Node, Place, vectorised};
use super::inside::Naturals;
use super::mappings::{Map, Mappings};
use super::meetings::{Meetings, Partner, Side};
use super::slots::{CLOSED, LOW, PLAIN, Slots, Term};
use crate::engine::budget::{Budget, Spent};
use crate::engine::semiring::Semiring;
use crate::engine::sets;

pub(super) struct Vectors<'p, 't, A: Ring, B: Ring, const N: usize> {
    arena: &'p mut Arena,
    pub slots: Slots<'p, 't>,
    node: Builder<A, B, N>,
    /// The numbers that were made.
    pub items: u64,
}

/// The node under way. Its methods give the steps that they took and did not count.
struct Builder<A: Ring, B: Ring, const N: usize> {
    rings: Rings<A, B, N>,
    naturals: Naturals<(A, B)>,
    /// The values of the table's factors.
    factors: Vec<[u64; N]>,
    sum: Sum<N>,
    /// The sum of its outer products, as two triangles. Each low slot has a row as a left part, which is joined with
    /// the blocks up to its own, and then a row as a right part, which is joined with those before its own.
    outer: Sum<N>,
    /// The rows that were added to.
    outer_rows: [u64; 2 * LOW / 64],
    /// The part of a join in which the other looks up its partners.
    spread: Sum<N>,
    mappings: Mappings,
    meetings: Meetings,
}

/// The value of a factor of a term. `known` has those of the first few.
#[inline(never)]
fn factor<A: Ring, B: Ring, const N: usize>(
    (rings, known): (Rings<A, B, N>, &mut Vec<[u64; N]>),
    number: u32,
    slots: &Slots,
) -> [u64; N] {
    let new = slots.table.factors.values()[known.len()..].iter();
    known.extend(new.map(|factor| blocks::value::<_, N>((rings.0, rings.1).natural(&factor.count))));
    known[number as usize]
}

impl<A: Ring, B: Ring, const N: usize> Builder<A, B, N> {
    #[inline(always)]
    fn natural(&self, count: u32) -> [u64; N] {
        blocks::value(self.naturals.get(count))
    }

    /// The terms of a join in which one part has no long arc, but for that in which neither has.
    #[inline(always)]
    fn add_linear(&mut self, left: &Vector<N>, right: &Vector<N>, count: [u64; N]) -> usize {
        let mut work = 1;
        if left.plain != [0; N] {
            work += self.sum.add_scaled(self.rings, right, self.rings.mul(count, left.plain));
        }
        if right.plain != [0; N] {
            work += self.sum.add_scaled(self.rings, left, self.rings.mul(count, right.plain));
        }
        work
    }

    /// Adds to `closed` the products of the opening ends of one part, in these `blocks`, and the other ends of `second`.
    #[inline(always)]
    fn add_dot_product(&self, closed: &mut [Block; N], [first, second]: [Page<N>; 2], blocks: u64, count: [u64; N]) {
        let (shared, mut products) = (blocks & first.set & second.set >> 1, [Block::default(); N]);
        if shared != 0 {
            for number in sets::bits(shared) {
                self.rings.add_products(&mut products, first.get(number), second.get(number + 1));
            }
            self.rings.add_products(closed, products, blocks::splat(count));
        }
    }

    /// Adds one triangle of an outer product: that in which the rows are the slots of the part on this `side`.
    #[inline(always)]
    fn add_triangle(&mut self, side: Side, [own, other]: [Page<N>; 2], count: [u64; N]) -> usize {
        let mut work = 0;
        for (number, block) in own.iter() {
            let columns = other.below(number + usize::from(side == Side::Left));
            for lane in sets::bits(if columns.set == 0 { 0 } else { blocks::nonzero(block) }) {
                let row = 2 * (BLOCK * number + lane) + side as usize;
                let factor = blocks::splat(self.rings.mul(count, blocks::lane(block, lane)));
                self.outer.page(row).add_scaled(self.rings, columns, factor);
                self.outer_rows[row / 64] |= sets::bit(row);
                work += 1 + columns.blocks.len() / 2;
            }
        }
        work
    }

    /// Sends the sum of the outer products to the slots of their joins.
    #[inline(always)]
    fn settle_outer(&mut self, slots: &mut Slots, budget: &mut Budget) -> Result<usize, Spent> {
        let mut work = 0;
        for (word, rows) in std::mem::take(&mut self.outer_rows).into_iter().enumerate() {
            for row in sets::bits(rows).map(|bit| 64 * word + bit) {
                let map = if row % 2 == Side::Left as usize { Map::After } else { Map::Before };
                let map = self.mappings.number(map(row as u32 / 2));
                for number in sets::bits(std::mem::take(&mut self.outer.pages[row].set)) {
                    let block = self.outer.pages[row].take(number);
                    self.add_mapped(map, (number, block), slots, budget)?;
                    work += 2;
                }
            }
        }
        Ok(work)
    }

    /// Joins the gaps with two long arcs of the part on this `side` with their partners in the other.
    #[inline(always)]
    fn add_meetings(
        &mut self,
        (side, [own, other], count): (Side, [&Vector<N>; 2], [u64; N]),
        slots: &mut Slots,
        budget: &mut Budget,
    ) -> Result<usize, Spent> {
        let wanted = own.meetings & other.meetings.rotate_left(32) & side.meetings(slots);
        if wanted == 0 || own.high_sets.is_empty() {
            return Ok(0);
        }
        let other = Vector { high_sets: if side == Side::Left { other.high_sets } else { &[] }, ..*other };
        let mut work = self.spread.add_scaled(self.rings, &other, count);
        for (page_number, page) in own.high_pages() {
            work += page.blocks.len() / 2;
            for (number, block) in page.iter() {
                let number = PAGE * page_number + number;
                let meets = slots.masks[number].meetings.zip(Block([wanted; BLOCK]), |own, wanted| own & wanted);
                for lane in sets::bits(blocks::nonzero(block) & blocks::nonzero(&[meets])) {
                    let slot = (BLOCK * number + lane) as u32;
                    work += self.add_partners((slot, side), blocks::lane(block, lane), slots, budget)?;
                }
            }
        }
        self.spread.pages.iter_mut().for_each(DensePage::clear);
        Ok(work)
    }

    /// Adds the products of a slot that has this `value` and its partners in `spread`.
    #[inline(always)]
    fn add_partners(
        &mut self,
        (slot, side): (u32, Side),
        value: [u64; N],
        slots: &mut Slots,
        budget: &mut Budget,
    ) -> Result<usize, Spent> {
        let partners = self.meetings.partners((slot, side), slots, budget)?;
        for Partner { slot: other, term } in partners.iter_mut() {
            let mut product = self.rings.mul(value, self.spread.get(*other));
            if (term.factor != 0) & (product != [0; N]) {
                if *term == Partner::UNTRIED {
                    let (left, right) = if side == Side::Left { (slot, *other) } else { (*other, slot) };
                    *term = slots.join(left, right, budget)?;
                }
                product = self.rings.mul(product, factor((self.rings, &mut self.factors), term.factor, slots));
            }
            self.sum.add(self.rings, term.slot, product);
        }
        Ok(1 + partners.len())
    }

    /// Adds what a map makes of the block of this number.
    #[inline(always)]
    fn add_mapped(
        &mut self,
        map: u32,
        (number, block): (usize, [Block; N]),
        slots: &mut Slots,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        let (mapping, lanes) = (self.mappings.get(map, number), blocks::nonzero(&block) as u8);
        if lanes & !mapping.dead == 0 {
            return Ok(());
        } else if lanes & !mapping.aligned == 0 {
            self.rings.add_block(self.sum.block(mapping.aligned_with as usize), block);
            return Ok(());
        }
        for targets in &mapping.targets[..1 + usize::from(mapping.has_seconds)] {
            for (lane, &target) in targets.iter().enumerate() {
                self.sum.add(self.rings, target, blocks::lane(&block, lane));
            }
        }
        for lane in sets::bits((lanes & !mapping.simple).into()) {
            let terms = self.mappings.terms((map, (BLOCK * number + lane) as u32), slots, budget)?;
            for Term { slot, factor: number } in terms {
                let factor = factor((self.rings, &mut self.factors), number, slots);
                self.sum.add(self.rings, slot, self.rings.mul(factor, blocks::lane(&block, lane)));
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn apply(
        &mut self,
        (op, part, count): (Op, &Vector<N>, [u64; N]),
        slots: &mut Slots,
        budget: &mut Budget,
    ) -> Result<usize, Spent> {
        let plain = self.rings.mul(count, part.plain);
        if slots.table.is_identity(op) {
            self.sum.add(self.rings, PLAIN, plain);
            return Ok(1 + self.sum.add_scaled(self.rings, part, count));
        }
        let (map, mut work) = (self.mappings.number(Map::Apply(op)), 2);
        let first = blocks::masked(blocks::splat(plain), Block([u64::MAX, 0, 0, 0]));
        self.add_mapped(map, (PLAIN as usize / BLOCK, first), slots, budget)?;
        for (page_number, page) in std::iter::once((0, part.low)).chain(part.high_pages()) {
            for (number, &block) in page.iter() {
                let mut scaled = [Block::default(); N];
                self.rings.add_products(&mut scaled, block, blocks::splat(count));
                self.add_mapped(map, (PAGE * page_number + number, scaled), slots, budget)?;
            }
            work += 2 * page.blocks.len();
        }
        Ok(work)
    }

    /// Adds up the edges of a node with `room` for so many long arcs.
    #[inline(always)]
    fn add_edges(
        &mut self,
        (nodes, edges, room): (Stored, &[Edge], u32),
        slots: &mut Slots,
        budget: &mut Budget,
    ) -> Result<usize, Spent> {
        let is_second = slots.table.bound == Some(2);
        let (mut plain, mut closed, mut work) = ([0; N], [Block::default(); N], 2);
        nodes.prefetch(edges, room);
        for edge in edges {
            let (part, op, count) = match *edge {
                Edge::Apply { part, op, count, .. } => (part, op, count),
                Edge::Finish { part, op, .. } => (part, op, 1),
                Edge::Start { .. } | Edge::Head { .. } => {
                    plain = self.rings.add(plain, self.rings.one());
                    continue;
                }
                Edge::Join { left, right, count } => {
                    let count = self.natural(count);
                    plain = self.rings.add_product(plain, self.rings.mul(count, nodes.plain(left)), nodes.plain(right));
                    work += 1;
                    if room == 0 {
                        continue;
                    }
                    let (left, right) = (nodes.get(left, room), nodes.get(right, room));
                    work += self.add_linear(&left, &right, count);
                    if !is_second {
                        self.add_dot_product(&mut closed, [left.low, right.low], slots.opening, count);
                        self.add_dot_product(&mut closed, [right.low, left.low], slots.unordered, count);
                    } else if room > 1 || slots.has_offers {
                        for (side, [own, other]) in [(Side::Left, [&left, &right]), (Side::Right, [&right, &left])] {
                            work += self.add_triangle(side, [own.low, other.low], count);
                            work += self.add_meetings((side, [own, other], count), slots, budget)?;
                        }
                    }
                    continue;
                }
            };
            work += self.apply((op, &nodes.get(part, room), self.natural(count)), slots, budget)?;
        }
        self.sum.add(self.rings, PLAIN, plain);
        if is_second {
            work += self.settle_outer(slots, budget)?;
        } else if blocks::nonzero(&closed) != 0 {
            let first = self.rings.add(blocks::lane(&closed, 0), blocks::lane(&closed, 1));
            let second = self.rings.add(blocks::lane(&closed, 2), blocks::lane(&closed, 3));
            self.sum.add(self.rings, CLOSED, self.rings.add(first, second));
        }
        Ok(work)
    }
}

impl<'p, 't, A: Ring, B: Ring, const N: usize> Vectors<'p, 't, A, B, N> {
    pub fn new((first, second): (A, B), slots: Slots<'p, 't>, arena: &'p mut Arena) -> Self {
        debug_assert!(slots.table.bound.is_some_and(|bound| bound <= 2));
        arena.clear();
        let (rings, naturals) = (Rings(first, second), Naturals::new((first, second)));
        let (factors, outer, outer_rows, spread, mappings, meetings) = Default::default();
        let mut sum = Sum::default();
        sum.page(0);
        let node = Builder { rings, naturals, factors, sum, outer, outer_rows, spread, mappings, meetings };
        Self { arena, slots, node, items: 0 }
    }

    /// The sum of all whole analyses.
    pub fn total(&self, root: Option<Node>) -> [u64; N] {
        let Some(root) = root.map(|root| self.arena.stored().get(root, 2)) else { return [0; N] };
        let (rings, mut sum) = (self.node.rings, Sum::default());
        sum.add_scaled(rings, &root, rings.one());
        let wholes = self.slots.given.iter().filter(|&&slot| self.slots.is_closed(slot));
        wholes.fold(root.plain, |total, &slot| rings.add(total, sum.get(slot)))
    }

    #[inline(always)]
    fn evaluate(&mut self, place: Place, edges: &[Edge], budget: &mut Budget) -> Result<Option<Node>, Spent> {
        let bound = self.slots.table.bound.unwrap_or(0);
        let room = place.room.min(bound);
        let work = self.node.add_edges((self.arena.stored(), edges, room), &mut self.slots, budget)?;
        let wanted =
            Wanted { bound, room, tokens: self.slots.supply.outside(place.span).tokens, masks: &self.slots.masks };
        let (node, size) = self.arena.store(&mut self.node.sum, wanted, budget)?;
        self.items += 1 + (BLOCK * size) as u64;
        budget.work(work).map(|()| node)
    }
}

impl<A: Ring, B: Ring, const N: usize> Evaluator for Vectors<'_, '_, A, B, N> {
    fn add(&mut self, place: Place, edges: &[Edge], budget: &mut Budget) -> Result<Option<Node>, Spent> {
        match *edges {
            [Edge::Apply { part, op, count: 1, .. } | Edge::Finish { part, op, .. }]
                if self.slots.table.is_identity(op) =>
            {
                Ok(Some(part))
            }
            _ => vectorised(
                #[inline(always)]
                || self.evaluate(place, edges, budget),
            ),
        }
    }
}
