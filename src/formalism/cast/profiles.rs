//! A casting system as the profiles of its actors.

use std::collections::{BTreeMap, BTreeSet};

use crate::engine::heads::{HeadAutomata, Lexicon, Reading};
use crate::grammar::{Vocabulary, WordId};
use crate::notation::{Diagnostic, Directives, Mentions, Pattern, Span, Usage, Weights};
use crate::weight::Weight;

#[derive(Default)]
pub(super) struct Profiles {
    pub directives: Directives,
    pub vocabulary: Vocabulary,
    pub roles: Mentions,
    pub starts: Vec<u32>,
    /// Of the roots, and of each actor in each of its roles.
    pub weights: Weights,
    /// An actor in a role is in one class.
    pub classes: Vec<Class>,
    pub repeats: Vec<Span>,
}

/// The actors that have the same profile in one role.
pub(super) struct Class {
    pub role: u32,
    /// The left, and then the right.
    pub sides: [Side; 2],
    pub actors: Vec<WordId>,
    /// Where its first actor first plays the role.
    pub span: Span,
}

/// The roles that can be combined on one side.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Side {
    pub roles: BTreeSet<u32>,
    /// Whether the invisible role is among them.
    pub may_be_empty: bool,
    /// The weight of each of them, with `None` for the invisible role.
    pub weights: BTreeMap<Option<u32>, Weight>,
}

impl Side {
    /// Adds a role, or with `None` the invisible one. Its greatest weight counts.
    pub fn add(&mut self, role: Option<u32>, weight: Weight) {
        self.roles.extend(role);
        self.may_be_empty |= role.is_none();
        self.weights.entry(role).and_modify(|known| *known = weight.max(*known)).or_insert(weight);
    }

    /// No pattern or one; `None` if it can be neither filled nor left empty.
    fn pattern(&self) -> Option<Vec<Pattern<u32>>> {
        let roles = self.roles.iter().map(|&role| Pattern::Symbol(role).weighted(self.weights[&Some(role)]));
        let any = Box::new(Pattern::join(roles.collect(), Pattern::Choice));
        Some(match (self.roles.is_empty(), self.weights.get(&None).copied()) {
            (true, None) => return None,
            (true, Some(Weight::ONE)) => Vec::new(),
            (true, Some(empty)) => vec![Pattern::Weight(empty)],
            (false, None) => vec![Pattern::Plus(any)],
            (false, Some(Weight::ONE)) => vec![Pattern::Star(any)],
            (false, Some(empty)) => vec![Pattern::Choice(vec![Pattern::Plus(any), Pattern::Weight(empty)])],
        })
    }
}

impl Class {
    /// `None` if a side can be neither filled nor left empty.
    pub fn pattern(&self) -> Option<Pattern<u32>> {
        let [left, right] = self.sides.each_ref().map(Side::pattern);
        Some(Pattern::Sequence([left?, vec![Pattern::Head], right?].concat()))
    }
}

impl Profiles {
    pub fn compile(&self) -> Result<HeadAutomata, Diagnostic> {
        let roots = self.starts.iter().map(|&root| (root, self.weights.root(root)));
        let mut lexicon = Lexicon::new(self.roles.len(), roots, self.weights.is_given);
        lexicon.words.resize(self.vocabulary.len(), Vec::new());
        for (frame, class) in (0..).zip(&self.classes) {
            lexicon.frames.push(class.pattern().into_iter().collect());
            for word in class.actors.iter().map(|actor| actor.index()) {
                lexicon.words[word].push(Reading {
                    value: class.role,
                    frame,
                    weight: self.weights.entry(word, class.role),
                });
            }
        }
        HeadAutomata::new(&lexicon).map_err(|large| large.explosion.diagnostic(|_| self.classes[large.frame].span))
    }

    pub fn warnings(&self) -> Vec<Diagnostic> {
        let (mut usage, mut warnings) = (Usage::new(&self.roles, &self.starts), Vec::new());
        for class in &self.classes {
            if class.pattern().is_none() {
                let (actor, role) = (self.vocabulary.word(class.actors[0]), &self.roles[class.role]);
                let warning =
                    Diagnostic::new(class.span, format!("`{actor}` can never play `{role}`: one side has no role"));
                warnings.push(warning.with_help("the invisible role `_` lets a side stay empty"));
            }
            usage.rule(class.role, class.span, class.pattern().unwrap_or(Pattern::any([])));
        }
        warnings.into_iter().chain(usage.warnings("role")).chain(Usage::repeats(&self.repeats, "line")).collect()
    }
}
