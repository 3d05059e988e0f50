//! All the [spaces](super::space) of one sentence, and the space that each operation leads to. A gap gets its slot when it is
//! first met, and all the passes of a count share the slots.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::blocks::Slot;
use super::space::{CLOSED, Overfull, Space, Targets};
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::algebra::Op;
use crate::engine::gaps::supply::{Span, Supply};
use crate::engine::gaps::table::{Gap, Product, Table};
use crate::engine::semiring::{Estimate, Semiring};
use crate::intern::Interner;

/// What an operation does to the vectors of one space.
pub(super) struct Operation {
    /// The space of what it makes.
    pub space: usize,
    /// What it makes of the number with no long arc: a slot, or `None` for that number itself; and a factor.
    pub of_plain: SmallVec<[(Option<Slot>, u32); 2]>,
}

#[derive(Default)]
pub(super) struct Layout {
    /// The algebra's number of each space.
    numbers: Interner<u32>,
    pub spaces: Vec<Space>,
    pub operations: Vec<Operation>,
    /// By operation and space. It is `None` for those that change nothing.
    places: FxHashMap<(Op, u32), Option<u32>>,
    /// The first so many of the table's factors, as the bits of doubles. Each counts the orders of at most two long arcs.
    pub factors: Vec<u64>,
    /// Whether the sentence has more gaps than there are slots, which ends the pass.
    pub is_overfull: bool,
}

/// A layout with all that it takes to extend it.
pub(super) struct Slots<'p, 't> {
    pub layout: &'p mut Layout,
    pub table: &'p mut Table<'t>,
    pub supply: &'p mut Supply,
}

impl Slots<'_, '_> {
    /// The number here of one of the algebra's spaces.
    pub fn space(&mut self, number: u32) -> Result<usize, Spent> {
        let space = self.layout.numbers.intern(&number) as usize;
        if space == self.layout.spaces.len() {
            self.layout.spaces.push(Space::default());
            let closed = self.table.one_closed_arc();
            let targets = self.targets((space, closed), None)?;
            debug_assert!(self.table.bound == Some(0) || targets[0] == Some(CLOSED));
        }
        Ok(space)
    }

    /// The place in [`Layout::operations`] of what `op` does to a space, unless it leaves every gap as it is.
    #[inline(always)]
    pub fn operation(&mut self, op: Op, space: usize, budget: &mut Budget) -> Result<Option<usize>, Spent> {
        if op == Op::NONE {
            return Ok(None);
        }
        let known = self.layout.places.get(&(op, space as u32)).copied();
        Ok(known.map_or_else(|| self.add_operation(op, space, budget), Ok)?.map(|place| place as usize))
    }

    #[inline(never)]
    fn add_operation(&mut self, op: Op, source: usize, budget: &mut Budget) -> Result<Option<u32>, Spent> {
        let place = (!self.table.is_identity(op)).then_some(self.layout.operations.len() as u32);
        if place.is_some() {
            let space = self.space(self.table.space(op))?;
            let made = self.table.apply(op, Gap::NONE, budget)?.map(|product| self.table.products[product as usize]);
            let of_plain = made.filter(|product| product.gap == Gap::NONE).map(|product| (None, product.factor));
            let mut of_plain = SmallVec::from_iter(of_plain);
            of_plain.extend(
                self.images((op, space), Gap::NONE, budget)?.into_iter().map(|(slot, factor)| (Some(slot), factor)),
            );
            self.layout.operations.push(Operation { space, of_plain });
        }
        Ok(*self.layout.places.entry((op, source as u32)).or_insert(place))
    }

    /// The slots of a space that an operation adds the number of `gap` to, each with its factor.
    pub fn images(
        &mut self,
        (op, space): (Op, usize),
        gap: Gap,
        budget: &mut Budget,
    ) -> Result<SmallVec<[(Slot, u32); 4]>, Spent> {
        let mut images = SmallVec::new();
        for product in self.table.apply(op, gap, budget)? {
            let (targets, factor) = self.terms(space, Some(self.table.products[product as usize]), None)?;
            images.extend(targets.into_iter().flatten().map(|slot| (slot, factor)));
        }
        Ok(images)
    }

    /// Where a product is added, and with what factor, which is 0 if it counts as one. It may be the `join` of a row and a
    /// column.
    pub fn terms(
        &mut self,
        space: usize,
        product: Option<Product>,
        join: Option<[Slot; 2]>,
    ) -> Result<(Targets, u32), Spent> {
        let Some(Product { gap, factor }) = product else { return Ok(Default::default()) };
        let new = self.table.factors.values()[self.layout.factors.len()..].iter();
        self.layout.factors.extend(new.map(|factor| Estimate.natural(&factor.count)));
        Ok((self.targets((space, gap), join)?, if self.table.counts_once(factor) { 0 } else { factor }))
    }

    fn targets(&mut self, (space, gap): (usize, Gap), join: Option<[Slot; 2]>) -> Result<Targets, Spent> {
        if gap == Gap::NONE || Some(self.table.facts[gap.index()].arcs) > self.table.bound {
            return Ok([None; 2]);
        } else if let Some(&known) = self.layout.spaces[space].targets.get(&gap) {
            return Ok(known);
        }
        let targets = match self.table.settled(gap) {
            Some(simpler) => self.targets((space, simpler), None)?,
            None => self.allot((space, gap), join).map_err(|Overfull| self.overfull())?,
        };
        Ok(*self.layout.spaces[space].targets.entry(gap).or_insert(targets))
    }

    /// Ends the pass, so that the general evaluator can do it.
    pub fn overfull(&mut self) -> Spent {
        self.layout.is_overfull = true;
        Spent::Memory
    }

    fn allot(&mut self, (space, gap): (usize, Gap), join: Option<[Slot; 2]>) -> Result<Targets, Overfull> {
        let (facts, needs) = (self.table.facts[gap.index()], &self.table.needs[gap.index()]);
        let anywhere = self.supply.outside(Span::default());
        if self.table.is_over_bound(gap) || !self.supply.meets(&anywhere, &facts, || needs) {
            return Ok([None; 2]);
        }
        let own = &mut self.layout.spaces[space];
        let (slot, sum) = match needs.open_end.filter(|_| self.table.bound == Some(1)) {
            _ if facts.arcs > 1 => (own.high_slot(join)?, None),
            None => (own.low_slot(0)?, None),
            Some(open_end) if open_end.is_summed => (own.slot_of_end(open_end)?, None),
            Some(open_end) => (own.low_slot(0)?, Some(own.slot_of_end(open_end)?)),
        };
        own.give(slot, gap, facts.wants);
        own.has_offers |= !needs.offers.is_empty();
        Ok([Some(slot), sum])
    }
}
