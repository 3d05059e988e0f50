//! Which slots the operations and the joins of one sentence lead from and to. All the passes of a count share that. The
//! algebra is asked about a high slot only when a number is first found there.

use super::maps::Map;
use super::meetings::{Class, Meeting, Meetings};
use super::outer::Targets;
use super::sparse::{SlotSet, Vector};
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::algebra::Needs;
use crate::engine::gaps::pairs::Pairs;
use crate::engine::gaps::table::{Gap, Table};
use crate::engine::gaps::vectors::blocks::Slot;
use crate::engine::gaps::vectors::layout::{Images, OperationId, Slots};
use crate::engine::gaps::vectors::space::{Cell, is_low};
use crate::engine::sets;

/// One side of a meeting.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Party {
    slot: Slot,
    gap: Gap,
    class: Class,
}

impl Party {
    fn new(slot: Slot, gap: Gap, table: &mut Table) -> Self {
        let Needs { open_end, unopened, .. } = table.needs[gap.index()];
        let class = match is_low(slot) {
            true => open_end.map_or(0, |own| 1 + u8::from(own.end.opens)),
            false => 3 + unopened as u8 + 2 * u8::from(table.split(gap).is_nested),
        };
        Self { slot, gap, class: Class(class) }
    }
}

/// The joins of the gaps of one space.
#[derive(Default)]
pub(super) struct Joins {
    /// Those of the outer products, and how many of the space's low gaps they have the joins of.
    pub targets: Targets,
    lows: usize,
    pub meetings: Meetings,
    /// The slots whose meetings with each other are known; the same with their gaps; and an index of those.
    met: SlotSet,
    indexed: Vec<Party>,
    index: Pairs,
}

/// The map of an operation, for the slots that it has been asked about.
#[derive(Default)]
struct PartialMap {
    map: Map,
    asked: SlotSet,
}

#[derive(Default)]
pub(in crate::engine::gaps::vectors) struct Wiring {
    /// By space.
    pub(super) joins: Vec<Joins>,
    /// By operation of the layout.
    operations: Vec<PartialMap>,
}

impl Wiring {
    /// The map of an operation, which is first extended as far as a `vector` needs it.
    #[inline(always)]
    pub(super) fn find_map(
        &mut self,
        id: OperationId,
        vector: Vector,
        slots: &mut Slots,
        budget: &mut Budget,
    ) -> Result<&Map, Spent> {
        if !self.operations.get(id.index()).is_some_and(|known| known.asked.covers(vector)) {
            self.extend_map(id, vector, slots, budget)?;
        }
        Ok(&self.operations[id.index()].map)
    }

    #[inline(never)]
    fn extend_map(
        &mut self,
        id: OperationId,
        vector: Vector,
        slots: &mut Slots,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        self.operations.resize_with(slots.layout.operations.len(), Default::default);
        let PartialMap { map, asked } = &mut self.operations[id.index()];
        for source in asked.add(vector) {
            slots.apply(id, source, budget)?.into_iter().for_each(|target| map.insert(source, target));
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
        let Joins { targets, lows, .. } = &mut self.joins[space];
        let new = slots.layout.spaces[space].lows[*lows];
        *lows += 1;
        for other in 0..*lows {
            let other = slots.layout.spaces[space].lows[other];
            let cell = Cell::of(new.0, other.0);
            let (row, column) = if cell.row == new.0 { (new.1, other.1) } else { (other.1, new.1) };
            let (commutes, mut join) = (slots.table.commutes(), |left, right| {
                slots.table.joins(left, right, budget).and_then(|made| slots.images(space, made))
            });
            let mut after = join(row, column)?;
            let mut before = match row == column {
                true => Default::default(),
                false if commutes => after.clone(),
                false => join(column, row)?,
            };
            let is_usual = |target: &Slot| slots.layout.spaces[space].cell(*target) == Some(cell);
            if let [Some(one), Some(other)] = [&after, &before].map(|images| images.iter().position(is_usual))
                && after[one] == before[other]
            {
                targets.insert_usual(cell, after.remove(one));
                before.remove(other);
            }
            after.into_iter().for_each(|target| targets.insert(cell, target, true));
            before.into_iter().for_each(|target| targets.insert(cell, target, false));
        }
        Ok(())
    }

    /// Brings the meetings of a space up to date for the `vector` of a new node, and gives the set of its classes.
    #[inline(always)]
    pub(super) fn find_meetings(
        &mut self,
        space: usize,
        vector: Vector,
        slots: &mut Slots,
        budget: &mut Budget,
    ) -> Result<u32, Spent> {
        let joins = &mut self.joins[space];
        if !joins.met.covers(vector) {
            joins.add_meetings(space, vector, slots, budget)?;
        }
        Ok(joins.meetings.classes(vector))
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
        self.meetings.commutes = slots.table.commutes();
        for slot in self.met.add(part) {
            let Some(gap) = slots.layout.spaces[space].gap(slot) else { continue };
            let (new, facts) = (Party::new(slot, gap, slots.table), slots.table.facts[gap.index()]);
            self.meetings.classify(slot, new.class);
            self.index.extend(self.indexed.len(), std::iter::once(&facts), slots.table.bound);
            self.indexed.push(new);
            budget.work(self.index.groups())?;
            for group in 0..self.index.groups() {
                for partner in sets::bits(self.index.partners(group, &facts)) {
                    self.add_pair(space, [new, self.indexed[64 * group + partner]], slots, budget)?;
                }
            }
        }
        Ok(())
    }

    /// Adds the meetings of two gaps in both orders. A source is a high gap, and the left one if both are.
    fn add_pair(
        &mut self,
        space: usize,
        [one, other]: [Party; 2],
        slots: &mut Slots,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        let [high, other] = if is_low(one.slot) { [other, one] } else { [one, other] };
        if is_low(high.slot) {
            return Ok(());
        }
        let mut join = |left: Party, right: Party| {
            slots.table.joins(left.gap, right.gap, budget).and_then(|made| slots.images(space, made))
        };
        let (commutes, high_first) = (self.meetings.commutes, join(high, other)?);
        let high_last = match (commutes, is_low(other.slot)) {
            _ if high == other => Images::new(),
            // The layers for a source on the left then serve for both sides.
            (true, true) => Images::new(),
            (true, false) => high_first.clone(),
            (false, _) => join(other, high)?,
        };
        let mut insert = |[source, partner]: [Party; 2], is_left, targets: Images| {
            for target in targets {
                let classes = [source.class, partner.class];
                let meeting = Meeting { source: source.slot, partner: partner.slot, target, classes };
                self.meetings.insert(&slots.layout.spaces[space], meeting, is_left);
            }
        };
        insert([high, other], true, high_first);
        if is_low(other.slot) {
            insert([high, other], false, high_last);
        } else {
            insert([other, high], true, high_last);
        }
        Ok(())
    }
}
