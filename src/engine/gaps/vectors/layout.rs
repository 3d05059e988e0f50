//! All the [spaces](super::space) of one sentence, and the space that each operation leads to. Most gaps get their slots when
//! they are first met, and all the passes of a count share the slots.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::blocks::Slot;
use super::space::{CLOSED, Cell, Overfull, SlotGroup, Space};
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::algebra::{Op, OpenEnd, Split};
use crate::engine::gaps::supply::{Span, Supply};
use crate::engine::gaps::table::{Gap, Product, Table};
use crate::intern::Interner;

/// A place in [`Layout::operations`].
#[derive(Clone, Copy)]
pub(super) struct OperationId(u32);

impl OperationId {
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What an operation does to the vectors of one space.
pub(super) struct Operation {
    op: Op,
    /// The tokens that a gap must want for `op` to apply.
    required: u128,
    /// The space that it reads, and the one that it writes.
    from: usize,
    pub into: usize,
    /// How many times it keeps the number with no long arc as such, and the slots that it adds that number to.
    pub kept: u32,
    pub of_plain: Images,
}

/// The slots that a number is added to. A slot stands there as many times as the number is added.
pub(super) type Images = SmallVec<[Slot; 4]>;

#[derive(Default)]
pub(super) struct Layout {
    /// The algebra's number of each space.
    numbers: Interner<u32>,
    pub spaces: Vec<Space>,
    pub operations: Vec<Operation>,
    /// By operation and space. It is `None` for those that change nothing.
    ids: FxHashMap<(Op, u32), Option<OperationId>>,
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
        if space > u16::MAX.into() {
            return Err(self.overfull());
        } else if space == self.layout.spaces.len() {
            self.layout.spaces.push(Space::default());
            let closed = self.table.one_closed_arc();
            let slot = self.slot(space, closed)?;
            debug_assert!(self.table.bound == Some(0) || slot == Some(CLOSED));
        }
        Ok(space)
    }

    /// Gives slots to the gaps that `ops` open, in the grammar's order, which keeps like gaps together. If carriers have ruled
    /// some out of some spans, those come first that can stay open over the longest spans. Such spans take most of the time, and
    /// their matrices then have few blocks.
    pub fn allot_traces(&mut self, ops: impl Iterator<Item = Op>, budget: &mut Budget) -> Result<(), Spent> {
        // The further passes of a count keep the slots of the first.
        if !self.layout.operations.is_empty() {
            return Ok(());
        }
        let mut traces = Vec::new();
        for op in BTreeSet::from_iter(ops.filter(|&op| op != Op::NONE)) {
            traces.push((op, if self.supply.barred.is_empty() { 0 } else { self.extent(op, budget)? }));
        }
        traces.sort_by_key(|&(_, extent)| Reverse(extent));
        traces.into_iter().try_for_each(|(op, _)| self.operation(op, 0, budget).map(drop))
    }

    /// About how many split points the spans have over which the gaps that `op` opens can stay open.
    fn extent(&mut self, op: Op, budget: &mut Budget) -> Result<u64, Spent> {
        let gaps = self.table.apply(op, Gap::NONE, budget)?.map(|at| self.table.products[at as usize].gap);
        let wants = gaps.fold(0, |wants, gap| wants | self.table.facts[gap.index()].wants);
        // The spans from one start up to some length have about the square of that length in split points.
        Ok(self.supply.widest_spans(wants).map(|span| u64::from(span.len()).pow(2)).sum())
    }

    /// What `op` does to a space, unless it leaves every gap as it is.
    #[inline(always)]
    pub fn operation(&mut self, op: Op, space: usize, budget: &mut Budget) -> Result<Option<OperationId>, Spent> {
        if op == Op::NONE {
            return Ok(None);
        }
        let known = self.layout.ids.get(&(op, space as u32)).copied();
        known.map_or_else(|| self.add_operation(op, space, budget), Ok)
    }

    #[inline(never)]
    fn add_operation(&mut self, op: Op, from: usize, budget: &mut Budget) -> Result<Option<OperationId>, Spent> {
        let id = (!self.table.is_identity(op)).then_some(OperationId(self.layout.operations.len() as u32));
        if id.is_some() {
            let into = self.space(self.table.space(op))?;
            let (products, mut kept) = (self.table.apply(op, Gap::NONE, budget)?, 0);
            for Product { gap, factor } in Vec::from_iter(products.clone().map(|at| self.table.products[at as usize])) {
                kept += if gap == Gap::NONE { u32::from(self.count(factor)?) } else { 0 };
            }
            let of_plain = self.images(into, products)?;
            self.layout.operations.push(Operation {
                op,
                required: self.table.requires(op),
                from,
                into,
                kept,
                of_plain,
            });
        }
        Ok(*self.layout.ids.entry((op, from as u32)).or_insert(id))
    }

    /// The slots to which an operation adds the number in the slot `source`.
    pub fn apply(&mut self, id: OperationId, source: Slot, budget: &mut Budget) -> Result<Images, Spent> {
        let Operation { op, required, from, into, .. } = self.layout.operations[id.index()];
        let suits = |gap: &Gap| self.table.facts[gap.index()].wants_all(required);
        let Some(gap) = self.layout.spaces[from].gap(source).filter(suits) else { return Ok(Images::new()) };
        let products = self.table.apply(op, gap, budget)?;
        self.images(into, products)
    }

    /// The slots in a space of some of [the table's products](Table::products).
    pub fn images(&mut self, space: usize, products: Range<u32>) -> Result<Images, Spent> {
        let mut images = Images::new();
        for at in products {
            let Product { gap, factor } = self.table.products[at as usize];
            if let Some(slot) = self.slot(space, gap)? {
                (0..self.count(factor)?).for_each(|_| images.push(slot));
            }
        }
        Ok(images)
    }

    /// How many analyses a factor stands for. It counts the orders of at most two long arcs, so it is small.
    fn count(&mut self, factor: u32) -> Result<u8, Spent> {
        if factor == 0 { Ok(1) } else { u8::try_from(&self.table.factors[factor].count).map_err(|_| self.overfull()) }
    }

    /// Ends the pass, so that the general evaluator can do it.
    pub fn overfull(&mut self) -> Spent {
        self.layout.is_overfull = true;
        Spent::Memory
    }

    /// The slot of a gap, unless it has no long arc or is of no use.
    fn slot(&mut self, space: usize, gap: Gap) -> Result<Option<Slot>, Spent> {
        if gap == Gap::NONE || Some(self.table.facts[gap.index()].arcs) > self.table.bound {
            return Ok(None);
        } else if let Some(&known) = self.layout.spaces[space].slots.get(&gap) {
            return Ok(known);
        }
        let (facts, anywhere) = (self.table.facts[gap.index()], self.supply.outside(Span::default()));
        let slot = if !self.supply.suffices(&anywhere, &facts, || &self.table.needs[gap.index()]) {
            None
        } else if facts.arcs > 1 {
            self.allot_high(space, gap)?
        } else {
            Some(self.allot_low(space, gap).map_err(|Overfull| self.overfull())?)
        };
        self.layout.spaces[space].slots.insert(gap, slot);
        Ok(slot)
    }

    fn allot_high(&mut self, space: usize, gap: Gap) -> Result<Option<Slot>, Spent> {
        let Split { gaps: [one, other], is_nested } = self.table.split(gap);
        let (Some(one), Some(other)) = (self.slot(space, one)?, self.slot(space, other)?) else {
            return Ok(None);
        };
        let slot = self.layout.spaces[space].give_high(Cell::of(one, other), is_nested.into(), gap);
        slot.map(Some).map_err(|Overfull| self.overfull())
    }

    fn allot_low(&mut self, space: usize, gap: Gap) -> Result<Slot, Overfull> {
        let (own, needs) = (&mut self.layout.spaces[space], &self.table.needs[gap.index()]);
        let slot = match needs.open_end {
            None => own.low_slot(SlotGroup::Other)?,
            Some(OpenEnd { end, .. }) if self.table.bound == Some(2) => {
                own.low_slot(if end.opens { SlotGroup::Opening } else { SlotGroup::Closing })?
            }
            Some(open_end) => own.slot_of_end(open_end)?,
        };
        own.give_low(slot, gap, self.table.facts[gap.index()].wants);
        own.has_ends |= needs.open_end.is_some();
        Ok(slot)
    }
}
