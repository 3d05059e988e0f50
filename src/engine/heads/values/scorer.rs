//! The best analyses and the totals of a sentence, each in the cheapest arithmetic that gets it right.

use super::chart::{Pass, ValueChart};
use super::layout::{Dense, Layout, Packing, Sparse};
use super::table::{Tables, Value};
use crate::engine::budget::{Budget, Spent};
use crate::engine::heads::automata::{Automata, Sentence};
use crate::engine::heads::forest::{self, Attachment, Precision};
use crate::engine::semiring::{Expectation, MaxPlus, Moments, PlainExpectation, Semiring};
use crate::grammar::Totals;
use crate::weight::Weight;

/// Single floats hold logarithms to so many binary places exactly as long as they are smaller than `ROUGH_RANGE`.
const ROUGH_BITS: u32 = 14;
const ROUGH_RANGE: f64 = 1000.0;
/// If so many analyses are too close for single floats to tell apart, doubles decide.
const MOST_CONTENDERS: usize = 200;

/// Automata made ready for a [`ValueChart`], and shared by all threads.
pub(in crate::engine::heads) struct Prepared {
    packing: Packing,
    /// The logarithm of the greatest weight, or else 0.
    heaviest: f64,
    rough: Tables<f32>,
    exact: Tables<f64>,
    plain: Tables<[f64; 2]>,
    moments: Tables<Moments>,
}

impl Prepared {
    pub fn new(automata: &Automata) -> Self {
        let packing = Packing::dense(automata).unwrap_or_else(|| Packing::sparse(automata));
        let sides = automata.frames.iter().flat_map(|frame| &frame.sides);
        let weights = (sides.flat_map(|side| side.labels.iter().map(|label| &label.weight).chain(&side.class_weights)))
            .chain(automata.words.iter().flatten().map(|reading| &reading.weight))
            .chain(automata.roots.iter().flatten());
        Self {
            packing,
            heaviest: weights.copied().fold(Weight::ONE, Weight::max).ln(),
            rough: Tables::new(automata),
            exact: Tables::new(automata),
            plain: Tables::new(automata),
            moments: Tables::new(automata),
        }
    }

    /// One thread's charts.
    pub fn evaluator<'g>(&'g self) -> Box<dyn Evaluator<'g> + 'g> {
        if self.packing.is_dense { Box::new(Scorer::<Dense>::new(self)) } else { Box::new(Scorer::<Sparse>::new(self)) }
    }

    fn pass<'s, 'g, S: Semiring>(
        &'g self,
        semiring: S,
        tables: &'g Tables<S::Value>,
        sentence: Sentence<'s, 'g>,
    ) -> Pass<'s, 'g, S> {
        Pass { semiring, sentence, packing: &self.packing, tables, scale: Weight::ONE, slack: S::ONE, keeps: false }
    }
}

/// Takes an analysis and its weight.
type Found<'f> = &'f mut dyn FnMut(Vec<Attachment>, Weight, &mut Budget) -> Result<(), Spent>;

pub(in crate::engine::heads) trait Evaluator<'g> {
    /// Gives `found` the `wanted` best analyses, in order.
    fn rank(
        &mut self,
        sentence: Sentence<'_, 'g>,
        wanted: usize,
        budget: &mut Budget,
        found: Found,
    ) -> Result<(), Spent>;

    /// The totals of a sentence whose `best` analysis is known.
    fn totals(&mut self, sentence: Sentence<'_, 'g>, best: Weight, budget: &mut Budget) -> Result<Totals, Spent>;

    /// The items that the last search made.
    fn items(&self) -> u64;
}

struct Scorer<'g, L: Layout> {
    prepared: &'g Prepared,
    rough: ValueChart<'g, f32, Dense>,
    exact: ValueChart<'g, f64, L>,
    plain: ValueChart<'g, [f64; 2], L>,
    items: u64,
}

impl<'g, L: Layout> Scorer<'g, L> {
    fn new(prepared: &'g Prepared) -> Self {
        let (rough, exact, plain, items) = Default::default();
        Self { prepared, rough, exact, plain, items }
    }

    /// Looks for the best analysis with rounded weights, in single floats. It is among those that come out within the
    /// rounding error of the first, so these are weighed again exactly. Says whether that settled the matter.
    fn best_by_rough_pass(
        &mut self,
        sentence: Sentence<'_, 'g>,
        budget: &mut Budget,
        found: Found,
    ) -> Result<bool, Spent> {
        // A word has a reading, an arc or the root, and two endings. Each is rounded by half a unit, in both analyses.
        let factors = 4.0 * sentence.words.len() as f64;
        let slack = (factors + 2.0) / f64::from(1 << ROUGH_BITS);
        let pass = self.prepared.pass(MaxPlus::<f32, ROUGH_BITS>::default(), &self.prepared.rough, sentence);
        let best = self.rough.evaluate(&Pass { slack: slack as f32, keeps: true, ..pass }, budget)?;
        self.items = self.rough.items;
        let Some(best) = best.filter(|best| !best.is_zero()).map(f64::from) else { return Ok(true) };
        if factors * self.prepared.heaviest - best.min(0.0) > ROUGH_RANGE {
            return Ok(false);
        }
        let rough = (Weight::from_ln(best), Precision { bits: ROUGH_BITS, slack: Weight::from_ln(-slack) });
        let mut contenders = Vec::new();
        forest::list(&self.rough, sentence, rough, MOST_CONTENDERS, budget, |words, weight, _| {
            contenders.push((words, weight));
            Ok(())
        })?;
        let is_settled = contenders.len() < MOST_CONTENDERS;
        match contenders.into_iter().rev().max_by_key(|&(_, weight)| weight) {
            Some((words, weight)) if is_settled => found(words, weight, budget).map(|()| true),
            _ => Ok(false),
        }
    }
}

/// Runs `work`, and if it comes to nothing, forgets the memory that it held. The caller then gives that back.
fn attempt<T>(
    budget: &mut Budget,
    work: impl FnOnce(&mut Budget) -> Result<Option<T>, Spent>,
) -> Result<Option<T>, Spent> {
    let before = budget.bytes;
    let result = work(budget)?;
    budget.bytes = if result.is_none() { before } else { budget.bytes };
    Ok(result)
}

impl<'g, L: Layout> Evaluator<'g> for Scorer<'g, L> {
    fn rank(
        &mut self,
        sentence: Sentence<'_, 'g>,
        wanted: usize,
        budget: &mut Budget,
        found: Found,
    ) -> Result<(), Spent> {
        if L::IS_DENSE && wanted == 1 {
            if attempt(budget, |budget| Ok(self.best_by_rough_pass(sentence, budget, found)?.then_some(())))?.is_some()
            {
                return Ok(());
            }
            self.rough = ValueChart::default();
        }
        let pass =
            self.prepared.pass(MaxPlus::<f64, { Precision::EXACT.bits }>::default(), &self.prepared.exact, sentence);
        let best = self.exact.evaluate(&Pass { keeps: true, ..pass }, budget)?;
        self.items = self.exact.items;
        let Some(best) = best.filter(|best| !best.is_zero()) else { return Ok(()) };
        forest::list(&self.exact, sentence, (Weight::from_ln(best), Precision::EXACT), wanted, budget, found)
    }

    fn totals(&mut self, sentence: Sentence<'_, 'g>, best: Weight, budget: &mut Budget) -> Result<Totals, Spent> {
        if best == Weight::ZERO {
            return Ok(Totals::new(best, None));
        }
        // A factor that all analyses share leaves their entropy as it is.
        let scale = Weight::from_ln(-best.ln() / sentence.words.len() as f64);
        let pass = Pass { scale, ..self.prepared.pass(PlainExpectation, &self.prepared.plain, sentence) };
        let sums = match attempt(budget, |budget| self.plain.evaluate(&pass, budget))? {
            Some(sums) => Moments::from(sums),
            None => {
                self.plain = ValueChart::default();
                let pass = Pass { scale, ..self.prepared.pass(Expectation, &self.prepared.moments, sentence) };
                ValueChart::<_, L>::default().evaluate(&pass, budget)?.unwrap_or(Expectation::ZERO)
            }
        };
        Ok(Totals::new(sentence.words.iter().fold(sums.total(), |total, _| total / scale), sums.entropy()))
    }

    fn items(&self) -> u64 {
        self.items
    }
}
