//! Counts within a small bound on long arcs, where all the tallies of a grammar can be listed before any sentence.
//!
//! An item then holds a vector with a lane for each tally that its state can have. [`joins`] lists what each op makes
//! of tallies, [`graph`] and [`lanes`] find each state's, and [`kernel`] turns each move into vector operations.
//! [`chart`] parses with no tallies at all, and [`tape`] replays the moves that lead to the root.

mod chart;
mod graph;
mod joins;
mod kernel;
mod lanes;
mod plan;
mod program;
mod tape;

use self::chart::Chart;
use self::plan::Planner;
pub(super) use self::program::Program;
use super::machine::Alphabet;
use super::meter::{Meter, Metered};
use super::semiring::Totals;
use crate::grammar::{Count, WordId};

/// One thread's arena.
#[derive(Default)]
pub(super) struct Dense {
    chart: Chart,
    planner: Planner,
}

impl Dense {
    /// Whether a root spans the sentence if tallies are ignored. With no long arc, that is the verdict.
    pub fn spans_all(
        &mut self,
        program: &Program,
        sentence: (&Alphabet, &[WordId]),
        meter: &mut Meter,
    ) -> Metered<bool> {
        self.chart.fill(program, sentence, false, meter)
    }

    /// About how many analyses have each number of long arcs. `None` if that is past the range of a double.
    pub fn estimate(
        &mut self,
        program: &Program,
        sentence: (&Alphabet, &[WordId]),
        meter: &mut Meter,
    ) -> Metered<Option<Totals<f64>>> {
        if !self.chart.fill(program, sentence, true, meter)? {
            return Ok(Some(Vec::new()));
        }
        self.planner.plan(program, &self.chart, meter)?;
        self.planner.tape.estimate(&program.kernels, meter)
    }

    /// The exact sum of the last estimates, which add up to `estimate`.
    pub fn count(&mut self, program: &Program, estimate: f64, meter: &mut Meter) -> Metered<Count> {
        self.planner.tape.count(&program.kernels, estimate, meter)
    }
}
