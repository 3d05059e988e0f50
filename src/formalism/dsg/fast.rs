//! A `dsg` on the chart for long arcs. The operations of a rule's parts say all that tells it from other rules, so a
//! derivation of the chart is one derivation of the grammar.
//!
//! A rule whose head is a terminal is read outward from that word. Any other is read from left to right, and each of
//! its terminals is then a constituent of its own, with no name.

use rustc_hash::FxHashMap;

use super::rules::{Rule, Rules};
use crate::engine::automaton::Weighted;
use crate::engine::gaps::{self, Op, Unit};
use crate::formalism::valencies::{Compiled, ListedArc, Part, Parts, Role};
use crate::grammar::{Symbol, WordId};
use crate::notation::Pattern;
use crate::tree::LinkKind;
use crate::weight::Weight;

/// The role of each part of a rule.
fn roles(rule: &Rule, rules: &Rules) -> Vec<Role> {
    let label = |label: Option<u32>| label.map(|label| rules.labels[label].clone());
    let mut roles = vec![Role::Unattached; rule.parts.len()];
    roles[rule.head] = Role::Head(Vec::new());
    let is_flat = rule.arcs.iter().all(|arc| {
        let role = Role::Dependent { kind: LinkKind::Local, label: label(arc.label) };
        arc.governor == rule.head && std::mem::replace(&mut roles[arc.dependent], role) == Role::Unattached
    });
    if !is_flat {
        let arcs = rule.arcs.iter().map(|arc| ListedArc {
            governor: arc.governor,
            dependent: arc.dependent,
            label: label(arc.label),
        });
        roles.fill(Role::Listed);
        roles[rule.head] = Role::Head(arcs.collect());
    }
    roles
}

struct Builder {
    compiled: Compiled,
    /// The symbols of the terminals that are not the heads of their rules.
    terminals: FxHashMap<WordId, u32>,
}

impl Builder {
    fn add_headed(&mut self, word: WordId, (pattern, op): (&Pattern<u32>, Op), symbol: u32, weight: Weight) {
        let id = self.compiled.patterns.add_rule(pattern, op, &[symbol]);
        self.compiled.patterns.lexicon[word.index()].push(Weighted { id, weight });
    }

    fn symbol(&mut self, symbol: Symbol) -> u32 {
        let word = match symbol {
            Symbol::Nonterminal(number) => return number,
            Symbol::Word(word) => word,
        };
        let next = self.compiled.symbols.len() as u32;
        if *self.terminals.entry(word).or_insert(next) == next {
            self.compiled.symbols.push(gaps::Symbol::new(None, None, Parts::FINISH));
            let op = self.compiled.parts.op(&Part::plain(Role::Head(Vec::new())));
            self.add_headed(word, (&Pattern::Head, op), next, Weight::ONE);
        }
        self.terminals[&word]
    }

    fn add(&mut self, rule: &Rule, weight: Weight, rules: &Rules) {
        let (mut letters, mut own_word) = (Vec::new(), None);
        for ((at, part), role) in rule.parts.iter().enumerate().zip(roles(rule, rules)) {
            let written = Part { role, potentials: [part.left.clone(), part.right.clone()] };
            let op = self.compiled.parts.op(&written);
            match part.symbol {
                Symbol::Word(word) => self.compiled.word_ops[word.index()].push(op),
                Symbol::Nonterminal(_) => self.compiled.late.extend(written.valencies()),
            }
            letters.push(match (part.symbol, rule.unit()) {
                (_, Some(only)) => {
                    return self.compiled.symbols[only as usize].units.push(Unit {
                        parent: rule.nonterminal,
                        op,
                        weight,
                    });
                }
                (Symbol::Word(word), _) if at == rule.head => {
                    own_word = Some((word, op));
                    Pattern::Head
                }
                (symbol, _) => {
                    let symbol = self.symbol(symbol);
                    self.compiled.patterns.letter(Some(symbol), op)
                }
            });
        }
        match own_word {
            Some((word, op)) => self.add_headed(word, (&Pattern::Sequence(letters), op), rule.nonterminal, weight),
            None => self.compiled.patterns.add_wordless(&Pattern::Sequence(letters), weight, rule.nonterminal),
        }
    }
}

pub(super) fn compile(rules: &Rules) -> Compiled {
    let symbol = |(number, name): (u32, &str)| {
        let root = rules.starts.binary_search(&number).ok().map(|_| rules.weights.root(number));
        gaps::Symbol::new(Some(name.into()), root, Parts::FINISH)
    };
    let mut compiled = Compiled {
        is_weighted: rules.weights.is_given,
        symbols: (0..).zip(rules.nonterminals.iter()).map(symbol).collect(),
        valencies: rules.valencies.clone(),
        word_ops: vec![Vec::new(); rules.vocabulary.len()],
        ..Compiled::default()
    };
    compiled.patterns.lexicon = vec![Vec::new(); rules.vocabulary.len()];
    let mut builder = Builder { compiled, terminals: FxHashMap::default() };
    rules.rules.values().iter().zip(&rules.rule_weights).for_each(|(rule, &weight)| builder.add(rule, weight, rules));
    let from_constituent =
        |rule: &Rule| rule.arcs.iter().any(|arc| rule.parts[arc.governor].symbol.nonterminal().is_some());
    let heads_stay_open = !builder.terminals.is_empty() || rules.rules.values().iter().any(from_constituent);
    builder.compiled.late.sort_unstable();
    builder.compiled.late.dedup();
    Compiled { heads_stay_open, pairs_within_rules: true, ..builder.compiled }
}
