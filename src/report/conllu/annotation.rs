//! What a parser has to say of a sentence.

use super::columns::{Attribute, relation};

#[derive(Default)]
pub(crate) struct Annotation {
    /// Its `sent_id`. If the input had another, that is kept as `input_sent_id`.
    pub id: String,
    pub comments: Vec<Attribute>,
    /// Whether the sentence has just been written with another annotation, so that it begins no new paragraph.
    pub is_repeat: bool,
    /// Whether the labels are relations, to be written as they are even if they are not universal.
    pub has_relations: bool,
    /// One for each word.
    pub words: Vec<Dependency>,
    pub traces: Vec<Trace>,
}

#[derive(Default)]
pub(crate) struct Dependency {
    /// From 1. Exactly one word has 0.
    pub head: usize,
    /// Any label. One that is no universal relation goes to MISC.
    pub label: Option<String>,
    /// The UPOS of a word that has none, if this is a universal tag.
    pub category: String,
    /// Empty in all the sentences of a file, or in none.
    pub deps: String,
    pub misc: Vec<Attribute>,
}

impl Dependency {
    /// Its DEPREL. `is_relation` is [`Annotation::has_relations`].
    pub fn relation(&self, is_relation: bool) -> &str {
        match self.label.as_deref() {
            Some(label) if is_relation && !label.is_empty() && !label.contains(char::is_whitespace) => label,
            _ if self.head == 0 => "root",
            label => relation(label),
        }
    }
}

/// An empty node.
pub(crate) struct Trace {
    /// How many words stand before it.
    pub after: usize,
    pub id: String,
    pub deps: String,
    pub misc: Vec<Attribute>,
}
