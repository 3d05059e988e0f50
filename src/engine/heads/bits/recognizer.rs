//! One thread's bit chart and circuit, and the sweeps over them.

use super::chart::BitChart;
use super::circuit::Evaluation;
use super::plan::Planner;
use crate::engine::budget::{Budget, Spent};
use crate::engine::exact;
use crate::engine::heads::automata::Sentence;
use crate::engine::heads::forest::{Extension, Half, Items};
use crate::engine::heads::side::{LEFT, RIGHT};
use crate::engine::sets::{self, Fixed, Wide, Width};
use crate::grammar::Count;
use crate::weight::Weight;

#[derive(Default)]
pub(in crate::engine::heads) struct Recognizer<'g> {
    chart: BitChart<'g>,
    planner: Planner,
}

impl<'g> Recognizer<'g> {
    /// Fills the chart, and gives the verdict. Unless `keep` is set, only the constituents last.
    pub fn accepts(&mut self, sentence: Sentence<'_, 'g>, keep: bool, budget: &mut Budget) -> Result<bool, Spent> {
        self.dispatch(sentence, Sweep::Fill { keep }, budget).map(|()| !self.chart.roots.is_empty())
    }

    /// Counts the analyses of the sentence that it has just accepted and kept.
    pub fn count(&mut self, sentence: Sentence<'_, 'g>, budget: &mut Budget) -> Result<Count, Spent> {
        self.dispatch(sentence, Sweep::Plan, budget)?;
        let circuit = &mut self.planner.circuit;
        // An analysis meets each operation at most once in each block, and a join rounds there at most eight times.
        let roundings = 8 * circuit.steps;
        exact::count(&mut Evaluation(circuit, budget), roundings, || sentence.most_bits())
    }

    pub fn items(&self) -> u64 {
        self.chart.items
    }

    /// The start, end and value of each constituent. A chart that was cut short is still right as far as it goes, and
    /// one too large to begin is empty.
    pub fn constituents(&self) -> Vec<(usize, usize, u32)> {
        let (chart, mut found) = (&self.chart, Vec::new());
        for end in (1..=chart.length).filter(|_| !chart.constituents.starts.is_empty()) {
            for (local, &value) in chart.constituents.values.iter().enumerate().skip(1) {
                found.extend(sets::positions(chart.starts(end, local)).map(|start| (start, end, value)));
            }
        }
        found
    }

    /// Does a sweep in the version compiled for this length of sentence and this processor.
    fn dispatch(&mut self, sentence: Sentence<'_, 'g>, sweep: Sweep, budget: &mut Budget) -> Result<(), Spent> {
        let arch = pulp::Arch::new();
        match sentence.words.len() / 64 + 1 {
            1 => arch.dispatch(Vectorised { recognizer: self, sentence, sweep, width: Fixed::<1>, budget }),
            2 => arch.dispatch(Vectorised { recognizer: self, sentence, sweep, width: Fixed::<2>, budget }),
            words => arch.dispatch(Vectorised { recognizer: self, sentence, sweep, width: Wide(words), budget }),
        }
    }

    /// The states that a head reached on one side, each with its positions.
    fn reached(&self, head: usize, side: usize) -> impl Iterator<Item = (u32, &[u64])> {
        let (chart, head) = (&self.chart, &self.chart.heads[head]);
        let lefts = if side == LEFT { head.left.clone() } else { 0..0 };
        let lefts = lefts.map(|at| (chart.left.states.items()[at], chart.width.get(&chart.left.starts, at)));
        let rights = if side == RIGHT { head.frame.sides[RIGHT].states() } else { 0 };
        let rights = chart.right.sets[head.right_set(0) as usize * chart.width.0..].chunks(chart.width.0).take(rights);
        lefts.chain((0..).zip(rights).filter(|(_, ends)| ends.iter().any(|&word| word != 0)))
    }
}

impl Items for Recognizer<'_> {
    fn constituent(&self, start: usize, end: usize, value: u32) -> Option<Weight> {
        let starts = self.chart.starts(end, self.chart.constituents.local[value as usize] as usize);
        self.chart.width.contains(starts, 0, start).then_some(Weight::ONE)
    }

    fn halves(&self, head: usize, side: usize, position: usize) -> impl Iterator<Item = (u32, Weight)> {
        let here =
            self.reached(head, side).filter(move |(_, positions)| self.chart.width.contains(positions, 0, position));
        here.map(|(state, _)| (state, Weight::ONE))
    }

    fn extensions(&self, half: Half, _: Weight, mut found: impl FnMut(Extension) -> bool) {
        let side = &self.chart.heads[half.head].frame.sides[half.side];
        for (state, positions) in self.reached(half.head, half.side) {
            let arcs = side.entering(half.state).iter().flat_map(|value| side.reading(state, value.id));
            for arc in arcs.filter(|&arc| side.arcs[arc].target == half.state) {
                for position in sets::positions(positions) {
                    if let Some((start, end)) = half.span_from(position)
                        && let Some(dependent) = self.constituent(start, end, side.arcs[arc].value)
                        && !found(Extension { arc, state, position, inner: Weight::ONE, dependent })
                    {
                        return;
                    }
                }
            }
        }
    }
}

enum Sweep {
    Fill { keep: bool },
    Plan,
}

struct Vectorised<'a, 'g, W> {
    recognizer: &'a mut Recognizer<'g>,
    sentence: Sentence<'a, 'g>,
    sweep: Sweep,
    width: W,
    budget: &'a mut Budget,
}

impl<W: Width> pulp::WithSimd for Vectorised<'_, '_, W> {
    type Output = Result<(), Spent>;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) -> Self::Output {
        let Recognizer { chart, planner } = self.recognizer;
        match self.sweep {
            Sweep::Fill { keep } => chart.fill(self.sentence, self.width, keep, self.budget),
            Sweep::Plan => planner.plan(chart, self.width, self.budget),
        }
    }
}
