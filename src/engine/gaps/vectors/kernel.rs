//! The evaluator itself: it adds up the edges of a node in a dense vector, and stores the blocks that are of use.

use super::arena::{Arena, Header};
use super::blocks::{Block, Dense, Ring, Vector};
use super::joins::{Arithmetic, Outer, add_dot_product};
use super::layout::Slots;
use super::space::CLOSED;
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::algebra::Op;
use crate::engine::gaps::graph::{Batch, Edge, Evaluator, Node, Place, vectorised};
use crate::engine::gaps::inside::Naturals;
use crate::engine::gaps::table::Table;
use crate::engine::semiring::LANES;

/// So many edges before it is needed, a part is fetched into the cache.
const AHEAD: usize = 6;

/// What a worker keeps for the kernel from one sentence to the next.
#[derive(Default)]
pub(in crate::engine::gaps) struct Memory {
    arena: Arena,
    /// The node under way.
    sum: Dense,
    outer: Outer,
    /// The part of a join in which the other looks up its partners.
    spread: Dense,
}

impl Memory {
    /// Gives back the memory that a long sentence took.
    pub fn shrink(&mut self) {
        self.arena.shrink();
    }
}

/// The values in a ring of the first so many of a table's factors.
#[derive(Default)]
struct Factors {
    values: Vec<u64>,
}

impl Factors {
    #[inline(always)]
    fn update(&mut self, ring: impl Ring, table: &Table) {
        while let Some(factor) = table.factors.values().get(self.values.len()) {
            self.values.push(ring.natural(&factor.count));
        }
    }
}

/// What is known of the node under way, beside its blocks.
#[derive(Default)]
struct Progress {
    header: Header,
    /// The most long arcs that its gaps may have.
    room: u32,
    /// With one long arc, the dot products.
    dots: Block,
    /// The steps so far. Each puts a term through at most [`LANES`] operations.
    work: usize,
}

pub(in crate::engine::gaps) struct Kernel<'p, 't, R: Ring> {
    ring: R,
    slots: Slots<'p, 't>,
    memory: &'p mut Memory,
    naturals: Naturals<R>,
    factors: Factors,
    /// The numbers that were made.
    pub items: u64,
}

impl<'p, 't, R: Ring> Kernel<'p, 't, R> {
    pub fn new(ring: R, mut slots: Slots<'p, 't>, memory: &'p mut Memory, budget: &mut Budget) -> Result<Self, Spent> {
        debug_assert!(slots.table.bound.is_some_and(|bound| bound <= 2));
        // The pass before may have run out of budget in the middle of a node.
        memory.arena.clear();
        memory.sum.truncate(0);
        memory.outer = Outer::default();
        slots.space(0, budget)?;
        Ok(Self { ring, slots, memory, naturals: Naturals::new(ring), factors: Factors::default(), items: 0 })
    }

    /// The sum of all whole analyses, and the most operations that any of its terms has been through.
    pub fn total(&mut self, root: Option<Node>) -> (u64, u64) {
        let Some((header, vector)) = root.map(|root| self.memory.arena.nodes().get(root, true, true)) else {
            return (0, 0);
        };
        let (sum, given) = (&mut self.memory.sum, &self.slots.layout.spaces[header.space].given);
        sum.combine(vector, |_, block| block);
        let wholes = given.iter().filter(|&&(_, gap)| self.slots.table.is_closed(gap));
        let total = wholes
            .clone()
            .fold(header.plain, |total, &(slot, _)| self.ring.add(total, sum.numbers()[usize::from(slot)]));
        (total, header.roundings + wholes.count() as u64)
    }

    /// Adds `factor` times the blocks of a vector.
    #[inline(always)]
    fn add_scaled(ring: R, sum: &mut Dense, vector: Vector, factor: u64) -> usize {
        let factor = Block::splat(factor);
        sum.combine(
            vector,
            #[inline(always)]
            |sum, block| sum.plus_product(ring, block, factor),
        )
    }

    /// `TWO` says whether the bound is two.
    #[inline(always)]
    fn join<const TWO: bool>(
        &mut self,
        node: &mut Progress,
        parts: [Node; 2],
        count: u64,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        let (ring, Memory { arena, sum, outer, spread }) = (self.ring, &mut *self.memory);
        let (first, left) = arena.nodes().get(parts[0], TWO, node.room > 1);
        let (second, right) = arena.nodes().get(parts[1], TWO, node.room > 1);
        let (header, by_left) = (&mut node.header, ring.mul(count, left.plain));
        header.plain = ring.add_product(header.plain, by_left, right.plain);
        header.roundings = header.roundings.max(first.roundings + second.roundings);
        header.space = header.space.max(first.space).max(second.space);
        if node.room == 0 {
            return Ok(());
        }
        if left.plain != 0 {
            node.work += Self::add_scaled(ring, sum, right, by_left);
        }
        if right.plain != 0 {
            node.work += Self::add_scaled(ring, sum, left, ring.mul(count, right.plain));
        }
        let space = &self.slots.layout.spaces[header.space];
        if !TWO {
            node.work += add_dot_product(ring, space, ([left.low(), right.low()], count), &mut node.dots);
        } else if node.room > 1 || space.has_offers {
            outer.push(ring, [left.low(), right.low()], count);
            if space.has_offers {
                self.slots.find_meetings(header.space, budget)?;
                self.factors.update(ring, self.slots.table);
                let (arithmetic, space) =
                    (Arithmetic { ring, factors: &self.factors.values }, &self.slots.layout.spaces[header.space]);
                node.work += arithmetic.add_meetings(space, ([left, right], count), spread, sum);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn apply<const TWO: bool>(
        &mut self,
        node: &mut Progress,
        (op, part): (Op, Node),
        count: u64,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        let (ring, header, Memory { arena, sum, .. }) = (self.ring, &mut node.header, &mut *self.memory);
        let (own, vector) = arena.nodes().get(part, TWO, node.room > 1);
        let plain = ring.mul(count, own.plain);
        header.roundings = header.roundings.max(own.roundings);
        let Some(operation) = self.slots.operation(op, own.space, budget)? else {
            (header.plain, header.space) = (ring.add(header.plain, plain), header.space.max(own.space));
            node.work += if node.room > 0 { Self::add_scaled(ring, sum, vector, count) } else { 0 };
            return Ok(());
        };
        self.factors.update(ring, self.slots.table);
        let operation = &self.slots.layout.operations[operation];
        header.space = operation.space;
        for &(target, factor) in &operation.of_plain {
            let value = ring.mul(plain, self.factors.values[factor as usize]);
            match target {
                Some(slot) => sum.add_and_mark(ring, slot, value),
                None => header.plain = ring.add(header.plain, value),
            }
        }
        let arithmetic = Arithmetic { ring, factors: &self.factors.values };
        node.work += operation.of_plain.len() + arithmetic.add_mapped(&operation.map, (vector, count), None, sum);
        Ok(())
    }

    /// Makes the node of the first `len` of `edges`. It begins to fetch the parts of the next few.
    #[inline(always)]
    fn evaluate<const TWO: bool>(
        &mut self,
        place: Place,
        edges: &[Edge],
        len: usize,
        budget: &mut Budget,
    ) -> Result<Option<Node>, Spent> {
        if let [Edge::Apply { part, op, count: 1, .. } | Edge::Finish { part, op, .. }] = edges[..len]
            && (place.is_brief || !Arena::is_brief(part))
            && self.is_identity(op)
        {
            return Ok(Some(part));
        }
        let (ring, room) = (self.ring, place.room.min(self.slots.table.bound.unwrap_or(0)));
        let mut node = Progress { room, work: len, ..Progress::default() };
        for (at, edge) in edges[..len].iter().enumerate() {
            if let Some(&Edge::Join { left, right, .. }) = edges.get(at + AHEAD) {
                [left, right].into_iter().for_each(|part| self.memory.arena.nodes().prefetch(part, 4));
            }
            let (op, part, count) = match *edge {
                Edge::Join { left, right, count, .. } => {
                    self.join::<TWO>(&mut node, [left, right], self.naturals.get(count), budget)?;
                    continue;
                }
                Edge::Start { .. } | Edge::Head { .. } => {
                    node.header.plain = ring.add(node.header.plain, R::ONE);
                    continue;
                }
                Edge::Apply { part, op, count, .. } => (op, part, count),
                Edge::Finish { part, op, .. } => (op, part, 1),
            };
            self.apply::<TWO>(&mut node, (op, part), self.naturals.get(count), budget)?;
        }
        self.store::<TWO>(node, place, budget)
    }

    /// Makes a node of the gaps that it has room for, and that the words outside its span could close.
    #[inline(always)]
    fn store<const TWO: bool>(
        &mut self,
        mut node: Progress,
        place: Place,
        budget: &mut Budget,
    ) -> Result<Option<Node>, Spent> {
        self.factors.update(self.ring, self.slots.table);
        let (ring, Memory { arena, sum, outer, .. }) = (self.ring, &mut *self.memory);
        let space = &self.slots.layout.spaces[node.header.space];
        if TWO {
            node.work += Arithmetic { ring, factors: &self.factors.values }.add_outer_products(space, outer, sum);
        } else if !node.dots.is_zero() {
            sum.add_and_mark(ring, CLOSED, ring.sum(node.dots.0));
        }
        if node.room < 2 {
            sum.truncate(node.room as usize);
        }
        // No factor here is large enough to be rounded itself: it counts the orders of at most two long arcs.
        node.header.roundings += (LANES * node.work) as u64 + 16;
        let lacking = !self.slots.supply.outside(place.span).tokens;
        let keep = |number: usize, block: Block| {
            let [low, high] = space.wants[number];
            block.unless(low.zip(high, |low, high| low & lacking as u64 | high & (lacking >> 64) as u64))
        };
        let (made, blocks) = arena.store((node.header, sum), place.is_brief, keep, budget)?;
        self.items += 1 + (LANES * blocks) as u64;
        budget.work(2 + node.work).map(|()| made)
    }

    #[inline(always)]
    fn evaluate_all<const TWO: bool>(
        &mut self,
        batch: Batch,
        nodes: &mut [Option<Node>],
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        let mut rest = batch.edges;
        for (&(place, len), node) in batch.places.iter().zip(nodes) {
            *node = self.evaluate::<TWO>(place, rest, len, budget)?;
            rest = &rest[len..];
        }
        Ok(())
    }
}

impl<R: Ring> Evaluator for Kernel<'_, '_, R> {
    fn add_all(&mut self, batch: Batch, nodes: &mut [Option<Node>], budget: &mut Budget) -> Result<(), Spent> {
        match self.slots.table.bound {
            Some(2) => vectorised(
                #[inline(always)]
                || self.evaluate_all::<true>(batch, nodes, budget),
            ),
            _ => vectorised(
                #[inline(always)]
                || self.evaluate_all::<false>(batch, nodes, budget),
            ),
        }
    }

    fn is_identity(&self, op: Op) -> bool {
        self.slots.table.is_identity(op)
    }

    fn release(&mut self) {
        self.memory.arena.release();
    }
}
