//! The places of one sentence's gaps in the vectors of [`super::vectors`], and what joins and operations make of them.
//!
//! Within a bound of one long arc, the two ends of each kind of arc stand in the same lane of two neighbouring blocks.
//! All the ways in which a join closes an arc are then one dot product.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::algebra::{Half, Op};
use super::supply::{Span, Supply};
use super::table::{Facts, Gap, Product, Table};
use crate::engine::budget::{Budget, Spent};
use crate::engine::sets;

/// The slots that one vector instruction serves.
pub(super) const BLOCK: usize = 4;
/// The blocks for the gaps with one long arc, a set of which is one machine word. Those with two follow them.
pub(super) const LOW_BLOCKS: usize = 64;
pub(super) const LOW: usize = LOW_BLOCKS * BLOCK;

/// The slot of one long arc that is closed.
pub(super) const CLOSED: u32 = 0;
/// Its block is never read, so adding to it does nothing and needs no branch.
const SINK: u8 = (LOW - 1) as u8;
/// In the place of a slot: for [`Gap::NONE`], which has none; for a gap that is over the bound or that no words of the
/// sentence could close; and for one not yet met.
pub(super) const PLAIN: u32 = u32::MAX - 2;
const USELESS: u32 = u32::MAX - 1;
const UNKNOWN: u32 = u32::MAX;

/// Adds to a slot, with a factor from [`Table::factors`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Term {
    pub slot: u32,
    pub factor: u32,
}

/// What an operation makes of the slots of one block.
#[derive(Clone)]
pub(super) struct Mapping {
    /// The lanes known to make nothing, and those known to make nothing but what `targets` says.
    pub dead: u8,
    pub simple: u8,
    /// For each lane, two low slots that it is added to, and their blocks as a set.
    pub targets: [[u8; 2]; BLOCK],
    pub target_blocks: [u64; BLOCK],
    /// For each lane, its part of [`Slots::terms`].
    terms: [Range<u32>; BLOCK],
}

impl Default for Mapping {
    fn default() -> Self {
        let terms = [const { UNKNOWN..UNKNOWN }; BLOCK];
        Self { dead: 0, simple: 0, targets: [[SINK; 2]; BLOCK], target_blocks: [0; BLOCK], terms }
    }
}

pub(super) struct Operation {
    op: Op,
    plain: Range<u32>,
    /// By block.
    pub mappings: Vec<Mapping>,
}

pub(super) struct Slots<'p, 't> {
    pub table: &'p mut Table<'t>,
    supply: &'p mut Supply,
    /// By slot. [`Gap::NONE`] stands where a slot is unused, or only the sum of the gaps that have one end.
    gaps: Vec<Gap>,
    /// By gap: its slot, and that of the sum that it belongs to.
    slots: Vec<[u32; 2]>,
    /// The next free lane for a gap, and for a kind of arc. A full block leaves it at a multiple of [`BLOCK`].
    next: [usize; 2],
    blocks: usize,
    /// By kind, the slot of the opening end. That of the other is one block further on.
    ends: FxHashMap<u32, u32>,
    /// The blocks of opening ends, and those of them that also meet a closing end on their left.
    pub opening: u64,
    pub unordered: u64,
    /// Whether any gap offers what another may want.
    pub has_offers: bool,
    /// Whether it can do so only for a gap on its right.
    pub is_ordered: bool,
    /// By two low slots.
    joins: Vec<Term>,
    numbers: FxHashMap<Op, usize>,
    pub operations: Vec<Operation>,
    pub terms: Vec<Term>,
    /// Whether the sentence has more gaps than there are low slots, which ends the pass.
    pub is_overfull: bool,
}

impl<'p, 't> Slots<'p, 't> {
    pub fn new(table: &'p mut Table<'t>, supply: &'p mut Supply) -> Self {
        let (closed, mut gaps) = (table.one_closed_arc(), vec![Gap::NONE; LOW]);
        let mut slots = vec![[UNKNOWN; 2]; table.facts.len()];
        (slots[Gap::NONE.index()], slots[closed.index()], gaps[0]) = ([PLAIN, USELESS], [CLOSED, USELESS], closed);
        let (ends, opening, unordered, has_offers, joins, numbers, operations, terms, is_overfull) = Default::default();
        let (next, blocks) = ([1, 0], 1);
        Self {
            table,
            supply,
            gaps,
            slots,
            next,
            blocks,
            ends,
            opening,
            unordered,
            has_offers,
            is_ordered: false,
            joins,
            numbers,
            operations,
            terms,
            is_overfull,
        }
    }

    #[inline(always)]
    pub fn facts(&self, slot: u32) -> &Facts {
        &self.table.facts[self.gaps[slot as usize].index()]
    }

    /// Whether a root may have the gap of this slot.
    pub fn is_closed(&self, slot: u32) -> bool {
        let gap = self.gaps[slot as usize];
        gap != Gap::NONE && Some(self.facts(slot).arcs) <= self.table.bound && self.table.is_closed(gap)
    }

    #[inline(always)]
    fn slots(&mut self, gap: Gap) -> Result<[u32; 2], Spent> {
        self.slots.get(gap.index()).copied().filter(|slots| slots[0] != UNKNOWN).map_or_else(|| self.allot(gap), Ok)
    }

    #[inline(never)]
    fn allot(&mut self, gap: Gap) -> Result<[u32; 2], Spent> {
        let (facts, needs) = (self.table.facts[gap.index()], &self.table.needs[gap.index()]);
        let anywhere = self.supply.outside(Span::default());
        let is_useful = Some(facts.arcs) <= self.table.bound && self.supply.meets(&anywhere, &facts, || needs);
        self.has_offers |= is_useful && !needs.offers.is_empty();
        self.is_ordered |= needs.half.is_some_and(|half| half.is_ordered);
        let slots = match needs.half.filter(|_| self.table.bound == Some(1)) {
            _ if !is_useful => [USELESS; 2],
            _ if facts.arcs > 1 => [self.gaps.len() as u32, USELESS],
            None => [self.lane(0)?, USELESS],
            Some(half) if half.is_whole_gap => [self.slot_of_end(half)?, USELESS],
            Some(half) => [self.lane(0)?, self.slot_of_end(half)?],
        };
        if is_useful {
            self.gaps.resize(self.gaps.len().max(slots[0] as usize + 1), Gap::NONE);
            self.gaps[slots[0] as usize] = gap;
        }
        self.slots.resize(self.table.facts.len(), [UNKNOWN; 2]);
        self.slots[gap.index()] = slots;
        Ok(slots)
    }

    /// A free lane of a block that has so many `neighbours` after it.
    fn lane(&mut self, neighbours: usize) -> Result<u32, Spent> {
        if self.next[neighbours].is_multiple_of(BLOCK) {
            self.next[neighbours] = self.blocks * BLOCK;
            self.blocks += 1 + neighbours;
        }
        self.next[neighbours] += 1;
        self.is_overfull |= self.blocks >= LOW_BLOCKS;
        if self.is_overfull { Err(Spent::Memory) } else { Ok(self.next[neighbours] as u32 - 1) }
    }

    fn slot_of_end(&mut self, Half { end, is_ordered, .. }: Half) -> Result<u32, Spent> {
        let opening = self.ends.get(&end.kind).copied().map_or_else(|| self.lane(1), Ok)?;
        self.ends.insert(end.kind, opening);
        self.opening |= sets::bit(opening as usize / BLOCK);
        self.unordered |= u64::from(!is_ordered) << (opening as usize / BLOCK);
        Ok(if end.opens { opening } else { opening + BLOCK as u32 })
    }

    /// Joins two gaps within a bound of two.
    #[inline(always)]
    pub fn join(&mut self, left: u32, right: u32, budget: &mut Budget) -> Result<Option<Term>, Spent> {
        let product = self.table.join(self.gaps[left as usize], self.gaps[right as usize], budget)?;
        let Some(Product { gap, factor }) = product else { return Ok(None) };
        Ok(Some(Term { slot: self.slots(gap)?[0], factor }).filter(|term| term.slot != USELESS))
    }

    /// The same for low slots, where all pairs are asked for again and again.
    #[inline(always)]
    pub fn join_low(&mut self, left: usize, right: usize, budget: &mut Budget) -> Result<Option<Term>, Spent> {
        match self.joins.get(left * LOW + right) {
            Some(&term) if term.slot != UNKNOWN => Ok((term.slot != USELESS).then_some(term)),
            _ => self.note_join(left, right, budget),
        }
    }

    #[inline(never)]
    fn note_join(&mut self, left: usize, right: usize, budget: &mut Budget) -> Result<Option<Term>, Spent> {
        let term = self.join(left as u32, right as u32, budget)?;
        self.joins.resize(self.blocks * BLOCK * LOW, Term { slot: UNKNOWN, factor: 0 });
        self.joins[left * LOW + right] = term.unwrap_or(Term { slot: USELESS, factor: 0 });
        Ok(term)
    }

    /// The place of an operation in [`Self::operations`].
    #[inline(always)]
    pub fn operation(&mut self, op: Op) -> usize {
        *self.numbers.entry(op).or_insert_with(|| {
            self.operations.push(Operation { op, plain: UNKNOWN..UNKNOWN, mappings: Vec::new() });
            self.operations.len() - 1
        })
    }

    /// The places in [`Self::terms`] of what an operation makes of a slot, or of [`PLAIN`].
    #[inline(always)]
    pub fn apply(&mut self, operation: usize, slot: u32, budget: &mut Budget) -> Result<Range<u32>, Spent> {
        let Operation { plain, mappings, .. } = &self.operations[operation];
        let own = mappings.get(slot as usize / BLOCK).map(|mapping| &mapping.terms[slot as usize % BLOCK]);
        match if slot == PLAIN { Some(plain) } else { own } {
            Some(terms) if terms.start != UNKNOWN => Ok(terms.clone()),
            _ => self.note_application(operation, slot, budget),
        }
    }

    #[inline(never)]
    fn note_application(&mut self, operation: usize, slot: u32, budget: &mut Budget) -> Result<Range<u32>, Spent> {
        let (first, gap) = (self.terms.len(), self.gaps.get(slot as usize).copied().unwrap_or(Gap::NONE));
        if gap != Gap::NONE || slot == PLAIN {
            for product in self.table.apply(self.operations[operation].op, gap, budget)? {
                let Product { gap, factor } = self.table.products[product as usize];
                let slots = self.slots(gap)?.into_iter().filter(|&slot| slot != USELESS);
                self.terms.extend(slots.map(|slot| Term { slot, factor }));
            }
        }
        let (Operation { plain, mappings, .. }, terms) = (&mut self.operations[operation], &self.terms[first..]);
        let range = first as u32..self.terms.len() as u32;
        if slot == PLAIN {
            *plain = range.clone();
            return Ok(range);
        }
        let (block, lane) = (slot as usize / BLOCK, slot as usize % BLOCK);
        budget.hold::<Mapping>((block + 1).saturating_sub(mappings.len()))?;
        mappings.resize(mappings.len().max(block + 1), Mapping::default());
        let mapping = &mut mappings[block];
        mapping.terms[lane] = range.clone();
        mapping.dead |= u8::from(terms.is_empty()) << lane;
        if terms.len() <= 2 && terms.iter().all(|term| term.factor == 0 && term.slot < LOW as u32) {
            mapping.simple |= 1 << lane;
            for (target, term) in mapping.targets[lane].iter_mut().zip(terms) {
                *target = term.slot as u8;
                mapping.target_blocks[lane] |= sets::bit(term.slot as usize / BLOCK);
            }
        }
        Ok(range)
    }
}
