//! Decides a sentence by allowing 0, 1, 2… long arcs in turn, and then counts and lists its analyses.

use std::collections::BTreeSet;

use super::attempt::Search;
use super::chart::{Chart, Pass};
use super::cheapest::Cheapest;
use super::derivation::Derivation;
use super::forest::Forest;
use super::meter::{Exhausted, Meter, Metered};
use super::projection::Scope;
use crate::engine::number::Number;
use crate::grammar::{Count, Outcome, Parser, Request, Status, WordId};
use crate::tree::Analysis;

/// A search with no bound is tried with this many steps even where a bounded one has cost fewer.
const SMALL_WORK: u64 = 5_000;

/// How many times the steps of the bounded searches one with no bound may take.
const UNBOUNDED_SHARE: u64 = 256;

impl Parser for Search<'_> {
    fn parse(&mut self, words: &[WordId], gold: Option<&[u32]>, request: &Request) -> Outcome {
        let mut meter = Meter::new(request.max_work);
        let mut outcome = Outcome::new(Status::Limit);
        self.prepare(words);
        if let Some(heads) = gold {
            let is_gold = |meter: &mut Meter| self.machine.is_gold(&mut self.automaton, heads, meter);
            outcome.gold = meter.within(request.max_work / 4, is_gold).ok();
            if outcome.gold == Some(true) {
                outcome.status = Status::Accepted;
            }
        }
        let finished = self.settle(words, request, &mut outcome, &mut meter).is_ok();
        let gold_is_open = gold.is_some() && outcome.gold.is_none() && outcome.status != Status::Rejected;
        outcome.over_budget = !finished || gold_is_open;
        Outcome { items: meter.items, steps: meter.steps, ..outcome }
    }
}

impl Search<'_> {
    /// Fills in `outcome` as far as the budget goes. The verdict comes first, and in the same way for every request.
    fn settle(&mut self, words: &[WordId], request: &Request, outcome: &mut Outcome, meter: &mut Meter) -> Metered<()> {
        let fewest = self.fewest(words, &mut outcome.status, meter)?;
        (outcome.long, outcome.exact) = (fewest, true);
        let Some(fewest) = fewest else { return Ok(()) };
        let bound = request.count_long.map(|bound| bound.max(fewest));
        if request.count {
            let attempt = self.attempt(words, bound, true, meter)?;
            let count = self.count(attempt, meter)?;
            outcome.exact = !attempt.cut || self.is_all(words, &count, meter);
            outcome.count = Some(count);
        }
        if request.trees > 0 {
            // The analyses with the fewest long arcs are the cheapest to find, and often enough.
            self.list(words, Some(fewest), request.trees, &mut outcome.analyses, meter)?;
            if outcome.analyses.len() < request.trees && bound != Some(fewest) {
                let mut more = Vec::new();
                self.list(words, bound, request.trees, &mut more, meter)?;
                outcome.analyses = more;
            }
        }
        Ok(())
    }

    /// The fewest long arcs of any analysis. `status` is set as soon as it is known.
    fn fewest(&mut self, words: &[WordId], status: &mut Status, meter: &mut Meter) -> Metered<Option<u32>> {
        // With no long arc there is no charge, so the projection alone decides.
        let (spans_all, cut) = if let Some(program) = self.program(words, Some(0)) {
            (self.dense.spans_all(program, (self.alphabet, words), meter)?, true)
        } else {
            self.project(words, Some(0), true, meter)?;
            (self.projection.spans_all(), self.projection.cut)
        };
        if spans_all || !cut {
            *status = if spans_all { Status::Accepted } else { Status::Rejected };
            return Ok(spans_all.then_some(0));
        }
        let (mut bound, mut tried_with, mut unbounded, mut heeded) = (1, 0, 0, BTreeSet::new());
        loop {
            // Few sentences get to two long arcs, and the dense program for that takes seconds to build.
            let attempt = self.attempt(words, Some(bound), bound < 2, meter)?;
            if attempt.fewest.is_some() || !attempt.cut {
                *status = if attempt.fewest.is_some() { Status::Accepted } else { Status::Rejected };
                return Ok(attempt.fewest);
            }
            // Only a parse with no bound can reject here. It may cost far more than the next bound, which may well
            // accept, so it gets a multiple of the steps spent on bounds, and a new try only when those have doubled.
            let allowance = UNBOUNDED_SHARE * (meter.steps - unbounded).max(SMALL_WORK);
            if *status != Status::Accepted && allowance >= 2 * tried_with {
                let before = meter.steps;
                let verdict = meter.within(allowance, |meter| self.refine(words, &mut heeded, meter));
                self.machine.focus(None);
                (tried_with, unbounded) = (allowance, unbounded + meter.steps - before);
                match verdict {
                    Ok(false) => {
                        *status = Status::Rejected;
                        return Ok(None);
                    }
                    Ok(true) => *status = Status::Accepted,
                    Err(Exhausted) => {}
                }
            }
            bound += 1 + bound / 6;
        }
    }

    /// The verdict with no bound. Few kinds of long arc make few charges, so it heeds none at first, and then also those
    /// of the cheapest run that is left, until no run is left or one has only kinds that it heeds.
    fn refine(&mut self, words: &[WordId], heeded: &mut BTreeSet<u64>, meter: &mut Meter) -> Metered<bool> {
        self.project(words, None, false, meter)?;
        self.prune(None, meter)?;
        let mut chart = Chart::default();
        loop {
            let Self { projection, automaton, machine, tallies, .. } = self;
            let (table, mut cheapest) = (&automaton.table, Cheapest::new(&automaton.table.moves));
            machine.focus(Some(heeded));
            tallies.reset(Scope { bound: None, partial: false }, words.len());
            let pass = Pass {
                chart: &mut chart,
                semiring: &mut cheapest,
                projection,
                table,
                machine: &mut **machine,
                tallies,
                meter,
            };
            let Some(run) = pass.totals()?.into_iter().map(|total| total.1).min() else { return Ok(false) };
            let known = heeded.len();
            heeded.extend(cheapest.ops(run));
            if heeded.len() == known {
                return Ok(true);
            }
        }
    }

    /// Whether `count` is that of all analyses, where that is cheap to find out.
    fn is_all(&mut self, words: &[WordId], count: &Count, meter: &mut Meter) -> bool {
        let all = |meter: &mut Meter| self.attempt(words, None, false, meter);
        meter.steps < SMALL_WORK
            && meter.within(SMALL_WORK, all).is_ok_and(|all| all.estimate.count().as_ref() == Some(count))
    }

    fn list(
        &mut self,
        words: &[WordId],
        bound: Option<u32>,
        wanted: usize,
        found: &mut Vec<Analysis>,
        meter: &mut Meter,
    ) -> Metered<()> {
        self.project(words, bound, false, meter)?;
        self.prune(bound, meter)?;
        let mut forest = Forest::new(wanted);
        for (_, value) in self.totals(&mut forest, &mut Chart::default(), meter)? {
            for rank in 0..forest.total(value) {
                if found.len() == wanted {
                    return Ok(());
                }
                let marks = forest.unrank(value, rank);
                meter.keep(4 * marks.len())?;
                let moves = &self.automaton.table.moves;
                let steps =
                    marks.iter().map(|mark| mark.map(|m| (moves[m.by as usize].step, self.tallies.charge(m.tally))));
                self.machine.analyses(&Derivation(steps.collect()), wanted, found, meter)?;
            }
        }
        Ok(())
    }
}
