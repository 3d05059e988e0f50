//! The right sides of all rules as one tree of prefixes. Nonterminals and then words are numbered as symbols.

use petgraph::algo::toposort;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;

use super::cycles::Total;
use crate::engine::semiring::Moments;
use crate::grammar::{Productions, Symbol, WordId};
use crate::weight::Weight;

/// The empty prefix.
pub(super) const ROOT: u32 = 0;

#[derive(Clone, Default)]
pub(super) struct Prefix {
    /// The prefix that is one symbol shorter, and that symbol.
    pub parent: u32,
    pub last: u32,
    /// Whether all its symbols are nullable.
    pub is_nullable: bool,
    /// The longer prefixes, each after its further symbol.
    pub arcs: Vec<(u32, u32)>,
    /// Those of them whose further symbol is nullable.
    pub skips: Vec<u32>,
    /// The left side and the number of each rule that it is all of.
    pub finishes: Vec<(u32, u32)>,
}

pub(crate) struct RuleTrie {
    pub(super) nonterminals: u32,
    starts: Vec<u32>,
    pub(super) is_weighted: bool,
    /// Whether no rule is empty and every cycle is sure to lose weight, so that a best derivation goes round none.
    pub(super) is_plain: bool,
    /// The weight of each rule, then of each start symbol, and last a 1 for any other root.
    pub(super) weights: Vec<Weight>,
    /// The same in the form for totals, and as many ones.
    pub(super) totals: Vec<Total>,
    pub(super) ones: Vec<Weight>,
    pub(super) prefixes: Vec<Prefix>,
    /// For each symbol, the prefixes that end in it and are nullable before it.
    pub(super) beginnings: Vec<Vec<u32>>,
    /// For each symbol, its rules that can be empty, each as its prefix and its number.
    pub(super) empty_rules: Vec<Vec<(u32, u32)>>,
}

impl RuleTrie {
    /// Equal rules count twice.
    pub fn new(grammar: &Productions, words: usize) -> Self {
        let (nonterminals, nullable) = (grammar.nonterminals as u32, grammar.nullable());
        let weights: Vec<f64> = grammar.all_ln_weights().chain([0.0]).collect();
        let mut trie = Self {
            nonterminals,
            starts: grammar.starts.clone(),
            is_weighted: !grammar.ln_weights.is_empty(),
            is_plain: !nullable.contains(&true) && cycles_lose_weight(grammar, &weights),
            weights: weights.iter().map(|&ln| Weight::from_ln(ln)).collect(),
            totals: weights.iter().map(|&ln| Some(Moments::from_ln(ln))).collect(),
            ones: vec![Weight::ONE; weights.len()],
            prefixes: vec![Prefix { is_nullable: true, ..Prefix::default() }],
            beginnings: vec![Vec::new(); grammar.nonterminals + words],
            empty_rules: vec![Vec::new(); grammar.nonterminals + words],
        };
        let mut children = FxHashMap::default();
        for (number, (left, right)) in (0..).zip(&grammar.rules) {
            let mut prefix = ROOT;
            for &symbol in right {
                let (symbol, skips) = match symbol {
                    Symbol::Nonterminal(symbol) => (symbol, nullable[symbol as usize]),
                    Symbol::Word(word) => (trie.symbol(word), false),
                };
                prefix = *children.entry((prefix, symbol)).or_insert_with(|| trie.extend(prefix, symbol, skips));
            }
            trie.prefixes[prefix as usize].finishes.push((*left, number));
            if trie.prefixes[prefix as usize].is_nullable {
                trie.empty_rules[*left as usize].push((prefix, number));
            }
        }
        trie
    }

    fn extend(&mut self, parent: u32, last: u32, skips: bool) -> u32 {
        let number = self.prefixes.len() as u32;
        let shorter = &mut self.prefixes[parent as usize];
        shorter.arcs.push((last, number));
        shorter.skips.extend(skips.then_some(number));
        self.beginnings[last as usize].extend(shorter.is_nullable.then_some(number));
        let is_nullable = shorter.is_nullable && skips;
        self.prefixes.push(Prefix { parent, last, is_nullable, ..Prefix::default() });
        number
    }

    /// The symbols that may be the root, each with the place of its weight.
    pub(super) fn roots(&self, any_root: bool) -> impl Iterator<Item = (u32, u32)> {
        let last = self.weights.len() as u32 - 1;
        let (starts, others) = if any_root { (&[][..], self.nonterminals) } else { (&self.starts[..], 0) };
        starts.iter().copied().zip(last - starts.len() as u32..).chain((0..others).map(move |symbol| (symbol, last)))
    }

    pub(super) fn readings(&self, word: WordId) -> std::ops::Range<u32> {
        if word == WordId::ANY {
            self.nonterminals..self.beginnings.len() as u32
        } else {
            self.symbol(word)..self.symbol(word) + 1
        }
    }

    fn symbol(&self, word: WordId) -> u32 {
        self.nonterminals + word.0
    }

    pub(super) fn is_nullable(&self, symbol: u32) -> bool {
        !self.empty_rules[symbol as usize].is_empty()
    }
}

/// Whether that is plain to see for the cycles of rules with one symbol. `weights` are logarithms.
fn cycles_lose_weight(grammar: &Productions, weights: &[f64]) -> bool {
    let unary = grammar.rules.iter().zip(weights).filter_map(|((left, right), &weight)| match right[..] {
        [Symbol::Nonterminal(right)] => Some((*left, right, weight)),
        _ => None,
    });
    let has_no_cycle_above = |least: f64| {
        toposort(&DiGraph::<(), f64>::from_edges(unary.clone().filter(|rule| rule.2 >= least)), None).is_ok()
    };
    // Derivations of weight 0 all tie, however often they go round.
    has_no_cycle_above(f64::NEG_INFINITY)
        || unary.clone().all(|rule| rule.2 <= 0.0) && !weights.contains(&f64::NEG_INFINITY) && has_no_cycle_above(-1e-6)
}
