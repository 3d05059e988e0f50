//! A grammar's words, and how a corpus's tokens match them.

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::column::{self, Column};
use crate::intern::Names;

/// The word that stands for every token that a grammar does not list.
pub(crate) const UNKNOWN: &str = "<unk>";

/// A word's number in its [`Vocabulary`], from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct WordId(pub u32);

impl WordId {
    /// A place that any word may fill. Only verdicts mean anything for a sentence with such places.
    pub const ANY: Self = Self(u32::MAX);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Vocabulary {
    words: Names,
    lowercase: bool,
    /// Whether a token is found by its columns alone, as `NOUN[Case=Nom]` is by `NOUN`.
    pub ignores_features: bool,
}

impl Vocabulary {
    pub fn new(lowercase: bool) -> Self {
        let words = Names::default();
        Self { words, lowercase, ignores_features: false }
    }

    pub fn add(&mut self, word: &str) -> WordId {
        let word = self.normal_form(word);
        WordId(self.words.intern(&*word))
    }

    /// The word that `token` is read as: its own, else `<unk>` if the grammar lists that.
    #[inline]
    pub fn find(&self, token: &str) -> Option<WordId> {
        self.listed(token).or_else(|| self.words.get(UNKNOWN).map(WordId))
    }

    /// The same for a grammar whose `%token` is `column`. If that joins several columns, a token that is not listed is
    /// first tried without its last ones: `NOUN+dog` as `NOUN`.
    #[inline]
    pub fn find_as(&self, token: &str, column: Option<Column>) -> Option<WordId> {
        let Some(Column::Joined(labels)) = column else { return self.find(token) };
        let shortened = || {
            let columns = labels.iter().filter(|label| label.feature().is_none()).count();
            let (name, features) = token.split_at(column::split(token).0.len());
            let ends = name.rmatch_indices('+').filter(|_| columns > 1);
            ends.into_iter().find_map(|(end, _)| self.listed(&format!("{}{features}", &name[..end])))
        };
        self.listed(token).or_else(shortened).or_else(|| self.listed(UNKNOWN))
    }

    /// The word that `token` is, if the grammar lists it.
    #[inline]
    pub fn listed(&self, token: &str) -> Option<WordId> {
        // Every word is stored in normal form, so a token that is found as it stands needs no normalising.
        let stem = || if self.ignores_features { column::split(token).0 } else { token };
        self.words.get(token).or_else(|| self.words.get(&*self.normal_form(stem()))).map(WordId)
    }

    pub fn word(&self, id: WordId) -> &str {
        &self.words[id.0]
    }

    pub fn len(&self) -> usize {
        self.words.len()
    }

    /// The words, by number.
    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.words.iter()
    }

    fn normal_form<'a>(&self, word: &'a str) -> Cow<'a, str> {
        let mut word = Cow::Borrowed(word);
        if self.lowercase {
            word = word.to_lowercase().into();
        }
        if !word.is_ascii() && !is_nfc(&word) {
            word = word.nfc().collect();
        }
        word
    }
}
