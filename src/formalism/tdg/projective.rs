//! The rules of a `tdg` that have no triples, on the head automata. A word's value is its category, and the symbols of the
//! patterns are roles, so its automata run once whatever relation it comes to bear.

use super::rules::{Role, Rules};
use crate::engine::automaton::Weighted;
use crate::engine::heads::{HeadAutomata, Lexicon, Unweighted, structure};
use crate::grammar::Parser;
use crate::intern::Interner;

pub(super) struct Projective {
    automata: HeadAutomata,
    /// What each symbol stands for.
    roles: Interner<Role>,
}

impl Projective {
    /// `None` if the grammar has a triple, or if its automata are too large to build in advance.
    pub fn new(rules: &Rules) -> Option<Self> {
        if !rules.traced().is_empty() {
            return None;
        }
        let mut roles = Interner::<Role>::default();
        let mut lexicon = lexicon(rules, |role| roles.intern(&role));
        lexicon.symbols = roles.values().iter().map(|role| role.category).collect();
        Some(Self { automata: HeadAutomata::new(&lexicon).ok()?, roles })
    }

    pub fn parser<'g>(&'g self, rules: &'g Rules) -> Box<dyn Parser + 'g> {
        let relation = |symbol| rules.relations[self.roles[symbol].relation].clone();
        self.automata.describing(move |words| {
            structure(words, |word| rules.categories[word.value].clone(), |word| Some(relation(word.symbol)))
        })
    }
}

/// The analyses with no trace, unless their automata are too large to build in advance. They need no relations.
pub(super) fn part(rules: &Rules) -> Option<Unweighted> {
    if rules.traced().is_empty() { None } else { Unweighted::new(&lexicon(rules, |role| role.category)) }
}

fn lexicon(rules: &Rules, mut symbol: impl FnMut(Role) -> u32) -> Lexicon {
    let roots = rules.starts.iter().map(|&root| (root, rules.weights.root(root)));
    let mut lexicon = Lexicon::new(rules.categories.len(), roots, rules.weights.is_given);
    let has_triples = Vec::from_iter(rules.rules.iter().map(|rule| rule.triples().next().is_some()));
    for (word, own) in rules.lexicon.iter().enumerate() {
        let own = own.iter().filter(|&&id| !has_triples[id as usize]);
        let own = own.map(|&id| Weighted { id, weight: rules.weights.entry(word, id) }).collect();
        let pattern = |id| rules.rules[id as usize].pattern.map(|slot| symbol(slot.role));
        lexicon.add_word(own, |id| rules.rules[id as usize].category, pattern);
    }
    lexicon
}
