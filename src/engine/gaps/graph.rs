//! The items of the backbone as a hypergraph. The chart makes its nodes from the bottom up, and hands each to an
//! [`Evaluator`], which works out the gaps that it can have and says whether there are any.

use super::algebra::Op;
use super::supply::Span;
use crate::engine::budget::{Budget, Spent};
use crate::weight::Weight;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Node {
    /// Nodes are numbered from 0, each after its parts.
    pub number: u32,
    /// The fewest long arcs that it has opened, by which most joins over the bound are seen at once.
    pub opened: u32,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Edge {
    /// Where a side or a trace of a rule begins. `head` is the place of the rule's own word, if it has one.
    Start {
        head: Option<u32>,
    },
    /// Where the closing of a rule begins, which is the place of that word among the rule's parts.
    Head {
        head: Option<u32>,
    },
    Apply {
        part: Node,
        op: Op,
        weight: Weight,
    },
    /// Two neighbouring stretches of one rule.
    Join {
        left: Node,
        right: Node,
    },
    /// Makes a constituent of a whole rule.
    Finish {
        part: Node,
        op: Op,
        symbol: u32,
    },
}

impl Edge {
    pub fn weigh(part: Node, weight: Weight) -> Self {
        Self::Apply { part, op: Op::NONE, weight }
    }

    fn parts(&mut self) -> impl Iterator<Item = &mut Node> {
        match self {
            Self::Start { .. } | Self::Head { .. } => [None, None],
            Self::Apply { part, .. } | Self::Finish { part, .. } => [Some(part), None],
            Self::Join { left, right } => [Some(left), Some(right)],
        }
        .into_iter()
        .flatten()
    }
}

pub(super) trait Evaluator {
    /// A node that is the sum of `edges`, unless no gap of theirs is of any use over `span`.
    fn add(&mut self, span: Span, edges: &[Edge], budget: &mut Budget) -> Result<Option<Node>, Spent>;
}

/// The nodes of a pass with their edges, where they are needed after it.
#[derive(Default)]
pub(super) struct Graph {
    spans: Vec<Span>,
    /// For each node, where its edges end.
    ends: Vec<u32>,
    edges: Vec<Edge>,
}

impl Graph {
    pub fn push(&mut self, span: Span, edges: &[Edge], budget: &mut Budget) -> Result<(), Spent> {
        budget.hold::<Edge>(1 + edges.len())?;
        self.edges.extend_from_slice(edges);
        self.spans.push(span);
        self.ends.push(self.edges.len() as u32);
        Ok(())
    }

    pub fn edges(&self, node: u32) -> &[Edge] {
        let first = node.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.edges[first as usize..self.ends[node as usize] as usize]
    }

    /// Evaluates again just the nodes that `root` is made of, and gives its new node.
    pub fn replay(
        &self,
        root: Node,
        evaluator: &mut dyn Evaluator,
        budget: &mut Budget,
    ) -> Result<Option<Node>, Spent> {
        let mut is_used = vec![false; root.number as usize + 1];
        is_used[root.number as usize] = true;
        for node in (0..=root.number).rev() {
            let edges = if is_used[node as usize] { self.edges(node) } else { &[] };
            for mut edge in edges.iter().copied() {
                edge.parts().for_each(|part| is_used[part.number as usize] = true);
            }
        }
        budget.work(is_used.len())?;
        let (mut renewed, mut edges) = (vec![None; is_used.len()], Vec::new());
        for node in (0..=root.number).filter(|&node| is_used[node as usize]) {
            let renew = |mut edge: Edge| {
                edge.parts().try_for_each(|part| renewed[part.number as usize].map(|new| *part = new))?;
                Some(edge)
            };
            edges.clear();
            edges.extend(self.edges(node).iter().copied().filter_map(renew));
            renewed[node as usize] = evaluator.add(self.spans[node as usize], &edges, budget)?;
        }
        Ok(renewed[root.number as usize])
    }
}

/// How the chart makes nodes.
pub(super) struct Nodes<'a> {
    pub evaluator: &'a mut dyn Evaluator,
    pub budget: &'a mut Budget,
    pub bound: Option<u32>,
    /// Whether one edge of a node is as good as all, as for a verdict with no long arc.
    pub needs_one_edge: bool,
    /// Whether a join was left out for opening too many long arcs.
    pub is_cut: bool,
}

impl Nodes<'_> {
    /// The sum of `edges`. It is the part itself where there is nothing to add or apply.
    #[inline(always)]
    pub fn add(&mut self, span: Span, edges: &[Edge]) -> Result<Option<Node>, Spent> {
        match *edges {
            [] => Ok(None),
            [Edge::Apply { part, op: Op::NONE, weight: Weight::ONE }] => Ok(Some(part)),
            _ => self.evaluator.add(span, edges, self.budget),
        }
    }

    /// The edge that joins two nodes, unless they open too many long arcs.
    #[inline(always)]
    pub fn join(&mut self, left: Node, right: Node) -> Option<Edge> {
        let is_within = left.opened + right.opened <= self.bound.unwrap_or(u32::MAX);
        self.is_cut |= !is_within;
        is_within.then_some(Edge::Join { left, right })
    }
}
