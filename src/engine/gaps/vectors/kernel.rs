//! What is asked of a kernel, and the evaluator that makes exact counts of its sums.
//!
//! In the first pass a number is a double, which is exact while it is small. Most nodes of even a long sentence have only
//! such numbers. A *large* node is added up again modulo a few primes, and each of those *residues* is a node of its own
//! that the one before it links to. A part that is not large serves as its own residue, so one pass gives all that
//! [`crate::engine::exact`] usually needs. A further pass has just one residue for every node.

use super::arena::{Arena, Nodes};
use super::blocks::{Block, Ring};
use super::layout::{Operation, Slots};
use crate::engine::budget::{Budget, Spent};
use crate::engine::exact::PRIMES;
use crate::engine::gaps::algebra::Op;
use crate::engine::gaps::graph::{Batch, Edge, Evaluator, Node, Pending, Place, vectorised};
use crate::engine::gaps::supply::Span;
use crate::engine::semiring::{Estimate, LANES, Modular, Wrapping};

/// The numbers with which the first cache line of each node begins.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct Header {
    /// The number with no long arc.
    pub plain: u64,
    /// The number with one long arc that is closed. Only the kernel for one keeps that here, and not in its slot.
    pub closed: u64,
    /// No term of its numbers has been rounded more often. It is 0 unless the node is large.
    pub roundings: f32,
    /// The number of its next residue plus one, or 0 if it has none.
    pub next: u32,
    /// The number of the space that its slots belong to.
    pub space: u16,
    /// With two long arcs, how many pages it has.
    pub pages: u16,
    /// What it may have numbers in, so that a join can skip the rest. With one long arc this is a set of blocks, and with two
    /// a set of classes of gaps.
    pub present: u32,
}

impl Header {
    #[inline(always)]
    pub fn of(lines: &[Block]) -> &Self {
        &bytemuck::cast_ref::<_, [Self; 2]>(&lines[0])[0]
    }

    #[inline(always)]
    pub fn of_mut(lines: &mut [Block]) -> &mut Self {
        &mut bytemuck::cast_mut::<_, [Self; 2]>(&mut lines[0])[0]
    }

    /// Adds `count` times a part whose gaps stay as they are.
    #[inline(always)]
    pub fn add(&mut self, ring: impl Ring, part: &Self, count: u64) {
        self.plain = ring.add_product(self.plain, part.plain, count);
        self.space = self.space.max(part.space);
    }

    /// Adds `count` times what an operation makes of a part, and gives the number that goes to [`Operation::of_plain`].
    #[inline(always)]
    pub fn apply(&mut self, ring: impl Ring, operation: &Operation, part: &Self, count: u64) -> u64 {
        let plain = ring.scale(part.plain, count);
        self.plain = ring.add_product(self.plain, plain, ring.number(operation.kept));
        self.space = operation.into as u16;
        plain
    }
}

/// A node that a kernel has written to the free lines of the arena.
pub(super) struct Written {
    pub lines: usize,
    pub is_zero: bool,
    /// Whether any of its numbers is [large](Block::large). That means something only for an estimate.
    pub is_large: bool,
    /// No term was rounded more often on its way from the parts.
    pub roundings: usize,
}

pub(super) trait Kernel {
    /// Adds up the edges of a node.
    fn add<R: Ring>(
        &mut self,
        ring: R,
        node: Pending,
        slots: &mut Slots,
        arena: &mut Arena,
        budget: &mut Budget,
    ) -> Result<Written, Spent>;

    /// The numbers of the node that begins some `lines`, by slot.
    fn numbers(lines: &[Block]) -> Vec<u64>;
}

/// The numbers of a pass.
#[derive(Clone, Copy)]
pub(in crate::engine::gaps) enum Arithmetic {
    /// Doubles, with residues for the large nodes.
    Estimate(Moduli),
    /// Residues modulo this number.
    Modular(u64),
    /// Residues modulo 2^64.
    Wrapping,
}

/// What a pass found.
#[derive(Default)]
pub(in crate::engine::gaps) struct Total {
    /// As a number of its arithmetic.
    pub number: u64,
    /// For an estimate, as in [`Estimated`](crate::engine::exact::Estimated).
    pub roundings: u64,
    pub residues: Vec<(u64, u64)>,
}

/// The moduli of the residues that are found beside an estimate.
#[derive(Clone, Copy)]
pub(in crate::engine::gaps) enum Moduli {
    These(&'static [u64]),
    /// As many as a sentence of this length seems to need, once its first node is large. If that is more than one, most
    /// of its nodes will be large. A count that `has_matrices` then gets none, since further passes take less memory, and the
    /// first of those gives 64 bits.
    Enough {
        length: usize,
        has_matrices: bool,
    },
}

impl Moduli {
    /// An estimate gives about so many bits of a count.
    const ESTIMATED_BITS: usize = 33;

    /// The moduli, if a `span` has a large count. The bits of a count grow about as its words do.
    fn choose(&mut self, span: Span) -> &'static [u64] {
        let bits = Modular::BITS as usize - 1;
        let chosen = match *self {
            Self::These(moduli) => moduli,
            Self::Enough { length, has_matrices } => {
                let expected = bits * length / span.len().max(1) as usize;
                let needed = expected.saturating_sub(Self::ESTIMATED_BITS).div_ceil(bits).clamp(1, PRIMES.len());
                &PRIMES[..if has_matrices && needed > 1 { 0 } else { needed }]
            }
        };
        *self = Self::These(chosen);
        chosen
    }
}

pub(super) struct Exact<'p, 't, K> {
    pub kernel: K,
    pub slots: Slots<'p, 't>,
    pub arena: &'p mut Arena,
    pub arithmetic: Arithmetic,
    /// The numbers that were made.
    pub items: &'p mut u64,
    /// The node whose number is one and that has no gaps, once it is made. Every side begins with it, so the item after the
    /// first dependent is that dependent itself.
    pub one: Option<Node>,
    /// The edges of the residue under way.
    pub edges: Vec<Edge>,
}

/// The next residue of a node, or the node itself if it is small.
#[inline(always)]
fn residue(nodes: Nodes, node: Node) -> Node {
    Header::of(nodes.lines(node)).next.checked_sub(1).map_or(node, Node)
}

/// How often a term of the product of an edge's parts has been rounded, at most.
#[inline(always)]
fn roundings(nodes: Nodes, edge: &Edge) -> u64 {
    let of = |part: Node| Header::of(nodes.lines(part)).roundings as u64;
    match *edge {
        Edge::Join { left, right, .. } => of(left) + of(right),
        _ => edge.application().map_or(0, |(part, ..)| of(part)),
    }
}

impl<K: Kernel> Exact<'_, '_, K> {
    /// The sum of the closed gaps of a root.
    pub fn total(&self, root: Option<Node>) -> Total {
        let Some(mut node) = root else { return Total::default() };
        let mut total = match self.arithmetic {
            Arithmetic::Estimate(_) => self.add_closed(Estimate, node),
            Arithmetic::Modular(modulus) => self.add_closed(Modular::new(modulus), node),
            Arithmetic::Wrapping => self.add_closed(Wrapping, node),
        };
        if let Arithmetic::Estimate(Moduli::These(moduli)) = self.arithmetic {
            for &modulus in moduli {
                node = residue(self.arena.nodes(), node);
                total.residues.push((modulus, self.add_closed(Modular::new(modulus), node).number));
            }
        }
        total
    }

    fn add_closed(&self, ring: impl Ring, node: Node) -> Total {
        let lines = self.arena.nodes().lines(node);
        let (header, numbers) = (Header::of(lines), K::numbers(lines));
        let closed = self.slots.layout.spaces[header.space as usize]
            .all_gaps()
            .filter(|&(_, gap)| self.slots.table.is_closed(gap));
        let number = closed
            .clone()
            .filter_map(|(slot, _)| numbers.get(usize::from(slot)))
            .fold(header.plain, |total, &own| ring.add(total, own));
        Total { number, roundings: header.roundings as u64 + closed.count() as u64, residues: Vec::new() }
    }

    #[inline(always)]
    fn evaluate(&mut self, pending: Pending, budget: &mut Budget) -> Result<Option<Node>, Spent> {
        let Pending { place, edges, .. } = pending;
        if let Some(part) = self.renamed(place, edges) {
            return Ok(Some(part));
        }
        let written = match self.arithmetic {
            Arithmetic::Estimate(_) => self.kernel.add(Estimate, pending, &mut self.slots, self.arena, budget)?,
            Arithmetic::Modular(modulus) => self.add_in(Modular::new(modulus), pending, budget)?,
            Arithmetic::Wrapping => self.add_in(Wrapping, pending, budget)?,
        };
        if written.is_zero {
            return Ok(None);
        }
        *self.items += (LANES * written.lines) as u64;
        let node = self.arena.take(written.lines, budget)?;
        if let [Edge::Start { .. } | Edge::Head { .. }] = edges {
            self.one = Some(node);
        } else if let (true, Arithmetic::Estimate(moduli)) = (written.is_large, &mut self.arithmetic) {
            let moduli = moduli.choose(place.span);
            let of_parts = edges.iter().map(|edge| roundings(self.arena.nodes(), edge)).max().unwrap_or(0);
            let roundings = (of_parts + written.roundings as u64) as f32;
            Header::of_mut(self.arena.lines_mut(node)).roundings = roundings.next_up();
            self.add_residues(moduli, node, pending, budget)?;
        }
        Ok(Some(node))
    }

    #[inline(never)]
    fn add_in(&mut self, ring: impl Ring, node: Pending, budget: &mut Budget) -> Result<Written, Spent> {
        vectorised(
            #[inline(always)]
            || self.kernel.add(ring, node, &mut self.slots, self.arena, budget),
        )
    }

    #[inline(never)]
    fn add_residues(
        &mut self,
        moduli: &[u64],
        mut node: Node,
        pending: Pending,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        let (place, mut edges) =
            (Place { is_brief: Arena::is_brief(node), ..pending.place }, std::mem::take(&mut self.edges));
        pending.edges.clone_into(&mut edges);
        for &modulus in moduli {
            let nodes = self.arena.nodes();
            edges.iter_mut().for_each(|edge| edge.visit_parts(|part| *part = residue(nodes, *part)));
            let written =
                self.add_in(Modular::new(modulus), Pending { place, edges: &edges, ahead: &edges }, budget)?;
            let next = self.arena.take(written.lines, budget)?;
            Header::of_mut(self.arena.lines_mut(node)).next = next.0 + 1;
            node = next;
        }
        self.edges = edges;
        Ok(())
    }
}

impl<K: Kernel> Evaluator for Exact<'_, '_, K> {
    fn add_all(&mut self, batch: Batch, nodes: &mut [Option<Node>], budget: &mut Budget) -> Result<(), Spent> {
        vectorised(
            #[inline(always)]
            || {
                batch.fill(
                    nodes,
                    #[inline(always)]
                    |node| self.evaluate(node, budget),
                )
            },
        )
    }

    #[inline(always)]
    fn renamed(&self, place: Place, edges: &[Edge]) -> Option<Node> {
        let part = match *edges {
            [Edge::Apply { part, op, count: 1, .. } | Edge::Finish { part, op, .. }] if self.is_identity(op) => part,
            [Edge::Join { left, right, count: 1, .. }] if Some(left) == self.one => right,
            [Edge::Join { left, right, count: 1, .. }] if Some(right) == self.one => left,
            [Edge::Start { .. } | Edge::Head { .. }] => self.one?,
            _ => return None,
        };
        (place.is_brief || !Arena::is_brief(part)).then_some(part)
    }

    fn is_identity(&self, op: Op) -> bool {
        self.slots.table.is_identity(op)
    }

    /// The only graph that a kernel gets is that of the nodes with no words, so these are the traces of the sentence.
    fn announce(&mut self, ops: &mut dyn Iterator<Item = Op>, budget: &mut Budget) -> Result<(), Spent> {
        // Their order matters only in a matrix.
        if self.slots.table.bound == Some(2) { self.slots.allot_traces(ops, budget) } else { Ok(()) }
    }

    fn release(&mut self) {
        self.arena.release();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_large_span_decides_how_many_residues_a_sentence_gets() {
        for (length, has_matrices, primes) in
            [(20, false, 1), (33, true, 1), (40, false, 2), (40, true, 0), (200, false, 4)]
        {
            let mut moduli = Moduli::Enough { length, has_matrices };
            assert_eq!([20, 5].map(|words| moduli.choose(Span::between(0, words)).len()), [primes; 2]);
        }
    }
}
