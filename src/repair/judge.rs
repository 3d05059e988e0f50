//! What the search asks of a formalism, and what it tells it about one word.

use std::fmt::Display;
use std::hash::Hash;
use std::rc::Rc;

use super::matcher::Shape;
use super::need::Need;
use crate::grammar::{Vocabulary, WordId};
use crate::induce::TrainingTree;
use crate::induce::lifted::Lifted;
use crate::notation::{Directives, quote};

/// The most categories that are tried on a word for which neither the lexicon nor the treebank names them.
const MAX_GUESSES: usize = 100;

/// The rules of one grammar, as they apply to one word with its dependents.
pub(crate) trait Judge: Send + Sync + Sized {
    /// What a word shows to the rule of its head: its category, role, value or nonterminal.
    type Label: Clone + Eq + Display;
    /// What both ends of a long arc must agree on: a valency's name, a trace's role, or the lifted word's category.
    type Arc: Clone + Eq + Hash;

    /// Whether an arc may be long although its dependent stands under its own governor.
    const HAS_SHORT_LONG_ARCS: bool = false;

    fn lexicon(&self) -> (&Vocabulary, Directives);

    /// Whether a treebank's `tag` is one of the grammar's categories.
    fn has_category(&self, tag: &str) -> bool;

    /// The long arcs that the rules already provide for the word of `site`, whose plan has none yet.
    fn known_arcs(&self, _site: &Site<Self>) -> Vec<Self::Arc> {
        Vec::new()
    }

    /// The long arcs to try if the word must be lifted, the likeliest first. A projective formalism has none.
    fn new_arcs(&self, _site: &Site<Self>) -> Vec<Self::Arc> {
        Vec::new()
    }

    /// Whether each of the word's entries makes its arc a long one.
    fn is_always_long(&self, _site: &Site<Self>) -> bool {
        false
    }

    /// Whether the word has a place for the dependent of `arc` wherever that one's governor is.
    fn may_host(&self, _site: &Site<Self>, _arc: &Self::Arc) -> bool {
        false
    }

    /// Why no rules could give these long arcs, in the words that `induce` uses.
    fn fault(&self, _plan: &Plan<Self>) -> Option<&'static str> {
        None
    }

    /// The labels that the word may have, each with what that needs.
    fn readings(&self, site: &Site<Self>) -> Vec<Reading<Self::Label>>;

    /// What the grammar needs for a root with this label; `None` if no line could make it one.
    fn root(&self, label: &Self::Label) -> Option<Vec<Need>>;

    /// For a word that needs something under `label`: how the nearest rules miss it, a sentence each.
    fn misses(&self, site: &Site<Self>, label: &Self::Label) -> Vec<String>;
}

pub(crate) struct Reading<L> {
    pub label: L,
    pub needs: Vec<Need>,
    pub candidate: Candidate,
}

/// How a word comes by a category.
#[derive(Clone, Copy, Default)]
pub(crate) struct Candidate {
    /// The lexicon does not give it to the word.
    pub is_new: bool,
    /// The treebank gives the word another.
    pub is_doubtful: bool,
}

/// A projective tree that places the words, and the arcs of the corpus's tree that are long.
pub(crate) struct Plan<'t, J: Judge> {
    pub lifted: Lifted<'t>,
    /// By dependent.
    pub arcs: Vec<Option<J::Arc>>,
}

impl<J: Judge> Plan<'_, J> {
    /// Each long arc, with its governor and its dependent.
    pub fn long_arcs(&self) -> impl Iterator<Item = (&J::Arc, usize, usize)> {
        let arcs = self.arcs.iter().enumerate();
        arcs.filter_map(|(word, arc)| Some((arc.as_ref()?, self.lifted.syntactic_governor(word), word)))
    }
}

/// One way to label a word and all that stands under it.
pub(crate) struct Subtree<L> {
    pub word: usize,
    pub label: L,
    pub(super) dependents: Vec<Rc<Self>>,
    /// What the word itself needs.
    pub(super) needs: Vec<Rc<Need>>,
    pub(super) cost: Cost,
}

/// The needs of a subtree, and how many of its categories are doubtful and new.
#[derive(Clone, Default)]
pub(super) struct Cost {
    /// Sorted by their keys, which differ.
    pub needs: Vec<Rc<Need>>,
    pub doubts: usize,
    pub guesses: usize,
}

impl Cost {
    /// Less is better. Costs of one rank are left for the treebank as a whole to choose from.
    pub fn rank(&self) -> (usize, usize) {
        (self.needs.len(), self.doubts)
    }

    pub fn plus(&self, other: &Self) -> Self {
        let mut needs = [&self.needs[..], &other.needs].concat();
        needs.sort_by(|a, b| a.key().cmp(b.key()));
        needs.dedup_by(|a, b| a.key() == b.key());
        Self { needs, doubts: self.doubts + other.doubts, guesses: self.guesses + other.guesses }
    }

    pub fn has_needs_of(&self, other: &Self) -> bool {
        self.needs.iter().map(|need| need.key()).eq(other.needs.iter().map(|need| need.key()))
    }
}

/// One word in a plan, with labels for its linear dependents.
pub(crate) struct Site<'s, J: Judge> {
    pub word: usize,
    pub plan: &'s Plan<'s, J>,
    /// From left to right.
    pub dependents: &'s [Rc<Subtree<J::Label>>],
    pub(super) judge: &'s J,
    /// For each word, the grammar's word that it is read as.
    pub(super) ids: &'s [Option<WordId>],
}

impl<'s, J: Judge> Site<'s, J> {
    pub fn tree(&self) -> &'s TrainingTree {
        self.plan.lifted.tree
    }

    /// The same plan at another word, without labels.
    pub fn at(&self, word: usize) -> Self {
        Self { word, dependents: &[], ..*self }
    }

    pub fn id(&self) -> Option<WordId> {
        self.ids[self.word]
    }

    /// The grammar's word that it is read as, or else its token.
    pub fn entry(&self) -> &'s str {
        self.id().map_or(&self.tree().words[self.word], |id| self.judge.lexicon().0.word(id))
    }

    /// The treebank's category for the word, if the grammar's categories are the treebank's.
    pub fn tag(&self) -> Option<&'s str> {
        self.tree().categories.get(self.word).map(|tag| &**tag)
    }

    /// The long arc to the word itself.
    pub fn arc(&self) -> Option<&'s J::Arc> {
        self.plan.arcs[self.word].as_ref()
    }

    /// The long arcs that the word governs, each with its dependent.
    pub fn departures(&self) -> impl Iterator<Item = (&'s J::Arc, usize)> {
        let (plan, word) = (self.plan, self.word);
        plan.lifted.syntactic_dependents(word).filter_map(|other| Some((plan.arcs[other].as_ref()?, other)))
    }

    /// How many of its linear dependents stand to its left.
    pub fn place(&self) -> usize {
        self.dependents.partition_point(|dependent| dependent.word < self.word)
    }

    /// What a pattern must match, where no dependent is left out and there are no traces.
    pub fn shape(&self) -> Shape {
        (self.place(), self.dependents.len(), 0)
    }

    /// The dependent of this number as a message names it, and its label.
    pub fn describe(&self, number: usize) -> (String, String) {
        (self.name(self.dependents[number].word), self.dependents[number].label.to_string())
    }

    /// The label of a word that stands under this one.
    pub fn label_of(&self, word: usize) -> Option<&'s J::Label> {
        let mut pending: Vec<_> = self.dependents.iter().collect();
        while let Some(subtree) = pending.pop() {
            if subtree.word == word {
                return Some(&subtree.label);
            }
            pending.extend(&subtree.dependents);
        }
        None
    }

    /// A word as a message names it.
    pub fn name(&self, word: usize) -> String {
        format!("`{}` (word {})", self.tree().words[word], word + 1)
    }

    /// The categories to try on the word: its `own`, and the treebank's; or, if that has none, `all` the grammar's.
    /// `fits` says whether a category is that of a tag, and `make` makes one of a tag.
    pub fn candidates<C: PartialEq>(
        &self,
        own: impl Iterator<Item = C>,
        all: impl Iterator<Item = C>,
        fits: impl Fn(&C, &str) -> bool,
        make: impl Fn(&'s str) -> C,
    ) -> Vec<(C, Candidate)> {
        let mut candidates: Vec<(C, Candidate)> = Vec::new();
        for category in own {
            if candidates.iter().all(|(other, _)| *other != category) {
                let is_doubtful = self.tag().is_some_and(|tag| !fits(&category, tag));
                candidates.push((category, Candidate { is_new: false, is_doubtful }));
            }
        }
        // A word may well have another category than those listed. A tag of the lexicon does not.
        let is_tag = self.judge.lexicon().1.token.is_some_and(|column| column.is_tag());
        let has_tags_own = self.tag().is_some() && candidates.iter().any(|(_, how)| !how.is_doubtful);
        if has_tags_own || is_tag && self.tag().is_none() && !candidates.is_empty() {
            return candidates;
        }
        let others = all.filter(|category| self.tag().is_none_or(|tag| fits(category, tag)));
        let mut new: Vec<C> =
            others.filter(|new| candidates.iter().all(|(own, _)| own != new)).take(MAX_GUESSES).collect();
        if new.is_empty() && (self.tag().is_some() || candidates.is_empty()) {
            new.push(make(self.tag().unwrap_or(self.entry())));
        }
        candidates.extend(new.into_iter().map(|category| (category, Candidate { is_new: true, is_doubtful: false })));
        candidates
    }

    /// The same where categories are plain names.
    pub fn named_candidates<'n>(
        &self,
        own: impl Iterator<Item = &'n str>,
        all: impl Iterator<Item = &'n str>,
    ) -> Vec<(&'n str, Candidate)>
    where
        's: 'n,
    {
        self.candidates(own, all, |name, tag| *name == tag, |tag| tag)
    }

    /// The line `Category: word`, for a category that is already spelt. It `gathers` the words of all trees.
    pub fn entry_line(&self, category: &str, gathers: bool) -> Need {
        Need::listing(&format!("{category}: "), (" ", &quote(self.entry())), "", gathers)
    }
}
