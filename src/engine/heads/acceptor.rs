//! Answers just two questions for another chart: whether a grammar has a sentence, and whether it has a tree.

use super::automata::{Automata, Sentence};
use super::bits::Recognizer;
use super::gold::GoldCheck;
use super::lexicon::Lexicon;
use crate::engine::budget::{Budget, Spent};
use crate::grammar::WordId;

/// A [`Lexicon`] that is compiled without its weights, and shared by all workers.
pub(crate) struct Unweighted(Automata);

impl Unweighted {
    /// This chart runs automata for each reading of a word. The chart for long arcs shares one pair among them, and so is the
    /// faster of the two where a word has very many.
    const MOST_READINGS: usize = 256;

    /// `None` if a word has more readings than that, or the automata are too large to build in advance.
    pub fn new(lexicon: &Lexicon) -> Option<Self> {
        if lexicon.words.iter().any(|readings| readings.len() > Self::MOST_READINGS) {
            return None;
        }
        Automata::new(lexicon, false).ok().map(|(plain, _)| Self(plain))
    }
}

/// One thread's memory for those questions.
pub(in crate::engine) struct Acceptor<'g> {
    automata: &'g Automata,
    recognizer: Recognizer<'g>,
    gold: GoldCheck,
}

impl<'g> Acceptor<'g> {
    pub fn new(grammar: &'g Unweighted) -> Self {
        Self { automata: &grammar.0, recognizer: Recognizer::default(), gold: GoldCheck::default() }
    }

    pub fn accepts(&mut self, words: &[WordId], any_root: bool, budget: &mut Budget) -> Result<bool, Spent> {
        self.recognizer.accepts(Sentence { automata: self.automata, words, any_root }, false, budget)
    }

    /// The items that the last verdict took.
    pub fn items(&self) -> u64 {
        self.recognizer.items()
    }

    /// Whether some analysis has exactly these `heads`.
    pub fn has_tree(&mut self, words: &[WordId], heads: &[u32]) -> bool {
        self.gold.weight(Sentence { automata: self.automata, words, any_root: false }, heads).is_some()
    }
}
