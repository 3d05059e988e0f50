//! What a parser has to say of a sentence.

/// A key and a value, for MISC or for a comment.
pub(crate) type Attribute = (&'static str, String);

#[derive(Default)]
pub(crate) struct Annotation {
    /// Its `sent_id`. If the input had another, that is kept as `input_sent_id`.
    pub id: String,
    pub comments: Vec<Attribute>,
    /// Whether the sentence has just been written with another annotation, so that it begins no new paragraph.
    pub is_repeat: bool,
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

/// An empty node.
pub(crate) struct Trace {
    /// How many words stand before it.
    pub after: usize,
    pub id: String,
    pub deps: String,
    pub misc: Vec<Attribute>,
}
