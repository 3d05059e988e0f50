//! The weighted subset construction (Mohri 1997), one state at a time.
//!
//! A state is a set of nodes of an [`Nfa`], each with the part of its path's weight that the arcs have not yet
//! carried. An arc carries the greatest weight among the paths that it stands for.

use std::cmp::Reverse;

use super::dfa::{Transition, Weighted};
use super::nfa::{Nfa, Node};
use crate::intern::Interner;
use crate::weight::Weight;

/// Sorts `list`, and keeps only the greatest weight of each number.
pub(crate) fn keep_greatest(list: &mut Vec<Weighted>) {
    list.sort_unstable_by_key(|entry| (entry.id, Reverse(entry.weight)));
    list.dedup_by_key(|entry| entry.id);
}

/// As [`keep_greatest`], and then takes the greatest weight out of all as a common factor, which it gives.
pub(crate) fn normalise(list: &mut Vec<Weighted>) -> Weight {
    keep_greatest(list);
    let factor = list.iter().map(|entry| entry.weight).max().unwrap_or_default();
    list.iter_mut().for_each(|entry| entry.weight = entry.weight / factor);
    factor
}

/// What can follow in a state.
#[derive(Default)]
pub(crate) struct Expansion {
    /// Sorted by symbol.
    pub arcs: Vec<Transition>,
    pub tags: Vec<Weighted>,
    /// The nodes and arcs that were looked at.
    pub work: usize,
}

#[derive(Default)]
pub(crate) struct Subsets {
    pub(super) states: Interner<Vec<Weighted>>,
    /// For each node, the greatest weight with which the expansion under way has reached it.
    reached: Vec<Option<Weight>>,
    queue: Vec<u32>,
    moves: Vec<(u32, Weighted)>,
}

impl Subsets {
    /// The state from which all of `nodes` go on.
    pub fn start(&mut self, mut nodes: Vec<Weighted>) -> u32 {
        keep_greatest(&mut nodes);
        self.states.intern(&nodes)
    }

    pub fn len(&self) -> usize {
        self.states.len()
    }

    /// The nodes of a state.
    pub fn nodes(&self, state: u32) -> impl Iterator<Item = u32> {
        self.states[state].iter().map(|member| member.id)
    }

    pub fn expand(&mut self, nfa: &Nfa, state: u32) -> Expansion {
        self.expand_as(nfa, state, |symbol| [symbol])
    }

    /// The same where a symbol of the `nfa` stands for a set of `letters`, and the arcs are to read those.
    pub fn expand_as<L: IntoIterator<Item = u32>>(
        &mut self,
        nfa: &Nfa,
        state: u32,
        letters: impl Fn(u32) -> L,
    ) -> Expansion {
        self.follow_empty_moves(nfa, state);
        let mut expansion = Expansion::default();
        self.moves.clear();
        for &node in &self.queue {
            let Some(weight) = self.reached[node as usize].take() else { continue };
            match nfa.nodes[node as usize] {
                Node::Read { symbol, next } => {
                    self.moves
                        .extend(letters(symbol).into_iter().map(|letter| (letter, Weighted { id: next, weight })));
                }
                Node::End { tag } => expansion.tags.push(Weighted { id: tag, weight }),
                Node::Fork(_) | Node::Weigh { .. } => {}
            }
        }
        keep_greatest(&mut expansion.tags);
        expansion.work = self.queue.len() + self.moves.len();
        self.moves.sort_unstable_by_key(|(letter, _)| *letter);
        let mut targets = Vec::new();
        for same in self.moves.chunk_by(|a, b| a.0 == b.0) {
            targets.clear();
            targets.extend(same.iter().map(|(_, target)| *target));
            let weight = normalise(&mut targets);
            expansion.arcs.push(Transition { symbol: same[0].0, target: self.states.intern(&targets[..]), weight });
        }
        expansion
    }

    /// Fills `reached` and `queue`, breadth first. A node is followed again if it is reached with a greater weight.
    fn follow_empty_moves(&mut self, nfa: &Nfa, state: u32) {
        self.reached.resize(nfa.len(), None);
        self.queue.clear();
        let reach = |reached: &mut [Option<Weight>], queue: &mut Vec<u32>, mut node: u32, mut weight: Weight| {
            while let Node::Weigh { weight: factor, next } = nfa.nodes[node as usize] {
                (node, weight) = (next, weight * factor);
            }
            if reached[node as usize] < Some(weight) {
                reached[node as usize] = Some(weight);
                queue.push(node);
            }
        };
        self.states[state]
            .iter()
            .for_each(|member| reach(&mut self.reached, &mut self.queue, member.id, member.weight));
        let mut done = 0;
        while let Some(&node) = self.queue.get(done) {
            done += 1;
            if let (Node::Fork(choices), Some(weight)) = (&nfa.nodes[node as usize], self.reached[node as usize]) {
                choices.iter().for_each(|&next| reach(&mut self.reached, &mut self.queue, next, weight));
            }
        }
    }
}
