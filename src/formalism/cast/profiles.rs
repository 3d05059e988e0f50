//! A casting system as the profiles of its actors.

use std::collections::BTreeSet;

use crate::engine::automaton::Explosion;
use crate::engine::heads::{HeadAutomata, Lexicon, Reading};
use crate::grammar::{Vocabulary, WordId};
use crate::notation::{Diagnostic, Directives, Mentions, Pattern, Span, Usage};

#[derive(Default)]
pub(super) struct Profiles {
    pub directives: Directives,
    pub vocabulary: Vocabulary,
    pub roles: Mentions,
    pub starts: Vec<u32>,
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
}

impl Class {
    /// `None` if a side can be neither filled nor left empty.
    pub fn pattern(&self) -> Option<Pattern<u32>> {
        let [left, right] = self.sides.each_ref().map(|side| {
            let any = Box::new(Pattern::any(side.roles.iter().copied()));
            match (side.roles.is_empty(), side.may_be_empty) {
                (true, is_possible) => is_possible.then(Vec::new),
                (false, true) => Some(vec![Pattern::Star(any)]),
                (false, false) => Some(vec![Pattern::Plus(any)]),
            }
        });
        Some(Pattern::Sequence([left?, vec![Pattern::Head], right?].concat()))
    }
}

impl Profiles {
    pub fn compile(&self) -> Result<HeadAutomata, Diagnostic> {
        let (values, roots) = (self.roles.len(), self.starts.clone());
        let mut lexicon = Lexicon { values, roots, frames: Vec::new(), words: vec![Vec::new(); self.vocabulary.len()] };
        for (frame, class) in (0..).zip(&self.classes) {
            lexicon.frames.push(class.pattern().into_iter().collect());
            class
                .actors
                .iter()
                .for_each(|actor| lexicon.words[actor.index()].push(Reading { value: class.role, frame }));
        }
        HeadAutomata::new(&lexicon).map_err(|large| Explosion::diagnostic(self.classes[large.frame].span))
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
