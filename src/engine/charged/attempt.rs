//! One thread's arenas, and a parse within one bound on long arcs: the chart that it takes, and its count.

use std::collections::BTreeMap;

use num_bigint::BigUint;

use super::automaton::{Automaton, Builder};
use super::chart::{Chart, Pass};
use super::dense::{Dense, Program};
use super::machine::{Alphabet, Machine};
use super::meter::{Exhausted, Meter, Metered};
use super::projection::{Projection, Scope};
use super::semiring::{Estimate, Exact, Pinned, Semiring, Totals};
use super::tallies::Tallies;
use crate::engine::number::Number;
use crate::grammar::{Count, WordId};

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
    pub(super) dense: Dense,
    /// The attempt that the projection and the tallies now hold, and the minimal automaton that it used, if any.
    current: Option<Attempt<'g>>,
    active: Option<u32>,
}

/// What a parse within one bound found.
#[derive(Clone, Copy)]
pub(super) struct Attempt<'g> {
    bound: Option<u32>,
    /// What the dense chart ran, if it was that one.
    program: Option<&'g Program>,
    /// About how many analyses; 0 only if there are none.
    pub estimate: f64,
    /// Their number modulo 2^64, if it was worked out.
    residue: Option<u64>,
    /// Their fewest long arcs, if there is a bound.
    pub fewest: Option<u32>,
    /// Whether the bound left anything out.
    pub cut: bool,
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

    pub(super) fn attempt(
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
    pub(super) fn program(&mut self, words: &[WordId], bound: Option<u32>) -> Option<&'g Program> {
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
    pub(super) fn project(
        &mut self,
        words: &[WordId],
        bound: Option<u32>,
        only_counts: bool,
        meter: &mut Meter,
    ) -> Metered<()> {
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

    pub(super) fn prune(&mut self, bound: Option<u32>, meter: &mut Meter) -> Metered<()> {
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
    pub(super) fn totals<S: Semiring>(
        &mut self,
        semiring: &mut S,
        chart: &mut Chart<S::Value>,
        meter: &mut Meter,
    ) -> Metered<Totals<S::Value>> {
        let Self { projection, automaton, bounded, active, machine, tallies, .. } = self;
        let automaton = active.map_or(&*automaton, |bound| &bounded[&bound]);
        Pass { chart, semiring, projection, table: &automaton.table, machine: &mut **machine, tallies, meter }.totals()
    }

    pub(super) fn count(&mut self, attempt: Attempt, meter: &mut Meter) -> Metered<Count> {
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
}
