//! Writes the circuit that counts an accepted chart. It works from the root down, and leaves out the states that lead to
//! no constituent.

use super::chart::BitChart;
use super::circuit::{Block, Circuit, Join, ONE, SINK, Scale, Stage, UNITS, ZEROS};
use super::items::Head;
use crate::engine::budget::{Budget, Spent};
use crate::engine::heads::side::LEFT;
use crate::engine::pile::Pile;
use crate::engine::semiring::LANES;
use crate::engine::sets::{self, Width};

const LANE_COUNT: u32 = LANES as u32;

/// A left arc between two states that a head reached.
#[derive(Clone, Copy, Default)]
struct Edge {
    /// The source's place in [`super::left::Left::states`].
    place: u32,
    /// As rows.
    source: u32,
    target: u32,
    value: u32,
}

#[derive(Default)]
pub(super) struct Planner {
    pub circuit: Circuit,
    /// The row of each set of constituents; 0 if it is empty.
    finished_rows: Vec<u32>,
    /// The row of each class and right state; 0 while nothing needs it. A state's row is named as if it began at
    /// position 0, but has no blocks before its head's.
    right_rows: Vec<u32>,
    /// For each left state of the head at work, its place among those reached, counted from 1. Otherwise 0.
    places: Vec<u32>,
    /// By such place, whether the state may lead to a class that has a row.
    is_needed: Vec<bool>,
    edges: Pile<Edge>,
    /// For each value, the ends of its constituents.
    ends: Vec<u64>,
    /// The scales of the edges, each with the end of its dependent; and for each end, where its own go on the circuit.
    unsorted: Vec<(u32, Scale)>,
    next: Vec<u32>,
    /// The first block that no row has.
    free: u64,
}

/// How many blocks hold the positions up to and with `last`.
#[inline(always)]
fn blocks_to(last: usize) -> u32 {
    (last / LANES + 1) as u32
}

/// Gives `row` the next `blocks` if it is `needed` and has none. `skipped` is how many it leaves out at its front.
#[inline(always)]
fn allot(row: &mut u32, free: &mut u64, needed: bool, skipped: u32, blocks: u32) -> u32 {
    let is_new = u32::from(needed & (*row == 0));
    *row |= is_new * (*free as u32).wrapping_sub(skipped);
    *free += u64::from(is_new * (blocks - skipped));
    *row
}

impl Planner {
    #[inline(always)]
    pub fn plan(&mut self, chart: &BitChart, width: impl Width, budget: &mut Budget) -> Result<(), Spent> {
        self.lay_out(chart, width, budget)?;
        let mut heads = &chart.heads[..];
        for word in (0..chart.length).rev() {
            let mut stage =
                Stage { scratch_blocks: 0, scales: self.circuit.scales.len(), joins: self.circuit.joins.len() };
            let own;
            (heads, own) = heads.split_at(heads.iter().rposition(|head| head.word < word).map_or(0, |last| last + 1));
            self.plan_right(chart, word, own, width);
            budget.hold::<Join>(self.circuit.joins.len() - stage.joins)?;
            for head in own.iter().rev() {
                self.plan_left(chart, head, &mut stage, width, budget)?;
            }
            self.circuit.steps += stage.scratch_blocks as u64;
            self.circuit.stages.push(stage);
        }
        let circuit = &mut self.circuit;
        circuit.size = self.free as usize;
        budget.hold::<Block>(circuit.size)?;
        let row = |value| self.finished_rows[chart.constituents.set(chart.length, value)];
        circuit.totals.extend(chart.roots.iter().map(|&value| row(value) * LANE_COUNT));
        circuit.steps += circuit.size as u64;
        circuit.steps += circuit.scales.items().iter().map(|scale| u64::from(scale.blocks)).sum::<u64>();
        circuit.steps +=
            circuit.joins.items().iter().map(|join| u64::from(join.inner_blocks + join.outer_blocks)).sum::<u64>();
        Ok(())
    }

    /// Clears the circuit, and gives rows to the left states, which take turns in the scratch rows, and the constituents.
    #[inline(always)]
    fn lay_out(&mut self, chart: &BitChart, width: impl Width, budget: &mut Budget) -> Result<(), Spent> {
        let (circuit, found) = (&mut self.circuit, &chart.constituents);
        circuit.stages.clear();
        circuit.scales.clear();
        circuit.joins.clear();
        circuit.totals.clear();
        circuit.steps = 0;
        circuit.scratch = (ZEROS + blocks_to(chart.length)) as usize;
        let scratch_blocks = |heads: &[Head]| heads.iter().map(|h| h.left.len() * blocks_to(h.word) as usize).sum();
        let scratch_blocks = chart.heads.chunk_by(|a, b| a.word == b.word).map(scratch_blocks).max().unwrap_or(0usize);
        self.free = (circuit.scratch + scratch_blocks) as u64;
        let (finished_sets, right_sets) = (found.starts.len() / width.words(), chart.right.sets.len() / width.words());
        budget.hold::<u32>(finished_sets + right_sets)?;
        sets::reset(&mut self.finished_rows, finished_sets);
        sets::reset(&mut self.right_rows, right_sets);
        sets::reset(&mut self.ends, found.values.len() * width.words());
        for end in 1..=chart.length {
            for value in 1..found.values.len() {
                let set = found.set(end, value);
                let is_filled = !width.is_empty(&found.starts, set);
                width.get_mut(&mut self.ends, value)[width.word(end)] |= u64::from(is_filled) << (end % 64);
                allot(&mut self.finished_rows[set], &mut self.free, is_filled, 0, blocks_to(end - 1));
            }
        }
        Ok(())
    }

    /// Writes the joins of the right sides up to the end of a word, which has these `own` heads.
    #[inline(always)]
    fn plan_right(&mut self, chart: &BitChart, word: usize, own: &[Head], width: impl Width) {
        let (end, heads, sets) = (word + 1, &chart.heads[..], &chart.right.sets[..]);
        let finished_rows = &self.finished_rows[chart.constituents.set(end, 0)..];
        let (rows, mut free) = (&mut self.right_rows[..], self.free);
        // The join that leads from no dependent to a state of a head, and whether anything needs it.
        let join = {
            #[inline(always)]
            |rows: &mut [u32], free: &mut u64, head: &Head, state: u32| {
                let (target, class) = (head.right_set(state), head.class_set(state));
                let (is_paired, outer_blocks) = (!width.is_empty(sets, class as usize), blocks_to(head.word));
                let class = allot(&mut rows[class as usize], free, is_paired, 0, outer_blocks).max(ZEROS);
                // What has no constituent to add to adds zero to the zeros.
                let (row, finished) = (rows[target as usize], finished_rows[head.value].max(ZEROS));
                let lane = row.wrapping_mul(LANE_COUNT).wrapping_add(end as u32);
                let state = std::hint::select_unpredictable(row == 0, SINK, lane);
                let join = Join { ends: UNITS, starts: UNITS, inner_blocks: 1, state, class, finished, outer_blocks };
                (join, is_paired | (row != 0))
            }
        };
        self.circuit.joins.sift(
            chart.right.made(word).iter().rev(),
            #[inline(always)]
            |step| {
                let head = &heads[step.head as usize];
                let (join, is_needed) = join(rows, &mut free, head, step.target - head.right_set(0));
                // The last move to read a state is planned first, so its row need go no further than this one.
                let skipped = ((head.word + 1) / LANES) as u32;
                let ends = allot(&mut rows[step.source as usize], &mut free, is_needed, skipped, blocks_to(end));
                let (ends, starts) = (ends.wrapping_add(skipped), finished_rows[step.value as usize] + skipped);
                (Join { ends, starts, inner_blocks: blocks_to(word) - skipped, ..join }, is_needed)
            },
        );
        self.circuit.joins.sift(own, |head| join(rows, &mut free, head, 0));
        self.free = free;
    }

    #[inline(always)]
    fn plan_left(
        &mut self,
        chart: &BitChart,
        head: &Head,
        stage: &mut Stage,
        width: impl Width,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        let (scales, found) = (&mut self.circuit.scales, &chart.constituents);
        let (states, blocks) = (&chart.left.states.items()[head.left.clone()], blocks_to(head.word));
        let first_row = (self.circuit.scratch + stage.scratch_blocks) as u32;
        let row = |place: u32| first_row.wrapping_add(place.wrapping_sub(1).wrapping_mul(blocks));
        stage.scratch_blocks += states.len() * blocks as usize;
        if self.places.len() < head.frame.sides[LEFT].states() {
            self.places.resize(head.frame.sides[LEFT].states(), 0);
        }
        let (places, class_rows) = (&mut self.places[..], &self.right_rows[head.classes..]);
        (1..).zip(states).for_each(|(place, &state)| places[state as usize] = place);
        // A state that is yet to be judged counts as needed, which is safe in a cycle.
        self.is_needed.clear();
        self.is_needed.resize(states.len() + 1, true);
        self.is_needed[0] = false;
        self.edges.clear();
        let first_scale = scales.len();
        for (at, &state) in states.iter().enumerate().rev() {
            let (source, before) = (row(at as u32 + 1), scales.len() + self.edges.len());
            scales.sift(head.frame.offers(state), |&class| {
                let target = class_rows[class as usize];
                (Scale { target, source, factor: ONE, blocks }, target != 0)
            });
            let starts = width.get(&chart.left.starts, head.left.start + at);
            self.edges.sift(
                head.frame.sides[LEFT].arcs(state),
                #[inline(always)]
                |arc| {
                    let (target, value) = (places[arc.target as usize], found.local[arc.value as usize]);
                    let edge = Edge { place: (head.left.start + at) as u32, source, target: row(target), value };
                    (
                        edge,
                        self.is_needed[target as usize]
                            & sets::intersect(starts, width.get(&self.ends, value as usize)),
                    )
                },
            );
            self.is_needed[at + 1] = scales.len() + self.edges.len() > before;
        }
        states.iter().for_each(|&state| places[state as usize] = 0);
        budget.hold::<Scale>(scales.len() - first_scale)?;

        self.plan_edges(chart, head, width, budget)?;
        let source = UNITS + (head.word % LANES) as u32;
        self.circuit.scales.push(Scale { target: first_row + blocks - 1, source, factor: ONE, blocks: 1 });
        Ok(())
    }

    /// Writes a scale for each edge and each end of its dependent, sorted by end: a state's number at a position is
    /// final once all the later positions are done, even in a cycle.
    #[inline(always)]
    fn plan_edges(
        &mut self,
        chart: &BitChart,
        head: &Head,
        width: impl Width,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        if self.edges.len() == 0 {
            return Ok(());
        }
        self.unsorted.clear();
        sets::reset(&mut self.next, head.word + 1);
        for edge in self.edges.items() {
            let (starts, ends) =
                (width.get(&chart.left.starts, edge.place as usize), width.get(&self.ends, edge.value as usize));
            let before = self.unsorted.len();
            for word in 0..width.words() {
                for end in sets::bits(starts[word] & ends[word]).map(|bit| 64 * word + bit) {
                    let source = self.finished_rows[chart.constituents.set(end, edge.value as usize)];
                    let factor = edge.source.wrapping_mul(LANE_COUNT).wrapping_add(end as u32);
                    self.unsorted
                        .push((end as u32, Scale { target: edge.target, source, factor, blocks: blocks_to(end - 1) }));
                    self.next[end] += 1;
                }
            }
            budget.hold::<Scale>(self.unsorted.len() - before)?;
        }
        let mut first = 0;
        self.next.iter_mut().for_each(|next| (*next, first) = (first, first + *next));
        let room = self.circuit.scales.extend(self.unsorted.len());
        for &(end, scale) in &self.unsorted {
            room[self.next[end as usize] as usize] = scale;
            self.next[end as usize] += 1;
        }
        budget.work(self.edges.len() * width.words() + self.unsorted.len())
    }
}
