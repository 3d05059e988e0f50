//! Nondeterministic automata with no empty moves.

use super::HEAD;
use crate::notation::{Pattern, Positions};

#[derive(Clone, Debug, Default)]
pub(crate) struct Nfa {
    /// For each state, its arcs as `(symbol, target)`.
    pub arcs: Vec<Vec<(u32, u32)>>,
    pub tags: Vec<Vec<u32>>,
    /// For each state, the caller's number of the rule that it comes from, to name in an [`super::Explosion`].
    pub rules: Vec<u32>,
}

impl Nfa {
    /// Adds states that read `pattern` from left to right, with [`HEAD`] for `#`, and end in `tag`. Gives their start.
    pub fn add_pattern(&mut self, pattern: &Pattern<u32>, rule: u32, tag: u32) -> u32 {
        let positions = Positions::new(pattern);
        let start = self.arcs.len() as u32;
        for (follow, &is_final) in positions.follow.iter().zip(&positions.is_final) {
            let arc = |&next: &u32| (positions.labels[next as usize].unwrap_or(HEAD), start + next);
            self.arcs.push(follow.iter().map(arc).collect());
            self.tags.push(if is_final { vec![tag] } else { Vec::new() });
            self.rules.push(rule);
        }
        start
    }
}
