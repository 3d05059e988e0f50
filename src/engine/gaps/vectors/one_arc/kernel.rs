//! The kernel itself. It takes a node through the other files in turn, and reports its steps and its roundings.

use super::maps::SlotMaps;
use super::stored::{self, BLOCKS, LINES, Stored};
use super::sum::Sum;
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::algebra::Op;
use crate::engine::gaps::graph::{Edge, Pending};
use crate::engine::gaps::vectors::arena::Arena;
use crate::engine::gaps::vectors::blocks::{Block, Ring};
use crate::engine::gaps::vectors::kernel::{Header, Kernel, Written};
use crate::engine::gaps::vectors::layout::Slots;
use crate::engine::semiring::LANES;

#[derive(Default)]
pub(in crate::engine::gaps::vectors) struct OneArc {
    /// The vector of the node under way.
    blocks: [Block; BLOCKS],
    maps: SlotMaps,
}

impl Kernel for OneArc {
    #[inline(always)]
    fn add<R: Ring>(
        &mut self,
        ring: R,
        node: Pending,
        slots: &mut Slots,
        arena: &mut Arena,
        budget: &mut Budget,
    ) -> Result<Written, Spent> {
        let (Pending { place, edges, .. }, nodes) = (node, arena.nodes());
        let mut sum = Sum::new(&mut self.blocks);
        let has_others = sum.add_joins_and_sums(ring, node, nodes, &slots.layout.spaces);
        for edge in if has_others { edges } else { &[] } {
            match (edge, edge.application()) {
                (Edge::Join { .. } | Edge::Apply { op: Op::NONE, .. }, _) => {}
                (_, None) => sum.header.plain = ring.add(sum.header.plain, R::ONE),
                (_, Some((part, op, count))) => {
                    let (part, count) = (Stored::read(nodes, part), ring.number(count));
                    if let Some(id) = slots.operation(op, part.header().space.into(), budget)? {
                        let map = self.maps.find(id, part.nonzero(), slots, budget)?;
                        sum.apply(ring, &slots.layout.operations[id.index()], map, part, count);
                    } else if place.room > 0 {
                        sum.add(ring, part, count);
                    } else {
                        sum.header.add(ring, part.header(), count);
                    }
                }
            }
        }
        let is_large = stored::write(arena.free(place.is_brief, LINES, budget)?, sum.header, sum.nonzero, sum.blocks);
        let Header { plain, closed, present, .. } = sum.header;
        budget.work(2 + sum.moved + edges.len() * (2 + present.count_ones() as usize) / 2)?;
        Ok(Written {
            lines: 1 + present.count_ones() as usize,
            is_zero: plain | closed | u64::from(present) == 0,
            is_large,
            // An edge adds twice to a slot, and so may each number that is moved. A term is multiplied twice, and a dot
            // product is added up over its blocks and its lanes.
            roundings: 2 * (edges.len() + sum.moved) + sum.paired + LANES,
        })
    }

    fn numbers(lines: &[Block]) -> Vec<u64> {
        stored::numbers(lines)
    }
}
