//! A `tdg` grammar as its file states it: lexicalised rules over d-quadruples.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::grammar::{Vocabulary, WordId};
use crate::intern::Names;
use crate::notation::{Diagnostic, Directives, Expander, Mentions, Pattern, Span, Usage, Weights, quote};

/// The relation of a displaced word.
pub(super) const VISITOR: &str = "VISITOR";

#[derive(Debug, Default)]
pub(super) struct Rules {
    pub directives: Directives,
    pub vocabulary: Vocabulary,
    pub categories: Mentions,
    pub relations: Names,
    /// The root categories, sorted.
    pub starts: Vec<u32>,
    /// Distinct as written, up to the names of indices. Their patterns may still overlap.
    pub rules: Vec<Rule>,
    /// For each word, the numbers of its rules, sorted.
    pub lexicon: Vec<Vec<u32>>,
    /// Of the roots, and of each word in each of its rules.
    pub weights: Weights,
    /// The words that were given a rule which they already had.
    pub repeats: Vec<Span>,
    /// What is amiss with the named patterns.
    pub pattern_warnings: Vec<Diagnostic>,
}

#[derive(Debug)]
pub(super) struct Rule {
    pub category: u32,
    /// A slot with an index or a triple lies on every path, once.
    pub pattern: Pattern<Slot>,
    pub span: Span,
}

impl Rule {
    /// Its slots outside named patterns, which include all that have an index or a triple.
    pub fn own_slots(&self) -> Vec<&Slot> {
        self.pattern.symbols_with(|_| false)
    }

    pub fn triples(&self) -> impl Iterator<Item = &Triple> {
        self.own_slots().into_iter().flat_map(|slot| &slot.triples)
    }
}

/// A dependent in a rule: the paper's d-quadruple.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Slot {
    pub role: Role,
    /// A rule's indexed slots are numbered from 0, from left to right.
    pub index: Option<u32>,
    /// Sorted. Each index of the rule stands in one triple, and they form no cycle among the sisters.
    pub triples: Vec<Triple>,
}

/// A relation and a category: what a slot and a triple must share for the one to be the other's trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Role {
    pub relation: u32,
    pub category: u32,
}

/// A u-triple: the sister with this index has a trace in this role, strictly below the slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Triple {
    pub role: Role,
    pub index: u32,
}

impl Slot {
    /// Whether it holds two triples of one role, so that no word may fill it.
    pub fn is_blocked(&self) -> bool {
        self.triples.windows(2).any(|pair| pair[0].role == pair[1].role)
    }
}

impl Rules {
    pub fn rules_of(&self, word: WordId) -> &[u32] {
        &self.lexicon[word.index()]
    }

    /// Whether a word in this slot takes the head and the relation of its trace.
    pub fn is_displaced(&self, slot: &Slot) -> bool {
        slot.index.is_some() && self.relations[slot.role.relation] == VISITOR
    }

    /// The slots of all the rules. Those of a named pattern come only with its first use.
    pub fn slots(&self) -> impl Iterator<Item = &Slot> {
        let mut seen = FxHashSet::default();
        self.rules.iter().flat_map(move |rule| rule.pattern.symbols_with(|graph| seen.insert(Arc::clone(graph))))
    }

    /// The roles that some triple calls for.
    pub fn traced(&self) -> BTreeSet<Role> {
        self.rules.iter().flat_map(Rule::triples).map(|triple| triple.role).collect()
    }

    pub fn warnings(&self) -> Vec<Diagnostic> {
        let (mut usage, mut warnings, traced) =
            (Usage::new(&self.categories, &self.starts), self.pattern_warnings.clone(), self.traced());
        let open: BTreeSet<Role> = self.slots().filter(|slot| slot.triples.is_empty()).map(|slot| slot.role).collect();
        // A category that stands only for traces needs no rule.
        let mut for_words: BTreeSet<u32> = self.rules.iter().map(|rule| rule.category).collect();
        let is_trace = |slot: &&Slot| slot.triples.is_empty() && traced.contains(&slot.role);
        for_words.extend(self.slots().filter(|slot| !is_trace(slot)).map(|slot| slot.role.category));
        for role in open.intersection(&traced).filter(|role| !for_words.contains(&role.category)) {
            usage.rule(role.category, self.categories.span(role.category), Pattern::Head);
        }
        let mut expander = Expander::default();
        for rule in &self.rules {
            let needs = expander.expand(&rule.pattern, &mut |slot| match Pattern::Symbol(slot.role.category) {
                word if slot.triples.is_empty() && traced.contains(&slot.role) => Pattern::Optional(Box::new(word)),
                word => word,
            });
            usage.rule(rule.category, rule.span, needs);
            for slot in rule.own_slots() {
                let blocked =
                    "a dependent carries two triples of one relation and category, so this rule is never used";
                warnings.extend(slot.is_blocked().then(|| Diagnostic::new(rule.span, blocked)));
                for Triple { role, .. } in slot.triples.iter().filter(|triple| !open.contains(&triple.role)) {
                    let message = format!(
                        "no rule has a dependent <{}> that could be this triple's trace",
                        self.write_role(*role)
                    );
                    let relations = open.iter().map(|role| self.relations[role.relation].as_str());
                    warnings.push(
                        Diagnostic::new(rule.span, message).suggesting(&self.relations[role.relation], relations),
                    );
                }
            }
        }
        warnings
            .into_iter()
            .chain(usage.warnings("category"))
            .chain(Usage::repeats(&self.repeats, "word's rule"))
            .collect()
    }

    /// As in `OBJ, N`.
    pub fn write_role(&self, role: Role) -> String {
        format!("{}, {}", quote(&self.relations[role.relation]), quote(&self.categories[role.category]))
    }
}
