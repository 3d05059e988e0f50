//! The [maps](super::maps) between the slots of one sentence, which all the passes of a count share. A map asks the algebra
//! about a slot when it first finds a number there.

use smallvec::SmallVec;

use super::maps::{Map, Role, Term};
use super::sparse::{SlotSet, Vector};
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::algebra::Op;
use crate::engine::gaps::pairs::Pairs;
use crate::engine::gaps::table::Gap;
use crate::engine::gaps::vectors::blocks::Slot;
use crate::engine::gaps::vectors::layout::Slots;
use crate::engine::gaps::vectors::space::{CLOSED, is_low};
use crate::engine::sets;

/// The joins of the gaps of one space.
#[derive(Default)]
pub(super) struct Joins {
    /// For each low slot so far, its joins with the low slots up to it. [`CLOSED`] has its joins with all of them instead.
    pub rows: Vec<Map>,
    /// The meetings of a high gap on the left, and those of one on the right with a low gap.
    pub meetings: [Map; 2],
    /// The slots whose meetings with each other are known; the same with their gaps; and an index of those.
    met: SlotSet,
    indexed: Vec<(Slot, Gap)>,
    index: Pairs,
}

#[derive(Default)]
pub(in crate::engine::gaps::vectors) struct Wiring {
    /// By space.
    pub(super) joins: Vec<Joins>,
    /// By operation of the layout, its map and the slots that it has been asked about.
    operations: Vec<(Map, SlotSet)>,
}

impl Wiring {
    /// The map of the operation with this `place` in the layout.
    #[inline(always)]
    pub(super) fn map(&self, place: usize) -> &Map {
        &self.operations[place].0
    }

    /// Extends that map as far as a vector of a space needs it.
    #[inline(always)]
    pub(super) fn find_map(
        &mut self,
        (op, place): (Op, usize),
        (space, vector): (usize, Vector),
        slots: &mut Slots,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        match self.operations.get(place) {
            Some((_, asked)) if asked.covers(vector) => Ok(()),
            _ => self.extend_map((op, place), (space, vector), slots, budget),
        }
    }

    #[inline(never)]
    fn extend_map(
        &mut self,
        (op, place): (Op, usize),
        (space, vector): (usize, Vector),
        slots: &mut Slots,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        self.operations.resize_with(slots.layout.operations.len(), Default::default);
        let into = slots.layout.operations[place].space;
        for source in self.operations[place].1.add(vector) {
            let Some(gap) = slots.layout.spaces[space].gap(source) else { continue };
            // The joins of low gaps get their slots first, which are the ones that suit an outer product.
            self.find_rows(into, slots, budget)?;
            for (target, factor) in slots.images((op, into), gap, budget)? {
                self.operations[place].0.add(Term { source, target, factor, ..Term::default() }, true);
            }
        }
        Ok(())
    }

    /// Gives each low slot of a space its row.
    #[inline(always)]
    pub(super) fn find_rows(&mut self, space: usize, slots: &mut Slots, budget: &mut Budget) -> Result<(), Spent> {
        while self.joins.get(space).is_none_or(|joins| joins.rows.len() < slots.layout.spaces[space].lows.len()) {
            self.add_row(space, slots, budget)?;
        }
        Ok(())
    }

    #[inline(never)]
    fn add_row(&mut self, space: usize, slots: &mut Slots, budget: &mut Budget) -> Result<(), Spent> {
        self.joins.resize_with(slots.layout.spaces.len(), Joins::default);
        let rows = &mut self.joins[space].rows;
        let new = slots.layout.spaces[space].lows[rows.len()];
        debug_assert!(usize::from(new.0) == rows.len());
        rows.push(Map::default());
        for other in 0..rows.len() {
            let other = slots.layout.spaces[space].lows[other];
            let [(row, row_gap), (source, gap)] = if other.0 == CLOSED { [other, new] } else { [new, other] };
            let mut join = |left: Gap, right: Gap| {
                let product = slots.table.join(left, right, budget)?;
                slots.terms(space, product, Some([row, source])).map(|([target, _], factor)| target.zip(Some(factor)))
            };
            let (after, before) = (join(row_gap, gap)?, if row == source { None } else { join(gap, row_gap)? });
            let terms: &[_] =
                if after == before { &[(after, Role::Either)] } else { &[(after, Role::Left), (before, Role::Right)] };
            for &(term, role) in terms {
                let Some((target, factor)) = term else { continue };
                rows[usize::from(row)].add(Term { source, target, factor, partner: 0, role }, false);
            }
        }
        Ok(())
    }

    /// Brings the meetings of a space up to date for the `parts` of a join.
    #[inline(always)]
    pub(super) fn find_meetings(
        &mut self,
        space: usize,
        parts: [Vector; 2],
        slots: &mut Slots,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        self.find_rows(space, slots, budget)?;
        for part in parts {
            if !self.joins[space].met.covers(part) {
                self.joins[space].add_meetings(space, part, slots, budget)?;
            }
        }
        Ok(())
    }
}

impl Joins {
    /// The joins of a high gap stay within the bound only where one gap offers what the other wants, so each has few.
    #[inline(never)]
    fn add_meetings(
        &mut self,
        space: usize,
        part: Vector,
        slots: &mut Slots,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        for slot in self.met.add(part) {
            let Some(new) = Some(slot).zip(slots.layout.spaces[space].gap(slot)) else { continue };
            let (facts, mut partners) = (slots.table.facts[new.1.index()], SmallVec::<[(Slot, Gap); 64]>::new());
            self.index.extend(self.indexed.len(), std::iter::once(&facts), slots.table.bound);
            self.indexed.push(new);
            budget.work(self.index.groups())?;
            for group in 0..self.index.groups() {
                partners
                    .extend(sets::bits(self.index.partners(group, &facts)).map(|bit| self.indexed[64 * group + bit]));
            }
            for other in partners {
                self.add_meeting(space, [new, other], slots, budget)?;
                if other != new {
                    self.add_meeting(space, [other, new], slots, budget)?;
                }
            }
        }
        Ok(())
    }

    fn add_meeting(
        &mut self,
        space: usize,
        pair: [(Slot, Gap); 2],
        slots: &mut Slots,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        let [(left, left_gap), (right, right_gap)] = pair;
        let (side, source, partner) = if is_low(left) { (1, right, left) } else { (0, left, right) };
        if !is_low(source) {
            let product = slots.table.join(left_gap, right_gap, budget)?;
            if let ([Some(target), _], factor) = slots.terms(space, product, None)? {
                let may_scatter = !slots.layout.spaces[space].is_reserved(source);
                self.meetings[side].add(Term { source, target, factor, partner, role: Role::Either }, may_scatter);
            }
        }
        Ok(())
    }
}
