//! One run of the automaton over a whole sentence, for a machine to read its analyses from.

use super::machine::{Reads, Step};

/// The steps from left to right, each with the charge that it led to, and `None` where a rule begins.
pub(crate) struct Derivation<'a>(pub(super) Vec<Option<(Step, &'a [u32])>>);

/// A step within a rule.
pub(crate) struct Part<T> {
    pub step: Step,
    /// For a step over a word: its place in the sentence.
    pub word: usize,
    /// For a step over a word or nothing: its place among all such steps.
    pub place: usize,
    /// For a step over a symbol: what was made of that constituent.
    pub child: Option<T>,
}

impl Derivation<'_> {
    /// Builds a value for each constituent from its parts, its finishing step and its charge; children come first.
    pub fn fold<T>(&self, mut build: impl FnMut(Vec<Part<T>>, Step, &[u32]) -> T) -> Option<T> {
        let mut open: Vec<Vec<Part<T>>> = Vec::new();
        let (mut finished, mut word, mut place) = (None, 0, 0);
        for &event in &self.0 {
            match event {
                None => open.push(Vec::new()),
                Some((step @ Step { reads: Reads::Finish(_), .. }, charge)) => {
                    finished = Some(build(open.pop()?, step, charge));
                }
                Some((step, _)) => {
                    open.last_mut()?.push(Part { step, word, place, child: finished.take() });
                    word += usize::from(matches!(step.reads, Reads::Word(_)));
                    place += usize::from(!matches!(step.reads, Reads::Symbol(_)));
                }
            }
        }
        finished
    }
}
