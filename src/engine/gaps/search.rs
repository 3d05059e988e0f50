//! The questions that a request asks of one sentence, each answered by passes in its own semiring.

use std::collections::BTreeMap;

use super::algebra::Tracked;
use super::derivation::Derivations;
use super::graph::Node;
use super::inside::{Inside, Weighing};
use super::pass::Passes;
use super::refine;
use super::supply::Supply;
use super::table::Table;
use crate::engine::budget::{Budget, Spent};
use crate::engine::exact::{self, Estimated, Magnitude, Sum};
use crate::engine::semiring::{Estimate, Exists, Expectation, Semiring, Viterbi, Wrapping};
use crate::grammar::{Count, Path, Totals};
use crate::tree::Structure;
use crate::weight::Weight;

/// A parse with no bound is tried with this many steps even where the bounded ones have cost fewer.
const SMALL_WORK: u64 = 10_000;
/// How many times the steps of the bounded parses one with no bound may take.
const UNBOUNDED_SHARE: u64 = 64;

/// A worker's tables, by their bound on long arcs.
pub(super) type Tables<'g> = BTreeMap<Option<u32>, Table<'g>>;

pub(super) struct Search<'s, 'g> {
    pub passes: &'s mut Passes<'g>,
    pub tables: &'s mut Tables<'g>,
    pub supply: Supply,
    pub budget: Budget,
}

/// What a pass within a bound found, and whether the bound left anything out.
struct Found<T> {
    value: Option<T>,
    is_cut: bool,
}

impl<'g> Search<'_, 'g> {
    /// Runs a pass, and lets `read` look at it before its memory is given back.
    pub fn pass<S: Semiring, T>(
        &mut self,
        (semiring, bound, keeps_edges): (S, Option<u32>, bool),
        read: impl FnOnce(&mut Inside<S>, Option<Node>, &Passes, &mut Budget) -> Result<T, Spent>,
    ) -> Result<T, Spent> {
        let grammar = self.passes.grammar;
        let new = || Table::new(grammar.algebra(Tracked::All), |op| grammar.ends(op), bound);
        let inside = Inside::new(semiring, self.tables.entry(bound).or_insert_with(new), &mut self.supply);
        let mut inside = if keeps_edges { inside.keeping_edges(Weighing::Grammar) } else { inside };
        self.budget.releasing(|budget| {
            let root = self.passes.run(&mut inside, budget)?;
            read(&mut inside, root, self.passes, budget)
        })
    }

    fn total<S: Semiring>(&mut self, semiring: S, bound: Option<u32>) -> Result<Found<S::Value>, Spent> {
        self.pass((semiring, bound, false), |inside, root, _, _| {
            Ok(Found { value: inside.total(root), is_cut: inside.is_cut })
        })
    }

    /// The fewest long arcs of any analysis, if there is one, and the path that found that out. Unless one is
    /// `forced`, it allows 0, 1, 2… long arcs in turn, and most sentences need none.
    pub fn fewest(&mut self, forced: Option<Path>) -> Result<(Option<u32>, Path), Spent> {
        let grammar = self.passes.grammar;
        let refine = |search: &mut Self| {
            refine::fewest(search.passes, &mut search.supply, |tracked| grammar.algebra(tracked), &mut search.budget)
        };
        if forced == Some(Path::Refinement) {
            return Ok((refine(self)?, Path::Refinement));
        }
        let (mut bound, mut tried_with, mut unbounded) = (0, 0, 0);
        loop {
            let found = self.pass((Exists, Some(bound), false), |inside, root, _, _| {
                let arcs = inside.wholes(root).map(|lane| inside.table.facts[lane.gap.index()].opened);
                Ok(Found { value: arcs.min(), is_cut: inside.is_cut })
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

    /// The number of analyses within `bound`, and whether that is known to be all of them.
    pub fn count(&mut self, bound: Option<u32>) -> Result<(Count, bool), Spent> {
        let before = self.budget.steps;
        let found = self.total((Estimate, Wrapping), bound)?;
        let ((estimate, residue), steps) = (found.value.unwrap_or_default(), self.budget.steps - before);
        // A step rounds a term at most twice, beside the roundings of a large multiplicity, which cost more steps.
        let first = Estimated { estimate: f64::from_bits(estimate), residue: Some(residue), roundings: 2 * steps };
        // Past the range of a double, a pass in logarithms says how many residues the count needs.
        let most_bits = match first.estimate.is_finite() {
            true => 0,
            false => self.total(Magnitude, bound)?.value.map_or(0, |bits| bits as u64 + 2),
        };
        let count = exact::reconstruct(&mut Recount { search: self, bound, steps }, first, || most_bits)?;
        let all = |search: &mut Self| search.total((Estimate, Wrapping), None);
        let is_all = !found.is_cut
            || self.budget.steps < SMALL_WORK
                && self.within(SMALL_WORK, all).is_ok_and(|all| all.value == found.value && first.estimate < 1e15);
        Ok((count, is_all))
    }

    /// The weight of the best analysis within `bound`, and the totals of all of them.
    pub fn weigh(&mut self, bound: Option<u32>) -> Result<Option<(Weight, Totals)>, Spent> {
        let found = self.total((Viterbi, Expectation), bound)?.value;
        Ok(found.map(|(best, moments)| (best, Totals::new(moments.total(), moments.entropy()))))
    }

    /// The `wanted` best analyses within `bound`.
    pub fn list(&mut self, bound: Option<u32>, wanted: usize) -> Result<Vec<(Weight, Structure)>, Spent> {
        self.pass((Viterbi, bound, true), |inside, root, passes, budget| {
            let mut found = Vec::new();
            let Some(root) = root else { return Ok(found) };
            let mut derivations = Derivations::new(inside, root, wanted);
            while found.len() < wanted
                && let Some(derivation) = derivations.next(budget)?
            {
                let analyses = passes.grammar.analyses(&derivation, wanted - found.len(), budget)?;
                budget.hold::<[u64; 16]>(analyses.len() * passes.length())?;
                found.extend(analyses.into_iter().map(|analysis| (derivation.weight, analysis)));
            }
            Ok(found)
        })
    }
}

/// The further passes of a count that is too large for the first.
struct Recount<'r, 's, 'g> {
    search: &'r mut Search<'s, 'g>,
    bound: Option<u32>,
    /// What the first pass cost.
    steps: u64,
}

impl Sum for Recount<'_, '_, '_> {
    fn afford(&self, passes: usize) -> Result<(), Spent> {
        self.search.budget.afford(self.steps / 2 * passes as u64)
    }

    fn total<S: Semiring<Value = u64>>(&mut self, semiring: S) -> Result<u64, Spent> {
        Ok(self.search.total(semiring, self.bound)?.value.unwrap_or(S::ZERO))
    }
}
