//! The slots of the gaps that can stand side by side in one rule. Where a formalism says that the gaps of some rules never
//! meet those of others, each has a *space* of its own, and so shorter vectors.
//!
//! The slots are placed so that a join moves whole blocks. With one long arc, the two ends of a kind have the same lane
//! in neighbouring blocks. With two, the high slots form a matrix, whose rows and columns are the low slots.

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

/// The number of the block of a slot, and its lane.
#[inline(always)]
pub(super) fn locate(slot: Slot) -> (usize, usize) {
    (usize::from(slot) / LANES, usize::from(slot) % LANES)
}

/// The low slots of one group share their blocks. Many nodes have numbers in only some of the groups.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SlotGroup {
    Other,
    /// With one long arc: the opening ends of kinds. Each of their blocks has that of the other ends after it.
    Kinds,
    /// With two: the gaps that offer another the opening end of its arc, and those that want that.
    Opening,
    Closing,
}

/// The low slots of the two [parts](crate::engine::gaps::Split) of a high gap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Cell {
    pub row: Slot,
    pub column: Slot,
}

impl Cell {
    /// The row is the greater slot, but [`CLOSED`] is always the row. So closing the arc of a row moves whole blocks.
    pub fn of(one: Slot, other: Slot) -> Self {
        let (least, most) = (one.min(other), one.max(other));
        if least == CLOSED { Self { row: least, column: most } } else { Self { row: most, column: least } }
    }
}

#[derive(Default)]
pub(super) struct Space {
    /// By block. [`Gap::NONE`] stands where a slot is unused.
    gaps: Vec<[Gap; LANES]>,
    /// `None` for a gap that is of no use in this sentence.
    pub slots: FxHashMap<Gap, Option<Slot>>,
    /// By low block, the low and the high half of what each lane [wants](crate::engine::gaps::table::Facts::wants).
    pub wants: Vec<[Block; 2]>,
    /// The low slots that hold gaps, in the order in which they were given out.
    pub lows: Vec<(Slot, Gap)>,
    /// By [`SlotGroup`], the next free low slot. A full block leaves it at a multiple of [`LANES`].
    next: [usize; 4],
    /// By kind, the slot of the opening end.
    ends: FxHashMap<u32, Slot>,
    /// The blocks of opening ends, and those of them that also meet a closing end on their left.
    pub opening: u64,
    pub unordered: u64,
    /// By high block, the cell of its first lane; and the block for a row, a low block and a plane.
    pub cells: Vec<Cell>,
    blocks: FxHashMap<(Slot, u8, u8), usize>,
    /// Whether any gap has an end of an arc that a join could close.
    pub has_ends: bool,
}

impl Space {
    pub fn low_blocks(&self) -> usize {
        self.wants.len()
    }

    pub fn pages(&self) -> usize {
        1 + self.cells.len().div_ceil(PAGE)
    }

    fn give(&mut self, slot: Slot, gap: Gap) {
        self.gaps.resize(self.gaps.len().max(locate(slot).0 + 1), [Gap::NONE; LANES]);
        self.gaps.as_flattened_mut()[usize::from(slot)] = gap;
    }

    /// Notes that a low slot holds a gap that has these `wants`.
    pub fn give_low(&mut self, slot: Slot, gap: Gap, wants: u128) {
        let (block, lane) = locate(slot);
        let [low, high] = &mut self.wants[block];
        (low.0[lane], high.0[lane]) = (wants as u64, (wants >> 64) as u64);
        self.lows.push((slot, gap));
        self.give(slot, gap);
    }

    pub fn gap(&self, slot: Slot) -> Option<Gap> {
        self.gaps.as_flattened().get(usize::from(slot)).copied().filter(|&gap| gap != Gap::NONE)
    }

    /// The slots that hold gaps, in their order.
    pub fn all_gaps(&self) -> impl Iterator<Item = (Slot, Gap)> + Clone {
        (0..=Slot::MAX).zip(self.gaps.as_flattened().iter().copied()).filter(|&(_, gap)| gap != Gap::NONE)
    }

    /// A free low slot.
    pub fn low_slot(&mut self, group: SlotGroup) -> Result<Slot, Overfull> {
        let next = &mut self.next[group as usize];
        if next.is_multiple_of(LANES) {
            *next = LANES * self.wants.len();
            self.wants.resize(self.wants.len() + 1 + usize::from(group == SlotGroup::Kinds), Default::default());
        }
        *next += 1;
        if LANES * self.wants.len() > DISCARDED.into() { Err(Overfull) } else { Ok(*next as Slot - 1) }
    }

    pub fn slot_of_end(&mut self, OpenEnd { end, is_ordered }: OpenEnd) -> Result<Slot, Overfull> {
        let opening = self.ends.get(&end.kind).copied().map_or_else(|| self.low_slot(SlotGroup::Kinds), Ok)?;
        let block = sets::bit(locate(opening).0);
        self.ends.insert(end.kind, opening);
        self.opening |= block;
        self.unordered |= if is_ordered { 0 } else { block };
        Ok(if end.opens { opening } else { opening + LANES as Slot })
    }

    /// Gives a high gap the slot of its cell. The matrix has several planes, and it gets the first from `plane` on in
    /// which that slot is free.
    pub fn give_high(&mut self, Cell { row, column }: Cell, plane: u8, gap: Gap) -> Result<Slot, Overfull> {
        let (columns, lane) = locate(column);
        for plane in plane..=u8::MAX {
            let block = *self.blocks.entry((row, columns as u8, plane)).or_insert_with(|| {
                self.cells.push(Cell { row, column: (LANES * columns) as Slot });
                PAGE + self.cells.len() - 1
            });
            if LANES * block >= SLOTS {
                break;
            }
            let slot = (LANES * block + lane) as Slot;
            if self.gap(slot).is_none() {
                self.give(slot, gap);
                return Ok(slot);
            }
        }
        Err(Overfull)
    }

    /// The cell of a slot, unless it is a low one.
    pub fn cell(&self, slot: Slot) -> Option<Cell> {
        let (block, lane) = locate(slot);
        let Cell { row, column } = self.cells[block.checked_sub(PAGE)?];
        Some(Cell { row, column: column + lane as Slot })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::gaps::algebra::End;

    #[test]
    fn slots_are_placed_so_that_a_join_moves_whole_blocks() {
        let mut space = Space::default();
        assert_eq!(space.low_slot(SlotGroup::Other).ok(), Some(CLOSED));
        let mut end = |kind, opens| space.slot_of_end(OpenEnd { end: End { kind, opens }, is_ordered: true }).ok();
        assert_eq!([end(5, false), end(9, true), end(5, true)], [Some(16), Some(9), Some(8)]);
        assert_eq!((space.opening, space.unordered), (0b10, 0));

        // The second gap of one cell finds its slot taken.
        let cells = [[11, 3], [10, 11], [11, 5], [11, 3], [11, CLOSED]].map(|[one, other]| Cell::of(one, other));
        let slots = cells.map(|cell| space.give_high(cell, 0, Gap(1)).ok().unwrap());
        assert_eq!(slots, [512 + 3, 520 + 2, 512 + 5, 528 + 3, 536 + 3]);
        assert_eq!(slots.map(|slot| space.cell(slot)), cells.map(Some));
    }
}
