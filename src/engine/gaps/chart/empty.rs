//! The nodes that have no words: the starts of sides, traces and [centres](super::centres). They are kept as a small
//! [`Graph`], which each evaluator replays. A trace is tried on the algebra as soon as the recogniser meets it, so that one
//! which the sentence has no use for is never followed.

use rustc_hash::FxHashMap;

use super::states::Skip;
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::algebra::Op;
use crate::engine::gaps::graph::{Edge, Evaluator, Graph, Node, Place};
use crate::engine::gaps::inside::Inside;
use crate::engine::gaps::supply::{Span, Supply};
use crate::engine::gaps::table::Table;
use crate::engine::semiring::Exists;
use crate::weight::Weight;

pub(super) struct EmptyNodes<'p, 't> {
    graph: Graph,
    /// It tries the traces. Its nodes are not those of the graph.
    inside: Inside<'p, 't, Exists>,
    pub bound: Option<u32>,
    length: u32,
    /// Whether the evaluator cares which word is the head. If not, all heads share these nodes.
    has_heads: bool,
    /// By head, the symbols of the words that could be its dependents by long arcs; and those for any head. They are
    /// [bits](crate::engine::gaps::Symbol::bit).
    fillers: Vec<u64>,
    all_fillers: u64,
    /// By [owner](Self::owner).
    leaves: FxHashMap<Option<u32>, Leaves>,
    traces: FxHashMap<(Option<u32>, Op), Option<Node>>,
    /// Whether the bound left out anything, here or elsewhere in the recogniser.
    pub is_cut: bool,
}

/// The nodes of an [`Edge::Start`] and an [`Edge::Head`].
#[derive(Clone, Copy)]
struct Leaves {
    start: Node,
    head: Node,
}

fn span_of(owner: Option<u32>) -> Span {
    owner.map_or(Span::default(), |head| Span { start: head, end: head + 1 })
}

impl<'p, 't> EmptyNodes<'p, 't> {
    /// For a sentence of this `length`. It uses the memory of an earlier `graph`.
    pub fn new(
        mut graph: Graph,
        table: &'p mut Table<'t>,
        supply: &'p mut Supply,
        length: u32,
        has_heads: bool,
    ) -> Self {
        graph.clear();
        let (bound, (fillers, leaves, traces, is_cut)) = (table.bound, Default::default());
        let inside = Inside::new(Exists, table, supply);
        Self { graph, inside, bound, length, has_heads, fillers, all_fillers: u64::MAX, leaves, traces, is_cut }
    }

    /// Rules out the traces of each head that none of its `fillers` could stand for.
    pub fn limit_fillers(&mut self, fillers: Vec<u64>) {
        (self.all_fillers, self.fillers) = (fillers.iter().fold(0, |all, own| all | own), fillers);
    }

    /// Its nodes, and whether the bound left anything out.
    pub fn finish(self) -> (Graph, bool) {
        (self.graph, self.is_cut || self.inside.is_cut)
    }

    /// The head that the nodes of this one belong to, which is none if all heads share theirs.
    #[inline(always)]
    pub fn owner(&self, head: Option<u32>) -> Option<u32> {
        head.filter(|_| self.has_heads)
    }

    /// Whether a side may have one more trace after so many. With no bound, each still calls for a word of its own.
    pub fn allows_trace(&mut self, traces: u32) -> bool {
        self.note(traces < self.bound.unwrap_or(self.length - 1))
    }

    /// Whether a row must count its `traces`, if at most so many lie `ahead`. It need not if there is no bound, and all of them
    /// together are allowed.
    pub fn must_count(&self, traces: u32, ahead: u32) -> bool {
        self.bound.is_some() || traces.saturating_add(ahead) >= self.length
    }

    /// As [`Self::allows_trace`] for a centre, which makes one move for each long arc, and perhaps one more.
    pub fn allows_centre_move(&mut self, moves: u32) -> bool {
        self.note(moves <= self.bound.unwrap_or(self.length - 1))
    }

    pub fn allows_arcs(&mut self, arcs: u32) -> bool {
        self.note(arcs <= self.bound.unwrap_or(u32::MAX))
    }

    fn note(&mut self, is_allowed: bool) -> bool {
        self.is_cut |= !is_allowed;
        is_allowed
    }

    /// The node of some `edges` of this `owner`.
    pub fn add(&mut self, owner: Option<u32>, edges: &[Edge], budget: &mut Budget) -> Result<Node, Spent> {
        Edge::unchanged_part(edges).map_or_else(|| self.graph.push(span_of(owner), edges, budget), Ok)
    }

    fn leaves(&mut self, head: Option<u32>, budget: &mut Budget) -> Result<Leaves, Spent> {
        if let Some(&known) = self.leaves.get(&head) {
            return Ok(known);
        }
        let start = self.add(head, &[Edge::Start { head }], budget)?;
        let leaves = Leaves { start, head: self.add(head, &[Edge::Head { head }], budget)? };
        Ok(*self.leaves.entry(head).or_insert(leaves))
    }

    /// The start of a side of `head` that has this `weight`.
    pub fn start(&mut self, head: Option<u32>, weight: Weight, budget: &mut Budget) -> Result<Node, Spent> {
        let owner = self.owner(head);
        let start = self.leaves(owner, budget)?.start;
        self.add(owner, &[Edge::weigh(start, weight)], budget)
    }

    /// The node with which each centre of this `owner` ends.
    pub fn head(&mut self, owner: Option<u32>, budget: &mut Budget) -> Result<Node, Spent> {
        Ok(self.leaves(owner, budget)?.head)
    }

    /// The node of a move of this `head` that reads no words, unless the sentence has no use for it.
    #[inline(always)]
    pub fn trace(&mut self, head: Option<u32>, skip: &Skip, budget: &mut Budget) -> Result<Option<Node>, Spent> {
        let present = head.and_then(|head| self.fillers.get(head as usize)).unwrap_or(&self.all_fillers);
        if skip.fillers.is_some_and(|fillers| fillers & present == 0) {
            return Ok(None);
        }
        let owner = self.owner(head);
        match self.traces.get(&(owner, skip.op)) {
            Some(&known) => Ok(known),
            None => self.add_trace(owner, skip.op, budget),
        }
    }

    /// What `op` makes of the start of a rule of this `head`.
    #[inline(never)]
    fn add_trace(&mut self, head: Option<u32>, op: Op, budget: &mut Budget) -> Result<Option<Node>, Spent> {
        if head.is_some_and(|head| !self.inside.table.may_stand_at(op, head)) {
            return Ok(None);
        }
        let (place, apply) = (Place::of(span_of(head)), |part| Edge::Apply { part, op, weight: Weight::ONE, count: 1 });
        let tried = self.inside.sum(place, &[Edge::Start { head }], budget)?.map(apply);
        let (is_of_use, start) =
            (self.inside.sum(place, tried.as_slice(), budget)?.is_some(), self.leaves(head, budget)?.start);
        let node = is_of_use.then(|| self.add(head, &[apply(start)], budget)).transpose()?;
        self.traces.insert((head, op), node);
        Ok(node)
    }
}
