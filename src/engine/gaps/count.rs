//! The exact number of analyses within a bound. One chart serves all the passes that [`exact`] asks for, and each goes to
//! the fastest evaluator that can do it.

use super::graph::Evaluator;
use super::inside::Inside;
use super::pass::{Passes, Plan};
use super::search::{SMALL_WORK, Search, counting};
use super::supply::Supply;
use super::tables::Tables;
use super::vectors::{Arithmetic, Memory, Moduli, Total, Vectors};
use crate::engine::budget::{Budget, Spent};
use crate::engine::exact::{self, Estimated, Magnitude, Residues};
use crate::engine::semiring::{Estimate, Modular, Semiring, Wrapping};
use crate::grammar::{Count, Path, Request};

/// A count below this, or one that cost few steps, is tried again with no bound to see whether it is whole.
const FEW_ANALYSES: f64 = 100.0;
/// The steps that such a try may take. Two things each double them: a bound of two long arcs or more, since that count is
/// dearer too, and few analyses, since such a count is the most likely to be whole.
const WORK_FOR_ALL: u64 = 15_000;

/// The number of analyses within the bound of `plan`, and whether that is known to be all of them.
///
/// The vector kernels do not notice what the bound leaves out. So unless the `request` forces them, they are not used where the
/// minimal backbone has kept every rule of the sentence's words, since that count could turn out to be whole.
pub(super) fn count(
    search: &mut Search,
    plan: Plan,
    memory: &mut Memory,
    request: &Request,
) -> Result<(Count, bool), Spent> {
    let Search { passes, tables, supply, budget } = search;
    let is_forced = request.path == Some(Path::Bounds);
    let suits_kernel = plan.ignores_labels && plan.bound.is_some_and(|bound| bound <= Vectors::MOST_ARCS);
    let vectors =
        (suits_kernel && (is_forced || passes.has_all_rules(plan) != Some(true))).then(|| Vectors::new(memory));
    let (count, estimate, is_cut) = budget.releasing(|budget| {
        let is_cut = passes.fill(plan, tables.get(plan.bound), supply, budget)? || vectors.is_some();
        let mut counter = Counter { passes, plan, tables, supply, vectors, budget, is_cut, steps: 0 };
        let (first, is_cut) = (counter.estimate()?, counter.is_cut);
        let estimate = first.estimate;
        // Past the range of a double, a pass in logarithms says how many residues the count needs.
        let most_bits = if estimate.is_finite() { 0 } else { counter.by_inside(Magnitude)? as u64 + 2 };
        Ok((exact::reconstruct(&mut counter, first, || most_bits)?, estimate, is_cut))
    })?;
    let is_worth_a_try =
        !request.keeps_to_bound && estimate < 1e15 && (search.budget.steps < SMALL_WORK || estimate < FEW_ANALYSES);
    let all = |search: &mut Search| search.total(Estimate, counting(None, None));
    let doubled_if = |is_doubled: bool| if is_doubled { 2 } else { 1 };
    let allowance = WORK_FOR_ALL * doubled_if(plan.bound > Some(1)) * doubled_if(estimate < FEW_ANALYSES);
    let is_all = plan.bound.is_none()
        || !is_cut
        || is_worth_a_try && search.within(allowance, all) == Ok(Some(estimate.to_bits()));
    Ok((count, is_all))
}

/// The passes over a chart that has been filled.
struct Counter<'a, 'g> {
    passes: &'a mut Passes<'g>,
    plan: Plan<'a>,
    tables: &'a mut Tables<'g>,
    supply: &'a mut Supply,
    /// The vector kernels, if they are to be used.
    vectors: Option<Vectors<'a>>,
    budget: &'a mut Budget,
    is_cut: bool,
    /// What the first pass cost.
    steps: u64,
}

impl Counter<'_, '_> {
    fn by_inside<S: Semiring>(&mut self, semiring: S) -> Result<S::Value, Spent> {
        let mut inside = Inside::new(semiring, self.tables.get(self.plan.bound), self.supply);
        let roots = self.budget.releasing(|budget| self.passes.evaluate(self.plan, &mut inside, budget));
        self.passes.items += inside.items();
        self.is_cut |= inside.is_cut;
        Ok(inside.total(roots?.root).unwrap_or(S::ZERO))
    }

    /// It gives `None` unless the kernels are to be used, and have slots for all the gaps of the sentence.
    fn by_kernel(&mut self, arithmetic: Arithmetic) -> Result<Option<Total>, Spent> {
        let (Some(vectors), mut items) = (&mut self.vectors, 0) else { return Ok(None) };
        let total = self.budget.releasing(|budget| {
            let evaluate = |kernel: &mut dyn Evaluator| Ok(self.passes.evaluate(self.plan, kernel, budget)?.root);
            vectors.total(arithmetic, self.tables.counting(self.plan.bound), self.supply, &mut items, evaluate)
        });
        self.passes.items += items;
        total
    }

    /// The first pass.
    fn estimate(&mut self) -> Result<Estimated, Spent> {
        let (length, before) = (self.passes.length(), self.budget.steps);
        let moduli = Moduli::Enough { length, has_matrices: self.plan.bound == Some(2) };
        let Some(Total { number, roundings, residues }) = self.by_kernel(Arithmetic::Estimate(moduli))? else {
            let estimate = f64::from_bits(self.by_inside(Estimate)?);
            self.steps = self.budget.steps - before;
            // A step rounds a term at most twice, beside the roundings of a large multiplicity, which cost more steps.
            return Ok(Estimated { estimate, roundings: 2 * self.steps, residues: Vec::new() });
        };
        self.steps = self.budget.steps - before;
        Ok(Estimated { estimate: f64::from_bits(number), roundings, residues })
    }
}

impl Residues for Counter<'_, '_> {
    fn afford(&self, passes: usize) -> Result<(), Spent> {
        self.budget.afford(self.steps / 2 * passes as u64)
    }

    fn wrapped(&mut self) -> Result<u64, Spent> {
        self.by_kernel(Arithmetic::Wrapping)?.map_or_else(|| self.by_inside(Wrapping), |total| Ok(total.number))
    }

    fn residue(&mut self, modulus: u64) -> Result<u64, Spent> {
        let total = self.by_kernel(Arithmetic::Modular(modulus))?;
        total.map_or_else(|| self.by_inside(Modular::new(modulus)), |total| Ok(total.number))
    }
}
