//! The subset construction, with a cap on its work.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Dfa, Nfa};
use crate::intern::Interner;
use crate::notation::{Diagnostic, Span};

/// The work that any automaton is allowed, in arcs followed, and what each arc of its input adds to that.
const BASE_WORK: usize = 8_000_000;
const WORK_PER_ARC: usize = 16;
/// What making a state costs, in the same unit.
const WORK_PER_STATE: usize = 32;

/// An automaton that grew too large.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Explosion {
    /// The rule that did most to multiply the states.
    pub rule: u32,
}

impl Explosion {
    /// The error, given where its rule stands.
    pub fn diagnostic(span: Span) -> Diagnostic {
        Diagnostic::new(span, "this rule makes the grammar's automaton too large").with_help(
            "a pattern such as `(A | B)* A (A | B) (A | B) …` doubles it with each further group; simplify the rule",
        )
    }
}

impl Nfa {
    /// A deterministic automaton with a start for each set of states in `starts`.
    pub fn determinise(&self, starts: &[Vec<u32>]) -> Result<Dfa, Explosion> {
        let size = self.arcs.iter().map(Vec::len).sum::<usize>();
        let allowed = BASE_WORK + WORK_PER_ARC * size + 2 * WORK_PER_STATE * (self.arcs.len() + starts.len());
        let mut subsets = Interner::<Vec<u32>>::default();
        let starts = starts.iter().map(|start| subsets.intern(&sorted(start.clone()))).collect();
        let mut dfa = Dfa { starts, ..Dfa::default() };
        let (mut moves, mut targets, mut work) = (Vec::new(), Vec::new(), 0);
        while dfa.states() < subsets.len() {
            let members = subsets[dfa.states() as u32].iter().map(|&state| state as usize);
            dfa.tags.push(sorted(members.clone().flat_map(|state| &self.tags[state]).copied().collect()));
            moves.clear();
            members.for_each(|state| moves.extend_from_slice(&self.arcs[state]));
            work += moves.len();
            if work + WORK_PER_STATE * subsets.len() > allowed {
                return Err(self.blame(subsets.values()));
            }
            moves.sort();
            moves.dedup();
            let arcs = moves.chunk_by(|a, b| a.0 == b.0).map(|same| {
                targets.clear();
                targets.extend(same.iter().map(|arc| arc.1));
                (same[0].0, subsets.intern(&targets[..]))
            });
            dfa.arcs.push(arcs.collect());
        }
        Ok(dfa)
    }

    /// Finds the rule whose own states stand in the most combinations.
    fn blame(&self, subsets: &[Vec<u32>]) -> Explosion {
        let rule = |state: &u32| self.rules[*state as usize];
        let parts = subsets.iter().flat_map(|subset| subset.chunk_by(|a, b| rule(a) == rule(b)));
        let mut combinations = FxHashMap::<u32, usize>::default();
        for part in parts.collect::<FxHashSet<_>>() {
            *combinations.entry(rule(&part[0])).or_default() += 1;
        }
        let worst = combinations.into_iter().max_by_key(|&(rule, combinations)| (combinations, Reverse(rule)));
        Explosion { rule: worst.map_or(0, |(rule, _)| rule) }
    }
}

fn sorted(mut set: Vec<u32>) -> Vec<u32> {
    set.sort_unstable();
    set.dedup();
    set
}
