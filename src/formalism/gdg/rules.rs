//! A `gdg` grammar as its file states it: a lexicon, and s-, m-, LP and l-rules over tests.

use std::fmt;

use crate::grammar::{Vocabulary, WordId};
use crate::intern::Interner;
use crate::notation::{Diagnostic, Directives, Pattern, Span, Weights, quote};
use crate::weight::Weight;

/// Each list of rules is free of repeats, though its rules may overlap. A `u32` in a rule is a test's number.
#[derive(Debug, Default)]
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
    pub tests: Interner<Category>,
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

#[derive(Debug)]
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

/// A name with features. Features and values are sorted.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Category {
    pub name: String,
    pub features: Vec<(String, Vec<String>)>,
}

impl Category {
    /// Whether this whole category has the name of `test`, and one of its values for each feature that it names.
    pub fn passes(&self, test: &Self) -> bool {
        let has = |(feature, values): &(String, Vec<String>)| {
            self.features.iter().any(|(own, value)| own == feature && values.contains(&value[0]))
        };
        self.name == test.name && test.features.iter().all(has)
    }
}

/// As a grammar file has it, or with `{:#}` without its quotes.
impl fmt::Display for Category {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_bare = f.alternate();
        let quote = |name: &str| if is_bare { name.to_owned() } else { quote(name).into_owned() };
        f.write_str(&quote(&self.name))?;
        if self.features.is_empty() {
            return Ok(());
        }
        let features = self.features.iter().map(|(feature, values)| {
            let values: Vec<_> = values.iter().map(|v| if v == "+" { v.into() } else { quote(v) }).collect();
            format!("{}={}", quote(feature), values.join("|"))
        });
        write!(f, "[{}]", features.collect::<Vec<_>>().join(", "))
    }
}

impl Rules {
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
