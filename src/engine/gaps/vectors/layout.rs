//! The slots of one sentence's gaps, and the [maps](super::maps) between them. A gap gets its slot when it is first met,
//! and a map asks the algebra about the new slots when it is next used. All the passes of a count share them.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::blocks::Slot;
use super::maps::{Map, Role, Term};
use super::space::{CLOSED, Overfull, Space, Targets, is_low};
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::algebra::Op;
use crate::engine::gaps::supply::{Span, Supply};
use crate::engine::gaps::table::{Gap, Product, Table};
use crate::engine::sets;
use crate::intern::Interner;

/// What an operation does to the vectors of one space.
#[derive(Default)]
pub(super) struct Operation {
    /// The space of what it makes.
    pub space: usize,
    /// What it makes of the number with no long arc: a slot, or `None` for that number itself; and a factor.
    pub of_plain: SmallVec<[(Option<Slot>, u32); 2]>,
    pub map: Map,
    /// How many of the gaps of the source it has been asked about.
    seen: usize,
}

#[derive(Default)]
pub(in crate::engine::gaps) struct Layout {
    /// The algebra's number of each space.
    numbers: Interner<u32>,
    pub(super) spaces: Vec<Space>,
    pub(super) operations: Vec<Operation>,
    /// By operation and space. It is `None` for those that change nothing.
    places: FxHashMap<(Op, u32), Option<u32>>,
    /// Whether the sentence has more gaps than there are slots, which ends the pass.
    pub is_overfull: bool,
}

/// A layout with all that it takes to extend it.
pub(in crate::engine::gaps) struct Slots<'p, 't> {
    pub layout: &'p mut Layout,
    pub table: &'p mut Table<'t>,
    pub supply: &'p mut Supply,
}

impl Slots<'_, '_> {
    /// The number here of one of the algebra's spaces.
    pub(super) fn space(&mut self, number: u32, budget: &mut Budget) -> Result<usize, Spent> {
        let space = self.layout.numbers.intern(&number) as usize;
        if space == self.layout.spaces.len() {
            self.layout.spaces.push(Space::default());
            let closed = self.table.one_closed_arc();
            let targets = self.targets((space, closed), None, budget)?;
            debug_assert!(self.table.bound == Some(0) || targets[0] == Some(CLOSED));
        }
        Ok(space)
    }

    /// The place in [`Layout::operations`] of what `op` does to a space, unless it leaves every gap as it is.
    #[inline(always)]
    pub(super) fn operation(&mut self, op: Op, space: usize, budget: &mut Budget) -> Result<Option<usize>, Spent> {
        if op == Op::NONE {
            return Ok(None);
        }
        let known = self.layout.places.get(&(op, space as u32)).copied();
        let Some(place) = known.map_or_else(|| self.add_operation(op, space, budget), Ok)? else { return Ok(None) };
        if self.layout.operations[place as usize].seen < self.layout.spaces[space].given.len() {
            self.update_operation((op, place as usize), space, budget)?;
        }
        Ok(Some(place as usize))
    }

    #[inline(never)]
    fn add_operation(&mut self, op: Op, source: usize, budget: &mut Budget) -> Result<Option<u32>, Spent> {
        let place = (!self.table.is_identity(op)).then_some(self.layout.operations.len() as u32);
        if place.is_some() {
            let mut operation = Operation { space: self.space(self.table.space(op), budget)?, ..Operation::default() };
            for product in self.table.apply(op, Gap::NONE, budget)? {
                let product = self.table.products[product as usize];
                let (targets, factor) = self.terms(operation.space, Some(product), None, budget)?;
                operation.of_plain.extend((product.gap == Gap::NONE).then_some((None, factor)));
                operation.of_plain.extend(targets.into_iter().flatten().map(|slot| (Some(slot), factor)));
            }
            self.layout.operations.push(operation);
        }
        Ok(*self.layout.places.entry((op, source as u32)).or_insert(place))
    }

    #[inline(never)]
    fn update_operation(&mut self, (op, place): (Op, usize), space: usize, budget: &mut Budget) -> Result<(), Spent> {
        // The slots that this gives out have no values yet, so they can wait for the next time.
        let given = self.layout.spaces[space].given.len();
        for at in std::mem::replace(&mut self.layout.operations[place].seen, given)..given {
            let (source, gap) = self.layout.spaces[space].given[at];
            for product in self.table.apply(op, gap, budget)? {
                let (into, product) = (self.layout.operations[place].space, self.table.products[product as usize]);
                let (targets, factor) = self.terms(into, Some(product), None, budget)?;
                for target in targets.into_iter().flatten() {
                    self.layout.operations[place].map.add(Term { source, target, factor, ..Term::default() }, true);
                }
            }
        }
        Ok(())
    }

    /// Brings the meetings of a space up to date.
    #[inline(always)]
    pub(super) fn find_meetings(&mut self, space: usize, budget: &mut Budget) -> Result<(), Spent> {
        let own = &self.layout.spaces[space];
        if own.indexed < own.given.len() { self.add_meetings(space, budget) } else { Ok(()) }
    }

    /// The joins of a high gap stay within the bound only where one gap offers what the other wants, so each has few.
    #[inline(never)]
    fn add_meetings(&mut self, space: usize, budget: &mut Budget) -> Result<(), Spent> {
        for new in self.layout.spaces[space].indexed..self.layout.spaces[space].given.len() {
            let own = &mut self.layout.spaces[space];
            let facts = self.table.facts[own.given[new].1.index()];
            own.index.extend(new, std::iter::once(&facts), self.table.bound);
            own.indexed += 1;
            budget.work(own.index.groups())?;
            let partners = |group| sets::bits(own.index.partners(group, &facts)).map(move |bit| 64 * group + bit);
            let partners: SmallVec<[usize; 64]> = (0..own.index.groups()).flat_map(partners).collect();
            for other in partners {
                self.add_meeting(space, [new, other], budget)?;
                if other != new {
                    self.add_meeting(space, [other, new], budget)?;
                }
            }
        }
        Ok(())
    }

    /// `pair` has the places in [`Space::given`] of the left gap and the right one.
    fn add_meeting(&mut self, space: usize, pair: [usize; 2], budget: &mut Budget) -> Result<(), Spent> {
        let [(left, left_gap), (right, right_gap)] = pair.map(|at| self.layout.spaces[space].given[at]);
        let (side, source, partner) = if is_low(left) { (1, right, left) } else { (0, left, right) };
        if !is_low(source) {
            let product = self.table.join(left_gap, right_gap, budget)?;
            if let ([Some(target), _], factor) = self.terms(space, product, None, budget)? {
                let own = &mut self.layout.spaces[space];
                let may_scatter = !own.is_reserved(source);
                own.meetings[side].add(Term { source, target, factor, partner, role: Role::Either }, may_scatter);
            }
        }
        Ok(())
    }

    /// Notes the joins of the latest gap of a space, which is a low one, with the low gaps up to it.
    fn add_joins(&mut self, space: usize, budget: &mut Budget) -> Result<(), Spent> {
        let given = &self.layout.spaces[space].given;
        let lows = Vec::from_iter(given.iter().copied().filter(|&(slot, _)| is_low(slot)));
        for &other in &lows {
            let new = lows[lows.len() - 1];
            let [(row, row_gap), (source, gap)] = if other.0 == CLOSED { [other, new] } else { [new, other] };
            let mut join = |left: Gap, right: Gap| {
                let product = self.table.join(left, right, budget)?;
                self.terms(space, product, Some([row, source]), budget)
                    .map(|(targets, factor)| targets[0].zip(Some(factor)))
            };
            let (after, before) = (join(row_gap, gap)?, if row == source { None } else { join(gap, row_gap)? });
            let terms = if after == before {
                [(after, Role::Either), (None, Role::Either)]
            } else {
                [(after, Role::Left), (before, Role::Right)]
            };
            let rows = &mut self.layout.spaces[space].rows;
            rows.resize_with(rows.len().max(usize::from(new.0) + 1), Map::default);
            for (term, role) in terms {
                term.inspect(|&(target, factor)| {
                    rows[usize::from(row)].add(Term { source, target, factor, partner: 0, role }, false)
                });
            }
        }
        Ok(())
    }

    /// Where a product is added, and with what factor. It may be the `join` of a row and a column.
    fn terms(
        &mut self,
        space: usize,
        product: Option<Product>,
        join: Option<[Slot; 2]>,
        budget: &mut Budget,
    ) -> Result<(Targets, u32), Spent> {
        let Some(Product { gap, factor }) = product else { return Ok(Default::default()) };
        Ok((self.targets((space, gap), join, budget)?, if self.table.counts_once(factor) { 0 } else { factor }))
    }

    fn targets(
        &mut self,
        (space, gap): (usize, Gap),
        join: Option<[Slot; 2]>,
        budget: &mut Budget,
    ) -> Result<Targets, Spent> {
        let facts = self.table.facts[gap.index()];
        if gap == Gap::NONE || Some(facts.arcs) > self.table.bound {
            return Ok([None; 2]);
        } else if let Some(&known) = self.layout.spaces[space].targets.get(&gap) {
            return Ok(known);
        } else if let Some(simpler) = self.table.settled(gap) {
            let targets = self.targets((space, simpler), None, budget)?;
            return Ok(*self.layout.spaces[space].targets.entry(gap).or_insert(targets));
        }
        let targets = self.allot((space, gap), join).map_err(|Overfull| {
            self.layout.is_overfull = true;
            Spent::Memory
        })?;
        self.layout.spaces[space].targets.insert(gap, targets);
        if self.table.bound == Some(2) && targets[0].is_some_and(is_low) {
            self.add_joins(space, budget)?;
        }
        Ok(targets)
    }

    fn allot(&mut self, (space, gap): (usize, Gap), join: Option<[Slot; 2]>) -> Result<Targets, Overfull> {
        let (facts, needs) = (self.table.facts[gap.index()], &self.table.needs[gap.index()]);
        let anywhere = self.supply.outside(Span::default());
        if !self.supply.meets(&anywhere, &facts, || needs) {
            return Ok([None; 2]);
        }
        let own = &mut self.layout.spaces[space];
        let (slot, sum) = match needs.half.filter(|_| self.table.bound == Some(1)) {
            _ if facts.arcs > 1 => (own.high_slot(join)?, None),
            None => (own.low_slot(0)?, None),
            Some(half) if half.is_whole_gap => (own.slot_of_end(half)?, None),
            Some(half) => (own.low_slot(0)?, Some(own.slot_of_end(half)?)),
        };
        own.give(slot, gap, facts.wants);
        own.has_offers |= !needs.offers.is_empty();
        Ok([Some(slot), sum])
    }
}
