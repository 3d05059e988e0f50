//! One sentence of a corpus. Its text is borrowed from its chunk.

use crate::column::Column;
use crate::grammar::Count;

/// A word with its annotation. What its format lacks is `_`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Word<'a> {
    pub form: &'a str,
    pub lemma: &'a str,
    pub upos: &'a str,
    pub xpos: &'a str,
    pub relation: &'a str,
}

impl<'a> Word<'a> {
    pub fn new(form: &'a str) -> Self {
        Self::tagged(form, "_")
    }

    pub fn tagged(form: &'a str, tag: &'a str) -> Self {
        Self { form, lemma: "_", upos: tag, xpos: tag, relation: "_" }
    }

    #[inline]
    pub fn get(&self, column: Column) -> &'a str {
        match column {
            Column::Form => self.form,
            Column::Lemma => self.lemma,
            Column::Upos => self.upos,
            Column::Xpos => self.xpos,
        }
    }
}

/// What a suite says of a sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Expectation {
    Accepted,
    Count(Count),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Sentence<'a> {
    pub file: &'a str,
    pub line: u64,
    pub id: &'a str,
    pub words: Vec<Word<'a>>,
    /// Whether its words have columns beside their form.
    pub is_annotated: bool,
    /// Why it cannot be read.
    pub fault: Option<String>,
    /// Why the heads that it gives are no tree.
    pub tree_fault: Option<&'static str>,
    pub expectation: Option<Expectation>,
    /// Empty unless they are a tree.
    pub(super) heads: Vec<u32>,
}

impl<'a> Sentence<'a> {
    /// One that comes from the command line.
    pub fn given(words: Vec<Word<'a>>) -> Self {
        Self { file: "-", line: 1, id: "1", words, ..Self::default() }
    }

    pub fn without_tree(&self) -> Self {
        Self { heads: Vec::new(), ..self.clone() }
    }

    /// The words in `column`. Plain text has only one, whichever the grammar asks for.
    pub fn tokens(&self, column: Column) -> impl ExactSizeIterator<Item = &'a str> + Clone {
        let column = if self.is_annotated { column } else { Column::Form };
        self.words.iter().map(move |word| word.get(column))
    }

    /// Its `sent_id`, or else where it stands.
    pub fn name(&self) -> String {
        if self.id.is_empty() { format!("{}:{}", self.file, self.line) } else { self.id.into() }
    }

    /// The corpus's tree, if it is a valid one.
    pub fn tree(&self) -> Option<&[u32]> {
        (!self.heads.is_empty()).then_some(&self.heads)
    }

    pub(super) fn clear(&mut self) {
        (self.id, self.fault, self.tree_fault, self.expectation) = ("", None, None, None);
        self.words.clear();
        self.heads.clear();
    }

    /// Notes a fault, unless an earlier line had one.
    #[cold]
    pub(super) fn fail(&mut self, line: u64, cause: impl std::fmt::Display) {
        self.fault.get_or_insert_with(|| format!("line {line}: {cause}"));
    }

    /// Notes the next word's HEAD column.
    #[inline]
    pub(super) fn add_head(&mut self, field: &str) {
        match super::format::number(field.as_bytes()) {
            Some(head) => self.heads.push(head),
            None if field == "_" => {}
            None => self.tree_fault = Some("a head is not a number"),
        }
    }

    /// Keeps the heads only if they are a tree, and the words only if all could be read.
    pub(super) fn settle(&mut self) {
        if self.fault.is_some() {
            self.words.clear();
        } else if self.tree_fault.is_none() && !self.heads.is_empty() {
            let is_whole = self.heads.len() == self.words.len();
            self.tree_fault = if is_whole { crate::tree::fault(&self.heads) } else { Some("a word has no head") };
        }
        if self.fault.is_some() || self.tree_fault.is_some() {
            self.heads.clear();
        }
    }
}
