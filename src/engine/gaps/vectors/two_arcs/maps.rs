//! What an operation, or a join, does to the numbers of a vector: which slot each of them is added to. The terms of one block
//! are packed into *transfers* of up to one term for each lane, most of which are then a single vector instruction.

use std::array::from_fn;

use super::sparse::Dense;
use crate::engine::gaps::vectors::blocks::{Block, PAGE, Ring, Slot};
use crate::engine::gaps::vectors::space::DISCARDED;
use crate::engine::semiring::LANES;
use crate::engine::sets;

/// In an outer product, the part of the join whose slot has the map.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Role {
    #[default]
    Either,
    Left,
    Right,
}

/// Adds one slot's number to another.
#[derive(Clone, Copy, Default)]
pub(super) struct Term {
    pub source: Slot,
    pub target: Slot,
    /// A place in the table's factors. It is 0 if that counts as one.
    pub factor: u32,
    /// In a meeting, the slot of the other part that the number is multiplied by.
    pub partner: Slot,
    pub role: Role,
}

#[derive(Clone, Copy)]
pub(super) struct Transfer {
    targets: [Slot; LANES],
    partners: [Slot; LANES],
    pub factor: u32,
    pub role: Role,
    /// The set of the lanes that it has terms for, and the target of the first.
    lanes: u8,
    first: Slot,
    /// Whether each goes to its own lane of one block, and whether all go to one slot.
    is_aligned: bool,
    is_uniform: bool,
    /// The partner that all its lanes have, if they have the same.
    partner: Option<Slot>,
}

impl Transfer {
    fn stays_aligned(&self, Term { source, target, .. }: Term) -> bool {
        let lanes = LANES as Slot;
        self.is_aligned && target == self.first / lanes * lanes + source % lanes
    }

    fn stays_uniform(&self, term: Term) -> bool {
        self.is_uniform && term.target == self.first
    }

    /// The numbers of its partners, unless they are easily seen to be zero.
    #[inline(always)]
    pub fn partners(&self, other: &Dense) -> Option<Block> {
        let numbers = other.numbers();
        match self.partner.map(|partner| numbers[usize::from(partner)]) {
            Some(number) => (number != 0).then_some(Block::splat(number)),
            None => Some(Block(from_fn(|lane| numbers[usize::from(self.partners[lane])]))),
        }
    }

    /// Adds the lanes of a block to their targets.
    #[inline(always)]
    pub fn add(&self, ring: impl Ring, block: Block, sum: &mut Dense) {
        if self.is_aligned {
            let target = sum.block(usize::from(self.first) / LANES);
            *target = target.plus(ring, block.only(self.lanes));
        } else if self.is_uniform {
            sum.add(ring, self.first, ring.sum(block.only(self.lanes).0));
        } else {
            for lane in 0..LANES {
                sum.add(ring, self.targets[lane], block.0[lane]);
            }
        }
    }
}

#[derive(Default)]
pub(super) struct Map {
    /// By block.
    transfers: Vec<Vec<Transfer>>,
    /// By page, the set of the blocks that have any, and the set of those that they add to.
    sources: Vec<u64>,
    pub images: Vec<u64>,
}

fn insert(pages: &mut Vec<u64>, slot: Slot) {
    let block = usize::from(slot) / LANES;
    pages.resize(pages.len().max(block / PAGE + 1), 0);
    pages[block / PAGE] |= sets::bit(block);
}

impl Map {
    #[inline(always)]
    pub fn sources(&self, page: usize) -> u64 {
        self.sources.get(page).copied().unwrap_or(0)
    }

    /// Those of one of its [sources](Self::sources).
    #[inline(always)]
    pub fn transfers(&self, block: usize) -> &[Transfer] {
        &self.transfers[block]
    }

    /// Unless it `may_scatter`, a term gets a new transfer where it would make an old one slow.
    pub fn add(&mut self, term: Term, may_scatter: bool) {
        let (block, lane) = (usize::from(term.source) / LANES, usize::from(term.source) % LANES);
        insert(&mut self.sources, term.source);
        insert(&mut self.images, term.target);
        self.transfers.resize_with(self.transfers.len().max(block + 1), Vec::new);
        let transfers = &mut self.transfers[block];
        let has_room =
            |own: &Transfer| own.lanes >> lane & 1 == 0 && (own.factor, own.role) == (term.factor, term.role);
        let at = (transfers.iter().position(|own| has_room(own) && own.stays_uniform(term)))
            .or_else(|| transfers.iter().position(|own| has_room(own) && own.stays_aligned(term)))
            .or_else(|| transfers.iter().position(|own| has_room(own) && may_scatter))
            .unwrap_or(transfers.len());
        if at == transfers.len() {
            let (targets, Term { factor, role, target: first, .. }) = (from_fn(|lane| DISCARDED + lane as Slot), term);
            let (is_aligned, is_uniform, partner) = (true, true, Some(term.partner));
            transfers.push(Transfer {
                targets,
                partners: [0; _],
                factor,
                role,
                lanes: 0,
                first,
                is_aligned,
                is_uniform,
                partner,
            });
        }
        let own = &mut transfers[at];
        (own.is_aligned, own.is_uniform) = (own.stays_aligned(term), own.stays_uniform(term));
        own.partner = own.partner.filter(|&partner| partner == term.partner);
        (own.targets[lane], own.partners[lane], own.lanes) = (term.target, term.partner, own.lanes | 1 << lane);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::semiring::Estimate;

    #[test]
    fn a_block_is_mapped_alike_however_its_terms_are_packed() {
        let terms = [(8, 16), (9, 17), (8, 3), (10, 3), (11, 600), (12, 2), (9, 17)];
        for (may_scatter, transfers) in [(false, 5), (true, 2)] {
            let (mut map, mut sum) = (Map::default(), Dense::default());
            terms.iter().for_each(|&(source, target)| map.add(Term { source, target, ..Term::default() }, may_scatter));
            assert_eq!(
                (map.transfers(1).len(), map.sources(0), &map.images[..]),
                (transfers, 0b10, &[0b101, 1 << 11][..])
            );
            map.transfers(1).iter().for_each(|own| {
                own.add(Estimate, Block::BITS.zip(Block::BITS, |bit, _| (bit as f64).to_bits()), &mut sum)
            });
            assert_eq!(
                [2, 3, 16, 17, 18, 600].map(|slot| f64::from_bits(sum.numbers()[slot]) as u64),
                [16, 1 + 4, 1, 2 + 2, 0, 8]
            );
        }
    }
}
