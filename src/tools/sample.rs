//! Random sentences of a given length from context-free rules.
//!
//! Without weights each choice is even among those that can be completed. With them it is in proportion to the total
//! weight of its completions, so that a sentence is drawn in proportion to the total weight of its analyses.

use fastrand::Rng;
use petgraph::graph::DiGraph;
use smallvec::{SmallVec, smallvec};

use crate::engine::budget::{Budget, Spent};
use crate::engine::rules::{Term, ln_totals};
use crate::grammar::{Productions, Symbol, WordId};

/// After so many steps in a row that use no word, only steps that are sure to end are taken.
const PATIENCE: usize = 1000;

#[derive(Clone)]
enum Node {
    Word(WordId),
    Empty,
    /// Each choice has the logarithm of its weight.
    Either(Vec<(usize, f64)>),
    Both(usize, usize),
}

/// A node, and how many words it is to yield.
type Goal = (usize, usize);

/// The goals that a goal can be split into, and the logarithm of the weight of that choice.
type Split = (SmallVec<[Goal; 2]>, f64);

pub(super) struct Sampler {
    /// The nonterminals, then the start, and then the rules in binary form.
    nodes: Vec<Node>,
    start: usize,
    users: Vec<Vec<usize>>,
    /// For each length and node: when it was found to yield that many words, counted from 1; else 0.
    found: Vec<Vec<u32>>,
    is_weighted: bool,
    /// For each length and node, the logarithm of its total weight.
    totals: Vec<Vec<f64>>,
}

impl Sampler {
    pub fn new(grammar: Productions) -> Self {
        let start = grammar.nonterminals;
        let mut nodes = vec![Node::Either(Vec::new()); start];
        let starts = grammar.starts.iter().map(|&symbol| symbol as usize);
        nodes.push(Node::Either(starts.zip(grammar.all_ln_weights().skip(grammar.rules.len())).collect()));
        for ((left, right), weight) in grammar.rules.iter().zip(grammar.all_ln_weights()) {
            let mut add = |node| (nodes.push(node), nodes.len() - 1).1;
            let parts: Vec<usize> = right
                .iter()
                .map(|symbol| match *symbol {
                    Symbol::Word(word) => add(Node::Word(word)),
                    Symbol::Nonterminal(symbol) => symbol as usize,
                })
                .collect();
            let whole = parts
                .into_iter()
                .reduce(|left, right| add(Node::Both(left, right)))
                .unwrap_or_else(|| add(Node::Empty));
            if let Node::Either(choices) = &mut nodes[*left as usize] {
                choices.push((whole, weight));
            }
        }
        let mut users = vec![Vec::new(); nodes.len()];
        for (user, node) in nodes.iter().enumerate() {
            match *node {
                Node::Either(ref choices) => choices.iter().for_each(|&(choice, _)| users[choice].push(user)),
                Node::Both(left, right) => [left, right].iter().for_each(|&part| users[part].push(user)),
                Node::Word(_) | Node::Empty => {}
            }
        }
        Self { nodes, start, users, found: Vec::new(), is_weighted: !grammar.ln_weights.is_empty(), totals: Vec::new() }
    }

    /// The ways to split a goal into goals that are known to be within reach.
    fn splits(&self, (node, length): Goal) -> Box<dyn Iterator<Item = Split> + '_> {
        let can = |&(node, length): &Goal| self.found[length][node] > 0;
        match self.nodes[node] {
            Node::Word(_) => Box::new((length == 1).then(Split::default).into_iter()),
            Node::Empty => Box::new((length == 0).then(Split::default).into_iter()),
            Node::Either(ref choices) => {
                let choices = choices.iter().filter(move |choice| can(&(choice.0, length)));
                Box::new(choices.map(move |&(choice, weight)| (smallvec![(choice, length)], weight)))
            }
            Node::Both(left, right) => {
                let splits = (0..=length).map(move |first| [(left, first), (right, length - first)]);
                Box::new(splits.filter(move |parts| parts.iter().all(can)).map(|parts| (parts.into(), 0.0)))
            }
        }
    }

    fn reach(&mut self, longest: usize) {
        for length in self.found.len()..=longest {
            self.found.push(vec![0; self.nodes.len()]);
            let (mut pending, mut time): (Vec<usize>, _) = ((0..self.nodes.len()).collect(), 0);
            while let Some(node) = pending.pop() {
                if self.found[length][node] == 0 && self.splits((node, length)).next().is_some() {
                    time += 1;
                    self.found[length][node] = time;
                    pending.extend(&self.users[node]);
                }
            }
        }
    }

    /// Finds the totals up to a length, and gives that of the start.
    pub fn weigh(&mut self, longest: usize, max_work: u64) -> Result<f64, Spent> {
        self.reach(longest);
        for length in self.totals.len()..=longest {
            let (splits, size) = (|node: usize| self.splits((node, length)), self.nodes.len());
            let mut graph = DiGraph::<(), ()>::new();
            let numbers: Vec<_> = (0..size).map(|_| graph.add_node(())).collect();
            for node in 0..size {
                let parts = splits(node).flat_map(|split| split.0).filter(|part| part.1 == length);
                parts.for_each(|part| _ = graph.add_edge(numbers[node], numbers[part.0], ()));
            }
            let (mut totals, mut places) = (vec![f64::NEG_INFINITY; size], vec![None; size]);
            // Each component comes after those that it is made of.
            for component in petgraph::algo::kosaraju_scc(&graph) {
                component.iter().enumerate().for_each(|(place, node)| places[node.index()] = Some(place));
                let mut terms = Vec::new();
                for (of, node) in component.iter().enumerate() {
                    terms.extend(splits(node.index()).map(|(parts, factor)| {
                        let mut term = Term { of, factor, unknowns: SmallVec::new() };
                        for (node, own) in parts {
                            match places[node].filter(|_| own == length) {
                                Some(unknown) => term.unknowns.push(unknown),
                                None => {
                                    term.factor = product(term.factor, self.totals.get(own).unwrap_or(&totals)[node])
                                }
                            }
                        }
                        term
                    }));
                }
                for (node, total) in
                    component.iter().zip(ln_totals(component.len(), terms, &mut Budget::new(max_work))?)
                {
                    (totals[node.index()], places[node.index()]) = (total, None);
                }
            }
            self.totals.push(totals);
        }
        Ok(self.totals[longest][self.start])
    }

    /// If the grammar has weights, [`Self::weigh`] must have found a finite total for this length.
    pub fn sample(&mut self, length: usize, random: &mut Rng) -> Option<Vec<WordId>> {
        self.reach(length);
        let (mut sentence, mut goals, mut idle) = (Vec::new(), vec![(self.start, length)], 0);
        while let Some((node, length)) = goals.pop() {
            let is_progress = |part: &Goal| part.1 < length || self.found[length][part.0] < self.found[length][node];
            let is_allowed = |split: &Split| self.is_weighted || idle < PATIENCE || split.0.iter().all(is_progress);
            let splits: Vec<Split> = self.splits((node, length)).filter(is_allowed).collect();
            let total = |(parts, own): &Split| parts.iter().map(|part| self.totals[part.1][part.0]).fold(*own, product);
            let chosen =
                if self.is_weighted { draw(splits.iter().map(total), random) } else { random.choice(0..splits.len()) };
            goals.extend(splits[chosen?].0.iter().rev().filter(|goal| goal.1 > 0));
            idle += 1;
            if let Node::Word(word) = self.nodes[node] {
                sentence.push(word);
                idle = 0;
            }
        }
        Some(sentence)
    }
}

/// The logarithm of a product, in which 0 times infinity is 0.
fn product(left: f64, right: f64) -> f64 {
    if left.min(right) == f64::NEG_INFINITY { f64::NEG_INFINITY } else { left + right }
}

/// The place of one of some logarithms, in proportion to its number; `None` if all are those of 0.
pub(super) fn draw(logarithms: impl Iterator<Item = f64>, random: &mut Rng) -> Option<usize> {
    // With Gumbel's noise added, each is the greatest with just that probability.
    let noisy = logarithms.map(|ln| ln - (-random.f64().ln()).ln()).enumerate();
    noisy.filter(|own| own.1 > f64::NEG_INFINITY).max_by(|a, b| a.1.total_cmp(&b.1)).map(|own| own.0)
}
