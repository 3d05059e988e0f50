//! Nondeterministic automata with empty moves (Thompson's construction).
//!
//! A pattern is added from its end to its start, and equal remainders become one node. So the automaton is no larger
//! than its patterns, and the subsets of rules that end alike are equal without any minimisation.

use rustc_hash::FxHashMap;

use crate::notation::{Graph, Pattern};
use crate::weight::Weight;

/// The symbol that stands for `#`. It sorts last.
pub(crate) const HEAD: u32 = u32::MAX;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Read {
        symbol: u32,
        next: u32,
    },
    /// Goes on at any of these nodes.
    Fork(Vec<u32>),
    /// No cycle that reads nothing may weigh more than 1.
    Weigh {
        weight: Weight,
        next: u32,
    },
    End {
        tag: u32,
    },
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Nfa {
    pub(super) nodes: Vec<Node>,
    /// For each node, the caller's number of the rule that it was made for, to name if the subsets grow too many.
    pub(super) rules: Vec<u32>,
    shared: FxHashMap<Node, u32>,
    /// The first node of each loop and named pattern, by what follows it.
    cycles: FxHashMap<(Pattern<u32>, u32), u32>,
    rule: u32,
}

impl Nfa {
    /// Adds nodes that read `pattern` from left to right, with [`HEAD`] for `#`, and end in `tag`. Gives the first.
    pub fn add_pattern(&mut self, pattern: &Pattern<u32>, rule: u32, tag: u32) -> u32 {
        self.rule = rule;
        let end = self.share(Node::End { tag });
        self.before(pattern, end)
    }

    /// A node that multiplies by `weight`, and goes on at `next`.
    pub fn weigh(&mut self, weight: Weight, next: u32) -> u32 {
        if weight == Weight::ONE { next } else { self.share(Node::Weigh { weight, next }) }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// For each node, the most symbols that a path from it can read if all are to be `wanted`. It is [`u32::MAX`] if such a path
    /// can reach a cycle.
    pub fn longest_paths(&self, wanted: impl Fn(u32) -> bool) -> Vec<u32> {
        let (mut longest, mut is_seen) = (vec![u32::MAX; self.len()], vec![false; self.len()]);
        // It is a depth-first search, in which a node keeps its first value until all those after it have theirs.
        let mut pending = Vec::from_iter((0..self.len()).rev().map(|node| (node, false)));
        while let Some((node, is_ready)) = pending.pop() {
            let (after, read) = match &self.nodes[node] {
                Node::Read { symbol, next } if wanted(*symbol) => (std::slice::from_ref(next), 1),
                Node::Weigh { next, .. } => (std::slice::from_ref(next), 0),
                Node::Fork(choices) => (&choices[..], 0),
                Node::Read { .. } | Node::End { .. } => (&[][..], 0),
            };
            let after = after.iter().map(|&next| next as usize);
            if is_ready {
                longest[node] = after.map(|next| longest[next]).max().unwrap_or(0).saturating_add(read);
            } else if !std::mem::replace(&mut is_seen[node], true) {
                pending.push((node, true));
                pending.extend(after.map(|next| (next, false)));
            }
        }
        longest
    }

    /// The first node of `pattern`, which goes on at `next`.
    fn before(&mut self, pattern: &Pattern<u32>, next: u32) -> u32 {
        match pattern {
            Pattern::Head => self.share(Node::Read { symbol: HEAD, next }),
            Pattern::Symbol(symbol) => self.share(Node::Read { symbol: *symbol, next }),
            Pattern::Weight(weight) => self.weigh(*weight, next),
            Pattern::Sequence(parts) => parts.iter().rev().fold(next, |next, part| self.before(part, next)),
            Pattern::Choice(parts) => {
                let choices = parts.iter().map(|part| self.before(part, next)).collect();
                self.fork(choices)
            }
            Pattern::Optional(inner) => {
                let once = self.before(inner, next);
                self.fork(vec![once, next])
            }
            Pattern::Star(inner) => self.cycle(pattern, next, |nfa| nfa.repeat(inner, next).0),
            Pattern::Plus(inner) => self.cycle(pattern, next, |nfa| nfa.repeat(inner, next).1),
            Pattern::Named(graph) => self.cycle(pattern, next, |nfa| nfa.add_graph(graph, next)),
        }
    }

    fn cycle(&mut self, pattern: &Pattern<u32>, next: u32, build: impl FnOnce(&mut Self) -> u32) -> u32 {
        let key = (pattern.clone(), next);
        if let Some(&first) = self.cycles.get(&key) {
            return first;
        }
        let first = build(self);
        self.cycles.insert(key, first);
        first
    }

    /// The first nodes of `body*` and of `body+`.
    fn repeat(&mut self, body: &Pattern<u32>, next: u32) -> (u32, u32) {
        let again = self.add(Node::Fork(Vec::new()));
        let once = self.before(body, again);
        self.nodes[again as usize] = Node::Fork(vec![once, next]);
        (again, once)
    }

    /// Parts with the same successors go on at one node, so a Markov model gets a node for each of its contexts.
    fn add_graph(&mut self, graph: &Graph<u32>, next: u32) -> u32 {
        let mut forks = FxHashMap::<&[u32], u32>::default();
        let mut after = Vec::with_capacity(graph.parts.len());
        for (part, successors) in (0..).zip(&graph.next) {
            let fork = || self.add(Node::Fork(Vec::new()));
            after.push(if part == Graph::<u32>::EXIT { next } else { *forks.entry(successors).or_insert_with(fork) });
        }
        let firsts: Vec<u32> = graph.parts.iter().zip(after).map(|(part, after)| self.before(part, after)).collect();
        for (successors, fork) in forks {
            self.nodes[fork as usize] = Node::Fork(successors.iter().map(|&part| firsts[part as usize]).collect());
        }
        firsts[Graph::<u32>::ENTRY as usize]
    }

    fn fork(&mut self, mut choices: Vec<u32>) -> u32 {
        choices.sort_unstable();
        choices.dedup();
        if let [only] = choices[..] { only } else { self.share(Node::Fork(choices)) }
    }

    fn share(&mut self, node: Node) -> u32 {
        *self.shared.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            self.rules.push(self.rule);
            self.nodes.len() as u32 - 1
        })
    }

    fn add(&mut self, node: Node) -> u32 {
        self.nodes.push(node);
        self.rules.push(self.rule);
        self.nodes.len() as u32 - 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::notation::Pattern::{Choice, Sequence, Star, Symbol};

    #[test]
    fn the_longest_path_ends_at_a_symbol_that_is_not_wanted_unless_it_can_loop_first() {
        let star = |symbol| Star(Box::new(Symbol(symbol)));
        let cases = [
            (vec![Symbol(1), Choice(vec![Symbol(0), Sequence(vec![Symbol(1), Symbol(2)])]), Symbol(0), star(1)], 3),
            (vec![star(0), Symbol(1)], 1),
            (vec![Symbol(1), star(2)], u32::MAX),
            (vec![Symbol(0), Symbol(1)], 0),
        ];
        let mut nfa = Nfa::default();
        for (parts, expected) in cases {
            let first = nfa.add_pattern(&Sequence(parts), 0, 0);
            assert_eq!(nfa.longest_paths(|symbol| symbol > 0)[first as usize], expected);
        }
    }
}
