//! A `tdg` grammar as its file states it: lexicalised rules over d-quadruples.

use crate::grammar::{Vocabulary, WordId};
use crate::intern::Names;
use crate::notation::{Directives, Pattern, Span, quote};

/// The relation of a displaced word.
pub(super) const VISITOR: &str = "VISITOR";

#[derive(Debug, Default)]
pub(super) struct Rules {
    pub directives: Directives,
    pub vocabulary: Vocabulary,
    pub categories: Names,
    /// Where each category first stands.
    pub mentions: Vec<Span>,
    pub relations: Names,
    /// The root categories, sorted.
    pub starts: Vec<u32>,
    /// Distinct as written, up to the names of indices. Their patterns may still overlap.
    pub rules: Vec<Rule>,
    /// For each word, the numbers of its rules, sorted.
    pub lexicon: Vec<Vec<u32>>,
    /// The words that were given a rule which they already had.
    pub repeats: Vec<Span>,
}

#[derive(Debug)]
pub(super) struct Rule {
    pub category: u32,
    /// A slot that is not [plain](Slot::is_plain) lies on every path, once.
    pub pattern: Pattern<Slot>,
    pub span: Span,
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
    pub fn is_plain(&self) -> bool {
        self.index.is_none() && self.triples.is_empty()
    }

    /// Whether it holds two triples of one role, so that no word may fill it.
    pub fn is_blocked(&self) -> bool {
        self.triples.windows(2).any(|pair| pair[0].role == pair[1].role)
    }
}

impl Rules {
    pub fn rules_of(&self, word: WordId) -> &[u32] {
        &self.lexicon[word.index()]
    }

    /// The number of the relation `VISITOR`, if the grammar has it.
    pub fn visitor(&self) -> Option<u32> {
        self.relations.get(VISITOR)
    }

    /// As in `OBJ, N`.
    pub fn write_role(&self, role: Role) -> String {
        format!("{}, {}", quote(&self.relations[role.relation]), quote(&self.categories[role.category]))
    }
}
