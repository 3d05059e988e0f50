//! The slots of the gaps that can stand side by side in one rule. Where a formalism says that the gaps of some rules never
//! meet those of others, each has a *space* of its own, and so shorter vectors.
//!
//! The slots are placed so that a join moves whole blocks. With one long arc, the two ends of a kind have the same lane
//! in neighbouring blocks. With two, the joins of one low gap with the gaps of a low block fill one high block.

use rustc_hash::FxHashMap;

use super::blocks::{Block, PAGE, SLOTS, Slot};
use crate::engine::gaps::algebra::OpenEnd;
use crate::engine::gaps::table::Gap;
use crate::engine::semiring::LANES;
use crate::engine::sets;

/// The slot of one long arc that is closed.
pub(super) const CLOSED: Slot = 0;

/// The last block of the low page is never read. A lane that makes nothing is added there, which takes no branch.
pub(super) const DISCARDED: Slot = ((PAGE - 1) * LANES) as Slot;

/// A sentence has more gaps than there are slots for.
pub(super) struct Overfull;

pub(super) fn is_low(slot: Slot) -> bool {
    usize::from(slot) < PAGE * LANES
}

/// Where a value with some gap is added: to nothing if the gap is of no use, or to its own slot and perhaps to that of the
/// sum of the gaps with one end.
pub(super) type Targets = [Option<Slot>; 2];

#[derive(Default)]
pub(super) struct Space {
    /// By block. [`Gap::NONE`] stands where a slot is unused, or only a sum.
    gaps: Vec<[Gap; LANES]>,
    pub targets: FxHashMap<Gap, Targets>,
    /// By block, the low and the high half of what each lane [wants](crate::engine::gaps::table::Facts::wants).
    pub wants: Vec<[Block; 2]>,
    /// The low slots that hold gaps, in the order in which they were given out.
    pub lows: Vec<(Slot, Gap)>,
    pub low_blocks: usize,
    /// The next free slot for a low gap, for a kind of arc, and for a high gap. A full block leaves it at a multiple of
    /// [`LANES`].
    next: [usize; 3],
    /// By kind, the slot of the opening end.
    ends: FxHashMap<u32, Slot>,
    /// The blocks of opening ends, and those of them that also meet a closing end on their left.
    pub opening: u64,
    pub unordered: u64,
    /// For a low slot and a low block, the first slot of the block for their joins.
    reserved: FxHashMap<(Slot, usize), usize>,
    /// By high block, the set of its reserved slots that are taken; `None` if it is not reserved.
    taken: Vec<Option<u8>>,
    /// Whether any gap offers what another may want.
    pub has_offers: bool,
}

impl Space {
    /// Notes that a slot holds a gap that has these `wants`.
    pub fn give(&mut self, slot: Slot, gap: Gap, wants: u128) {
        let [low, high] = &mut self.wants[usize::from(slot) / LANES];
        (low.0[usize::from(slot) % LANES], high.0[usize::from(slot) % LANES]) = (wants as u64, (wants >> 64) as u64);
        self.lows.extend(is_low(slot).then_some((slot, gap)));
        self.gaps.resize(self.wants.len(), [Gap::NONE; LANES]);
        self.gaps.as_flattened_mut()[usize::from(slot)] = gap;
    }

    pub fn gap(&self, slot: Slot) -> Option<Gap> {
        self.gaps.as_flattened().get(usize::from(slot)).copied().filter(|&gap| gap != Gap::NONE)
    }

    /// The slots that hold gaps, in their order.
    pub fn all_gaps(&self) -> impl Iterator<Item = (Slot, Gap)> + Clone {
        (0..=Slot::MAX).zip(self.gaps.as_flattened().iter().copied()).filter(|&(_, gap)| gap != Gap::NONE)
    }

    /// A free low slot. Its block has so many `neighbours` after it.
    pub fn low_slot(&mut self, neighbours: usize) -> Result<Slot, Overfull> {
        if self.next[neighbours].is_multiple_of(LANES) {
            self.next[neighbours] = LANES * self.low_blocks;
            self.low_blocks += 1 + neighbours;
            self.wants.resize(self.wants.len().max(self.low_blocks), Default::default());
        }
        self.next[neighbours] += 1;
        if LANES * self.low_blocks > DISCARDED.into() { Err(Overfull) } else { Ok(self.next[neighbours] as Slot - 1) }
    }

    pub fn slot_of_end(&mut self, OpenEnd { end, is_ordered, .. }: OpenEnd) -> Result<Slot, Overfull> {
        let opening = self.ends.get(&end.kind).copied().map_or_else(|| self.low_slot(1), Ok)?;
        let block = sets::bit(usize::from(opening) / LANES);
        self.ends.insert(end.kind, opening);
        self.opening |= block;
        self.unordered |= if is_ordered { 0 } else { block };
        Ok(if end.opens { opening } else { opening + LANES as Slot })
    }

    /// The first slot of a new high block.
    fn high_block(&mut self, taken: Option<u8>) -> Result<usize, Overfull> {
        let block = PAGE + self.taken.len();
        self.taken.push(taken);
        self.wants.resize(block + 1, Default::default());
        if LANES * block < SLOTS { Ok(LANES * block) } else { Err(Overfull) }
    }

    /// The slot that is reserved for the join of a row and a column if it is free, and else any other.
    pub fn high_slot(&mut self, join: Option<[Slot; 2]>) -> Result<Slot, Overfull> {
        if let Some([row, column]) = join {
            let (key, lane) = ((row, usize::from(column) / LANES), usize::from(column) % LANES);
            let first = self.reserved.get(&key).copied().map_or_else(|| self.high_block(Some(0)), Ok)?;
            self.reserved.insert(key, first);
            if let Some(taken) = self.taken[first / LANES - PAGE].as_mut().filter(|taken| **taken >> lane & 1 == 0) {
                *taken |= 1 << lane;
                return Ok((first + lane) as Slot);
            }
        }
        if self.next[2].is_multiple_of(LANES) {
            self.next[2] = self.high_block(None)?;
        }
        self.next[2] += 1;
        Ok((self.next[2] - 1) as Slot)
    }

    /// Whether a high slot lies in a block that is reserved for joins.
    pub fn is_reserved(&self, slot: Slot) -> bool {
        self.taken[usize::from(slot) / LANES - PAGE].is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::gaps::algebra::End;

    #[test]
    fn slots_are_placed_so_that_a_join_moves_whole_blocks() {
        let mut space = Space::default();
        assert_eq!(space.low_slot(0).ok(), Some(CLOSED));
        let mut end = |kind, opens| {
            space.slot_of_end(OpenEnd { end: End { kind, opens }, is_ordered: true, is_summed: true }).ok()
        };
        assert_eq!([end(5, false), end(9, true), end(5, true)], [Some(16), Some(9), Some(8)]);
        assert_eq!((space.opening, space.unordered), (0b10, 0));

        // The second gap of one row and column finds its slot taken.
        let joins = [[11, 3], [11, 10], [11, 5], [11, 3]].map(|join| space.high_slot(Some(join)).ok().unwrap());
        assert_eq!(joins, [512 + 3, 520 + 2, 512 + 5, 528]);
        assert_eq!(joins.map(|slot| space.is_reserved(slot)), [true, true, true, false]);
    }
}
