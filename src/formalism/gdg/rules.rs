//! A `gdg` grammar as its file states it: a lexicon, and s-, m-, LP and l-rules over tests.

pub(super) use super::category::Category;
use crate::grammar::{Vocabulary, WordId};
use crate::intern::Interner;
use crate::notation::{Diagnostic, Directives, Pattern, Span, Weights};
use crate::weight::Weight;

/// Each list of rules is free of repeats, though its rules may overlap. A `u32` in a rule is a test's number.
#[derive(Clone, Debug, Default)]
pub(super) struct Rules {
    pub directives: Directives,
    pub vocabulary: Vocabulary,
    /// The whole categories of the lexicon: a single value for each feature.
    pub categories: Interner<Category>,
    /// Where each category is first given to a word.
    pub entries: Vec<Span>,
    /// For each word, its categories, sorted.
    pub lexicon: Vec<Vec<u32>>,
    /// Of the tests in `starts`, and of each word in each of its categories.
    pub weights: Weights,
    /// Whether the file has no lexicon, so that each token is its own category.
    pub is_open: bool,
    /// Whether a test asks only for its name, and so rules with variables stand as they are written.
    pub ignores_features: bool,
    /// A variable that is still in a test stands for any value.
    pub tests: Interner<Category>,
    /// How many of the tests stand in the file. The others come after them, and are instances of those with variables.
    pub written_tests: usize,
    /// Where each test first stands.
    pub mentions: Vec<Span>,
    /// For each test, the categories that pass it, sorted.
    pub members: Vec<Vec<u32>>,
    /// The root passes one of these tests.
    pub starts: Vec<u32>,
    /// A category that passes no `head` here has the one empty rule. Each body is sorted.
    pub subcats: Vec<Rule<Vec<u32>>>,
    pub modifiers: Vec<Rule<u32>>,
    /// A category that passes no `head` here has the one rule `(#)`.
    pub orders: Vec<Rule<Pattern<u32>>>,
    /// `head` tests the linear governor.
    pub lifts: Vec<Rule<Lift>>,
    /// The rules and entries that were given before.
    pub repeats: Vec<Span>,
    /// What is amiss with the patterns as they are written.
    pub pattern_warnings: Vec<Diagnostic>,
}

#[derive(Clone, Debug)]
pub(super) struct Rule<T> {
    pub head: u32,
    pub body: T,
    pub weight: Weight,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Lift {
    /// The lifted word.
    pub dependent: u32,
    /// Its syntactic governor.
    pub from: u32,
    /// The words strictly between the two governors, read upward.
    pub via: Pattern<u32>,
}

impl Lift {
    /// All its tests but that of the linear governor.
    pub fn tests(&self) -> Vec<&u32> {
        [vec![&self.dependent, &self.from], self.via.symbols()].concat()
    }
}

impl Rules {
    /// The number of a test, which is new if it has not stood anywhere yet.
    pub fn add_test(&mut self, test: &Category, span: Span) -> u32 {
        let number = self.tests.intern(test);
        self.mentions.resize(self.tests.len(), span);
        number
    }

    pub fn categories_of(&self, word: WordId) -> &[u32] {
        &self.lexicon[word.index()]
    }

    pub fn passes(&self, category: u32, test: u32) -> bool {
        self.members[test as usize].binary_search(&category).is_ok()
    }

    pub fn is_start(&self, category: u32) -> bool {
        self.root_weight(category).is_some()
    }

    /// The greatest weight with which a word of this category can be the root.
    pub fn root_weight(&self, category: u32) -> Option<Weight> {
        self.starts.iter().filter(|&&test| self.passes(category, test)).map(|&test| self.weights.root(test)).max()
    }
}
