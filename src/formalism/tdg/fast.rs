//! A `tdg` on the chart for long arcs.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::gaps::{Action, Slots, Traces, tokens};
use super::rules::{Rule, Rules, Slot, VISITOR};
use super::sieve::Sieve;
use super::{analysis, gold, projective};
use crate::engine::automaton::Weighted;
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::{
    Backbone, Derivation, Effect, Ends, LongArcs, Minimals, Numbered, Offer, Op, Patterns, Symbol, Token, Toward,
    Tracked, Tree, numbered,
};
use crate::engine::heads::Unweighted;
use crate::grammar::WordId;
use crate::notation::{Expander, Pattern};
use crate::tree::Structure;

pub(super) struct Compiled {
    rules: Arc<Rules>,
    patterns: Patterns,
    /// The same without relations, which most runs never need.
    unlabelled: OnceLock<Patterns>,
    projective: Option<Unweighted>,
    symbols: Vec<Symbol>,
    slots: Slots,
    /// For each rule, the kinds that it has triples for.
    carried: Vec<Vec<u32>>,
    sieve: Sieve,
    effects: FxHashMap<Op, Effect>,
    minimals: Minimals,
}

/// The rules as patterns, each of whose letters has what `relabel` makes of its operation.
fn patterns(rules: &Rules, slots: &Slots, relabel: impl Fn(Op) -> Op) -> Patterns {
    let (mut patterns, mut has_rule) = (Patterns::default(), vec![false; rules.categories.len()]);
    rules.rules.iter().for_each(|rule| has_rule[rule.category as usize] = true);
    let mut expander = Expander::default();
    for rule in &rules.rules {
        let pattern = expander.expand(&rule.pattern, &mut |slot: &Slot| {
            let (number, category) = (slots.slots.get(slot).expect("it has all the slots"), slot.role.category);
            let word = if slot.triples.is_empty() { Action::Plain(number) } else { Action::Carrier(number) };
            let word = (has_rule[category as usize] && !slot.is_blocked())
                .then(|| patterns.letter(Some(category), relabel(word.op())));
            let may_be_trace = slot.triples.is_empty() && slots.traced.get(&slot.role).is_some();
            let trace = may_be_trace.then(|| patterns.letter(None, relabel(Action::Trace(number).op())));
            Pattern::join(word.into_iter().chain(trace).collect(), Pattern::Choice)
        });
        // A carrier is never optional, so each triple is a long arc.
        let number = patterns.add_rule(&pattern, Op::NONE, &[rule.category]);
        patterns.fewest_arcs[number as usize] = rule.triples().count() as u32;
    }
    for (word, own) in rules.lexicon.iter().enumerate() {
        patterns.lexicon.push(own.iter().map(|&id| Weighted { id, weight: rules.weights.entry(word, id) }).collect());
    }
    patterns
}

impl Compiled {
    pub fn new(rules: Arc<Rules>) -> Self {
        let mut slots = Slots::default();
        rules.traced().iter().for_each(|role| _ = slots.traced.intern(role));
        rules.slots().for_each(|slot| _ = slots.slots.intern(slot));
        let kinds = |rule: &Rule| rule.triples().map(|triple| slots.kind(triple.role)).collect();
        let carried = rules.rules.iter().map(kinds).collect();
        let symbol = |(category, name): (u32, &str)| {
            let root = rules.starts.binary_search(&category).ok().map(|_| rules.weights.root(category));
            Symbol::new(Some(name.into()), root, Action::Finish.op())
        };
        let symbols = (0..).zip(rules.categories.iter()).map(symbol).collect();
        Self {
            sieve: Sieve::new(&rules),
            effects: slots.effects(),
            minimals: Minimals::setting_apart(),
            patterns: patterns(&rules, &slots, |op| op),
            unlabelled: OnceLock::new(),
            projective: projective::part(&rules),
            rules,
            symbols,
            slots,
            carried,
        }
    }
}

impl LongArcs for Compiled {
    fn is_weighted(&self) -> bool {
        self.rules.weights.is_given
    }

    fn symbols(&self) -> &[Symbol] {
        &self.symbols
    }

    fn backbone(&self) -> Box<dyn Backbone + '_> {
        self.patterns.backbone()
    }

    fn projective_part(&self) -> Option<&Unweighted> {
        self.projective.as_ref()
    }

    /// With just one relation beside `VISITOR`, the copy would be hardly smaller.
    fn verdict_rules(&self) -> Option<&Patterns> {
        let build = || patterns(&self.rules, &self.slots, |op| self.effects[&op].op);
        let relations = self.rules.relations.iter().filter(|&relation| relation != VISITOR);
        (relations.count() > 1).then(|| self.unlabelled.get_or_init(build))
    }

    fn algebra(&self, tracked: Tracked) -> Box<dyn Numbered + '_> {
        numbered(Traces { slots: &self.slots, tracked })
    }

    fn ends(&self, op: Op) -> Ends {
        self.slots.ends(op)
    }

    fn own_arcs(&self, op: Op) -> u32 {
        self.ends(op).len() as u32
    }

    fn enclosed(&self) -> Vec<Token> {
        (0..self.slots.traced.len() as u32).map(|kind| tokens(kind)[0]).collect()
    }

    fn closes(&self, op: Op) -> Vec<Token> {
        self.slots.closes(op, &Tracked::All).collect()
    }

    fn fillers(&self, op: Op) -> Option<u64> {
        let Action::Trace(slot) = Action::of(op) else { return None };
        let slot = &self.slots.slots[slot];
        (self.sieve.has_only_visitors && !self.rules.is_displaced(slot)).then(|| self.sieve.fillers(slot.role))
    }

    fn effect(&self, op: Op) -> Effect {
        self.effects[&op]
    }

    fn words(&self) -> usize {
        self.rules.lexicon.len()
    }

    fn minimals(&self) -> &Minimals {
        &self.minimals
    }

    fn offers(&self, word: WordId) -> Vec<Offer> {
        let carried = self.rules.rules_of(word).iter().flat_map(|&rule| &self.carried[rule as usize]);
        let filled = (0..).zip(self.slots.traced.values()).filter(|&(_, &role)| self.sieve.can_fill(word, role));
        let tokens = carried.map(|&kind| tokens(kind)[0]).chain(filled.map(|(kind, _)| tokens(kind)[1]));
        tokens.map(|token| Offer { token, toward: Toward::Either, count: 1 }).collect()
    }

    fn may_have(&self, words: &[WordId], tree: &Tree) -> bool {
        self.sieve.passes(words, tree)
    }

    fn may_be_long(&self, words: &[WordId], tree: &Tree) -> Vec<bool> {
        self.sieve.may_be_visitors(words, tree)
    }

    fn is_local(&self, op: Op) -> bool {
        matches!(Action::of(op), Action::Plain(slot) | Action::Carrier(slot) if !self.rules.is_displaced(&self.slots.slots[slot]))
    }

    fn builds_subtrees(&self) -> bool {
        self.sieve.has_only_visitors
    }

    fn gold<'a>(&'a self, words: &'a [WordId], tree: &'a Tree, tracked: Tracked) -> Box<dyn Numbered + 'a> {
        numbered(gold::Arcs { rules: &self.rules, slots: &self.slots, sieve: &self.sieve, words, tree, tracked })
    }

    /// The roles that each trace could have multiply the gaps.
    fn refines_gold(&self) -> bool {
        true
    }

    fn analyses(&self, derivation: &Derivation, _: usize, _: &mut Budget) -> Result<Vec<Structure>, Spent> {
        Ok(vec![analysis::of(derivation, &self.rules, &self.slots.slots)])
    }

    fn write_entry(&self, kind: u32) -> String {
        format!("the triple for <{}>", self.rules.write_role(self.slots.traced[kind]))
    }
}
