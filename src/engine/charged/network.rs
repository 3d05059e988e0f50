//! All the rules of a grammar as one nondeterministic automaton, in which equal remainders of rules are one node.
//!
//! Sets of such nodes are equal when their languages are, at least for rules with no `*` or `+`. So the subset
//! construction gives a minimal automaton without ever seeing all of it.

use rustc_hash::FxHashMap;

use super::automaton::Outlook;
use super::machine::Step;
use crate::notation::{Pattern, Positions};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Read(Step, u32),
    Fork(Vec<u32>),
}

#[derive(Debug, Default)]
pub(crate) struct Network {
    pub(super) nodes: Vec<(Node, Outlook)>,
    shared: FxHashMap<Node, u32>,
    loops: FxHashMap<(Pattern<Step>, u32), (u32, u32)>,
    /// The first nodes of the rules that [`Self::add_rule`] was given.
    pub(super) rules: Vec<u32>,
}

impl Network {
    /// Adds a rule that may begin anywhere.
    pub fn add_rule(&mut self, pattern: &Pattern<Step>, head: &[Step], finishes: &[Step], rank: u32) {
        let first = self.add(pattern, head, finishes, rank);
        self.rules.push(first);
    }

    /// The first node of `pattern`, with any of `head` for `#`, and then any of `finishes`, whose symbols have `rank`.
    fn add(&mut self, pattern: &Pattern<Step>, head: &[Step], finishes: &[Step], rank: u32) -> u32 {
        let outlook = Outlook::finishing(rank);
        let finishes = finishes.iter().map(|&step| self.share(Node::Read(step, 0), outlook)).collect();
        let end = self.fork(finishes);
        self.before(pattern, head, end)
    }

    fn before(&mut self, pattern: &Pattern<Step>, head: &[Step], next: u32) -> u32 {
        match pattern {
            Pattern::Symbol(step) => self.read(*step, next),
            Pattern::Weight(_) => next,
            Pattern::Head => {
                let choices = head.iter().map(|&step| self.read(step, next)).collect();
                self.fork(choices)
            }
            Pattern::Sequence(parts) => parts.iter().rev().fold(next, |next, part| self.before(part, head, next)),
            Pattern::Choice(parts) => {
                let choices = parts.iter().map(|part| self.before(part, head, next)).collect();
                self.fork(choices)
            }
            Pattern::Optional(inner) => {
                let once = self.before(inner, head, next);
                self.fork(vec![once, next])
            }
            Pattern::Star(inner) => self.repeat(inner, next).0,
            Pattern::Plus(inner) => self.repeat(inner, next).1,
            Pattern::Named(_) => self.named(pattern, next),
        }
    }

    /// A named pattern reads no word itself, so the outlook of `next` is a bound on that of each of its states.
    fn named(&mut self, pattern: &Pattern<Step>, next: u32) -> u32 {
        let key = (pattern.clone(), next);
        if let Some(&(first, _)) = self.loops.get(&key) {
            return first;
        }
        let (positions, first) = (Positions::new(pattern), self.nodes.len() as u32);
        let outlook = self.nodes[next as usize].1;
        self.nodes.extend(positions.labels.iter().map(|_| (Node::Fork(Vec::new()), outlook)));
        let reads: Vec<u32> =
            (first..).zip(&positions.labels).map(|(node, step)| step.map_or(0, |step| self.read(step, node))).collect();
        for (state, follow) in positions.follow.iter().enumerate() {
            let choices = follow.iter().map(|&to| reads[to as usize]).chain(positions.is_final[state].then_some(next));
            self.nodes[first as usize + state].0 = Node::Fork(choices.collect());
        }
        self.loops.insert(key, (first, first));
        first
    }

    /// The nodes for `body*` and for `body+` before `next`. A body reads no word itself.
    fn repeat(&mut self, body: &Pattern<Step>, next: u32) -> (u32, u32) {
        let key = (body.clone(), next);
        if let Some(&nodes) = self.loops.get(&key) {
            return nodes;
        }
        let again = self.nodes.len() as u32;
        self.nodes.push((Node::Fork(Vec::new()), self.nodes[next as usize].1));
        let once = self.before(body, &[], again);
        self.nodes[again as usize].0 = Node::Fork(vec![once, next]);
        self.loops.insert(key, (again, once));
        (again, once)
    }

    fn read(&mut self, step: Step, next: u32) -> u32 {
        self.share(Node::Read(step, next), self.nodes[next as usize].1.before(step.reads))
    }

    fn fork(&mut self, mut choices: Vec<u32>) -> u32 {
        choices.sort_unstable();
        choices.dedup();
        if let [only] = choices[..] {
            return only;
        }
        let outlook = self.outlook(&choices);
        self.share(Node::Fork(choices), outlook)
    }

    pub(super) fn outlook(&self, nodes: &[u32]) -> Outlook {
        nodes.iter().map(|&node| self.nodes[node as usize].1).fold(Outlook::NONE, Outlook::or)
    }

    fn share(&mut self, node: Node, outlook: Outlook) -> u32 {
        *self.shared.entry(node).or_insert_with_key(|node| {
            self.nodes.push((node.clone(), outlook));
            self.nodes.len() as u32 - 1
        })
    }
}
