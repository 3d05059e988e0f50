//! Linear maps between vectors: which slots each number is added to. The terms of one block are packed into *transfers* of
//! up to one term for each lane.

use super::sparse::{BlockSet, Dense, Vector};
use crate::engine::gaps::vectors::blocks::{Block, Ring, Slot};
use crate::engine::gaps::vectors::space::{DISCARDED, locate};
use crate::engine::semiring::LANES;

#[derive(Clone, Copy)]
struct Transfer {
    targets: [Slot; LANES],
    /// The set of the lanes that it has terms for.
    lanes: u8,
    /// The block that it adds to, if each lane goes to the same lane there. That takes one vector instruction.
    aligned: Option<u16>,
}

#[derive(Default)]
pub(super) struct Map {
    /// By block.
    transfers: Vec<Vec<Transfer>>,
    /// The blocks that have any, and those that they add to.
    pub sources: BlockSet,
    images: BlockSet,
}

impl Map {
    pub fn insert(&mut self, source: Slot, target: Slot) {
        let ((block, lane), (into, its_lane)) = (locate(source), locate(target));
        self.sources.insert(source);
        self.images.insert(target);
        self.transfers.resize_with(self.transfers.len().max(block + 1), Vec::new);
        let (transfers, aligned) = (&mut self.transfers[block], (lane == its_lane).then_some(into as u16));
        let at = transfers.iter().position(|own| own.lanes >> lane & 1 == 0).unwrap_or(transfers.len());
        if at == transfers.len() {
            transfers.push(Transfer {
                targets: std::array::from_fn(|lane| DISCARDED + lane as Slot),
                lanes: 0,
                aligned,
            });
        }
        let own = &mut transfers[at];
        (own.targets[lane], own.lanes) = (target, own.lanes | 1 << lane);
        own.aligned = own.aligned.filter(|_| own.aligned == aligned);
    }

    /// Adds the images of the lanes of one of its sources, which has this `number`, and gives the additions that it took.
    /// They must then be [marked](Self::mark).
    #[inline(always)]
    pub fn add_block(&self, ring: impl Ring, number: usize, block: Block, sum: &mut Dense) -> usize {
        let mut work = 0;
        for transfer in &self.transfers[number] {
            work += if transfer.aligned.is_some() { 1 } else { LANES };
            if let Some(target) = transfer.aligned {
                let target = sum.block(target.into());
                *target = target.plus(ring, block.only(transfer.lanes));
            } else {
                for lane in 0..LANES {
                    sum.add(ring, transfer.targets[lane], block.0[lane]);
                }
            }
        }
        work
    }

    #[inline(always)]
    pub fn mark(&self, sum: &mut Dense) {
        sum.mark(&self.images.0);
    }

    /// Adds `count` times the image of a vector, and gives the steps that it took.
    #[inline(always)]
    pub fn add(&self, ring: impl Ring, vector: Vector, count: u64, sum: &mut Dense) -> usize {
        let mut work = 0;
        self.sources.visit(
            vector,
            #[inline(always)]
            |number, &block| work += self.add_block(ring, number, block.scale(ring, count), sum),
        );
        if work > 0 {
            self.mark(sum);
        }
        work
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::semiring::Wrapping;

    #[test]
    fn a_block_is_mapped_alike_whether_its_terms_are_aligned_or_not() {
        let (mut map, mut sum) = (Map::default(), Dense::default());
        for (source, target) in [(8, 3), (9, 17), (10, 3), (11, 600), (12, 2), (8, 16), (9, 17)] {
            map.insert(source, target);
        }
        assert_eq!(Vec::from_iter(map.transfers[1].iter().map(|own| own.aligned)), [None, Some(2)]);
        let blocks = [Block::BITS];
        assert_eq!(map.add(Wrapping, Vector { sets: &[0b10], blocks: &blocks }, 10, &mut sum), LANES + 1);
        let numbers = [2, 3, 16, 17, 18, 600].map(|slot| sum.numbers()[slot]);
        assert_eq!(numbers, [160, 10 + 40, 10, 20 + 20, 0, 80]);
        assert_eq!(sum.sets[..2], [0b101, 1 << 11]);
    }
}
