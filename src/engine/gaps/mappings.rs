//! The linear maps on vectors: what an operation, or a join with one gap, makes of each slot. They are worked out as
//! the slots turn up, and noted a block at a time, so that most blocks are then mapped with no look at the algebra.

use smallvec::SmallVec;

use super::algebra::Op;
use super::blocks::BLOCK;
use super::slots::{PLAIN, Slots, Term, USELESS};
use super::table::Gap;
use crate::engine::budget::{Budget, Spent};
use crate::intern::Interner;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Map {
    Apply(Op),
    /// A join with the gap of this slot on the left.
    After(u32),
    /// The same on the right.
    Before(u32),
}

/// What a map is known to make of the slots of one block. Sets of lanes are bits.
#[derive(Clone, Copy)]
pub(super) struct Mapping {
    /// The lanes that make nothing.
    pub dead: u8,
    /// The lanes that make nothing but the same lane of the block `aligned_with`.
    pub aligned: u8,
    pub aligned_with: u32,
    /// The lanes that make nothing but what `targets` says, which includes both of those.
    pub simple: u8,
    /// For each lane, a first and a second slot that it is added to.
    pub targets: [[u32; BLOCK]; 2],
    pub has_seconds: bool,
}

impl Mapping {
    /// Lanes go to different useless slots, so that their sums need not wait for each other.
    const UNKNOWN: Self = {
        let targets = [[USELESS, USELESS + 1, USELESS + 2, USELESS]; 2];
        Self { dead: 0, aligned: 0, aligned_with: 0, simple: 0, targets, has_seconds: false }
    };

    fn note(&mut self, lane: usize, terms: &[Term]) {
        if terms.len() > 2 || terms.iter().any(|term| term.factor != 0) {
            return;
        }
        self.simple |= 1 << lane;
        self.targets.iter_mut().zip(terms).for_each(|(targets, term)| targets[lane] = term.slot);
        match *terms {
            [] => self.dead |= 1 << lane,
            [Term { slot, .. }] => {
                let block = slot / BLOCK as u32;
                if slot as usize % BLOCK == lane && (self.aligned == 0 || self.aligned_with == block) {
                    (self.aligned, self.aligned_with) = (self.aligned | 1 << lane, block);
                }
            }
            _ => self.has_seconds = true,
        }
    }
}

#[derive(Default)]
pub(super) struct Mappings {
    maps: Interner<Map>,
    /// By map, and then by block.
    mappings: Vec<Vec<Mapping>>,
}

impl Mappings {
    #[inline(always)]
    pub fn number(&mut self, map: Map) -> u32 {
        let number = self.maps.intern(&map);
        if number as usize == self.mappings.len() {
            self.mappings.push(Vec::new());
        }
        number
    }

    #[inline(always)]
    pub fn get(&self, map: u32, block: usize) -> &Mapping {
        self.mappings[map as usize].get(block).unwrap_or(&Mapping::UNKNOWN)
    }

    /// What a map makes of a slot that is not known to be simple.
    #[inline(never)]
    pub fn terms(
        &mut self,
        (map, slot): (u32, u32),
        slots: &mut Slots,
        budget: &mut Budget,
    ) -> Result<SmallVec<[Term; 4]>, Spent> {
        let (gap, mut terms) = (slots.gaps[slot as usize], SmallVec::<[Term; 4]>::new());
        match self.maps[map] {
            _ if gap == Gap::NONE && slot != PLAIN => {}
            Map::After(left) => terms.push(slots.join(left, slot, budget)?),
            Map::Before(right) => terms.push(slots.join(slot, right, budget)?),
            Map::Apply(op) => {
                for product in slots.table.apply(op, gap, budget)? {
                    terms.extend(slots.terms(slots.table.products[product as usize], None)?);
                }
            }
        }
        terms.retain(|term| term.slot != USELESS);
        let (mappings, block) = (&mut self.mappings[map as usize], slot as usize / BLOCK);
        if mappings.len() <= block {
            budget.hold::<Mapping>(block + 1 - mappings.len())?;
            mappings.resize(block + 1, Mapping::UNKNOWN);
        }
        mappings[block].note(slot as usize % BLOCK, &terms);
        Ok(terms)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lane_is_noted_as_the_simplest_case_that_fits_its_terms() {
        let (mut mapping, term) = (Mapping::UNKNOWN, |slot| Term { slot, factor: 0 });
        mapping.note(0, &[]);
        mapping.note(1, &[term(9)]);
        // The same lane, but not of the block that lane 1 goes to.
        mapping.note(2, &[term(14)]);
        mapping.note(3, &[Term { slot: 11, factor: 1 }]);
        assert_eq!((mapping.dead, mapping.aligned, mapping.simple), (0b0001, 0b0010, 0b0111));
        assert_eq!((mapping.aligned_with, mapping.targets[0]), (2, [USELESS, 9, 14, USELESS]));
    }
}
