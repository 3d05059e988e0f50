//! The nodes that have no words: traces, and the closings at a head. They are evaluated as soon as the recogniser
//! meets them, so that it never follows a trace or a closing that the sentence has no use for.

use rustc_hash::FxHashMap;

use super::algebra::Op;
use super::graph::{Edge, Node, Nodes, Place, deeper};
use super::states::{StateId, States};
use super::supply::Span;
use crate::engine::budget::Spent;
use crate::weight::Weight;

/// The head, if it matters, and what tells one closing at it from another.
type ClosingKey = (Option<u32>, StateId, u32);

#[derive(Default)]
pub(super) struct Closings {
    /// Whether the evaluator cares which word is the head. If not, all heads share these nodes.
    has_heads: bool,
    /// The most moves in a row that a closing may make.
    most_moves: u32,
    traces: FxHashMap<(Option<u32>, Op), Option<Node>>,
    closings: FxHashMap<ClosingKey, Option<(Node, u32)>>,
}

fn place_of(head: Option<u32>) -> Place {
    Place::of(head.map_or(Span::default(), |head| Span { start: head, end: head + 1 }))
}

impl Closings {
    pub fn clear(&mut self, has_heads: bool, most_moves: u32) {
        (self.has_heads, self.most_moves) = (has_heads, most_moves);
        self.traces.clear();
        self.closings.clear();
    }

    /// What `op` makes of the start of a rule of this `head`.
    pub fn trace(&mut self, head: Option<u32>, op: Op, nodes: &mut Nodes) -> Result<Option<Node>, Spent> {
        let head = head.filter(|_| self.has_heads);
        if let Some(&known) = self.traces.get(&(head, op)) {
            return Ok(known);
        }
        let edge = match op {
            Op::NONE => Some(Edge::Start { head }),
            _ => self.trace(head, Op::NONE, nodes)?.map(|part| Edge::Apply { part, op, weight: Weight::ONE, count: 1 }),
        };
        let node = nodes.add(place_of(head), edge.as_slice())?;
        self.traces.insert((head, op), node);
        Ok(node)
    }

    /// The sum of the runs of a closing automaton from `state`, after so many `moves`, and their fewest long arcs.
    pub fn closing(
        &mut self,
        (head, state, moves): (Option<u32>, StateId, u32),
        states: &mut States,
        nodes: &mut Nodes,
    ) -> Result<Option<(Node, u32)>, Spent> {
        let head = head.filter(|_| self.has_heads);
        if let Some(&known) = self.closings.get(&(head, state, moves)) {
            return Ok(known);
        }
        states.visit(state, nodes.budget)?;
        let (place, own, mut edges) = (place_of(head), states.get(state).clone(), Vec::new());
        let mut fewest = if own.exit.is_some() { 0 } else { u32::MAX };
        if let Some(exit) = own.exit {
            edges.extend(nodes.add(place, &[Edge::Head { head }])?.map(|leaf| Edge::weigh(leaf, exit.weight)));
        }
        for skip in own.skips {
            let skip = states.skips[skip as usize];
            nodes.budget.work(1)?;
            let Some(trace) = self.trace(head, skip.op, nodes)? else { continue };
            if moves == self.most_moves {
                nodes.is_cut = true;
            } else if let Some((rest, arcs)) = deeper(|| self.closing((head, skip.target, moves + 1), states, nodes))?
                && let Some(rest) = nodes.add(place, &[Edge::weigh(rest, skip.weight)])?
            {
                fewest = fewest.min(skip.arcs + arcs);
                edges.push(Edge::Join { left: trace, right: rest, count: skip.count });
            }
        }
        let node = nodes.add(place, &edges)?.map(|node| (node, fewest));
        self.closings.insert((head, state, moves), node);
        Ok(node)
    }
}
