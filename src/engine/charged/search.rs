//! Decides a sentence by allowing 0, 1, 2… long arcs in turn, and then counts and lists its analyses.

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigUint;

use super::automaton::{Automaton, Builder};
use super::chart::{Chart, Pass};
use super::cheapest::Cheapest;
use super::dense::{Dense, Program};
use super::derivation::Derivation;
use super::forest::Forest;
use super::machine::{Alphabet, Machine};
use super::meter::{Exhausted, Meter, Metered};
use super::projection::{Projection, Scope};
use super::semiring::{Estimate, Exact, Pinned, Semiring, Totals};
use super::tallies::Tallies;
use crate::engine::number::Number;
use crate::grammar::{Count, Outcome, Parser, Request, Status, WordId};
use crate::tree::Analysis;

/// A search with no bound is tried with this many steps even where a bounded one has cost fewer.
const SMALL_WORK: u64 = 5_000;

/// How many times the steps of the bounded searches one with no bound may take.
const UNBOUNDED_SHARE: u64 = 256;

/// From this length on, counts are likely to pass 2^53, and a second pass would cost more than a residue does.
const PINNED_LENGTH: usize = 30;

/// The fast parser of a formalism with long arcs.
pub(crate) struct Search<'g> {
    pub(super) alphabet: &'g Alphabet,
    pub(super) automaton: Box<Automaton<dyn Builder + 'g>>,
    /// The minimal automata that this thread has used, by their bound.
    bounded: BTreeMap<u32, Box<Automaton<dyn Builder + 'g>>>,
    pub(super) machine: Box<dyn Machine + 'g>,
    pub(super) projection: Projection,
    pub(super) tallies: Tallies,
    pub(super) chart: Chart<f64>,
    pinned: Chart<(f64, u64)>,
    dense: Dense,
    /// The attempt that the projection and the tallies now hold, and the minimal automaton that it used, if any.
    current: Option<Attempt<'g>>,
    active: Option<u32>,
}

/// What a parse within one bound found.
#[derive(Clone, Copy)]
struct Attempt<'g> {
    bound: Option<u32>,
    /// What the dense chart ran, if it was that one.
    program: Option<&'g Program>,
    /// About how many analyses; 0 only if there are none.
    estimate: f64,
    /// Their number modulo 2^64, if it was worked out.
    residue: Option<u64>,
    /// Their fewest long arcs, if there is a bound.
    fewest: Option<u32>,
    /// Whether the bound left anything out.
    cut: bool,
}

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

impl<'g> Search<'g> {
    pub fn new(alphabet: &'g Alphabet, automaton: Automaton<impl Builder + 'g>, machine: impl Machine + 'g) -> Self {
        let (bounded, projection, tallies, chart, pinned, dense, current, active) = Default::default();
        let (automaton, machine) = (Box::new(automaton), Box::new(machine));
        Self { alphabet, automaton, bounded, machine, projection, tallies, chart, pinned, dense, current, active }
    }

    pub(super) fn prepare(&mut self, words: &[WordId]) {
        (self.current, self.active) = (None, None);
        self.automaton.prepare();
        self.bounded.values_mut().for_each(|automaton| automaton.prepare());
        self.machine.prepare(words);
    }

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

    fn attempt(
        &mut self,
        words: &[WordId],
        bound: Option<u32>,
        dense: bool,
        meter: &mut Meter,
    ) -> Metered<Attempt<'g>> {
        // A bound that cut nothing gave all that any wider one would.
        let serves = |done: &Attempt| {
            done.bound == bound || !done.cut && done.bound.is_some_and(|b| bound.is_none_or(|wider| wider >= b))
        };
        if let Some(attempt) = self.current.take().filter(serves) {
            return Ok(*self.current.insert(attempt));
        }
        let mut program = self.program(words, bound.filter(|_| dense));
        let sentence = (self.alphabet, words);
        let (totals, residue) = match program.map(|it| self.dense.estimate(it, sentence, meter)).transpose()?.flatten()
        {
            Some(totals) => (totals, None),
            None => {
                program = None;
                self.project(words, bound, true, meter)?;
                self.prune(bound, meter)?;
                if words.len() < PINNED_LENGTH { (self.estimate(meter)?, None) } else { self.pin(meter)? }
            }
        };
        Ok(*self.current.insert(Attempt {
            bound,
            program,
            estimate: totals.iter().map(|total| total.1).sum(),
            residue,
            fewest: bound.and(totals.iter().map(|total| total.0).min()),
            cut: program.is_some() || self.projection.cut || self.tallies.cut,
        }))
    }

    /// The dense chart cannot tell whether a bound left anything out, so it serves only where one leaves rules out.
    fn program(&mut self, words: &[WordId], bound: Option<u32>) -> Option<&'g Program> {
        let (alphabet, bound) = (self.alphabet, bound?);
        let minimal =
            alphabet.bounded.get(bound, &mut self.automaton, &alphabet.ranks).filter(|minimal| minimal.cut)?;
        let program = minimal.program.get_or_init(|| {
            self.machine.prepare(&[WordId::ANY]);
            Program::new(minimal, &mut *self.machine, &alphabet.roots, bound)
        });
        // Whichever thread built it, the machine goes on from the same state.
        self.machine.prepare(words);
        program.as_ref()
    }

    /// Parses with no charges. `only_counts` allows an automaton with no labels.
    fn project(&mut self, words: &[WordId], bound: Option<u32>, only_counts: bool, meter: &mut Meter) -> Metered<()> {
        let (alphabet, scope) = (self.alphabet, Scope { bound, partial: false });
        let minimal = bound
            .filter(|_| only_counts)
            .and_then(|bound| Some((bound, alphabet.bounded.get(bound, &mut self.automaton, &alphabet.ranks)?)));
        (self.current, self.active) = (None, minimal.map(|minimal| minimal.0));
        let automaton = match minimal {
            Some((bound, minimal)) => self.bounded.entry(bound).or_insert_with(|| Box::new(Automaton::new(minimal))),
            None => &mut self.automaton,
        };
        self.projection.parse(automaton, (alphabet, &*self.machine), words, scope, meter)?;
        self.projection.cut |= minimal.is_some_and(|minimal| minimal.1.cut);
        Ok(())
    }

    fn prune(&mut self, bound: Option<u32>, meter: &mut Meter) -> Metered<()> {
        self.projection.prune(&self.active.map_or(&self.automaton, |bound| &self.bounded[&bound]).table, meter)?;
        self.machine.supply(&self.projection.offers);
        self.tallies.reset(Scope { bound, partial: false }, self.projection.length);
        Ok(())
    }

    /// As [`Self::estimate`], and the sum of the totals modulo 2^64.
    fn pin(&mut self, meter: &mut Meter) -> Metered<(Totals<f64>, Option<u64>)> {
        let mut chart = std::mem::take(&mut self.pinned);
        let totals = self.totals(&mut Pinned, &mut chart, meter)?;
        self.pinned = chart;
        let residue = totals.iter().map(|total| total.1.1).fold(0, u64::wrapping_add);
        Ok((totals.into_iter().map(|(arcs, (estimate, _))| (arcs, estimate)).collect(), Some(residue)))
    }

    pub(super) fn estimate(&mut self, meter: &mut Meter) -> Metered<Totals<f64>> {
        let mut chart = std::mem::take(&mut self.chart);
        let totals = self.totals(&mut Estimate, &mut chart, meter);
        self.chart = chart;
        totals
    }

    /// Runs a pass.
    fn totals<S: Semiring>(
        &mut self,
        semiring: &mut S,
        chart: &mut Chart<S::Value>,
        meter: &mut Meter,
    ) -> Metered<Totals<S::Value>> {
        let Self { projection, automaton, bounded, active, machine, tallies, .. } = self;
        let automaton = active.map_or(&*automaton, |bound| &bounded[&bound]);
        Pass { chart, semiring, projection, table: &automaton.table, machine: &mut **machine, tallies, meter }.totals()
    }

    fn count(&mut self, attempt: Attempt, meter: &mut Meter) -> Metered<Count> {
        if let Some(count) = attempt.estimate.count() {
            return Ok(count);
        } else if let Some(program) = attempt.program {
            return self.dense.count(program, attempt.estimate, meter);
        }
        let residue =
            if attempt.residue.is_none() && attempt.estimate < 1e27 { self.pin(meter)?.1 } else { attempt.residue };
        // Each step rounds a term at most twice, and an epsilon is twice what a rounding can be off by.
        if let Some(count) = residue.and_then(|residue| Pinned::count((attempt.estimate, residue), 2 * meter.steps)) {
            return Ok(count);
        }
        if attempt.estimate < i128::MAX as f64 {
            return self.count_in(Exact::<u128>::new(0), meter);
        }
        let digits = if attempt.estimate < Estimate::MOST { 32 } else { 32 + self.projection.length / 2 };
        self.count_in(Exact::<BigUint>::new(digits), meter)
    }

    fn count_in<N: Number + PartialEq + From<u64>>(
        &mut self,
        mut exact: Exact<N>,
        meter: &mut Meter,
    ) -> Metered<Count> {
        let mut sum = N::default();
        self.totals(&mut exact, &mut Chart::default(), meter)?.iter().for_each(|total| sum.add(&total.1));
        sum.count().ok_or(Exhausted)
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
