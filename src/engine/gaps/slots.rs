//! The places of one sentence's gaps in the vectors of [`super::vectors`], and what joins and operations make of them.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::algebra::Op;
use super::supply::{Span, Supply};
use super::table::{Facts, Gap, Product, Table};
use crate::engine::budget::{Budget, Spent};
use crate::engine::sets;

/// The gaps with at most one long arc have the slots below this, from 0 for [`Gap::NONE`]. The rest follow.
pub(super) const LOW: usize = 64 * BLOCK;
/// The slots that one vector instruction serves.
pub(super) const BLOCK: usize = 4;

/// A set of low slots.
#[derive(Clone, Copy, Default)]
pub(super) struct SlotSet {
    /// The blocks that it has any of.
    pub blocks: u64,
    slots: [u64; LOW / 64],
}

impl SlotSet {
    fn insert(&mut self, slot: usize) {
        self.blocks |= sets::bit(slot / BLOCK);
        self.slots[slot / 64] |= sets::bit(slot);
    }

    /// Its slots from those of a block on, as bits.
    #[inline(always)]
    pub fn lanes(&self, block: usize) -> u64 {
        self.slots[block * BLOCK / 64 % (LOW / 64)] >> (block * BLOCK % 64)
    }
}

/// Adds to a slot, with a factor from [`Table::factors`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Term {
    pub slot: u32,
    pub factor: u32,
}

const UNKNOWN: u32 = u32::MAX;
/// In the place of a slot, for a gap that is over the bound or that no words of the sentence could close.
const USELESS: u32 = u32::MAX - 1;

pub(super) struct Slots<'p, 't> {
    pub table: &'p mut Table<'t>,
    supply: &'p mut Supply,
    /// By slot.
    pub gaps: Vec<Gap>,
    /// For each low slot so far, those whose gaps want what it offers, or offer what it wants.
    pub partners: Vec<SlotSet>,
    /// By gap.
    slots: Vec<u32>,
    /// By two low slots.
    joins: Vec<Term>,
    operations: FxHashMap<Op, usize>,
    /// By operation and slot, the part of `terms` that it makes.
    applications: Vec<Vec<Range<u32>>>,
    pub terms: Vec<Term>,
    /// Whether the sentence has more gaps than there are low slots, which ends the pass.
    pub is_overfull: bool,
}

impl<'p, 't> Slots<'p, 't> {
    pub fn new(table: &'p mut Table<'t>, supply: &'p mut Supply) -> Self {
        let (joins, operations, applications, terms, is_overfull) = Default::default();
        let (gaps, slots) = (vec![Gap::NONE; LOW], vec![0]);
        Self {
            table,
            supply,
            gaps,
            partners: vec![SlotSet::default()],
            slots,
            joins,
            operations,
            applications,
            terms,
            is_overfull,
        }
    }

    #[inline(always)]
    pub fn facts(&self, slot: u32) -> &Facts {
        &self.table.facts[self.gaps[slot as usize].index()]
    }

    #[inline(always)]
    fn term(&mut self, Product { gap, factor }: Product) -> Result<Term, Spent> {
        let slot = self.slots.get(gap.index()).copied().filter(|&slot| slot != UNKNOWN);
        Ok(Term { slot: slot.map_or_else(|| self.allot(gap), Ok)?, factor })
    }

    #[inline(never)]
    fn allot(&mut self, gap: Gap) -> Result<u32, Spent> {
        let (facts, anywhere) = (&self.table.facts[gap.index()], self.supply.outside(Span::default()));
        let needs = || &self.table.needs[gap.index()];
        let slot = if Some(facts.arcs) > self.table.bound || !self.supply.meets(&anywhere, facts, needs) {
            USELESS
        } else if facts.arcs > 1 {
            self.gaps.push(gap);
            self.gaps.len() as u32 - 1
        } else if self.partners.len() < LOW {
            let slot = self.partners.len();
            self.gaps[slot] = gap;
            self.partners.push(SlotSet::default());
            for other in 0..=slot {
                if self.facts(other as u32).meetings & facts.meetings.rotate_left(32) != 0 {
                    self.partners[other].insert(slot);
                    self.partners[slot].insert(other);
                }
            }
            slot as u32
        } else {
            self.is_overfull = true;
            return Err(Spent::Memory);
        };
        self.slots.resize(self.table.facts.len(), UNKNOWN);
        self.slots[gap.index()] = slot;
        Ok(slot)
    }

    #[inline(always)]
    pub fn join(&mut self, left: u32, right: u32, budget: &mut Budget) -> Result<Option<Term>, Spent> {
        let Some(product) = self.table.join(self.gaps[left as usize], self.gaps[right as usize], budget)? else {
            return Ok(None);
        };
        Ok(Some(self.term(product)?).filter(|term| term.slot != USELESS))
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
        self.joins.resize(self.partners.len() * LOW, Term { slot: UNKNOWN, factor: 0 });
        self.joins[left * LOW + right] = term.unwrap_or(Term { slot: USELESS, factor: 0 });
        Ok(term)
    }

    /// The number by which [`Self::apply`] knows an operation.
    #[inline(always)]
    pub fn operation(&mut self, op: Op) -> usize {
        *self.operations.entry(op).or_insert_with(|| {
            self.applications.push(Vec::new());
            self.applications.len() - 1
        })
    }

    /// The places in [`Self::terms`] of what an operation makes of a slot.
    #[inline(always)]
    pub fn apply(&mut self, op: Op, number: usize, slot: u32, budget: &mut Budget) -> Result<Range<u32>, Spent> {
        match self.applications[number].get(slot as usize) {
            Some(terms) if terms.start != UNKNOWN => Ok(terms.clone()),
            _ => self.note_application(op, number, slot as usize, budget),
        }
    }

    #[inline(never)]
    fn note_application(
        &mut self,
        op: Op,
        number: usize,
        slot: usize,
        budget: &mut Budget,
    ) -> Result<Range<u32>, Spent> {
        let first = self.terms.len() as u32;
        for product in self.table.apply(op, self.gaps[slot], budget)? {
            let term = self.term(self.table.products[product as usize])?;
            self.terms.extend((term.slot != USELESS).then_some(term));
        }
        let (known, terms) = (&mut self.applications[number], first..self.terms.len() as u32);
        budget.hold::<Range<u32>>(terms.len() + (slot + 1).saturating_sub(known.len()))?;
        known.resize(known.len().max(slot + 1), UNKNOWN..UNKNOWN);
        known[slot] = terms.clone();
        Ok(terms)
    }
}
