//! The proper form of a grammar: it has no useless rule, no empty rule, and no cycle of one-symbol rules.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashSet;

use crate::grammar::{Productions, Symbol};

/// A rule becomes one for each subset of its nullable symbols, so one that has more than this many is split first.
const MOST_NULLABLE: usize = 3;

/// A grammar of the same sentences, but for the empty one. It has no weights.
pub(in crate::formalism) struct Proper {
    pub grammar: Productions,
    /// For each nonterminal. They need not be distinct.
    pub names: Vec<String>,
    /// Whether each sentence is sure to have as many trees as before.
    pub keeps_counts: bool,
}

impl Proper {
    pub fn new(grammar: Productions, names: Vec<String>) -> Self {
        let mut proper = Self { grammar: Productions { ln_weights: Vec::new(), ..grammar }, names, keeps_counts: true };
        proper.drop_useless_rules();
        proper.split_long_rules();
        proper.drop_empty_rules();
        proper.drop_useless_rules();
        proper.merge_cycles();
        let (mut seen, before) = (FxHashSet::default(), proper.grammar.rules.len());
        proper.grammar.rules.retain(|rule| seen.insert(rule.clone()));
        proper.keeps_counts &= proper.grammar.rules.len() == before;
        proper
    }

    fn drop_useless_rules(&mut self) {
        let mut is_useful = useful(&self.grammar).into_iter();
        self.grammar.rules.retain(|_| is_useful.next().unwrap_or(false));
    }

    fn split_long_rules(&mut self) {
        let (nullable, mut tails) = (self.grammar.nullable(), Vec::new());
        for (left, right) in &mut self.grammar.rules {
            let mut places: Vec<usize> = (0..right.len()).filter(|&at| is_nullable(&nullable, right[at])).collect();
            while places.len() > MOST_NULLABLE {
                // The new nonterminal takes the place of the first of them, and may be nullable too.
                places.truncate(places.len() + 1 - MOST_NULLABLE);
                let tail = self.names.len() as u32;
                self.names.push(format!("{}_rest", self.names[*left as usize]));
                tails.push((tail, right.split_off(places[places.len() - 1])));
                right.push(Symbol::Nonterminal(tail));
            }
        }
        self.grammar.rules.extend(tails);
        self.grammar.nonterminals = self.names.len();
    }

    fn drop_empty_rules(&mut self) {
        let (nullable, mut has_empty_tree) = (self.grammar.nullable(), FxHashSet::default());
        for (left, right) in std::mem::take(&mut self.grammar.rules) {
            let mut variants = vec![Vec::new()];
            for symbol in right {
                let without = if is_nullable(&nullable, symbol) { variants.clone() } else { Vec::new() };
                variants.iter_mut().for_each(|variant| variant.push(symbol));
                variants.extend(without);
            }
            if variants.pop_if(|last| last.is_empty()).is_some() {
                // Leaving the nonterminal out stands for all its empty trees.
                self.keeps_counts &= has_empty_tree.insert(left);
            }
            self.grammar.rules.extend(variants.into_iter().map(|variant| (left, variant)));
        }
    }

    /// The nonterminals of a cycle derive the same sentences, so one of them stands for all.
    fn merge_cycles(&mut self) {
        let Productions { nonterminals, starts, rules, .. } = &mut self.grammar;
        let unit =
            |(left, right): &(u32, Vec<Symbol>)| Some((*left, right[0].nonterminal().filter(|_| right.len() == 1)?));
        let merged = components(*nonterminals, rules.iter().filter_map(unit));
        for (left, right) in &mut *rules {
            *left = merged[*left as usize];
            for symbol in right {
                *symbol = symbol.nonterminal().map_or(*symbol, |own| Symbol::Nonterminal(merged[own as usize]));
            }
        }
        let before = rules.len();
        rules.retain(|rule| unit(rule).is_none_or(|(left, right)| left != right));
        self.keeps_counts &= rules.len() == before;
        starts.iter_mut().for_each(|start| *start = merged[*start as usize]);
        starts.sort_unstable();
        starts.dedup();
    }
}

fn is_nullable(nullable: &[bool], symbol: Symbol) -> bool {
    symbol.nonterminal().is_some_and(|own| nullable[own as usize])
}

/// For each node of a graph, the least node of its strongly connected component.
pub(in crate::formalism) fn components(nodes: usize, arcs: impl Iterator<Item = (u32, u32)>) -> Vec<u32> {
    let (mut graph, mut least) = (DiGraph::<(), ()>::new(), vec![0; nodes]);
    (0..nodes).for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(arcs);
    for component in kosaraju_scc(&graph) {
        let first = component.iter().copied().map(NodeIndex::index).min().unwrap_or(0);
        component.iter().for_each(|node| least[node.index()] = first as u32);
    }
    least
}

/// For each rule, whether some whole tree uses it.
pub(in crate::formalism) fn useful(grammar: &Productions) -> Vec<bool> {
    // With the words taken out, the nullable nonterminals are those that derive anything.
    let mut wordless = grammar.clone();
    wordless.rules.iter_mut().for_each(|rule| rule.1.retain(|symbol| symbol.nonterminal().is_some()));
    let (productive, mut by_left) = (wordless.nullable(), vec![Vec::new(); grammar.nonterminals]);
    for (number, (left, right)) in wordless.rules.iter().enumerate() {
        by_left[*left as usize].extend(right.iter().all(|&symbol| is_nullable(&productive, symbol)).then_some(number));
    }
    let (mut useful, mut pending) = (vec![false; grammar.rules.len()], grammar.starts.clone());
    while let Some(left) = pending.pop() {
        for rule in std::mem::take(&mut by_left[left as usize]) {
            useful[rule] = true;
            pending.extend(grammar.rules[rule].1.iter().filter_map(|symbol| symbol.nonterminal()));
        }
    }
    useful
}
