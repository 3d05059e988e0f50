//! The chart for context-free rules, which may be empty or cyclic.
//!
//! Rules share their prefixes in a [`trie`]. [`chart`] decides a sentence with sets of ends as bits, and [`items`] reads
//! a forest off those. A [`walk`] over the part of it that whole parses use serves to [`count`] them and to find their
//! [`weights`], by which [`trees`] are listed. Where it has [`cycles`], those weights are the solutions of equations.
//! If only the best trees are wanted, [`viterbi`] takes the place of the walk on a dense forest.

mod chart;
mod count;
mod cycles;
mod items;
mod trees;
mod trie;
mod viterbi;
mod walk;
mod weights;

pub(crate) use cycles::{Term, ln_totals};
pub(crate) use trees::Splices;
pub(crate) use trie::RuleTrie;

use self::chart::RuleChart;
use self::items::{Parsed, TOP};
use self::trees::RuleForest;
use self::viterbi::Viterbi;
use self::walk::Walk;
use self::weights::Weights;
use super::budget::{Budget, Spent};
use super::forest::Ranking;
use super::semiring::Moments;
use super::sets::{Fixed, Wide};
use crate::grammar::{Outcome, Request, Status, Totals, WordId};
use crate::tree::Analysis;
use crate::weight::Weight;

/// The steps of the walk that take as long as Viterbi's algorithm takes at least for one item.
const WALK_PER_ITEM: u64 = 4;

pub(crate) struct RuleParser<'g> {
    trie: &'g RuleTrie,
    chart: RuleChart,
    walk: Walk,
    weights: Weights,
    viterbi: Viterbi,
    /// Whether `viterbi` has the weights of the sentence at work.
    has_viterbi: bool,
}

impl<'g> RuleParser<'g> {
    pub fn new(trie: &'g RuleTrie) -> Self {
        let (chart, walk, weights, viterbi) = Default::default();
        Self { trie, chart, walk, weights, viterbi, has_viterbi: false }
    }

    /// As [`crate::grammar::Parser::parse`]. `label` names the node that the rule of a number makes.
    pub fn parse(
        &mut self,
        words: &[WordId],
        request: &Request,
        label: &dyn Fn(usize) -> String,
        splices: Splices,
    ) -> Outcome {
        let (mut budget, needs_forest) = (Budget::new(request.max_work), request.count || request.trees > 0);
        let filled = self.fill(words, needs_forest, &mut budget);
        let accepted = filled.map(|()| self.chart.roots(self.trie, request.any_root).next().is_some());
        let mut outcome = budget.verdict(accepted, self.chart.items);
        if outcome.status == Status::Accepted {
            outcome.long = Some(0);
            let weighed = if needs_forest { self.weigh(words, request, &mut outcome, &mut budget) } else { Ok(()) };
            let mut finished = weighed;
            if request.count && weighed.is_ok() {
                finished = count::count(&self.walk, &mut budget).map(|count| outcome.count = Some(count));
            }
            if request.trees > 0 && weighed.is_ok() {
                finished = finished.and(self.list(request, label, splices, &mut outcome));
            }
            budget.report(&mut outcome, self.chart.items, finished);
        }
        if budget.was_large() {
            *self = Self::new(self.trie);
        }
        outcome
    }

    /// Finds the weights of the items, and leaves in the walk what a count needs.
    fn weigh(
        &mut self,
        words: &[WordId],
        request: &Request,
        outcome: &mut Outcome,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        self.has_viterbi = false;
        if self.trie.is_plain && !request.count {
            self.weigh_best(words, request, budget)?;
        } else {
            match self.walk(request, request.count, budget) {
                // Only the count needs all the edges at once.
                Err(Spent::Memory) if request.count && self.trie.is_weighted => {
                    self.walk = Walk::default();
                    self.walk(request, false, budget)?;
                }
                walked => walked?,
            }
        }
        if self.trie.is_plain {
            // Any best edge will do, so ties fall the same way with and without the walk.
            self.weights.preferred.clear();
        }
        outcome.best = self.trie.is_weighted.then(|| self.weights.best[TOP as usize]);
        outcome.totals = (self.trie.is_weighted && request.count).then(|| {
            let total = self.weights.totals[TOP as usize];
            Totals::new(total.map_or(Weight::INFINITE, Moments::total), total.and_then(Moments::entropy))
        });
        Ok(())
    }

    /// The walk visits only the items that whole parses use, and Viterbi's algorithm visits all. So the walk goes
    /// first, until it has cost about as much as the other would.
    fn weigh_best(&mut self, words: &[WordId], request: &Request, budget: &mut Budget) -> Result<(), Spent> {
        let limit = budget.limit(WALK_PER_ITEM * self.chart.items);
        let walked = self.walk(request, false, budget);
        budget.restore(limit);
        if walked.is_ok() {
            return Ok(());
        }
        let parsed = Parsed { trie: self.trie, chart: &self.chart, any_root: request.any_root };
        match budget.releasing(|budget| self.viterbi.fill(parsed, words, budget)) {
            Ok(Some(best)) => {
                self.walk.items.clear(&self.chart);
                (self.weights.best, self.has_viterbi) = (vec![Weight::ONE, best], true);
                Ok(())
            }
            Err(Spent::Steps) => Err(Spent::Steps),
            Ok(None) | Err(Spent::Memory) => {
                self.viterbi = Viterbi::default();
                self.walk(request, false, budget)
            }
        }
    }

    fn walk(&mut self, request: &Request, keeps_edges: bool, budget: &mut Budget) -> Result<(), Spent> {
        let Self { trie, chart, walk, weights, .. } = self;
        let parsed = Parsed { trie, chart, any_root: request.any_root };
        weights.clear();
        budget.releasing(|budget| {
            walk.visit_all(parsed, keeps_edges, budget, |component, budget| {
                if trie.is_weighted {
                    weights.find_best(&component, &trie.weights, budget)?;
                    if request.count {
                        weights.find_totals(&component, &trie.totals, budget)?;
                    }
                }
                Ok(())
            })
        })
    }

    /// The trees have a budget of their own, so that asking for them changes no other result.
    fn list(
        &mut self,
        request: &Request,
        label: &dyn Fn(usize) -> String,
        splices: Splices,
        outcome: &mut Outcome,
    ) -> Result<(), Spent> {
        let Self { trie, chart, walk, weights, viterbi, has_viterbi } = self;
        let viterbi = has_viterbi.then_some(&*viterbi);
        let (parsed, budget) = (Parsed { trie, chart, any_root: request.any_root }, &mut Budget::new(request.max_work));
        let (mut rules, ones) = (&trie.weights, &trie.ones);
        // Where no tree is the best, they are listed as if there were no weights.
        if viterbi.is_none() && (!trie.is_weighted || weights.is_unbounded) {
            rules = ones;
            if walk.has_cycle {
                walk.visit_all(parsed, false, budget, |component, budget| weights.find_best(&component, ones, budget))?;
            } else {
                weights.best = vec![Weight::ONE; walk.items.all.len()];
            }
        }
        let forest =
            RuleForest { parsed, items: &mut walk.items, weights, viterbi, rules, splices, shapes: Default::default() };
        let mut ranking = Ranking::new(forest, TOP, request.trees);
        while let Some(found) = ranking.next(budget)? {
            budget.hold::<[Analysis; 2]>(found.steps.len() / 2)?;
            outcome.analyses.push(Analysis::Phrase(ranking.forest.tree(&found.steps, label)?));
            let used = found.steps.iter().filter_map(|step| step.label).map(|rule| trie.weights[rule as usize]);
            outcome.weights.extend(trie.is_weighted.then(|| used.fold(Weight::ONE, |all, own| all * own)));
        }
        Ok(())
    }

    /// The start, end and nonterminal of each constituent, as far as `max_work` steps find them.
    pub fn constituents(&mut self, words: &[WordId], max_work: u64) -> Vec<(usize, usize, u32)> {
        let _ = self.fill(words, false, &mut Budget::new(max_work));
        self.chart.constituents().filter(|found| found.2 < self.trie.nonterminals).collect()
    }

    fn fill(&mut self, words: &[WordId], keep: bool, budget: &mut Budget) -> Result<(), Spent> {
        match words.len() / 64 + 1 {
            1 => self.chart.fill(self.trie, words, Fixed::<1>, keep, budget),
            wide => self.chart.fill(self.trie, words, Wide(wide), keep, budget),
        }
    }
}
