//! The kernel itself: it adds up the edges of a node in a dense vector, and writes the blocks that are of use.

use super::meetings::Workspace;
use super::outer::{Outer, Useful};
use super::sparse::{Dense, PAGES, Vector};
use super::stored::{self, Stored};
use super::wiring::Wiring;
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::algebra::Op;
use crate::engine::gaps::graph::{Edge, Pending};
use crate::engine::gaps::supply::Span;
use crate::engine::gaps::vectors::arena::Arena;
use crate::engine::gaps::vectors::blocks::{Block, PAGE, Ring};
use crate::engine::gaps::vectors::kernel::{Header, Kernel, Written};
use crate::engine::gaps::vectors::layout::Slots;
use crate::engine::gaps::vectors::space::{Cell, Space, locate};
use crate::engine::semiring::LANES;

/// What a worker keeps for the kernel from one sentence to the next.
#[derive(Default)]
pub(in crate::engine::gaps::vectors) struct Scratch {
    /// The node under way.
    sum: Dense,
    meetings: Workspace,
    outer: Outer,
}

pub(in crate::engine::gaps::vectors) struct TwoArcs<'p> {
    wiring: &'p mut Wiring,
    scratch: &'p mut Scratch,
    supplied: Supplied,
    /// Of the node under way: its header, the most long arcs that its gaps may have, and the steps so far.
    header: Header,
    room: u32,
    work: usize,
    /// The additions made through maps and meetings. They count as steps and as roundings, since all may go to one slot.
    additions: usize,
}

impl<'p> TwoArcs<'p> {
    pub fn new(wiring: &'p mut Wiring, scratch: &'p mut Scratch) -> Self {
        // The pass before may have run out of budget in the middle of a node.
        scratch.sum.clear(0..PAGES);
        scratch.meetings.dots.clear();
        scratch.outer.clear();
        Self {
            wiring,
            scratch,
            supplied: Supplied { key: None, lanes: [0; PAGE] },
            header: Header::default(),
            room: 0,
            work: 0,
            additions: 0,
        }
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
    fn join(&mut self, ring: impl Ring, parts: [Stored; 2], count: u64, span: Span, slots: &Slots) {
        let (left, right) = (parts[0].vector, parts[1].vector);
        let factors = [ring.scale(parts[1].header.plain, count), ring.scale(parts[0].header.plain, count)];
        self.header.add(ring, parts[0].header, factors[0]);
        self.header.space = self.header.space.max(parts[1].header.space);
        let space = self.header.space as usize;
        self.add_scaled(ring, left, factors[0]);
        self.add_scaled(ring, right, factors[1]);
        let has_ends = slots.layout.spaces[space].has_ends;
        if self.room > 1 || self.room > 0 && has_ends {
            // A join can pair two ends that nothing outside could close, so a space with ends keeps all its lanes.
            let lanes = if has_ends { &[u8::MAX; PAGE] } else { self.supplied.lanes(span, space, slots) };
            let useful = Useful::new(&self.wiring.joins[space].targets, self.room, lanes);
            self.work += self.scratch.outer.push(ring, [left.low(), right.low()], count, useful);
        }
        if self.room > 1 && has_ends {
            let Scratch { sum, meetings, .. } = &mut *self.scratch;
            self.additions += self.wiring.joins[space].meetings.add(ring, parts, count, meetings, sum);
        }
    }

    #[inline(always)]
    fn apply<R: Ring>(
        &mut self,
        ring: R,
        op: Op,
        Stored { header: own, vector }: Stored,
        count: u64,
        slots: &mut Slots,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        let Some(id) = slots.operation(op, own.space as usize, budget)? else {
            self.header.add(ring, own, count);
            self.add_scaled(ring, vector, count);
            return Ok(());
        };
        let map = self.wiring.find_map(id, vector, slots, budget)?;
        let (operation, sum) = (&slots.layout.operations[id.index()], &mut self.scratch.sum);
        let plain = self.header.apply(ring, operation, own, count);
        for &target in &operation.of_plain {
            sum.add_and_mark(ring, target, plain);
        }
        self.additions += operation.of_plain.len() + map.add(ring, vector, count, sum);
        Ok(())
    }
}

/// The low slots whose gaps the words outside a span could close. Consecutive nodes often share a span, so the
/// last answer is kept.
struct Supplied {
    /// What `lanes` was computed for: the span, the space, and its number of low gaps, which can grow.
    key: Option<(Span, usize, usize)>,
    lanes: [u8; PAGE],
}

impl Supplied {
    /// For each low block of a space, the lanes whose wants are all on offer outside `span`. The other entries mean nothing.
    #[inline(always)]
    fn lanes(&mut self, span: Span, space: usize, slots: &Slots) -> &[u8; PAGE] {
        let Space { wants, lows, .. } = &slots.layout.spaces[space];
        if self.key != Some((span, space, lows.len())) {
            self.key = Some((span, space, lows.len()));
            let lacking = !slots.supply.outside(span).tokens;
            for (lanes, &[low, high]) in self.lanes.iter_mut().zip(wants) {
                *lanes = low.zip(high, |low, high| low & lacking as u64 | high & (lacking >> 64) as u64).zero_lanes();
            }
        }
        &self.lanes
    }
}

impl Kernel for TwoArcs<'_> {
    /// It keeps the gaps that the words outside the node's span could close.
    #[inline(always)]
    fn add<R: Ring>(
        &mut self,
        ring: R,
        Pending { place, edges, ahead }: Pending,
        slots: &mut Slots,
        arena: &mut Arena,
        budget: &mut Budget,
    ) -> Result<Written, Spent> {
        let (nodes, room) = (arena.nodes(), place.room);
        (self.header, self.room, self.work, self.additions) = (Header::default(), room, edges.len(), 0);
        for (at, edge) in edges.iter().enumerate() {
            nodes.prefetch(ahead.get(at + 1), 0..12);
            if let Edge::Join { left, right, count, .. } = *edge {
                let parts = [stored::read(nodes.lines(left), room), stored::read(nodes.lines(right), room)];
                self.join(ring, parts, ring.number(count), place.span, slots);
            } else if let Some((part, op, count)) = edge.application() {
                self.apply(ring, op, stored::read(nodes.lines(part), room), ring.number(count), slots, budget)?;
            } else {
                self.header.plain = ring.add(self.header.plain, R::ONE);
            }
        }
        let (number, Scratch { sum, meetings, outer }) = (self.header.space as usize, &mut *self.scratch);
        self.wiring.find_rows(number, slots, budget)?;
        let (joins, space) = (&self.wiring.joins[number], &slots.layout.spaces[number]);
        self.additions += outer.finish(ring, &joins.targets, sum) + joins.meetings.finish(ring, meetings, sum);
        if room < 2 {
            sum.clear(room as usize..space.pages());
        }
        budget.work(2 + self.work + self.additions)?;
        let lows = self.supplied.lanes(place.span, number, slots);
        let kept = |block: usize| {
            let Some(&Cell { row, column }) = space.cells.get(block.wrapping_sub(PAGE)) else {
                return lows[block % PAGE];
            };
            let (row, lane) = locate(row);
            lows[locate(column).0 % PAGE] & (lows[row % PAGE] >> lane & 1).wrapping_neg()
        };
        let lines = arena.free(place.is_brief, stored::most_lines(space.pages()), budget)?;
        // An edge adds twice to a slot and once to an outer product. A term is multiplied twice, and its lanes added up.
        let roundings = 3 * edges.len() + self.additions + LANES;
        let written = stored::write(lines, self.header, sum, space.pages(), kept, roundings);
        if space.has_ends {
            let classes = self.wiring.find_meetings(number, stored::read(lines, 2).vector, slots, budget)?;
            Header::of_mut(lines).present = classes;
        }
        Ok(written)
    }

    fn numbers(lines: &[Block]) -> Vec<u64> {
        let vector = stored::read(lines, 2).vector;
        let mut blocks = vec![Block::default(); PAGE * vector.sets.len()];
        for (first, page) in vector.pages() {
            page.iter().for_each(|(number, &block)| blocks[PAGE * first + number] = block);
        }
        bytemuck::cast_slice(&blocks).to_vec()
    }
}
