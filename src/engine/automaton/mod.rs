//! Finite automata over numbered symbols: built from patterns, determinised within a cap, and minimised.
//!
//! An automaton may have many starts, which then share their states. A state is final if it has a tag.

mod determinise;
mod minimise;
mod nfa;

pub(crate) use determinise::Explosion;
pub(crate) use nfa::Nfa;

/// The symbol that stands for `#`. It sorts last.
pub(crate) const HEAD: u32 = u32::MAX;

/// A deterministic automaton. A missing arc rejects.
#[derive(Clone, Debug, Default)]
pub(crate) struct Dfa {
    /// A state for each start that was asked for, in that order.
    pub starts: Vec<u32>,
    /// For each state, its arcs as `(symbol, target)`, sorted by symbol.
    pub arcs: Vec<Vec<(u32, u32)>>,
    /// For each state, the sorted tags of the paths that end in it.
    pub tags: Vec<Vec<u32>>,
}

impl Dfa {
    pub fn states(&self) -> usize {
        self.arcs.len()
    }

    pub fn is_final(&self, state: u32) -> bool {
        !self.tags[state as usize].is_empty()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::notation::Pattern::{self, Choice, Sequence, Star, Symbol};

    fn any() -> Pattern<u32> {
        Choice(vec![Symbol(0), Symbol(1)])
    }

    /// The symbol `n + 1` places from the end is 0, which takes 2^(n+1) states to know.
    fn from_the_end(n: usize) -> Pattern<u32> {
        Sequence([Star(Box::new(any())), Symbol(0)].into_iter().chain((0..n).map(|_| any())).collect())
    }

    #[test]
    fn equal_languages_share_their_states() {
        let mut nfa = Nfa::default();
        let star = Star(Box::new(Symbol(0)));
        let once = nfa.add_pattern(&star, 0, 7);
        let twice = nfa.add_pattern(&Sequence(vec![star.clone(), star.clone()]), 1, 7);
        let other_tag = nfa.add_pattern(&star, 2, 8);
        let dfa = nfa.determinise(&[vec![once], vec![twice], vec![other_tag]]).unwrap().minimise();
        assert_eq!((dfa.states(), &dfa.starts[..]), (2, &[0, 0, 1][..]));
        assert_eq!(dfa.arcs[0], [(0, 0)]);
    }

    #[test]
    fn the_minimal_automaton_has_the_known_size() {
        let mut nfa = Nfa::default();
        let start = nfa.add_pattern(&from_the_end(4), 0, 0);
        assert_eq!(nfa.determinise(&[vec![start]]).unwrap().minimise().states(), 32);
    }

    #[test]
    fn an_explosion_is_blamed_on_its_rule() {
        let mut nfa = Nfa::default();
        let starts = [2, 40, 3].into_iter().zip(0..).map(|(n, rule)| nfa.add_pattern(&from_the_end(n), rule, 0));
        let starts = vec![starts.collect()];
        assert_eq!(nfa.determinise(&starts).unwrap_err().rule, 1);
    }
}
