//! One sentence of a corpus, taken out of it.

use std::sync::Arc;

use unicode_normalization::UnicodeNormalization;

use crate::column::{Column, Label};
use crate::corpus::{Chunk, Corpus, Sentence, Word};
use crate::error::{Error, Result};
use crate::induce::TrainingTree;
use crate::load::treebank::why_no_tree;
use crate::notation::likely_name;
use crate::tree::{Analysis, Structure};

/// How many ids are kept to suggest one from.
const MAX_IDS: usize = 100_000;

pub(crate) struct Example {
    /// Its `sent_id`, or else where it stands.
    pub name: String,
    pub forms: Vec<String>,
    /// Its `words` are the grammar's tokens. It has `categories` only if they were asked for, and `heads` only if valid.
    pub tree: TrainingTree,
    /// Why it has no tree.
    pub fault: Option<&'static str>,
    /// If it was looked up by its id: the text that it stands in, and its line.
    origin: Option<(Chunk, u64)>,
}

impl Example {
    pub fn new(sentence: &Sentence, column: Column, category: Option<&[Label]>) -> Self {
        let words = &sentence.words;
        let normal = |text: &str| text.nfc().collect::<String>().into();
        let tree = TrainingTree {
            words: sentence.tokens(column).map(normal).collect(),
            categories: category
                .iter()
                .flat_map(|labels| words.iter().map(|word| normal(&word.joined(labels))))
                .collect(),
            relations: words.iter().map(|word| word.relation.into()).collect(),
            heads: sentence.tree().filter(|_| why_no_tree(sentence).is_none()).unwrap_or_default().to_vec(),
        };
        let forms = words.iter().map(|word| word.form.into()).collect();
        Self { name: sentence.name(), forms, tree, fault: why_no_tree(sentence), origin: None }
    }

    /// Words from the command line. Those that `may_be_tagged` are split if they read `word/TAG`.
    pub fn given(words: &[&str], may_be_tagged: impl Fn(&str) -> bool) -> Self {
        let split = |word: &&str| {
            let parts =
                word.rsplit_once('/').filter(|(form, tag)| may_be_tagged(word) && !form.is_empty() && !tag.is_empty());
            parts.map_or((word.to_string(), Arc::from(*word)), |(form, tag)| (form.into(), tag.into()))
        };
        let (forms, tokens) = words.iter().map(split).unzip();
        let tree = TrainingTree {
            words: tokens,
            categories: Vec::new(),
            relations: vec!["_".into(); words.len()],
            heads: Vec::new(),
        };
        Self { name: String::new(), forms, tree, fault: None, origin: None }
    }

    pub fn tokens(&self) -> Vec<&str> {
        self.tree.words.iter().map(|word| &**word).collect()
    }

    pub fn forms(&self) -> Vec<&str> {
        self.forms.iter().map(String::as_str).collect()
    }

    pub fn heads(&self) -> Option<&[u32]> {
        (!self.tree.heads.is_empty()).then_some(&self.tree.heads)
    }

    /// Shows it to `visit` with all the columns that its corpus has.
    pub fn with_sentence(&self, visit: impl FnOnce(&Sentence)) {
        let Some((chunk, line)) = &self.origin else {
            let word = |(form, token)| if form == token { Word::new(form) } else { Word::tagged(form, token) };
            return visit(&Sentence::given(self.forms().into_iter().zip(self.tokens()).map(word).collect()));
        };
        let mut reader = chunk.reader();
        while let Some(sentence) = reader.next() {
            if sentence.line == *line {
                return visit(sentence);
            }
        }
    }

    /// All its words, as [`Self::word`] gives them.
    pub fn text(&self) -> String {
        Vec::from_iter((0..self.forms.len()).map(|word| self.word(word))).join(" ")
    }

    /// A word by its form, with its token if that is another.
    pub fn word(&self, word: usize) -> String {
        let (form, token) = (&self.forms[word], &*self.tree.words[word]);
        if form == token { form.clone() } else { format!("{form}/{token}") }
    }

    /// Its tree, with these labels on its words.
    pub fn drawing(&self, labels: impl IntoIterator<Item = String>) -> Analysis {
        let mut structure = Structure::of_tree(&self.tree.heads);
        structure.nodes.iter_mut().zip(labels).for_each(|(node, label)| node.category = label);
        Analysis::Dependencies(structure)
    }
}

/// The first sentence that has this `sent_id`, or that stands at this `file:line`. `category` is shown the start of
/// the corpus.
pub(crate) fn find(
    corpus: &Corpus,
    id: &str,
    column: Column,
    category: impl FnOnce(&Chunk) -> Option<Vec<Label>>,
) -> Result<Example> {
    let (mut chunks, mut others) = (corpus.chunks().peekable(), Vec::new());
    let category = chunks.peek().and_then(|first| category(first.as_ref().ok()?));
    for chunk in chunks {
        let chunk = chunk?;
        let mut reader = chunk.reader();
        while let Some(sentence) = reader.next() {
            let place = format!("{}:{}", sentence.file, sentence.line);
            if sentence.id != id && place != id {
                others.extend((others.len() < MAX_IDS).then(|| sentence.name()));
            } else if let Some(fault) = &sentence.fault {
                return Err(Error::Invalid(format!("{place}: the sentence is malformed: {fault}")));
            } else {
                let origin = Some((chunk.clone(), sentence.line));
                return Ok(Example { origin, ..Example::new(sentence, column, category.as_deref()) });
            }
        }
    }
    let help = match likely_name(id, others.iter().map(String::as_str)) {
        Some(likely) => format!("; did you mean `{likely}`?"),
        None => others.first().map_or(String::new(), |first| format!("; the first is `{first}`")),
    };
    Err(Error::Invalid(format!("{}: no sentence has the id `{id}`{help}", corpus.name())))
}
