//! The right sides of all rules as one tree of prefixes. Nonterminals and then words are numbered as symbols.

use rustc_hash::FxHashMap;

use crate::grammar::{Productions, Symbol, WordId};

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
    pub(super) starts: Vec<u32>,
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
        let mut trie = Self {
            nonterminals,
            starts: grammar.starts.clone(),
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
