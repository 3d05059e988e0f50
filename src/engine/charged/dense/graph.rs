//! A minimal automaton as one graph, whose nodes are its states and the finished symbols.

use super::joins::Kind;
use crate::engine::charged::automaton::Outlook;
use crate::engine::charged::bounded::Minimal;
use crate::engine::charged::machine::{Op, Reads, Step};
use crate::intern::Interner;

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub source: u32,
    /// Never [`Reads::Finish`]: such an edge reads nothing, and its target is a symbol.
    pub reads: Reads,
    pub target: u32,
    pub operation: u32,
    pub ways: u32,
}

/// The symbols are the first nodes. Then comes the seed, a copy of the start state that no edge leads back to; then the
/// states; and last a node for each way to finish, which gathers the items so that its op is done once for a span.
pub(super) struct Graph {
    pub seed: u32,
    pub edges: Vec<Edge>,
    pub operations: Interner<(Kind, Op)>,
    /// By node.
    pub outlooks: Vec<Outlook>,
}

impl Graph {
    pub fn new(minimal: &Minimal, symbols: usize) -> Self {
        let (seed, states) = (symbols as u32, minimal.moves.len() as u32);
        let (mut edges, mut operations, mut finishes) = (Vec::new(), Interner::default(), Interner::<Step>::default());
        let mut gathering = |step: &Step| seed + 1 + states + finishes.intern(step);
        for (source, moves) in (seed..).zip(minimal.moves.first().into_iter().chain(&minimal.moves)) {
            for by in moves {
                let target = match &minimal.moves[by.to as usize][..] {
                    [only] if matches!(only.step.reads, Reads::Finish(_)) && only.ways == 1 => gathering(&only.step),
                    _ => seed + 1 + by.to,
                };
                let (reads, target, operation) = match by.step.reads {
                    Reads::Finish(_) => (Reads::Nothing, gathering(&by.step), (Kind::Change, Op::PLAIN)),
                    Reads::Symbol(_) => (by.step.reads, target, (Kind::Read, by.step.op)),
                    Reads::Word(_) | Reads::Nothing => (by.step.reads, target, (Kind::Change, by.step.op)),
                };
                edges.push(Edge { source, reads, target, operation: operations.intern(&operation), ways: by.ways });
            }
        }
        for (source, step) in (seed + 1 + states..).zip(finishes.values()) {
            let Reads::Finish(target) = step.reads else { continue };
            let operation = operations.intern(&(Kind::Finish, step.op));
            edges.push(Edge { source, reads: Reads::Nothing, target, operation, ways: 1 });
        }
        let mut outlooks = vec![Outlook::finishing(0); symbols + 1];
        outlooks.extend(&minimal.outlooks);
        outlooks.resize(outlooks.len() + finishes.len(), Outlook::finishing(0));
        Self { seed, edges, operations, outlooks }
    }
}
