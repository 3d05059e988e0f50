//! The questions that a request asks of one sentence, each answered by passes in its own semiring. This is where a
//! verdict chooses between bounds and refinement.

use super::chart::Roots;
use super::derivation::Derivations;
use super::inside::{Inside, Weighing};
use super::pass::{Passes, Plan};
use super::refine;
use super::supply::Supply;
use super::tables::Tables;
use crate::engine::budget::{Budget, Spent};
use crate::engine::semiring::{Exists, Expectation, Semiring, Viterbi};
use crate::grammar::{Path, Totals};
use crate::tree::Structure;
use crate::weight::Weight;

/// A parse with no bound is tried with this many steps even where the bounded ones have cost fewer.
pub(super) const SMALL_WORK: u64 = 10_000;
/// How many times the steps of the bounded parses one with no bound may take.
const UNBOUNDED_SHARE: u64 = 256;

pub(super) struct Search<'s, 'g> {
    pub passes: &'s mut Passes<'g>,
    pub tables: &'s mut Tables<'g>,
    pub supply: Supply,
    pub budget: Budget,
}

/// The plan for a verdict or a count. Few sentences need more long arcs than one, or than were `asked` for, so no
/// minimal backbone is built for those.
pub(super) fn counting(bound: Option<u32>, asked: Option<u32>) -> Plan<'static> {
    Plan { bound, ignores_labels: bound.is_some_and(|bound| bound <= 1) || bound == asked, ..Plan::default() }
}

impl<'g> Search<'_, 'g> {
    /// Runs a pass, and lets `read` look at it before its memory is given back.
    pub fn pass<S: Semiring, T>(
        &mut self,
        semiring: S,
        plan: Plan,
        read: impl FnOnce(&mut Inside<S>, Roots, &mut Budget) -> Result<T, Spent>,
    ) -> Result<T, Spent> {
        let inside = Inside::new(semiring, self.tables.get(plan.bound), &mut self.supply);
        let mut inside = if plan.keeps_edges { inside.keeping_edges(Weighing::Grammar) } else { inside };
        self.budget.releasing(|budget| {
            let roots = self.passes.fill_and_evaluate(plan, &mut inside, budget)?;
            read(&mut inside, roots, budget)
        })
    }

    /// The sum of all analyses, if there are any.
    pub fn total<S: Semiring>(&mut self, semiring: S, plan: Plan) -> Result<Option<S::Value>, Spent> {
        self.pass(semiring, plan, |inside, roots, _| Ok(inside.total(roots.root)))
    }

    /// The fewest long arcs of any analysis, if there is one, and the path that found that out. Unless one is
    /// `forced`, it allows ever more long arcs from none on, and most sentences need none.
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
        if self.passes.is_projective(forced, self.tables.get(Some(0)), &mut self.supply, &mut self.budget)? {
            return Ok((Some(0), Path::Bounds));
        }
        let (mut bound, mut tried_with, mut unbounded) = (1, 0, 0);
        loop {
            let plan = Plan { is_verdict: true, ..counting(Some(bound), None) };
            let (fewest, is_cut) = self.pass(Exists, plan, |inside, roots, _| {
                let arcs = inside.closed(roots.root).map(|term| inside.table.facts[term.gap.index()].opened);
                Ok((arcs.min(), inside.is_cut))
            })?;
            if fewest.is_some() || !is_cut {
                return Ok((fewest, Path::Bounds));
            }
            // A higher bound may never reject the sentence, but it may well accept it for far less than a parse with
            // no bound costs. So that gets a multiple of the steps spent on bounds, and a new try when those double.
            let allowance = UNBOUNDED_SHARE * (self.budget.steps - unbounded).max(SMALL_WORK);
            if allowance >= 2 * tried_with && forced != Some(Path::Bounds) {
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

    /// The weight of the best analysis within `bound`, and the totals of all of them.
    pub fn weigh(&mut self, bound: Option<u32>) -> Result<Option<(Weight, Totals)>, Spent> {
        let found = self.total((Viterbi, Expectation), Plan { bound, ..Plan::default() })?;
        Ok(found.map(|(best, moments)| (best, Totals::new(moments.total(), moments.entropy()))))
    }

    /// The `wanted` best analyses within `bound`.
    pub fn list(&mut self, bound: Option<u32>, wanted: usize) -> Result<Vec<(Weight, Structure)>, Spent> {
        let (grammar, length) = (self.passes.grammar, self.passes.length());
        self.pass(Viterbi, Plan { bound, keeps_edges: true, ..Plan::default() }, |inside, roots, budget| {
            let mut found = Vec::new();
            let Some(root) = roots.root else { return Ok(found) };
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
