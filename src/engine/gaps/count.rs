//! The exact number of analyses within a bound. One chart serves all the passes that [`exact`] asks for, and each goes to
//! the fastest evaluator that can do it.

use super::inside::Inside;
use super::pass::{Passes, Plan};
use super::search::{SMALL_WORK, Search, counting, table};
use super::supply::Supply;
use super::table::Table;
use super::vectors::{Kernel, Layout, Memory, Ring, Slots};
use crate::engine::budget::{Budget, Spent};
use crate::engine::exact::{self, Estimated, Magnitude, Sum};
use crate::engine::semiring::{Estimate, Semiring};
use crate::grammar::Count;

/// A count below this, or one that cost few steps, is tried again with no bound to see whether it is whole.
const FEW_ANALYSES: f64 = 100.0;

/// The number of analyses within the bound of `plan`, and whether that is known to be all of them.
///
/// The vector kernel does not notice what the bound leaves out. So unless it `is_forced`, it is not used where the count
/// could turn out to be whole.
pub(super) fn count(
    search: &mut Search,
    plan: Plan,
    memory: &mut Memory,
    is_forced: bool,
) -> Result<(Count, bool), Spent> {
    let Search { passes, tables, supply, budget } = search;
    let suits_kernel = plan.ignores_labels && plan.bound.is_some_and(|bound| bound <= 2);
    let layout = (suits_kernel && (is_forced || passes.has_all_rules(plan) != Some(true))).then(Layout::default);
    let table = table(tables, passes.grammar, plan.bound);
    let (count, estimate, is_cut) = budget.releasing(|budget| {
        let is_cut = passes.fill(plan, table, supply, budget)? || layout.is_some();
        let mut counter =
            Counter { passes, plan, table, supply, layout, memory, budget, is_cut, steps: 0, roundings: 0 };
        let estimate = f64::from_bits(counter.total(Estimate)?);
        let (first, is_cut) = (Estimated { estimate, roundings: counter.roundings }, counter.is_cut);
        // Past the range of a double, a pass in logarithms says how many residues the count needs.
        let most_bits = if estimate.is_finite() { 0 } else { counter.by_inside(Magnitude)? as u64 + 2 };
        Ok((exact::reconstruct(&mut counter, first, || most_bits)?, estimate, is_cut))
    })?;
    let is_worth_a_try = estimate < 1e15 && (search.budget.steps < SMALL_WORK || estimate < FEW_ANALYSES);
    let all = |search: &mut Search| search.total(Estimate, counting(None, None));
    let is_all = plan.bound.is_none()
        || !is_cut
        || is_worth_a_try && search.within(SMALL_WORK, all) == Ok(Some(estimate.to_bits()));
    Ok((count, is_all))
}

/// The passes over a chart that has been filled.
struct Counter<'a, 'g> {
    passes: &'a mut Passes<'g>,
    plan: Plan<'a>,
    table: &'a mut Table<'g>,
    supply: &'a mut Supply,
    /// The slots of the vector kernel, if that is to be used.
    layout: Option<Layout>,
    memory: &'a mut Memory,
    budget: &'a mut Budget,
    is_cut: bool,
    /// What the latest pass cost, and the most operations that any term of its total has been through.
    steps: u64,
    roundings: u64,
}

impl Counter<'_, '_> {
    fn by_inside<S: Semiring>(&mut self, semiring: S) -> Result<S::Value, Spent> {
        let (mut inside, before) = (Inside::new(semiring, self.table, self.supply), self.budget.steps);
        let roots = self.budget.releasing(|budget| self.passes.evaluate(self.plan, &mut inside, budget));
        self.passes.items += inside.items();
        self.is_cut |= inside.is_cut;
        // A step rounds a term at most twice, beside the roundings of a large multiplicity, which cost more steps.
        self.roundings = 2 * (self.budget.steps - before);
        Ok(inside.total(roots?.root).unwrap_or(S::ZERO))
    }

    /// It gives `None` unless the kernel is to be used, and has slots for all the gaps of the sentence.
    fn by_kernel<R: Ring>(&mut self, ring: R) -> Result<Option<u64>, Spent> {
        let Some(layout) = self.layout.as_mut().filter(|layout| !layout.is_overfull) else { return Ok(None) };
        let slots = Slots { layout, table: self.table, supply: self.supply };
        let total = self.budget.releasing(|budget| {
            let mut kernel = Kernel::new(ring, slots, self.memory, budget)?;
            let roots = self.passes.evaluate(self.plan, &mut kernel, budget);
            self.passes.items += kernel.items;
            Ok(kernel.total(roots?.root))
        });
        if layout.is_overfull {
            return Ok(None);
        }
        let value;
        (value, self.roundings) = total?;
        Ok(Some(value))
    }
}

impl Sum for Counter<'_, '_> {
    fn afford(&self, passes: usize) -> Result<(), Spent> {
        self.budget.afford(self.steps / 2 * passes as u64)
    }

    fn total<S: Semiring<Value = u64>>(&mut self, semiring: S) -> Result<u64, Spent> {
        let before = self.budget.steps;
        let total = self.by_kernel(semiring)?.map_or_else(|| self.by_inside(semiring), Ok);
        self.steps = self.budget.steps - before;
        total
    }
}
