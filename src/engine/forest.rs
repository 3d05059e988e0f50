//! A finished chart as a forest, and its derivations in the order of their weights.
//!
//! Every chart shows itself as a hypergraph: a node is an item, and each of its edges is one way to build it from at
//! most two others. [`Ranking`] lists derivations lazily (Huang and Chiang 2005, algorithm 3), so it visits only the
//! nodes that they use, and a chart need not store its edges. Without weights all derivations tie, and they come in
//! the order of the edges. Where several derivations give one analysis, each node keeps only the best of them, so the
//! work does not grow with the number of repeats.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::budget::{Budget, Spent};
use crate::weight::Weight;

/// One way to build a node. Its `label` is for whoever reads the derivation.
#[derive(Clone, Debug)]
pub(crate) struct Edge<N, L> {
    pub label: L,
    pub weight: Weight,
    /// At most two.
    pub parts: SmallVec<[N; 2]>,
}

type Edges<F> = Vec<Edge<<F as Forest>::Node, <F as Forest>::Label>>;
type DerivationIn<F> = Derivation<<F as Forest>::Node, <F as Forest>::Label>;

/// Every node has a derivation.
pub(crate) trait Forest {
    type Node: Copy + Eq + Hash;
    type Label: Clone;

    /// The edges of `node`, or any of them that include the `wanted` best. Of equally good ones the first is preferred;
    /// if the forest has cycles, following the preferred edges must come to an end.
    fn edges(&mut self, node: Self::Node, wanted: usize, budget: &mut Budget) -> Result<Edges<Self>, Spent>;

    /// The weight of the best derivation of `node`.
    fn best(&self, node: Self::Node) -> Weight;

    /// Whether several derivations of a node can give one analysis. None of them may end in an edge of a cycle.
    fn has_repeats(&self) -> bool {
        false
    }

    /// If so, the number of the analysis that an edge builds from the analyses with the numbers `parts`.
    fn analysis(&mut self, _: Self::Node, _: &Self::Label, _parts: &[u32], _: &mut Budget) -> Result<u32, Spent> {
        Ok(0)
    }
}

/// An edge of a derivation, with the node that it builds.
pub(crate) struct Step<N, L> {
    pub node: N,
    pub label: L,
    pub parts: usize,
}

pub(crate) struct Derivation<N, L> {
    pub weight: Weight,
    /// In preorder: an edge, then the derivations of its parts from the first to the last.
    pub steps: Vec<Step<N, L>>,
}

/// A derivation of one node: an edge, and the rank of the derivation of each of its parts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    weight: Weight,
    /// It makes the first edge and the lowest ranks win a tie.
    choice: Reverse<(u32, [u32; 2])>,
}

struct Ranked<F: Forest> {
    edges: Edges<F>,
    /// The best first.
    found: Vec<Candidate>,
    /// The analysis of each of `found`, if the forest has repeats.
    analyses: Vec<u32>,
    candidates: BinaryHeap<Candidate>,
    /// The candidate that was taken last, until those that follow it are among the candidates.
    taken: Option<Candidate>,
    /// Whether `found` has all of its derivations.
    is_exhausted: bool,
}

/// The `wanted` best derivations of `root`, one after another.
pub(crate) struct Ranking<F: Forest> {
    pub forest: F,
    root: F::Node,
    wanted: usize,
    given: usize,
    nodes: FxHashMap<F::Node, Ranked<F>>,
    /// Each node with each of its `analyses`.
    seen: FxHashSet<(F::Node, u32)>,
}

impl<F: Forest> Ranking<F> {
    pub fn new(forest: F, root: F::Node, wanted: usize) -> Self {
        Self { forest, root, wanted, given: 0, nodes: FxHashMap::default(), seen: FxHashSet::default() }
    }

    pub fn next(&mut self, budget: &mut Budget) -> Result<Option<DerivationIn<F>>, Spent> {
        if self.given == self.wanted {
            return Ok(None);
        }
        let Some(whole) = self.find(self.root, self.given, budget)? else { return Ok(None) };
        let (mut steps, mut pending) = (Vec::new(), vec![(self.root, self.given)]);
        while let Some((node, rank)) = pending.pop() {
            let found = self.find(node, rank, budget)?.expect("a derivation is made of derivations that exist");
            let Reverse((edge, ranks)) = found.choice;
            let edge = &self.nodes[&node].edges[edge as usize];
            steps.push(Step { node, label: edge.label.clone(), parts: edge.parts.len() });
            pending.extend(edge.parts.iter().zip(ranks).map(|(&part, rank)| (part, rank as usize)).rev());
            budget.work(4)?;
            budget.hold::<Step<F::Node, F::Label>>(1)?;
        }
        self.given += 1;
        Ok(Some(Derivation { weight: whole.weight, steps }))
    }

    /// The derivation of this rank, from 0. A stack takes the place of recursion, which long sentences would overflow.
    fn find(&mut self, node: F::Node, rank: usize, budget: &mut Budget) -> Result<Option<Candidate>, Spent> {
        let mut goals: SmallVec<[(F::Node, usize); 8]> = SmallVec::from_elem((node, rank), 1);
        while let Some(&(node, rank)) = goals.last() {
            if self.is_settled(node, rank) {
                goals.pop();
            } else if !self.nodes.contains_key(&node) {
                self.open(node, budget)?;
            } else {
                goals.extend(self.advance(node, budget)?);
            }
        }
        Ok(self.nodes[&node].found.get(rank).copied())
    }

    fn is_settled(&self, node: F::Node, rank: usize) -> bool {
        self.nodes.get(&node).is_some_and(|ranked| rank < ranked.found.len() || ranked.is_exhausted)
    }

    /// Makes a candidate of each edge of a node that could be wanted.
    fn open(&mut self, node: F::Node, budget: &mut Budget) -> Result<(), Spent> {
        let wanted = if self.forest.has_repeats() { usize::MAX } else { self.wanted };
        let all = self.forest.edges(node, wanted, budget)?;
        let weigh = |edge: &Edge<_, _>| edge.parts.iter().fold(edge.weight, |all, &part| all * self.forest.best(part));
        let mut order: Vec<(Reverse<Weight>, usize)> = all.iter().map(weigh).map(Reverse).zip(0..).collect();
        if order.len() > wanted {
            order.select_nth_unstable(wanted);
            order.truncate(wanted);
        }
        order.sort_unstable();
        budget.work(all.len())?;
        budget.hold::<(Edge<F::Node, F::Label>, Candidate)>(3 + order.len())?;
        let edges = order.iter().map(|&(_, edge)| all[edge].clone()).collect();
        let candidate = |(edge, &(Reverse(weight), _))| Candidate { weight, choice: Reverse((edge, [0; 2])) };
        let candidates = (0..).zip(&order).map(candidate).collect();
        let (found, analyses) = Default::default();
        self.nodes.insert(node, Ranked { edges, found, analyses, candidates, taken: None, is_exhausted: false });
        Ok(())
    }

    /// Takes a node's best candidate, or else says which derivation of a part must be found first.
    fn advance(&mut self, node: F::Node, budget: &mut Budget) -> Result<Option<(F::Node, usize)>, Spent> {
        if let Some(lacking) = self.add_successors(node, budget)? {
            return Ok(Some(lacking));
        }
        let (ranked, mut analysis) = (&self.nodes[&node], None);
        if let Some(next) = ranked.candidates.peek().filter(|_| self.forest.has_repeats()) {
            let Reverse((edge, ranks)) = next.choice;
            let edge = &ranked.edges[edge as usize];
            let parts = edge.parts.iter().zip(ranks).map(|(&part, rank)| (part, rank as usize));
            if let Some(lacking) = parts.clone().find(|&(part, rank)| !self.is_settled(part, rank)) {
                return Ok(Some(lacking));
            }
            let parts: SmallVec<[u32; 2]> = parts.map(|(part, rank)| self.nodes[&part].analyses[rank]).collect();
            analysis = Some(self.forest.analysis(node, &edge.label, &parts, budget)?);
        }
        if let Some(ranked) = self.nodes.get_mut(&node) {
            ranked.taken = ranked.candidates.pop();
            ranked.is_exhausted = ranked.taken.is_none();
            if analysis.is_none_or(|analysis| self.seen.insert((node, analysis))) {
                ranked.found.extend(ranked.taken);
                ranked.analyses.extend(analysis);
            }
        }
        Ok(None)
    }

    /// Makes candidates of what follows the one taken last, or else says which derivation must be found first.
    fn add_successors(&mut self, node: F::Node, budget: &mut Budget) -> Result<Option<(F::Node, usize)>, Spent> {
        let ranked = &self.nodes[&node];
        let Some(Candidate { choice: Reverse((number, ranks)), .. }) = ranked.taken else { return Ok(None) };
        budget.work(8)?;
        let (edge, mut successors) = (&ranked.edges[number as usize], SmallVec::<[Candidate; 2]>::new());
        // The first part moves on only while the second is at its best, so each pair of ranks has one predecessor.
        for (at, &part) in edge.parts.iter().enumerate().filter(|&(at, _)| at == 1 || ranks[1] == 0) {
            let mut ranks = ranks;
            ranks[at] += 1;
            if !self.is_settled(part, ranks[at] as usize) {
                return Ok(Some((part, ranks[at] as usize)));
            }
            let weight = edge.parts.iter().zip(ranks).try_fold(edge.weight, |all, (part, rank)| match rank {
                0 => Some(all * self.forest.best(*part)),
                _ => Some(all * self.nodes[part].found.get(rank as usize)?.weight),
            });
            successors.extend(weight.map(|weight| Candidate { weight, choice: Reverse((number, ranks)) }));
        }
        if let Some(ranked) = self.nodes.get_mut(&node) {
            ranked.candidates.extend(successors);
            ranked.taken = None;
        }
        budget.hold::<Candidate>(2).map(|()| None)
    }
}

#[cfg(test)]
mod tests {
    use smallvec::smallvec;

    use super::*;

    /// Node 0 is a coin of weights 1 and 1/e, node 1 is two coins, and node 2 is node 1, or itself at a cost of e^-3.
    struct Coins;

    impl Forest for Coins {
        type Node = u8;
        type Label = ();

        fn edges(&mut self, node: u8, _: usize, _: &mut Budget) -> Result<Vec<Edge<u8, ()>>, Spent> {
            let edge = |ln: f64, parts| Edge { label: (), weight: Weight::from_ln(ln), parts };
            Ok(match node {
                0 => vec![edge(-1.0, smallvec![]), edge(0.0, smallvec![])],
                1 => vec![edge(0.0, smallvec![0, 0])],
                _ => vec![edge(0.0, smallvec![1]), edge(-3.0, smallvec![2])],
            })
        }

        fn best(&self, _: u8) -> Weight {
            Weight::ONE
        }
    }

    fn weights(root: u8, wanted: usize) -> Vec<f64> {
        let (mut ranking, mut budget) = (Ranking::new(Coins, root, wanted), Budget::new(1 << 20));
        std::iter::from_fn(|| ranking.next(&mut budget).unwrap()).map(|found| found.weight.ln()).collect()
    }

    #[test]
    fn derivations_come_once_each_and_the_best_first() {
        assert_eq!(weights(1, 10), [0.0, -1.0, -1.0, -2.0]);
        assert_eq!(weights(2, 9), [0.0, -1.0, -1.0, -2.0, -3.0, -4.0, -4.0, -5.0, -6.0]);
    }
}
