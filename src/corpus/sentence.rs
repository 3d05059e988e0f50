//! One sentence of a corpus. Its text is borrowed from its chunk.

use std::sync::OnceLock;

use super::layout::Layout;
use super::lines::Line;
use crate::column::{self, Column, Label};
use crate::grammar::Count;
use crate::tree;

/// The most bytes in one sentence, and so in one line.
pub(super) const MAX_SENTENCE_BYTES: usize = 4 << 20;

/// A word with its annotation. What its format lacks is `_`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Word<'a> {
    pub form: &'a str,
    pub lemma: &'a str,
    pub upos: &'a str,
    pub xpos: &'a str,
    /// As the corpus spells them, such as `Case=Nom|Number=Sing`.
    pub feats: &'a str,
    pub relation: &'a str,
}

impl<'a> Word<'a> {
    pub fn new(form: &'a str) -> Self {
        Self::tagged(form, "_")
    }

    pub fn tagged(form: &'a str, tag: &'a str) -> Self {
        Self { form, lemma: "_", upos: tag, xpos: tag, feats: "_", relation: "_" }
    }

    /// One of its columns, or the value of a feature if it has that. The feature's name matches in any case.
    pub fn label(&self, label: Label) -> Option<&'a str> {
        Some(match label {
            Label::Form => self.form,
            Label::Lemma => self.lemma,
            Label::Upos => self.upos,
            Label::Xpos => self.xpos,
            Label::Deprel => self.relation,
            Label::Feature(name) => {
                let mut pairs = self.feats.split('|').filter_map(|pair| pair.split_once('='));
                pairs.find(|(own, value)| own.eq_ignore_ascii_case(name) && !value.is_empty())?.1
            }
        })
    }

    /// Its labels as one token or category.
    pub fn joined(&self, labels: &[Label]) -> String {
        column::join(labels, |label| self.label(label))
    }
}

/// The joined tokens of a sentence, for each column that they were asked for. The list only grows, so it can lend them.
#[derive(Clone, Debug, Default)]
pub(super) struct Joined(OnceLock<Box<(Column, Vec<String>, Joined)>>);

impl Joined {
    fn of(&self, column: Column, words: &[Word]) -> &[String] {
        let tokens = || words.iter().map(|word| word.joined(column.labels())).collect();
        let (own, tokens, others) = &**self.0.get_or_init(|| Box::new((column, tokens(), Self::default())));
        if *own == column { tokens } else { others.of(column, words) }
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
    /// Whether it had several words under 0, which are now one tree.
    pub has_joined_roots: bool,
    pub expectation: Option<Expectation>,
    /// Empty unless they are a tree.
    pub(super) heads: Vec<u32>,
    /// Its lines, and their layout if they have columns.
    pub(super) source: &'a [u8],
    pub(super) layout: Option<&'a Layout>,
    pub(super) joined: Joined,
}

impl<'a> Sentence<'a> {
    /// One that comes from the command line.
    pub fn given(words: Vec<Word<'a>>) -> Self {
        Self { file: "-", line: 1, id: "1", words, ..Self::default() }
    }

    /// The words in `column`. Plain text has only one, whichever the grammar asks for.
    pub fn tokens(&self, column: Column) -> impl ExactSizeIterator<Item = &str> + Clone {
        let column = if self.is_annotated { column } else { Column::Form };
        let joined = if let Column::Joined(_) = column { self.joined.of(column, &self.words) } else { &[] };
        self.words.iter().enumerate().map(move |(place, word)| match column {
            Column::Form => word.form,
            Column::Lemma => word.lemma,
            Column::Upos => word.upos,
            Column::Xpos => word.xpos,
            Column::Joined(_) => &joined[place],
        })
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
        self.has_joined_roots = false;
        self.joined.0.take();
        self.words.clear();
        self.heads.clear();
    }

    /// Notes a fault, unless an earlier line had one.
    #[cold]
    pub(super) fn fail(&mut self, line: u64, cause: impl std::fmt::Display) {
        self.fault.get_or_insert_with(|| format!("line {line}: {cause}"));
    }

    /// The text of a line that ends `length` bytes into the sentence, unless the sentence is malformed by now.
    #[inline]
    pub(super) fn text_of(&mut self, line: Line<'a>, length: usize) -> Option<&'a str> {
        if length > MAX_SENTENCE_BYTES {
            self.fail(line.number, format_args!("the sentence is longer than {} MiB", MAX_SENTENCE_BYTES >> 20));
        } else if line.text.is_none() {
            self.fail(line.number, "its bytes are not valid in the file's encoding; name that with --encoding");
        }
        line.text.filter(|_| self.fault.is_none())
    }

    /// Keeps the heads only if they are a tree, and the words only if all could be read.
    pub(super) fn settle(&mut self) {
        if self.fault.is_some() {
            self.words.clear();
        } else if self.tree_fault.is_none() && !self.heads.is_empty() {
            let is_whole = self.heads.len() == self.words.len();
            if is_whole && self.layout.is_some_and(|layout| !layout.is_conllu) {
                let merit = |word: usize| {
                    let Word { form, relation, .. } = self.words[word];
                    (form == "_" || form.contains(char::is_alphanumeric), relation.eq_ignore_ascii_case("root"))
                };
                self.has_joined_roots = tree::join_roots(&mut self.heads, merit);
            }
            self.tree_fault = if is_whole { tree::fault(&self.heads) } else { Some("a word has no head") };
        }
        if self.fault.is_some() || self.tree_fault.is_some() {
            self.heads.clear();
            self.has_joined_roots = false;
        }
    }
}
