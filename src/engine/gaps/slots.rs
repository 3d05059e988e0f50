//! The places of one sentence's gaps in the vectors of [`super::vectors`]. A gap gets its slot when it is first met.
//! [`super::blocks`] says what blocks, lanes and the low page are.
//!
//! Within a bound of one long arc, the two ends of each kind of arc (such as a left and a right valency of one name)
//! stand in the same lane of two neighbouring blocks. All the ways in which a join closes an arc are then one dot
//! product. Within a bound of two, the four gaps that one low gap makes with a low block stand in one block too, so
//! that an outer product is added a block at a time.

use rustc_hash::FxHashMap;

use super::algebra::Half;
use super::blocks::{BLOCK, Block, PAGE};
use super::supply::{Span, Supply};
use super::table::{Facts, Gap, Product, Table};
use crate::engine::budget::{Budget, Spent};
use crate::engine::sets;

/// The slots of the low page.
pub(super) const LOW: usize = PAGE * BLOCK;

/// The slot of [`Gap::NONE`].
pub(super) const PLAIN: u32 = 0;
/// The slot of the gaps that are over the bound, or that no words of the sentence could close. It and the rest of its
/// block are never read, so leaving a term out takes no branch.
pub(super) const USELESS: u32 = 1;
/// The slot of one long arc that is closed.
pub(super) const CLOSED: u32 = BLOCK as u32;
const UNKNOWN: u32 = u32::MAX;

/// Adds to a slot, with a factor from [`Table::factors`]. The factor is 0 if it counts as one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Term {
    pub slot: u32,
    pub factor: u32,
}

impl Term {
    pub const USELESS: Self = Self { slot: USELESS, factor: 0 };
}

/// The [`Facts`] of the slots of one block, in the form that vector instructions test.
#[derive(Clone, Copy, Default)]
pub(super) struct Masks {
    /// The low and the high half of each.
    pub wants: [Block; 2],
    pub meetings: Block,
}

pub(super) struct Slots<'p, 't> {
    pub table: &'p mut Table<'t>,
    pub supply: &'p mut Supply,
    /// By slot. [`Gap::NONE`] also stands where a slot is unused, or only the sum of the gaps that have one end.
    pub gaps: Vec<Gap>,
    /// By block.
    pub masks: Vec<Masks>,
    /// The slots of gaps with long arcs, in the order in which they were given out.
    pub given: Vec<u32>,
    /// By gap: its slot, and that of the sum that it belongs to.
    slots: Vec<[u32; 2]>,
    /// The next free lane for a low gap, a kind of arc and a high gap. A full block leaves it at a multiple of [`BLOCK`].
    next: [usize; 3],
    low_blocks: usize,
    /// By kind, the slot of the opening end. That of the other is one block further on.
    ends: FxHashMap<u32, u32>,
    /// For a low slot and a low block that is not after it, the first slot of the block for their joins.
    reserved: FxHashMap<(u32, usize), usize>,
    /// The blocks of opening ends, and those of them that also meet a closing end on their left.
    pub opening: u64,
    pub unordered: u64,
    /// Whether any gap offers what another may want.
    pub has_offers: bool,
    /// Whether it can do so only for a gap on its right.
    pub is_ordered: bool,
    /// Whether the sentence has more gaps than there are low slots, which ends the pass.
    pub is_overfull: bool,
}

impl<'p, 't> Slots<'p, 't> {
    pub fn new(table: &'p mut Table<'t>, supply: &'p mut Supply) -> Self {
        let closed = table.one_closed_arc();
        let mut slots = vec![[UNKNOWN; 2]; table.facts.len()];
        (slots[Gap::NONE.index()], slots[closed.index()]) = ([PLAIN, USELESS], [CLOSED, USELESS]);
        let (given, ends, reserved, opening, unordered, has_offers, is_ordered, is_overfull) = Default::default();
        let mut new = Self {
            table,
            supply,
            gaps: vec![Gap::NONE; LOW],
            masks: vec![Masks::default(); PAGE],
            given,
            slots,
            next: [CLOSED as usize + 1, 0, 0],
            low_blocks: 2,
            ends,
            reserved,
            opening,
            unordered,
            has_offers,
            is_ordered,
            is_overfull,
        };
        new.give(CLOSED, closed);
        new
    }

    #[inline(always)]
    pub fn facts(&self, slot: u32) -> &Facts {
        &self.table.facts[self.gaps[slot as usize].index()]
    }

    /// Whether a root may have the gap of this slot, which has long arcs.
    pub fn is_closed(&self, slot: u32) -> bool {
        let gap = self.gaps[slot as usize];
        gap != Gap::NONE && Some(self.facts(slot).arcs) <= self.table.bound && self.table.is_closed(gap)
    }

    /// Where a product is added: its own slot, and that of the sum that it belongs to. If it is the join of two low
    /// slots, those are its `factors`.
    pub fn terms(&mut self, product: Product, factors: Option<[u32; 2]>) -> Result<[Term; 2], Spent> {
        let slots = self.slots(product.gap, factors)?;
        let factor = if self.table.counts_once(product.factor) { 0 } else { product.factor };
        Ok(slots.map(|slot| if slot == USELESS { Term::USELESS } else { Term { slot, factor } }))
    }

    /// Joins two gaps within a bound of two.
    pub fn join(&mut self, left: u32, right: u32, budget: &mut Budget) -> Result<Term, Spent> {
        let product = self.table.join(self.gaps[left as usize], self.gaps[right as usize], budget)?;
        let factors = (left.max(right) < LOW as u32).then_some([left, right]);
        product.map_or(Ok(Term::USELESS), |product| Ok(self.terms(product, factors)?[0]))
    }

    fn slots(&mut self, gap: Gap, factors: Option<[u32; 2]>) -> Result<[u32; 2], Spent> {
        if let Some(&known) = self.slots.get(gap.index()).filter(|slots| slots[0] != UNKNOWN) {
            return Ok(known);
        }
        let simpler = if self.table.bound == Some(2) { self.table.settled(gap) } else { None };
        let slots = match simpler {
            Some(simpler) => self.slots(simpler, None)?,
            None => self.allot(gap, factors)?,
        };
        self.slots.resize(self.table.facts.len(), [UNKNOWN; 2]);
        self.slots[gap.index()] = slots;
        Ok(slots)
    }

    fn allot(&mut self, gap: Gap, factors: Option<[u32; 2]>) -> Result<[u32; 2], Spent> {
        let (facts, needs) = (self.table.facts[gap.index()], &self.table.needs[gap.index()]);
        let anywhere = self.supply.outside(Span::default());
        if Some(facts.arcs) > self.table.bound || !self.supply.meets(&anywhere, &facts, || needs) {
            return Ok([USELESS; 2]);
        }
        self.has_offers |= !needs.offers.is_empty();
        self.is_ordered |= needs.half.is_some_and(|half| half.is_ordered);
        let slots = match needs.half.filter(|_| self.table.bound == Some(1)) {
            _ if facts.arcs > 1 => [self.high_lane(factors), USELESS],
            None => [self.low_lane(0)?, USELESS],
            Some(half) if half.is_whole_gap => [self.slot_of_end(half)?, USELESS],
            Some(half) => [self.low_lane(0)?, self.slot_of_end(half)?],
        };
        self.give(slots[0], gap);
        Ok(slots)
    }

    fn give(&mut self, slot: u32, gap: Gap) {
        let (Facts { wants, meetings, .. }, lane) = (self.table.facts[gap.index()], slot as usize % BLOCK);
        let masks = &mut self.masks[slot as usize / BLOCK];
        (masks.wants[0].0[lane], masks.wants[1].0[lane]) = (wants as u64, (wants >> 64) as u64);
        masks.meetings.0[lane] = meetings;
        self.gaps[slot as usize] = gap;
        self.given.push(slot);
    }

    /// A free lane of a low block that has so many `neighbours` after it.
    fn low_lane(&mut self, neighbours: usize) -> Result<u32, Spent> {
        if self.next[neighbours].is_multiple_of(BLOCK) {
            self.next[neighbours] = self.low_blocks * BLOCK;
            self.low_blocks += 1 + neighbours;
        }
        self.next[neighbours] += 1;
        self.is_overfull |= self.low_blocks > PAGE;
        if self.is_overfull { Err(Spent::Memory) } else { Ok(self.next[neighbours] as u32 - 1) }
    }

    /// The first slot of a new high block.
    fn high_block(&mut self) -> usize {
        self.gaps.extend([Gap::NONE; BLOCK]);
        self.masks.push(Masks::default());
        self.gaps.len() - BLOCK
    }

    /// The slot that is reserved for the join of two `factors` if it is free, and else any other.
    fn high_lane(&mut self, factors: Option<[u32; 2]>) -> u32 {
        if let Some([left, right]) = factors {
            let (row, column) = (left.max(right), left.min(right) as usize);
            let first = self.reserved.get(&(row, column / BLOCK)).copied().unwrap_or_else(|| self.high_block());
            self.reserved.insert((row, column / BLOCK), first);
            if self.gaps[first + column % BLOCK] == Gap::NONE {
                return (first + column % BLOCK) as u32;
            }
        }
        if self.next[2].is_multiple_of(BLOCK) {
            self.next[2] = self.high_block();
        }
        self.next[2] += 1;
        self.next[2] as u32 - 1
    }

    fn slot_of_end(&mut self, Half { end, is_ordered, .. }: Half) -> Result<u32, Spent> {
        let opening = self.ends.get(&end.kind).copied().map_or_else(|| self.low_lane(1), Ok)?;
        self.ends.insert(end.kind, opening);
        self.opening |= sets::bit(opening as usize / BLOCK);
        self.unordered |= u64::from(!is_ordered) << (opening as usize / BLOCK);
        Ok(if end.opens { opening } else { opening + BLOCK as u32 })
    }
}
