//! The subset construction over a [`Network`], one state at a time.

use super::automaton::{Automaton, Builder, Move, Outlook, Table};
use super::machine::{Reads, Step};
use super::network::{Network, Node};
use crate::grammar::WordId;
use crate::intern::Interner;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Subset {
    /// Nodes that read, sorted.
    nodes: Vec<u32>,
    /// The ops that have read nothing since the last word, sorted. None may come twice, so such steps never loop.
    unread: Vec<u64>,
}

pub(crate) struct Subsets<'g> {
    network: &'g Network,
    subsets: Interner<Subset>,
    start: Option<u32>,
    /// For each node, the last closure that reached it.
    reached: Vec<u64>,
    closures: u64,
}

impl<'g> Subsets<'g> {
    pub fn automaton(network: &'g Network) -> Automaton<Self> {
        let reached = vec![0; network.nodes.len()];
        Automaton::new(Self { network, subsets: Interner::default(), start: None, reached, closures: 0 })
    }

    /// The state in which the rules that begin at `nodes` begin.
    pub fn state(&mut self, table: &mut Table, nodes: Vec<u32>) -> u32 {
        self.close(table, nodes, Vec::new())
    }

    fn close(&mut self, table: &mut Table, mut pending: Vec<u32>, unread: Vec<u64>) -> u32 {
        self.closures += 1;
        let mut nodes = Vec::with_capacity(pending.len());
        while let Some(node) = pending.pop() {
            if std::mem::replace(&mut self.reached[node as usize], self.closures) != self.closures {
                match &self.network.nodes[node as usize].0 {
                    Node::Read(..) => nodes.push(node),
                    Node::Fork(choices) => pending.extend(choices),
                }
            }
        }
        nodes.sort_unstable();
        let subset = Subset { nodes, unread };
        table.declare(self.subsets.intern(&subset), || {
            (Outlook { depth: subset.unread.len() as u32, ..self.network.outlook(&subset.nodes) }, subset.nodes.len())
        })
    }
}

impl Builder for Subsets<'_> {
    fn starts(&mut self, table: &mut Table, _words: &[WordId]) -> Vec<u32> {
        let start = self.start.unwrap_or_else(|| self.state(table, self.network.rules.clone()));
        self.start = Some(start);
        vec![start]
    }

    fn moves(&mut self, table: &mut Table, state: u32) -> Vec<Move> {
        let Subset { nodes, unread } = &self.subsets[state];
        let read = |&node: &u32| match &self.network.nodes[node as usize].0 {
            Node::Read(step, next) => Some((step, *next)),
            Node::Fork(_) => None,
        };
        let mut arcs: Vec<(&Step, u32)> = nodes.iter().filter_map(read).collect();
        arcs.sort_unstable();
        let unread = unread.clone();
        let mut moves = Vec::new();
        for same in arcs.chunk_by(|a, b| a.0 == b.0) {
            let (step, next) = (*same[0].0, same.iter().map(|arc| arc.1).collect());
            let to = match (step.reads, unread.binary_search(&step.op.id)) {
                (Reads::Finish(_), _) => 0,
                (Reads::Nothing, Ok(_)) => continue,
                (Reads::Nothing, Err(at)) => {
                    self.close(table, next, [&unread[..at], &[step.op.id], &unread[at..]].concat())
                }
                _ => self.state(table, next),
            };
            moves.push(Move { step, to, ways: 1 });
        }
        moves
    }

    fn clear(&mut self) {
        (self.subsets, self.start) = Default::default();
    }
}
