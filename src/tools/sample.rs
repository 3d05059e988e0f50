//! Random sentences of a given length from context-free rules. Each choice is even among those that can be completed.

use fastrand::Rng;

use crate::grammar::{Productions, Symbol, WordId};

/// After so many steps in a row that use no word, only steps that are sure to end are taken.
const PATIENCE: usize = 1000;

#[derive(Clone)]
enum Node {
    Word(WordId),
    Empty,
    Either(Vec<usize>),
    Both(usize, usize),
}

/// A node, and how many words it is to yield.
type Goal = (usize, usize);

pub(super) struct Sampler {
    /// The nonterminals, then the start, and then the rules in binary form.
    nodes: Vec<Node>,
    start: usize,
    users: Vec<Vec<usize>>,
    /// For each length and node: when it was found to yield that many words, counted from 1; else 0.
    found: Vec<Vec<u32>>,
}

impl Sampler {
    pub fn new(grammar: Productions) -> Self {
        let start = grammar.nonterminals;
        let mut nodes = vec![Node::Either(Vec::new()); start];
        nodes.push(Node::Either(grammar.starts.iter().map(|&symbol| symbol as usize).collect()));
        for (left, right) in &grammar.rules {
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
                choices.push(whole);
            }
        }
        let mut users = vec![Vec::new(); nodes.len()];
        for (user, node) in nodes.iter().enumerate() {
            match *node {
                Node::Either(ref choices) => choices.iter().for_each(|&choice| users[choice].push(user)),
                Node::Both(left, right) => [left, right].iter().for_each(|&part| users[part].push(user)),
                Node::Word(_) | Node::Empty => {}
            }
        }
        Self { nodes, start, users, found: Vec::new() }
    }

    /// The ways to split a goal into goals that are known to be within reach.
    fn splits(&self, (node, length): Goal) -> Box<dyn Iterator<Item = Vec<Goal>> + '_> {
        let can = |&(node, length): &Goal| self.found[length][node] > 0;
        match self.nodes[node] {
            Node::Word(_) => Box::new((length == 1).then(Vec::new).into_iter()),
            Node::Empty => Box::new((length == 0).then(Vec::new).into_iter()),
            Node::Either(ref choices) => {
                Box::new(choices.iter().map(move |&choice| (choice, length)).filter(can).map(|goal| vec![goal]))
            }
            Node::Both(left, right) => {
                let splits = (0..=length).map(move |first| [(left, first), (right, length - first)]);
                Box::new(splits.filter(move |parts| parts.iter().all(can)).map(Vec::from))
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

    pub fn sample(&mut self, length: usize, random: &mut Rng) -> Option<Vec<WordId>> {
        self.reach(length);
        let (mut sentence, mut goals, mut idle) = (Vec::new(), vec![(self.start, length)], 0);
        while let Some((node, length)) = goals.pop() {
            let is_progress = |part: &Goal| part.1 < length || self.found[length][part.0] < self.found[length][node];
            let splits = self.splits((node, length)).filter(|parts| idle < PATIENCE || parts.iter().all(is_progress));
            goals.extend(random.choice(splits.collect::<Vec<_>>())?.into_iter().rev().filter(|goal| goal.1 > 0));
            idle += 1;
            if let Node::Word(word) = self.nodes[node] {
                sentence.push(word);
                idle = 0;
            }
        }
        Some(sentence)
    }
}
