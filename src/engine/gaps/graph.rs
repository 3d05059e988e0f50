//! The items of the backbone as a hypergraph. Each node is handed to an [`Evaluator`] after its parts, which works out
//! the gaps that it can have and says whether there are any.

use super::algebra::Op;
use super::supply::Span;
use crate::engine::budget::{Budget, Spent};
use crate::weight::Weight;

/// An item, as an evaluator numbers it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Node(pub u32);

impl Node {
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An edge with a `count` stands for so many runs.
#[derive(Clone, Copy, Debug)]
pub(super) enum Edge {
    /// Where a side or a trace of a rule begins. `head` is the place of the rule's own word, if it has one.
    Start {
        head: Option<u32>,
    },
    /// Where the centre of a rule begins, which is the place of that word among the rule's parts.
    Head {
        head: Option<u32>,
    },
    Apply {
        part: Node,
        op: Op,
        weight: Weight,
        count: u32,
    },
    /// Two neighbouring stretches of one rule.
    Join {
        left: Node,
        right: Node,
        weight: Weight,
        count: u32,
    },
    /// Makes a constituent of a whole rule.
    Finish {
        part: Node,
        op: Op,
        symbol: u32,
    },
}

impl Default for Edge {
    fn default() -> Self {
        Self::Start { head: None }
    }
}

impl Edge {
    #[inline(always)]
    pub fn weigh(part: Node, weight: Weight) -> Self {
        Self::Apply { part, op: Op::NONE, weight, count: 1 }
    }

    /// The only part of some `edges`, if they neither apply an operation to it nor multiply it.
    #[inline(always)]
    pub fn unchanged_part(edges: &[Self]) -> Option<Node> {
        if let [Self::Apply { part, op: Op::NONE, weight: Weight::ONE, count: 1 }] = *edges { Some(part) } else { None }
    }

    /// The part, the operation and the count of an edge that has one part.
    #[inline(always)]
    pub fn application(self) -> Option<(Node, Op, u32)> {
        match self {
            Self::Apply { part, op, count, .. } => Some((part, op, count)),
            Self::Finish { part, op, .. } => Some((part, op, 1)),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn visit_parts(&mut self, mut visit: impl FnMut(&mut Node)) {
        match self {
            Self::Start { .. } | Self::Head { .. } => {}
            Self::Apply { part, .. } | Self::Finish { part, .. } => visit(part),
            Self::Join { left, right, .. } => {
                visit(left);
                visit(right);
            }
        }
    }
}

/// What is known of the context in which a node is wanted.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub span: Span,
    /// The most long arcs that the rest of the analysis leaves for it. The values of gaps with more need not be right.
    pub room: u32,
    /// Whether it is no part of any node after the next [`Evaluator::release`].
    pub is_brief: bool,
}

impl Place {
    #[inline(always)]
    pub fn of(span: Span) -> Self {
        Self::new(span, u32::MAX)
    }

    #[inline(always)]
    pub fn new(span: Span, room: u32) -> Self {
        Self { span, room, is_brief: false }
    }
}

/// Some nodes, none of which is a part of another.
#[derive(Clone, Copy)]
pub(super) struct Batch<'a> {
    /// For each, its place and how many of the `edges` are its own.
    pub places: &'a [(Place, usize)],
    pub edges: &'a [Edge],
}

/// One node of a [`Batch`].
#[derive(Clone, Copy)]
pub(super) struct Pending<'a> {
    pub place: Place,
    pub edges: &'a [Edge],
    /// Those edges and all that follow them, whose parts an evaluator may begin to fetch.
    pub ahead: &'a [Edge],
}

impl Batch<'_> {
    /// Sets each of the `nodes` to what `add` makes of it.
    #[inline(always)]
    pub fn fill(
        self,
        nodes: &mut [Option<Node>],
        mut add: impl FnMut(Pending) -> Result<Option<Node>, Spent>,
    ) -> Result<(), Spent> {
        let mut ahead = self.edges;
        for (&(place, len), node) in self.places.iter().zip(nodes) {
            *node = add(Pending { place, edges: &ahead[..len], ahead })?;
            ahead = &ahead[len..];
        }
        Ok(())
    }
}

pub(super) trait Evaluator {
    /// Sets each of the `nodes` to the sum of its edges, unless no gap of theirs is of any use in its place.
    fn add_all(&mut self, batch: Batch, nodes: &mut [Option<Node>], budget: &mut Budget) -> Result<(), Spent>;

    /// The same for one node.
    fn sum(&mut self, place: Place, edges: &[Edge], budget: &mut Budget) -> Result<Option<Node>, Spent> {
        let mut node = [self.renamed(place, edges)];
        if node[0].is_none() && !edges.is_empty() {
            self.add_all(Batch { places: &[(place, edges.len())], edges }, &mut node, budget)?;
        }
        Ok(node[0])
    }

    /// The only part of some `edges`, if they do nothing to it and so it can serve as their sum.
    #[inline(always)]
    fn renamed(&self, _place: Place, edges: &[Edge]) -> Option<Node> {
        Edge::unchanged_part(edges)
    }

    /// Whether `op` leaves every gap as it is.
    fn is_identity(&self, op: Op) -> bool;

    /// Shows it the operations of a [`Graph`] before the replay, so that it can order their gaps. They may repeat.
    fn announce(&mut self, _ops: &mut dyn Iterator<Item = Op>, _budget: &mut Budget) -> Result<(), Spent> {
        Ok(())
    }

    /// Lets it reuse the memory of the nodes that are [brief](Place::is_brief).
    fn release(&mut self) {}
}

/// The nodes of a pass with their edges, where they are needed after it. They are numbered from 0, each after its parts.
#[derive(Default)]
pub(super) struct Graph {
    spans: Vec<Span>,
    /// For each node, where its edges end.
    ends: Vec<u32>,
    edges: Vec<Edge>,
}

impl Graph {
    pub fn clear(&mut self) {
        self.spans.clear();
        self.ends.clear();
        self.edges.clear();
    }

    pub fn push(&mut self, span: Span, edges: &[Edge], budget: &mut Budget) -> Result<Node, Spent> {
        budget.hold::<Edge>(1 + edges.len())?;
        self.edges.extend_from_slice(edges);
        self.spans.push(span);
        self.ends.push(self.edges.len() as u32);
        Ok(Node(self.ends.len() as u32 - 1))
    }

    pub fn edges(&self, node: u32) -> &[Edge] {
        let first = node.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.edges[first as usize..self.ends[node as usize] as usize]
    }

    /// Evaluates again just the nodes that some `roots` are made of, and gives the new node of each.
    pub fn replay(
        &self,
        roots: impl Iterator<Item = Node>,
        evaluator: &mut dyn Evaluator,
        budget: &mut Budget,
    ) -> Result<Vec<Option<Node>>, Spent> {
        let (nodes, mut is_used) = (0..self.spans.len() as u32, vec![false; self.spans.len()]);
        roots.for_each(|root| is_used[root.index()] = true);
        for node in nodes.clone().rev() {
            let edges = if is_used[node as usize] { self.edges(node) } else { &[] };
            for mut edge in edges.iter().copied() {
                edge.visit_parts(|part| is_used[part.index()] = true);
            }
        }
        budget.work(is_used.len())?;
        let used = nodes.filter(|&node| is_used[node as usize]);
        let applications = used.clone().flat_map(|node| self.edges(node)).filter_map(|edge| edge.application());
        evaluator.announce(&mut applications.map(|(_, op, _)| op), budget)?;
        let (mut renewed, mut edges) = (vec![None; is_used.len()], Vec::new());
        for node in used {
            let renew = |mut edge: Edge| {
                let mut has_parts = true;
                edge.visit_parts(|part| match renewed[part.index()] {
                    Some(new) => *part = new,
                    None => has_parts = false,
                });
                has_parts.then_some(edge)
            };
            edges.clear();
            edges.extend(self.edges(node).iter().copied().filter_map(renew));
            renewed[node as usize] = evaluator.sum(Place::of(self.spans[node as usize]), &edges, budget)?;
        }
        Ok(renewed)
    }
}

/// Makes a recursive call. Its depth grows with the sentence, so the stack is extended when it runs low.
#[inline(always)]
pub(super) fn deeper<T>(call: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, call)
}

/// Does `work` with the widest vector instructions that this processor has. It and all that it calls must be inlined.
#[inline(always)]
pub(super) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

/// Begins to fetch an entry of a table that is too large for the cache. It does no harm if there is no such entry.
#[inline(always)]
pub(super) fn prefetch<T>(table: &[T], at: usize) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = pulp::core_arch::x86::Sse::try_new() {
        sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(table.as_ptr().wrapping_add(at).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (table, at);
}
