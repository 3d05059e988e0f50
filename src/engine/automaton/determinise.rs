//! Runs the subset construction to its end, with a cap on its work.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::dfa::{Dfa, Weighted};
use super::nfa::Nfa;
use super::subsets::Subsets;
use crate::notation::{Diagnostic, Span};
use crate::weight::Weight;

/// The work that any automaton is allowed, in nodes and arcs followed, and what each node of its input adds to that.
const BASE_WORK: usize = 32_000_000;
const WORK_PER_NODE: usize = 256;
/// What making a state costs, in the same unit.
const WORK_PER_STATE: usize = 96;
/// Weights are not suspected of drifting before there are so many states.
const STATES_BEFORE_DRIFT: usize = 4096;

/// An automaton that grew too large.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Explosion {
    /// The rule that did most to multiply the states.
    pub rule: u32,
    /// If it was the weights that multiplied them, the rule whose loop overlaps one of `rule`'s. They may be the same.
    pub rival: Option<u32>,
}

impl Explosion {
    /// The error, given where each rule stands.
    pub fn diagnostic(self, span_of: impl Fn(usize) -> Span) -> Diagnostic {
        let span = span_of(self.rule as usize);
        let Some(rival) = self.rival.map(|rival| span_of(rival as usize)) else {
            return Diagnostic::new(span, "this rule makes the grammar's automaton too large").with_help(
                "a pattern such as `(A | B)* A (A | B) (A | B) …` doubles it with each further group; simplify the rule",
            );
        };
        let (place, other) = if rival == span { ("of its loops", None) } else { ("in the rule", Some(rival)) };
        let message = format!("a loop in this rule overlaps, with other weights, one {place}");
        Diagnostic { other, ..Diagnostic::new(span, message) }
            .with_help("give the two loops the same weights, or let them read different categories")
    }
}

impl Nfa {
    /// A deterministic automaton with a start for each set of nodes in `starts`.
    pub fn determinise(&self, starts: &[Vec<u32>]) -> Result<Dfa, Explosion> {
        self.determinise_as(starts, |symbol| [symbol])
    }

    /// The same over the `letters` that each symbol stands for.
    pub fn determinise_as<L: IntoIterator<Item = u32>>(
        &self,
        starts: &[Vec<u32>],
        letters: impl Fn(u32) -> L,
    ) -> Result<Dfa, Explosion> {
        let allowed = BASE_WORK + WORK_PER_NODE * (self.len() + starts.len());
        let (mut subsets, mut work) = (Subsets::default(), 0);
        let start = |nodes: &Vec<u32>| subsets.start(nodes.iter().copied().map(Weighted::one).collect());
        let mut dfa = Dfa { starts: starts.iter().map(start).collect(), ..Dfa::default() };
        // States are made breadth first: those before `deeper` are reached by at most `depth` symbols.
        let (mut depth, mut deeper, mut next_check) = (0, subsets.len(), STATES_BEFORE_DRIFT);
        while dfa.states() < subsets.len() {
            if dfa.states() == deeper {
                (depth, deeper) = (depth + 1, subsets.len());
            }
            // A path with more symbols than there are nodes has gone round a loop.
            if depth > self.len() && dfa.states() >= next_check {
                self.drift(subsets.states.values()).map_or(Ok(()), Err)?;
                next_check = 2 * dfa.states();
            }
            let expansion = subsets.expand_as(self, dfa.states() as u32, &letters);
            work += expansion.work;
            if work + WORK_PER_STATE * subsets.len() > allowed {
                let states = subsets.states.values();
                return Err(self.drift(states).unwrap_or_else(|| self.blame(states)));
            }
            dfa.arcs.push(expansion.arcs);
            dfa.tags.push(expansion.tags);
        }
        Ok(dfa)
    }

    /// Finds two loops to blame, if the same nodes keep coming back with weights that drift ever further apart.
    fn drift(&self, subsets: &[Vec<Weighted>]) -> Option<Explosion> {
        let rule = |member: &Weighted| self.rules[member.id as usize];
        let nodes: FxHashSet<Vec<u32>> =
            subsets.iter().map(|set| set.iter().map(|member| member.id).collect()).collect();
        let members = subsets.iter().filter_map(|set| Some((set, set.iter().min_by_key(|member| member.weight)?)));
        let (set, least) =
            members.filter(|(_, least)| least.weight > Weight::ZERO).min_by_key(|(_, least)| least.weight)?;
        let rival = set.iter().max_by_key(|member| member.weight).map(rule);
        (nodes.len() < subsets.len() / 16).then(|| Explosion { rule: rule(least), rival })
    }

    /// Finds the rule whose own nodes stand in the most combinations.
    fn blame(&self, subsets: &[Vec<Weighted>]) -> Explosion {
        let rule = |member: &Weighted| self.rules[member.id as usize];
        let parts = subsets.iter().flat_map(|subset| subset.chunk_by(|a, b| rule(a) == rule(b)));
        let mut combinations = FxHashMap::<u32, usize>::default();
        for part in parts.collect::<FxHashSet<_>>() {
            *combinations.entry(rule(&part[0])).or_default() += 1;
        }
        let worst = combinations.into_iter().max_by_key(|&(rule, combinations)| (combinations, Reverse(rule)));
        Explosion { rule: worst.map_or(0, |(rule, _)| rule), rival: None }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::automaton::Transition;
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
        assert_eq!(dfa.arcs[0], [Transition { symbol: 0, target: 0, weight: Weight::ONE }]);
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
        let starts = [2, 40, 3].into_iter().zip(0..).map(|(n, rule)| nfa.add_pattern(&from_the_end(n), rule, rule));
        let starts = vec![starts.collect()];
        assert_eq!(nfa.determinise(&starts).unwrap_err().rule, 1);
    }
}
