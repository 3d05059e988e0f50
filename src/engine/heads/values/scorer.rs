//! The best analyses and the totals of a sentence, each in the cheapest arithmetic that gets it right.

use super::inside::{Inside, Pass};
use super::layout::{Dense, Layout, Packing, Sparse};
use super::table::{Logarithm, Table, Tables, Value};
use super::viterbi::{Markov, Viterbi};
use crate::engine::budget::{Budget, Spent};
use crate::engine::heads::automata::{Automata, Sentence};
use crate::engine::heads::forest::{self, Attachment};
use crate::engine::semiring::{Expectation, MaxPlus, Moments, PlainExpectation, Semiring};
use crate::grammar::Totals;
use crate::weight::Weight;

/// Weighted automata made ready for the chart, and shared by all threads.
pub(in crate::engine::heads) struct Prepared {
    pub automata: Automata,
    packing: Packing,
    markov: Option<Markov>,
    best: Tables<Table<f64>>,
    plain: Tables<Table<[f64; 2]>>,
    moments: Tables<Table<Moments>>,
}

impl Prepared {
    pub fn new(automata: Automata) -> Self {
        let packing = Packing::dense(&automata).unwrap_or_else(|| Packing::sparse(&automata));
        let (best, plain, moments) = (Tables::new(&automata), Tables::new(&automata), Tables::new(&automata));
        Self { markov: Markov::new(&automata, &packing), automata, packing, best, plain, moments }
    }

    /// One thread's charts.
    pub fn evaluator<'g>(&'g self) -> Box<dyn Evaluator<'g> + 'g> {
        if self.packing.is_dense { Box::new(Scorer::<Dense>::new(self)) } else { Box::new(Scorer::<Sparse>::new(self)) }
    }

    fn pass<'s, 'g, S: Semiring>(
        &'g self,
        semiring: S,
        tables: &'g Tables<Table<S::Value>>,
        sentence: Sentence<'s, 'g>,
    ) -> Pass<'s, 'g, S> {
        Pass { semiring, sentence, packing: &self.packing, tables, scale: Weight::ONE, keeps: false }
    }
}

/// Takes an analysis and its weight.
type Found<'f> = &'f mut dyn FnMut(Vec<Attachment>, Weight, &mut Budget) -> Result<(), Spent>;

/// Its sentences must have the [`Prepared::automata`].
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
    viterbi: Viterbi<'g>,
    best: Inside<'g, f64, L>,
    plain: Inside<'g, [f64; 2], L>,
    items: u64,
}

impl<'g, L: Layout> Scorer<'g, L> {
    fn new(prepared: &'g Prepared) -> Self {
        let (viterbi, best, plain, items) = Default::default();
        Self { prepared, viterbi, best, plain, items }
    }
}

/// Does a pass with `chart`. The budget gets its memory back afterwards, so a large one is freed.
fn using<C: Default, T>(chart: &mut C, budget: &mut Budget, pass: impl FnOnce(&mut C, &mut Budget) -> T) -> T {
    let result = budget.releasing(|budget| pass(chart, budget));
    if budget.was_large() {
        *chart = C::default();
    }
    result
}

impl<'g, L: Layout> Evaluator<'g> for Scorer<'g, L> {
    fn rank(
        &mut self,
        sentence: Sentence<'_, 'g>,
        wanted: usize,
        budget: &mut Budget,
        found: Found,
    ) -> Result<(), Spent> {
        let prepared = self.prepared;
        if let Some(markov) = prepared.markov.as_ref().filter(|_| wanted == 1) {
            let best = using(&mut self.viterbi, budget, |viterbi, budget| {
                let rounded = viterbi.search(sentence, (markov, &prepared.packing), budget);
                self.items = viterbi.chart.items;
                rounded?.map_or(Ok(None), |rounded| forest::refine(&viterbi.chart, sentence, rounded, budget))
            })?;
            if let Some((words, weight)) = best {
                return found(words, weight, budget);
            }
        }
        using(&mut self.best, budget, |inside, budget| {
            let best =
                inside.evaluate(&Pass { keeps: true, ..prepared.pass(MaxPlus, &prepared.best, sentence) }, budget);
            self.items = inside.chart.items;
            let Some(best) = best?.filter(|best| !best.is_zero()) else { return Ok(()) };
            forest::list(&inside.chart, sentence, best.weight(), wanted, budget, found)
        })
    }

    fn totals(&mut self, sentence: Sentence<'_, 'g>, best: Weight, budget: &mut Budget) -> Result<Totals, Spent> {
        if best == Weight::ZERO {
            return Ok(Totals::new(best, None));
        }
        // A factor that all analyses share leaves their entropy as it is.
        let (prepared, scale) = (self.prepared, Weight::from_ln(-best.ln() / sentence.words.len() as f64));
        let pass = Pass { scale, ..prepared.pass(PlainExpectation, &prepared.plain, sentence) };
        let sums = match using(&mut self.plain, budget, |inside, budget| inside.evaluate(&pass, budget))? {
            Some(sums) => Moments::from(sums),
            None => {
                let pass = Pass { scale, ..prepared.pass(Expectation, &prepared.moments, sentence) };
                budget
                    .releasing(|budget| Inside::<_, L>::default().evaluate(&pass, budget))?
                    .unwrap_or(Expectation::ZERO)
            }
        };
        Ok(Totals::new(sentence.words.iter().fold(sums.total(), |total, _| total / scale), sums.entropy()))
    }

    fn items(&self) -> u64 {
        self.items
    }
}
