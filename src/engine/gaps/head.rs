//! One reading of a word: its finished left side, and what that gives together with each exit of the right side.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::backbone::Reading;
use super::graph::{Edge, Node};
use super::side::{Direction, Runner, Side};
use super::states::StateId;
use super::supply::Span;
use crate::engine::budget::Spent;
use crate::weight::Weight;

/// The left side with the head itself: all that a constituent of `symbol` from `start` needs but its right side.
#[derive(Clone, Copy)]
pub(super) struct LeftHalf {
    pub symbol: u32,
    pub start: u32,
    pub node: Node,
}

/// The left sides that stop in one exit, each with its start.
struct LeftExit {
    exit: u32,
    sides: Vec<(u32, Node)>,
}

pub(super) struct Head {
    pub right: Side,
    /// The head word, or else the empty span at which its rules begin.
    span: Span,
    left_exits: Vec<LeftExit>,
    /// Each key of a left exit with that exit's place, sorted.
    keys: Vec<(u32, u32)>,
    /// For each right exit so far, its part of `halves`.
    by_right_exit: FxHashMap<u32, Range<usize>>,
    halves: Vec<LeftHalf>,
    closings: FxHashMap<StateId, Option<Node>>,
}

impl Head {
    /// Runs the left automaton to its end, since every constituent before the head is finished.
    pub fn new(runner: &mut Runner, reading: &Reading<StateId>, span: Span) -> Result<Self, Spent> {
        let word = (span.len() > 0).then_some(span.start);
        let mut left = Side::new(word, Direction::Left, span.start);
        let (mut left_exits, mut places) = (Vec::<LeftExit>::new(), FxHashMap::default());
        runner.begin(&left, left.span(span.start), (Edge::Start { head: word }, Weight::ONE), reading.left)?;
        for start in (0..=span.start).rev() {
            if start < span.start {
                runner.advance(&left, start)?;
            }
            runner.wait(&mut left, start, runner.cells.ending[start as usize])?;
            runner.exits(left.span(start), |exit, node| {
                let place = *places.entry(exit).or_insert_with(|| {
                    left_exits.push(LeftExit { exit, sides: Vec::new() });
                    left_exits.len() - 1
                });
                left_exits[place].sides.push((start, node));
            })?;
            if left.is_finished() {
                break;
            }
        }
        let mut keys = Vec::new();
        for (place, left) in (0..).zip(&left_exits) {
            keys.extend(runner.states.keys(left.exit).iter().map(|&key| (key, place)));
        }
        keys.sort_unstable();
        runner.nodes.budget.work(keys.len())?;
        let (by_right_exit, halves, closings) = Default::default();
        let right = Side::new(word, Direction::Right, span.end);
        Ok(Self { right, span, left_exits, keys, by_right_exit, halves, closings })
    }

    /// The left halves that go with a right exit. They are added up once for all the ends of the right side, which
    /// leaves one join for each start and end. This overwrites the runner's items.
    pub fn halves(&mut self, runner: &mut Runner, right_exit: u32) -> Result<&[LeftHalf], Spent> {
        if !self.by_right_exit.contains_key(&right_exit) {
            let first = self.halves.len();
            self.add_halves(runner, right_exit)?;
            self.by_right_exit.insert(right_exit, first..self.halves.len());
        }
        Ok(&self.halves[self.by_right_exit[&right_exit].clone()])
    }

    fn add_halves(&mut self, runner: &mut Runner, right_exit: u32) -> Result<(), Spent> {
        let (mut places, mut joins) = (Vec::new(), Vec::new());
        for &key in runner.states.keys(right_exit).iter() {
            let own = &self.keys[self.keys.partition_point(|other| other.0 < key)..];
            places.extend(own.iter().take_while(|other| other.0 == key).map(|other| other.1 as usize));
            runner.nodes.budget.work(2)?;
        }
        places.sort_unstable();
        places.dedup();
        for place in places {
            runner.nodes.budget.keep::<[u64; 8]>(1)?;
            for closing in runner.states.closings(self.left_exits[place].exit, right_exit).iter() {
                let Some(middle) = self.closing(runner, closing.start)? else { continue };
                for &(start, side) in &self.left_exits[place].sides {
                    joins.extend(runner.nodes.join(side, middle).map(|edge| ((closing.symbol, start), edge)));
                }
            }
        }
        joins.sort_by_key(|join| join.0);
        let mut edges = Vec::new();
        for same in joins.chunk_by(|a, b| a.0 == b.0) {
            let (symbol, start) = same[0].0;
            edges.clear();
            edges.extend(same.iter().map(|join| join.1));
            let node = runner.nodes.add(Span { start, ..self.span }, &edges)?;
            self.halves.extend(node.map(|node| LeftHalf { symbol, start, node }));
        }
        Ok(())
    }

    /// The sum of the runs of a closing automaton.
    fn closing(&mut self, runner: &mut Runner, state: StateId) -> Result<Option<Node>, Spent> {
        if let Some(&known) = self.closings.get(&state) {
            return Ok(known);
        }
        let mut sum = None;
        runner.begin(&self.right, self.span, (Edge::Head { head: self.right.head }, Weight::ONE), state)?;
        runner.exits(self.span, |_, node| sum = Some(node))?;
        self.closings.insert(state, sum);
        Ok(sum)
    }
}
