//! The questions that a request asks of one sentence, each answered by passes in its own semiring. This is where a
//! verdict chooses between bounds and refinement, and a count between the two evaluators.

use std::collections::BTreeMap;

use super::algebra::Tracked;
use super::arena::Arena;
use super::derivation::Derivations;
use super::formalism::LongArcs;
use super::inside::{Inside, Weighing};
use super::pass::{Filled, Passes, Plan};
use super::refine;
use super::slots::Slots;
use super::supply::Supply;
use super::table::Table;
use super::vectors::Vectors;
use crate::engine::budget::{Budget, Spent};
use crate::engine::exact::{self, Estimated, Magnitude, Sum};
use crate::engine::semiring::{Estimate, Exists, Expectation, Semiring, Viterbi, Wrapping};
use crate::grammar::{Count, Path, Totals};
use crate::tree::Structure;
use crate::weight::Weight;

/// A parse with no bound is tried with this many steps even where the bounded ones have cost fewer.
const SMALL_WORK: u64 = 10_000;
/// How many times the steps of the bounded parses one with no bound may take.
const UNBOUNDED_SHARE: u64 = 256;

/// From this length on a count is likely to pass 2^53, and a second pass would cost more than a residue in the first.
const LONG_SENTENCE: usize = 24;

/// A worker's tables, by their bound on long arcs.
pub(super) type Tables<'g> = BTreeMap<Option<u32>, Table<'g>>;

pub(super) struct Search<'s, 'g> {
    pub passes: &'s mut Passes<'g>,
    pub tables: &'s mut Tables<'g>,
    pub arena: &'s mut Arena,
    pub supply: Supply,
    pub budget: Budget,
}

/// What a pass within a bound found, and whether the bound left anything out.
struct Found<T> {
    value: Option<T>,
    is_cut: bool,
}

/// The plan for a verdict or a count. Few sentences need more long arcs than one, or than were `asked` for, so no
/// minimal backbone is built for those.
pub(super) fn counting(bound: Option<u32>, asked: Option<u32>) -> Plan<'static> {
    Plan { bound, ignores_labels: bound.is_some_and(|bound| bound <= 1) || bound == asked, ..Plan::default() }
}

fn table<'t, 'g>(tables: &'t mut Tables<'g>, grammar: &'g dyn LongArcs, bound: Option<u32>) -> &'t mut Table<'g> {
    tables.entry(bound).or_insert_with(|| Table::new(grammar.algebra(Tracked::All), |op| grammar.ends(op), bound))
}

impl<'g> Search<'_, 'g> {
    /// Runs a pass, and lets `read` look at it before its memory is given back.
    pub fn pass<S: Semiring, T>(
        &mut self,
        (semiring, plan): (S, Plan),
        read: impl FnOnce(&mut Inside<S>, Filled, &mut Budget) -> Result<T, Spent>,
    ) -> Result<T, Spent> {
        let inside = Inside::new(semiring, table(self.tables, self.passes.grammar, plan.bound), &mut self.supply);
        let mut inside = if plan.keeps_edges { inside.keeping_edges(Weighing::Grammar) } else { inside };
        self.budget.releasing(|budget| {
            let filled = self.passes.run(plan, &mut inside, budget);
            self.passes.items += inside.items();
            let filled = filled.map(|filled| Filled { is_cut: filled.is_cut || inside.is_cut, ..filled })?;
            read(&mut inside, filled, budget)
        })
    }

    fn total<S: Semiring>(&mut self, semiring: S, plan: Plan) -> Result<Found<S::Value>, Spent> {
        self.pass((semiring, plan), |inside, filled, _| {
            Ok(Found { value: inside.total(filled.root), is_cut: filled.is_cut })
        })
    }

    /// The total in the first `N` of two semirings. The vector kernel does not notice what the bound leaves out, so it
    /// is used only where something is left out anyway.
    fn totals<A: Semiring<Value = u64>, B: Semiring<Value = u64>, const N: usize>(
        &mut self,
        semirings: (A, B),
        plan: Plan,
    ) -> Result<([u64; 2], bool), Spent> {
        if plan.ignores_labels && plan.bound.is_some_and(|bound| bound <= 2) && !self.passes.may_be_whole(plan) {
            let slots = Slots::new(table(self.tables, self.passes.grammar, plan.bound), &mut self.supply);
            let mut vectors = Vectors::<A, B, N>::new(semirings, slots, self.arena);
            let filled = self.budget.releasing(|budget| self.passes.run(plan, &mut vectors, budget));
            self.passes.items += vectors.items;
            if !vectors.slots.is_overfull {
                let total = vectors.total(filled?.root);
                return Ok(([total[0], total[N - 1]], true));
            }
        }
        match N {
            1 => self.total(semirings.0, plan).map(|found| ([found.value.unwrap_or(0); 2], found.is_cut)),
            _ => self.total(semirings, plan).map(|found| (found.value.unwrap_or_default().into(), found.is_cut)),
        }
    }

    /// The fewest long arcs of any analysis, if there is one, and the path that found that out. Unless one is
    /// `forced`, it allows 0, 1, 2… long arcs in turn, and most sentences need none.
    pub fn fewest(&mut self, forced: Option<Path>) -> Result<(Option<u32>, Path), Spent> {
        let grammar = self.passes.grammar;
        let kinds = std::cell::RefCell::new(Vec::new());
        let refine = |search: &mut Self| {
            refine::fewest(
                search.passes,
                &mut search.supply,
                None,
                &mut kinds.borrow_mut(),
                |tracked| grammar.algebra(tracked),
                &mut search.budget,
            )
        };
        if forced == Some(Path::Refinement) {
            return Ok((refine(self)?, Path::Refinement));
        }
        let (mut bound, mut tried_with, mut unbounded) = (0, 0, 0);
        loop {
            // With no long arc one edge of a node is enough, though what the others would have cut is then unknown.
            let plan = Plan { needs_one_edge: bound == 0, ..counting(Some(bound), None) };
            let found = self.pass((Exists, plan), |inside, filled, _| {
                let arcs = inside.wholes(filled.root).map(|lane| inside.table.facts[lane.gap.index()].opened);
                Ok(Found { value: arcs.min(), is_cut: filled.is_cut || plan.needs_one_edge })
            })?;
            if found.value.is_some() || !found.is_cut {
                return Ok((found.value, Path::Bounds));
            }
            // A higher bound may never reject the sentence, but it may well accept it for far less than a parse with
            // no bound costs. So that gets a multiple of the steps spent on bounds, and a new try when those double.
            let allowance = UNBOUNDED_SHARE * (self.budget.steps - unbounded).max(SMALL_WORK);
            if bound > 0 && allowance >= 2 * tried_with && forced != Some(Path::Bounds) {
                let before = self.budget.steps;
                if let Ok(fewest) = self.within(allowance, refine) {
                    return Ok((fewest, Path::Refinement));
                }
                (tried_with, unbounded) = (allowance, unbounded + self.budget.steps - before);
            }
            bound += 1 + bound / 6;
        }
    }

    /// Does `work` with at most `allowance` of the steps that are left.
    pub fn within<T>(&mut self, allowance: u64, work: impl FnOnce(&mut Self) -> Result<T, Spent>) -> Result<T, Spent> {
        let limit = self.budget.limit(allowance);
        let result = work(self);
        self.budget.restore(limit);
        result
    }

    /// The number of analyses within the bound, and whether that is known to be all of them.
    pub fn count(&mut self, plan: Plan) -> Result<(Count, bool), Spent> {
        // With more long arcs the numbers take all the time and the memory, so a pass has only one of each.
        let (before, has_residue) =
            (self.budget.steps, self.passes.length() >= LONG_SENTENCE && plan.bound.is_some_and(|bound| bound <= 1));
        let ([estimate, residue], is_cut) = match has_residue {
            true => self.totals::<_, _, 2>((Estimate, Wrapping), plan)?,
            false => self.totals::<_, _, 1>((Estimate, Wrapping), plan)?,
        };
        let residue = has_residue.then_some(residue);
        let steps = self.budget.steps - before;
        // A step rounds a term at most twice, beside the roundings of a large multiplicity, which cost more steps.
        let first = Estimated { estimate: f64::from_bits(estimate), residue, roundings: 2 * steps };
        // Past the range of a double, a pass in logarithms says how many residues the count needs.
        let most_bits = match first.estimate.is_finite() {
            true => 0,
            false => self.total(Magnitude, plan)?.value.map_or(0, |bits| bits as u64 + 2),
        };
        let count = exact::reconstruct(&mut Recount { search: self, plan, steps }, first, || most_bits)?;
        let all = |search: &mut Self| search.total(Estimate, counting(None, None));
        let is_all = plan.bound.is_none()
            || !is_cut
            || self.budget.steps < SMALL_WORK
                && self.within(SMALL_WORK, all).is_ok_and(|all| all.value == Some(estimate) && first.estimate < 1e15);
        Ok((count, is_all))
    }

    /// The weight of the best analysis within `bound`, and the totals of all of them.
    pub fn weigh(&mut self, bound: Option<u32>) -> Result<Option<(Weight, Totals)>, Spent> {
        let found = self.total((Viterbi, Expectation), Plan { bound, ..Plan::default() })?.value;
        Ok(found.map(|(best, moments)| (best, Totals::new(moments.total(), moments.entropy()))))
    }

    /// The `wanted` best analyses within `bound`.
    pub fn list(&mut self, bound: Option<u32>, wanted: usize) -> Result<Vec<(Weight, Structure)>, Spent> {
        let (grammar, length) = (self.passes.grammar, self.passes.length());
        self.pass((Viterbi, Plan { bound, keeps_edges: true, ..Plan::default() }), |inside, filled, budget| {
            let mut found = Vec::new();
            let Some(root) = filled.root else { return Ok(found) };
            let mut derivations = Derivations::new(inside, root, wanted);
            while found.len() < wanted
                && let Some(derivation) = derivations.next(budget)?
            {
                let analyses = grammar.analyses(&derivation, wanted - found.len(), budget)?;
                budget.hold::<[u64; 16]>(analyses.len() * length)?;
                found.extend(analyses.into_iter().map(|analysis| (derivation.weight, analysis)));
            }
            Ok(found)
        })
    }
}

/// The further passes of a count that is too large for the first.
struct Recount<'r, 's, 'g> {
    search: &'r mut Search<'s, 'g>,
    plan: Plan<'r>,
    /// What the first pass cost.
    steps: u64,
}

impl Sum for Recount<'_, '_, '_> {
    fn afford(&self, passes: usize) -> Result<(), Spent> {
        self.search.budget.afford(self.steps / 2 * passes as u64)
    }

    fn total<S: Semiring<Value = u64>>(&mut self, semiring: S) -> Result<u64, Spent> {
        Ok(self.search.totals::<_, _, 1>((semiring, Wrapping), self.plan)?.0[0])
    }
}
