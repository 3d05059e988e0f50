//! The nodes that have no words: the starts of sides, traces and centres. They are given their gaps as soon
//! as the recogniser meets them, so that it never follows a trace or a centre that the sentence has no use for. They are
//! kept as a small [`Graph`], which each evaluator then replays.

use rustc_hash::FxHashMap;

use super::states::{Skip, StateId, States};
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::algebra::Op;
use crate::engine::gaps::graph::{Edge, Evaluator, Graph, Node, Place, deeper};
use crate::engine::gaps::inside::{Inside, Weighing};
use crate::engine::gaps::supply::{Span, Supply};
use crate::engine::gaps::table::Table;
use crate::engine::semiring::Exists;
use crate::weight::Weight;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct CentreKey {
    head: Option<u32>,
    state: StateId,
    /// How many moves led to the state.
    moves: u32,
}

pub(super) struct EmptyNodes<'p, 't> {
    inside: Inside<'p, 't, Exists>,
    pub bound: Option<u32>,
    length: u32,
    /// Whether the evaluator cares which word is the head. If not, all heads share these nodes.
    has_heads: bool,
    /// By head, the symbols of the words that could be its dependents by long arcs; and those for any head. They are
    /// [bits](crate::engine::gaps::Symbol::bit).
    fillers: Vec<u64>,
    all_fillers: u64,
    traces: FxHashMap<(Option<u32>, Op), Option<Node>>,
    centres: FxHashMap<CentreKey, Option<(Node, u32)>>,
    /// Whether the bound left out anything, here or elsewhere in the recogniser.
    pub is_cut: bool,
}

fn place_of(head: Option<u32>) -> Place {
    Place::of(head.map_or(Span::default(), |head| Span { start: head, end: head + 1 }))
}

impl<'p, 't> EmptyNodes<'p, 't> {
    /// For a sentence of this `length`.
    pub fn new(table: &'p mut Table<'t>, supply: &'p mut Supply, length: u32, has_heads: bool) -> Self {
        let (bound, (fillers, traces, centres, is_cut)) = (table.bound, Default::default());
        let inside = Inside::new(Exists, table, supply).keeping_edges(Weighing::Grammar);
        Self { inside, bound, length, has_heads, fillers, all_fillers: u64::MAX, traces, centres, is_cut }
    }

    /// Rules out the traces of each head that none of its `fillers` could stand for.
    pub fn limit_fillers(&mut self, fillers: Vec<u64>) {
        (self.all_fillers, self.fillers) = (fillers.iter().fold(0, |all, own| all | own), fillers);
    }

    /// Its nodes, and whether the bound left anything out.
    pub fn finish(self) -> (Graph, bool) {
        (self.inside.graph.unwrap_or_default(), self.is_cut || self.inside.is_cut)
    }

    /// Whether a side may have one more trace after so many. With no bound, each still calls for a word of its own.
    pub fn allows_trace(&mut self, traces: u32) -> bool {
        let is_allowed = traces < self.bound.unwrap_or(self.length - 1);
        self.is_cut |= !is_allowed;
        is_allowed
    }

    /// The start of a side of `head` that has this `weight`.
    pub fn start(&mut self, head: Option<u32>, weight: Weight, budget: &mut Budget) -> Result<Option<Node>, Spent> {
        let edge = self.applied(head, Op::NONE, budget)?.map(|start| Edge::weigh(start, weight));
        self.inside.sum(place_of(head), edge.as_slice(), budget)
    }

    /// The node of a move of this `head` that reads no words, unless the sentence has no use for it.
    #[inline(always)]
    pub fn trace(&mut self, head: Option<u32>, skip: &Skip, budget: &mut Budget) -> Result<Option<Node>, Spent> {
        let present = head.and_then(|head| self.fillers.get(head as usize)).unwrap_or(&self.all_fillers);
        if skip.fillers.is_some_and(|fillers| fillers & present == 0) {
            return Ok(None);
        }
        self.applied(head, skip.op, budget)
    }

    /// What `op` makes of the start of a rule of this `head`.
    fn applied(&mut self, head: Option<u32>, op: Op, budget: &mut Budget) -> Result<Option<Node>, Spent> {
        let head = head.filter(|_| self.has_heads);
        if let Some(&known) = self.traces.get(&(head, op)) {
            return Ok(known);
        }
        let edge = match op {
            Op::NONE => Some(Edge::Start { head }),
            _ if head.is_some_and(|head| !self.inside.table.may_stand_at(op, head)) => return Ok(None),
            _ => self.applied(head, Op::NONE, budget)?.map(|part| Edge::Apply {
                part,
                op,
                weight: Weight::ONE,
                count: 1,
            }),
        };
        let node = self.inside.sum(place_of(head), edge.as_slice(), budget)?;
        self.traces.insert((head, op), node);
        Ok(node)
    }

    /// The sum of the runs of a centre from `state`, and the fewest long arcs that they have as their own.
    #[inline(always)]
    pub fn centre(
        &mut self,
        head: Option<u32>,
        state: StateId,
        states: &mut States,
        budget: &mut Budget,
    ) -> Result<Option<(Node, u32)>, Spent> {
        self.runs(CentreKey { head: head.filter(|_| self.has_heads), state, moves: 0 }, states, budget)
    }

    fn runs(&mut self, key: CentreKey, states: &mut States, budget: &mut Budget) -> Result<Option<(Node, u32)>, Spent> {
        if let Some(&known) = self.centres.get(&key) {
            return Ok(known);
        }
        let (head, place, state) = (key.head, place_of(key.head), states.visit(key.state, budget)?);
        let (mut edges, mut fewest) = (smallvec::SmallVec::<[Edge; 4]>::new(), u32::MAX);
        if let Some(exit) = state.exit {
            edges.extend(
                self.inside.sum(place, &[Edge::Head { head }], budget)?.map(|leaf| Edge::weigh(leaf, exit.weight)),
            );
            fewest = 0;
        }
        budget.work(state.skips.len())?;
        for skip in state.skips {
            let skip = states.skips[skip];
            let Some(trace) = self.trace(head, &skip, budget)? else { continue };
            let next = CentreKey { state: skip.target, moves: key.moves + 1, ..key };
            // A centre makes one move for each long arc, and perhaps one more. With no bound, each calls for a word.
            if key.moves == self.bound.map_or(self.length, |bound| bound.saturating_add(1)) {
                self.is_cut = true;
            } else if let Some((rest, arcs)) = deeper(|| self.runs(next, states, budget))? {
                fewest = fewest.min(skip.arcs + arcs);
                edges.push(Edge::Join { left: trace, right: rest, weight: skip.weight, count: skip.count });
            }
        }
        let node = self.inside.sum(place, &edges, budget)?.map(|node| (node, fewest));
        self.centres.insert(key, node);
        Ok(node)
    }
}
