//! One thread's parser: its arena, and the order of the passes over a sentence.

use super::HeadAutomata;
use super::chart::Chart;
use super::gold::GoldCheck;
use super::plan::Planner;
use super::tape::Metered;
use super::trees::{Attachment, Trees};
use crate::engine::budget::{Budget, Spent};
use crate::engine::exact;
use crate::engine::sets::{self, Fixed, Wide, Width};
use crate::grammar::{Count, Outcome, Request, Status, WordId};
use crate::tree::{Analysis, Link, Node};

pub(super) struct HeadParser<'g> {
    automata: &'g HeadAutomata,
    chart: Chart<'g>,
    planner: Planner,
    gold: GoldCheck,
}

impl<'g> HeadParser<'g> {
    pub fn new(automata: &'g HeadAutomata) -> Self {
        Self { automata, chart: Chart::default(), planner: Planner::default(), gold: GoldCheck::default() }
    }

    /// As [`crate::grammar::Parser::parse`]. `describe` puts an analysis in the terms of the formalism.
    pub fn parse(
        &mut self,
        words: &[WordId],
        gold: Option<&[u32]>,
        request: &Request,
        describe: impl FnMut(&[Attachment]) -> Analysis,
    ) -> Outcome {
        let mut budget = Budget::new(request.max_work);
        let mut outcome = Outcome::new(Status::Limit);
        let mut finished = self.fill(words, request.count || request.trees > 0, &mut budget);
        if finished.is_ok() && self.chart.roots(self.automata).next().is_none() {
            outcome = Outcome::new(Status::Rejected);
        } else if finished.is_ok() {
            outcome = Outcome::new(Status::Accepted);
            outcome.long = Some(0);
            outcome.gold = gold.map(|heads| self.gold.holds(self.automata, words, heads));
            if request.count {
                finished = self.count(words, &mut budget).map(|count| outcome.count = Some(count));
            }
            if request.trees > 0 {
                // The trees have a budget of their own, so that asking for them changes no other result.
                let mut budget = Budget::new(request.max_work);
                finished = finished.and(self.trees(request.trees, &mut budget, describe, &mut outcome.analyses));
            }
        }
        budget.report(&mut outcome, self.chart.items, finished);
        if budget.was_large() {
            *self = Self::new(self.automata);
        }
        outcome
    }

    pub fn constituents(&mut self, words: &[WordId], max_work: u64) -> Vec<(usize, usize, u32)> {
        // A chart that is cut short is still right as far as it goes, and one too large to begin is empty.
        let _ = self.fill(words, false, &mut Budget::new(max_work));
        let (chart, mut found) = (&self.chart, Vec::new());
        for end in (1..=words.len()).filter(|_| !chart.constituents.starts.is_empty()) {
            for (local, &value) in chart.constituents.values.iter().enumerate().skip(1) {
                found.extend(sets::positions(chart.starts(end, local)).map(|start| (start, end, value)));
            }
        }
        found
    }

    fn fill(&mut self, words: &[WordId], keep: bool, budget: &mut Budget) -> Result<(), Spent> {
        self.run(words.len(), Pass::Fill { words, keep }, budget)
    }

    fn count(&mut self, words: &[WordId], budget: &mut Budget) -> Result<Count, Spent> {
        self.run(words.len(), Pass::Plan, budget)?;
        let tape = &mut self.planner.tape;
        // An analysis meets each operation on the tape at most once in each block, and a join rounds there at most
        // eight times.
        let roundings = 8 * tape.steps;
        // There are fewer than 6.75^n projective trees on n words.
        let choices = |&word: &WordId| (6.75 * self.automata.readings(word).len() as f64).log2();
        let most_bits = || words.iter().map(choices).sum::<f64>() as u64 + 2;
        exact::count(&mut Metered(tape, budget), roundings, most_bits)
    }

    fn trees(
        &self,
        most: usize,
        budget: &mut Budget,
        mut describe: impl FnMut(&[Attachment]) -> Analysis,
        analyses: &mut Vec<Analysis>,
    ) -> Result<(), Spent> {
        let mut trees = Trees::new(&self.chart, self.chart.roots(self.automata).collect());
        while analyses.len() < most
            && let Some(words) = trees.next(budget)?
        {
            // The second node stands for the names that the two hold.
            budget.hold::<(Node, Link, Node)>(words.len())?;
            analyses.push(describe(&words));
        }
        Ok(())
    }

    /// Runs a pass in the version compiled for this length of sentence and this processor.
    fn run(&mut self, length: usize, pass: Pass, budget: &mut Budget) -> Result<(), Spent> {
        let arch = pulp::Arch::new();
        match length / 64 + 1 {
            1 => arch.dispatch(Run { parser: self, pass, width: Fixed::<1>, budget }),
            2 => arch.dispatch(Run { parser: self, pass, width: Fixed::<2>, budget }),
            words => arch.dispatch(Run { parser: self, pass, width: Wide(words), budget }),
        }
    }
}

enum Pass<'a> {
    Fill { words: &'a [WordId], keep: bool },
    Plan,
}

struct Run<'a, 'g, W> {
    parser: &'a mut HeadParser<'g>,
    pass: Pass<'a>,
    width: W,
    budget: &'a mut Budget,
}

impl<W: Width> pulp::WithSimd for Run<'_, '_, W> {
    type Output = Result<(), Spent>;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) -> Self::Output {
        let HeadParser { automata, chart, planner, .. } = self.parser;
        match self.pass {
            Pass::Fill { words, keep } => chart.fill(automata, words, self.width, keep, self.budget),
            Pass::Plan => planner.plan(chart, automata, self.width, self.budget),
        }
    }
}
