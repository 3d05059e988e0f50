//! The chart for context-free rules, which may be empty or cyclic.
//!
//! Rules share their prefixes in a [`trie`]. [`chart`] decides a sentence with sets of ends as bits. [`forest`] then
//! gathers the items that a whole parse uses, to count them and to read [`trees`] off them.

mod chart;
mod forest;
mod trees;
mod trie;

pub(crate) use trie::RuleTrie;

use self::chart::Chart;
use self::forest::Forest;
use super::budget::{Budget, Spent};
use super::sets::{Fixed, Wide};
use crate::grammar::{Outcome, Request, Status, WordId};

pub(crate) struct RuleParser<'g> {
    trie: &'g RuleTrie,
    chart: Chart,
    forest: Forest,
}

impl<'g> RuleParser<'g> {
    pub fn new(trie: &'g RuleTrie) -> Self {
        Self { trie, chart: Chart::default(), forest: Forest::default() }
    }

    /// As [`crate::grammar::Parser::parse`]. `label` names the node that the rule of a number makes.
    pub fn parse(&mut self, words: &[WordId], request: &Request, label: &dyn Fn(usize) -> String) -> Outcome {
        let (mut budget, needs_forest) = (Budget::new(request.max_work), request.count || request.trees > 0);
        let accepted =
            self.fill(words, needs_forest, &mut budget).map(|()| self.chart.roots(self.trie).next().is_some());
        let mut outcome = budget.verdict(accepted, self.chart.items);
        if outcome.status == Status::Accepted {
            outcome.long = Some(0);
            let finished = if needs_forest { self.evaluate(request, label, &mut outcome, &mut budget) } else { Ok(()) };
            budget.report(&mut outcome, self.chart.items, finished);
        }
        if budget.was_large() {
            *self = Self::new(self.trie);
        }
        outcome
    }

    fn evaluate(
        &mut self,
        request: &Request,
        label: &dyn Fn(usize) -> String,
        outcome: &mut Outcome,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        self.forest.gather(self.trie, &self.chart, budget)?;
        if request.count {
            outcome.count = Some(self.forest.count(budget)?);
        }
        // The trees have a budget of their own, so that asking for them changes no other result.
        trees::list(&self.forest, request.trees, label, &mut outcome.analyses, &mut Budget::new(request.max_work))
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
