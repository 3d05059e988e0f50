//! A `dsg` grammar as its file states it: context-free rules with a head, arcs and potentials.

use crate::formalism::valencies::Valency;
use crate::grammar::{Symbol, Vocabulary};
use crate::intern::{Interner, Names};
use crate::notation::{Directives, Mentions, Span, Weights};
use crate::weight::Weight;

#[derive(Debug, Default)]
pub(super) struct Rules {
    pub directives: Directives,
    pub vocabulary: Vocabulary,
    pub nonterminals: Mentions,
    pub valencies: Names,
    /// The labels of local arcs.
    pub labels: Names,
    /// The root nonterminals, sorted.
    pub starts: Vec<u32>,
    /// Any two give different derivations. None is empty, and the one-symbol rules form no cycle.
    pub rules: Interner<Rule>,
    /// The weight of each rule.
    pub rule_weights: Vec<Weight>,
    /// Of the roots.
    pub weights: Weights,
    /// Where each rule first stands.
    pub spans: Vec<Span>,
    /// The rules that were given before.
    pub repeats: Vec<Span>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Rule {
    pub nonterminal: u32,
    pub parts: Vec<Part>,
    /// A place in `parts`, from 0.
    pub head: usize,
    /// Sorted and distinct.
    pub arcs: Vec<LocalArc>,
}

/// A symbol with its potentials as written. They stand before and after all the valencies within the symbol, and
/// belong to its head word.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Part {
    pub symbol: Symbol,
    pub left: Vec<Valency>,
    pub right: Vec<Valency>,
}

/// Its ends are two different places in [`Rule::parts`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct LocalArc {
    pub governor: usize,
    pub dependent: usize,
    pub label: Option<u32>,
}

impl Rule {
    /// All its valencies, from left to right.
    pub fn potential(&self) -> Vec<Valency> {
        self.parts.iter().flat_map(|part| part.left.iter().chain(&part.right)).copied().collect()
    }

    /// The nonterminal that is its whole right side, if one is.
    pub fn unit(&self) -> Option<u32> {
        match self.parts[..] {
            [Part { symbol: Symbol::Nonterminal(only), .. }] => Some(only),
            _ => None,
        }
    }
}
