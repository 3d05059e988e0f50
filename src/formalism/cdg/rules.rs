//! A `cdg` grammar as its file states it, with each category in its local and its valency projection.

use crate::formalism::valencies::Valency;
use crate::grammar::{Vocabulary, WordId};
use crate::intern::{Interner, Names};
use crate::notation::{Diagnostic, Directives, Mentions, Pattern, Span, Weights};

#[derive(Debug, Default)]
pub(super) struct Rules {
    pub directives: Directives,
    pub vocabulary: Vocabulary,
    /// The elementary categories.
    pub names: Mentions,
    pub valencies: Names,
    /// The elementary categories that the root may have as its value, sorted.
    pub starts: Vec<u32>,
    /// Distinct in their projections. Two may still give the same arcs, through their patterns or an anchor's side.
    pub categories: Interner<Category>,
    /// Where each category first stands.
    pub spans: Vec<Span>,
    /// For each word, its categories, sorted.
    pub lexicon: Vec<Vec<u32>>,
    /// Of the roots, and of each word in each of its categories.
    pub weights: Weights,
    /// The categories given to a word that already had them.
    pub repeats: Vec<Span>,
    /// What is amiss with the named patterns.
    pub pattern_warnings: Vec<Diagnostic>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Category {
    pub value: Value,
    /// The arguments, nearest first. Each is a pattern with no `#`, in the order of the sentence.
    pub left: Vec<Pattern<Label>>,
    pub right: Vec<Pattern<Label>>,
    /// In normal form. It holds the valency of an anchor too.
    pub potential: Vec<Valency>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Value {
    /// `ε`.
    Empty,
    Plain(u32),
    /// With the side of its host on which the word must stand, if it names one.
    Anchor(Valency, Option<Side>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Side {
    Left,
    Right,
}

/// What an argument asks for, and the label of the local arc that it makes. A host's side is where it stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Label {
    Plain(u32),
    Host(Valency),
}

impl Value {
    /// The argument that a constituent of this value fills on that side of its head.
    pub fn fills(self, side: Side) -> Option<Label> {
        match self {
            Self::Empty => None,
            Self::Plain(name) => Some(Label::Plain(name)),
            Self::Anchor(valency, only) => only.is_none_or(|only| only == side).then_some(Label::Host(valency)),
        }
    }
}

impl Rules {
    pub fn categories_of(&self, word: WordId) -> &[u32] {
        &self.lexicon[word.index()]
    }

    pub fn is_start(&self, value: Value) -> bool {
        matches!(value, Value::Plain(name) if self.starts.contains(&name))
    }

    /// As in `S`, `ε` or `#l(↙d)`, with no quotes round a plain name.
    pub fn write_value(&self, value: Value) -> String {
        match value {
            Value::Empty => "ε".into(),
            Value::Plain(name) => self.names[name].clone(),
            Value::Anchor(valency, side) => {
                let side = side.map_or("", |side| if side == Side::Left { "l" } else { "r" });
                format!("#{side}({}{})", valency.polarity.arrow(), self.valencies[valency.name])
            }
        }
    }

    /// As in `det` or `#(↙d)`, with no quotes round a plain name.
    pub fn write_label(&self, label: Label) -> String {
        self.write_value(match label {
            Label::Plain(name) => Value::Plain(name),
            Label::Host(valency) => Value::Anchor(valency, None),
        })
    }
}

impl Category {
    /// How many symbols its left and its right arguments hold.
    pub fn symbols(&self) -> [usize; 2] {
        [&self.left, &self.right].map(|side| side.iter().map(|argument| argument.symbols().len()).sum())
    }

    /// Its arguments from left to right around `#`, each as `argument` makes it.
    pub fn pattern<T>(&self, mut argument: impl FnMut(Label, Side) -> Pattern<T>) -> Pattern<T> {
        let mut expanded = |pattern: &Pattern<Label>, side| pattern.expand(&mut |&label| argument(label, side));
        let mut parts: Vec<_> = self.left.iter().rev().map(|left| expanded(left, Side::Left)).collect();
        parts.push(Pattern::Head);
        parts.extend(self.right.iter().map(|right| expanded(right, Side::Right)));
        Pattern::Sequence(parts)
    }
}
