//! Which slots the operations and the joins of one sentence lead from and to. All the passes of a count share that. The
//! algebra is asked about a high slot only when a number is first found there.

use smallvec::SmallVec;

use super::maps::Map;
use super::meetings::{Meeting, Meetings};
use super::outer::Row;
use super::sparse::{SlotSet, Vector};
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::algebra::Op;
use crate::engine::gaps::pairs::Pairs;
use crate::engine::gaps::table::Gap;
use crate::engine::gaps::vectors::blocks::Slot;
use crate::engine::gaps::vectors::layout::Slots;
use crate::engine::gaps::vectors::space::{Cell, is_low};
use crate::engine::sets;

/// The joins of the gaps of one space.
#[derive(Default)]
pub(super) struct Joins {
    /// By low slot, and how many of the space's low gaps they have the joins of.
    pub rows: Vec<Row>,
    lows: usize,
    pub meetings: Meetings,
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
            let products = slots.table.apply(op, gap, budget)?;
            slots
                .images(into, products)?
                .into_iter()
                .for_each(|target| self.operations[place].0.insert(source, target));
        }
        Ok(())
    }

    /// Finds the joins of the low gaps of a space with each other.
    #[inline(always)]
    pub(super) fn find_rows(&mut self, space: usize, slots: &mut Slots, budget: &mut Budget) -> Result<(), Spent> {
        while self.joins.get(space).is_none_or(|joins| joins.lows < slots.layout.spaces[space].lows.len()) {
            self.add_row(space, slots, budget)?;
        }
        Ok(())
    }

    #[inline(never)]
    fn add_row(&mut self, space: usize, slots: &mut Slots, budget: &mut Budget) -> Result<(), Spent> {
        self.joins.resize_with(slots.layout.spaces.len(), Joins::default);
        let Joins { rows, lows, .. } = &mut self.joins[space];
        let new = slots.layout.spaces[space].lows[*lows];
        rows.resize_with(rows.len().max(usize::from(new.0) + 1), Row::default);
        *lows += 1;
        for other in 0..*lows {
            let other = slots.layout.spaces[space].lows[other];
            let cell = Cell::of(new.0, other.0);
            let (row, column) = if cell.row == new.0 { (new.1, other.1) } else { (other.1, new.1) };
            let mut join =
                |left, right| slots.table.joins(left, right, budget).and_then(|made| slots.images(space, made));
            let (mut after, mut before) =
                (join(row, column)?, if row == column { Default::default() } else { join(column, row)? });
            let own = &mut rows[usize::from(cell.row)];
            let is_usual = |target: &Slot| slots.layout.spaces[space].cell(*target) == Some(cell);
            if let [Some(one), Some(other)] = [&after, &before].map(|targets| targets.iter().position(is_usual))
                && after[one] == before[other]
            {
                own.insert_usual(cell.column, after.remove(one));
                before.remove(other);
            }
            after.into_iter().for_each(|target| own.insert(cell.column, target, true));
            before.into_iter().for_each(|target| own.insert(cell.column, target, false));
        }
        Ok(())
    }

    /// Brings the meetings of a space up to date for the `vector` of a new node.
    #[inline(always)]
    pub(super) fn find_meetings(
        &mut self,
        space: usize,
        vector: Vector,
        slots: &mut Slots,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        let joins = &mut self.joins[space];
        if joins.met.covers(vector) { Ok(()) } else { joins.add_meetings(space, vector, slots, budget) }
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
        // Where both gaps are high, the left one is the source.
        let ([(left, left_gap), (_, right_gap)], mut ends) = (pair, pair);
        ends.rotate_left(is_low(left).into());
        let [source, partner] = ends.map(|(slot, _)| slot);
        if !is_low(source) {
            let (products, unopened) = (
                slots.table.joins(left_gap, right_gap, budget)?,
                ends.map(|(_, gap)| slots.table.needs[gap.index()].unopened),
            );
            for target in slots.images(space, products)? {
                self.meetings.insert(
                    &slots.layout.spaces[space],
                    Meeting { source, partner, target, unopened },
                    !is_low(left),
                );
            }
        }
        Ok(())
    }
}
