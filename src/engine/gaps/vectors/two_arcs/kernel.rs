//! The kernel itself: it adds up the edges of a node in a dense vector, and writes the blocks that are of use.

use super::joins::{Arithmetic, Outer};
use super::sparse::{Dense, Vector};
use super::stored;
use super::wiring::Wiring;
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::algebra::Op;
use crate::engine::gaps::graph::{Edge, Place};
use crate::engine::gaps::vectors::arena::Arena;
use crate::engine::gaps::vectors::blocks::{Block, PAGE, Ring};
use crate::engine::gaps::vectors::kernel::{Header, Kernel, Written, natural};
use crate::engine::gaps::vectors::layout::Slots;
use crate::engine::semiring::LANES;

/// What a worker keeps for the kernel from one sentence to the next.
#[derive(Default)]
pub(in crate::engine::gaps::vectors) struct Scratch {
    /// The node under way.
    sum: Dense,
    /// The part of a join in which the other looks up its partners.
    spread: Dense,
}

pub(in crate::engine::gaps::vectors) struct TwoArcs<'p> {
    wiring: &'p mut Wiring,
    scratch: &'p mut Scratch,
    outer: Outer,
    /// Of the node under way: its header, the most long arcs that its gaps may have, and the steps so far. Each step puts
    /// a term through at most [`LANES`] operations.
    header: Header,
    room: u32,
    work: usize,
}

impl<'p> TwoArcs<'p> {
    pub fn new(wiring: &'p mut Wiring, scratch: &'p mut Scratch) -> Self {
        // The pass before may have run out of budget in the middle of a node.
        scratch.sum.truncate(0);
        Self { wiring, scratch, outer: Outer::default(), header: Header::default(), room: 0, work: 0 }
    }

    /// Adds `factor` times the blocks of a vector.
    #[inline(always)]
    fn add_scaled(&mut self, ring: impl Ring, vector: Vector, factor: u64) {
        if factor != 0 && self.room > 0 {
            let factor = Block::splat(factor);
            self.work += self.scratch.sum.combine(
                vector,
                #[inline(always)]
                |sum, block| sum.plus_product(ring, block, factor),
            );
        }
    }

    #[inline(always)]
    fn join<R: Ring>(
        &mut self,
        ring: R,
        (parts, count): ([(&Header, Vector); 2], u64),
        slots: &mut Slots,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        let [(first, left), (second, right)] = parts;
        let (factors, space) = (self.header.join(ring, [first, second], count), self.header.space as usize);
        self.add_scaled(ring, left, factors[0]);
        self.add_scaled(ring, right, factors[1]);
        let may_close = self.room > 0 && slots.layout.spaces[space].has_offers;
        if self.room > 1 || may_close {
            self.outer.push(ring, [left.low(), right.low()], count);
        }
        if may_close {
            if !R::IS_RESIDUE {
                self.wiring.find_meetings(space, [left, right], slots, budget)?;
            }
            let (arithmetic, Scratch { sum, spread }) =
                (Arithmetic { ring, factors: &slots.layout.factors }, &mut *self.scratch);
            self.work += arithmetic.add_meetings(&self.wiring.joins[space], ([left, right], count), spread, sum);
        }
        Ok(())
    }

    #[inline(always)]
    fn apply<R: Ring>(
        &mut self,
        ring: R,
        (op, (own, vector), count): (Op, (&Header, Vector), u64),
        slots: &mut Slots,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        let (header, plain) = (&mut self.header, ring.mul(count, own.plain));
        header.roundings = header.roundings.max(own.roundings);
        let Some(place) = slots.operation(op, own.space as usize, budget)? else {
            (header.plain, header.space) = (ring.add(header.plain, plain), header.space.max(own.space));
            self.add_scaled(ring, vector, count);
            return Ok(());
        };
        if !R::IS_RESIDUE {
            self.wiring.find_map((op, place), (own.space as usize, vector), slots, budget)?;
        }
        let (operation, factors, sum) = (&slots.layout.operations[place], &slots.layout.factors, &mut self.scratch.sum);
        header.space = operation.space as u32;
        for &(target, factor) in &operation.of_plain {
            let value = ring.mul(plain, factors[factor as usize]);
            match target {
                Some(slot) => sum.add_and_mark(ring, slot, value),
                None => header.plain = ring.add(header.plain, value),
            }
        }
        self.work += operation.of_plain.len();
        self.work += Arithmetic { ring, factors }.add_mapped(self.wiring.map(place), (vector, count), None, sum);
        Ok(())
    }
}

impl Kernel for TwoArcs<'_> {
    /// It keeps the gaps that the words outside the node's span could close.
    #[inline(always)]
    fn add<R: Ring>(
        &mut self,
        ring: R,
        (place, (edges, len)): (Place, (&[Edge], usize)),
        (slots, arena): (&mut Slots, &mut Arena),
        budget: &mut Budget,
    ) -> Result<Written, Spent> {
        let (nodes, room) = (arena.nodes(), place.room);
        (self.header, self.room, self.work) = (Header::default(), room, len);
        for (at, edge) in edges[..len].iter().enumerate() {
            nodes.prefetch(edges.get(at + 1), 12);
            if let Edge::Join { left, right, count, .. } = *edge {
                let parts = [stored::read(nodes.lines(left), room), stored::read(nodes.lines(right), room)];
                self.join(ring, (parts, natural(count)), slots, budget)?;
            } else if let Some((part, op, count)) = edge.application() {
                self.apply(ring, (op, stored::read(nodes.lines(part), room), natural(count)), slots, budget)?;
            } else {
                self.header.plain = ring.add(self.header.plain, R::ONE);
            }
        }
        let (space, sum) = (self.header.space as usize, &mut self.scratch.sum);
        self.wiring.find_rows(space, slots, budget)?;
        let arithmetic = Arithmetic { ring, factors: &slots.layout.factors };
        self.work += arithmetic.add_outer_products(&self.wiring.joins[space], &mut self.outer, sum);
        if room < 2 {
            sum.truncate(room as usize);
        }
        self.header.roundings += (LANES * self.work) as u64;
        budget.work(2 + self.work)?;
        let (wants, lacking) = (&slots.layout.spaces[space].wants, !slots.supply.outside(place.span).tokens);
        stored::write(
            (arena, place.is_brief),
            (self.header, sum),
            #[inline(always)]
            |number, block| {
                let [low, high] = wants[number];
                block.unless(low.zip(high, |low, high| low & lacking as u64 | high & (lacking >> 64) as u64))
            },
            budget,
        )
    }

    fn numbers(lines: &[Block]) -> Vec<u64> {
        let vector = stored::read(lines, 2).1;
        let mut blocks = vec![Block::default(); PAGE * vector.sets.len()];
        for (first, page) in vector.pages() {
            page.iter().for_each(|(number, &block)| blocks[PAGE * first + number] = block);
        }
        bytemuck::cast_slice(&blocks).to_vec()
    }
}
