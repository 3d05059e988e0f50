//! Reads treebanks into training trees.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

pub(crate) use crate::column::Label;
use crate::column::{self, Column};
use crate::corpus::{Corpus, Sentence};
use crate::error::{Error, Result};
use crate::induce::TrainingTree;

/// The most words in a training tree, since lifting one takes more than quadratic time.
const MAX_WORDS: usize = 1000;

/// Why a sentence cannot be a training tree.
pub(crate) fn why_no_tree(sentence: &Sentence) -> Option<&'static str> {
    match sentence.tree() {
        Some(heads) => (heads.len() > MAX_WORDS).then_some("longer than 1000 words"),
        None if sentence.fault.is_some() => Some("malformed"),
        None => sentence.tree_fault.or(Some("no heads are given")),
    }
}

pub(crate) struct Treebank {
    pub trees: Vec<TrainingTree>,
    /// How many sentences are no training trees, by reason.
    pub skipped: BTreeMap<&'static str, usize>,
    pub notes: Vec<String>,
}

impl Treebank {
    pub fn read(corpus: Corpus, token: Column, category: &[Label]) -> Result<Self> {
        if let Some(name) = category.first().and_then(|label| label.feature()) {
            return Err(Error::Invalid(format!("--category needs a column before any feature, as in `upos+{name}`")));
        }
        let mut absent: Vec<Label> = category.to_vec();
        absent.extend(token.labels().iter().filter(|label| !category.contains(label)));
        let corpus = corpus.for_words(vec![token], &|_| false);
        let (mut trees, mut skipped, mut first_fault) = (Vec::new(), BTreeMap::new(), None);
        let mut names = FxHashMap::<String, Arc<str>>::default();
        let mut share = |name: &str| match names.get(name) {
            Some(shared) => Arc::clone(shared),
            None => Arc::clone(names.entry(name.into()).or_insert(name.nfc().collect::<String>().into())),
        };
        corpus.for_each(|sentence| {
            let (words, fault) = (&sentence.words, sentence.fault.as_deref().or(sentence.tree_fault));
            let reason = match why_no_tree(sentence) {
                Some(reason) => reason,
                None => {
                    absent.retain(|&label| words.iter().all(|word| word.label(label).is_none()));
                    return trees.push(TrainingTree {
                        words: sentence.tokens(token).map(&mut share).collect(),
                        categories: words.iter().map(|word| share(&word.joined(category))).collect(),
                        relations: words.iter().map(|word| share(word.relation)).collect(),
                        heads: sentence.tree().unwrap_or_default().to_vec(),
                    });
                }
            };
            *skipped.entry(reason).or_default() += 1;
            if let Some(fault) = fault {
                first_fault.get_or_insert_with(|| {
                    format!("the first bad sentence is at {}:{}: {fault}", sentence.file, sentence.line)
                });
            }
        })?;
        let names: Vec<&str> = corpus.inputs.iter().take(3).map(|input| input.name.as_str()).collect();
        if trees.is_empty() {
            let cause = first_fault.unwrap_or("a treebank needs heads, as in CoNLL-U, CoNLL-X or Malt-TAB".into());
            return Err(Error::Invalid(format!("{}: there is no valid tree; {cause}", names.join(", "))));
        }
        let mut notes = corpus.notes();
        notes.extend(first_fault);
        notes.extend(absent.iter().map(|feature| format!("no word has the feature `{feature}` in FEATS")));
        let is_blank =
            |labels: &[Arc<str>]| labels.iter().all(|label| column::split(label).0.split('+').any(|part| part == "_"));
        if trees.iter().all(|tree| is_blank(&tree.categories)) {
            notes.push(
                "a column that the categories come from is `_` throughout; choose another with --category".into(),
            );
        }
        if trees.iter().all(|tree| is_blank(&tree.words)) {
            notes.push(format!("the {token} column is `_` throughout; choose another with --token"));
        }
        Ok(Self { trees, skipped, notes })
    }
}
