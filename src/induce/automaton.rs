//! The automaton for one side of a head, from which every formalism writes the rules of a rung.

use std::collections::{BTreeMap, BTreeSet};

use super::lifted::Lifted;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Side {
    Left,
    Right,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Left, Self::Right];

    pub fn name(self) -> &'static str {
        if self == Self::Left { "left" } else { "right" }
    }
}

/// A dependent in the lifted tree, as its head tells it from others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Sister<'a> {
    pub category: &'a str,
    /// For a lifted word, in a formalism that marks it: on which side of its syntactic governor it stands.
    pub lifted: Option<Side>,
}

impl<'a> Sister<'a> {
    /// The word by its category alone.
    pub fn plain(tree: &Lifted<'a>, word: usize) -> Self {
        Self { category: tree.category(word), lifted: None }
    }

    /// The word with a mark if it is lifted.
    pub fn marked(tree: &Lifted<'a>, word: usize) -> Self {
        let side = || if word < tree.syntactic_governor(word) { Side::Left } else { Side::Right };
        Self { category: tree.category(word), lifted: tree.is_lifted(word).then(side) }
    }

    /// How it is spelt within a name. The suffixes are the ASCII for `↙` and `↘`.
    pub fn name(&self) -> String {
        let suffix = self.lifted.map_or("", |side| if side == Side::Left { "-sw" } else { "-se" });
        format!("{}{suffix}", self.category)
    }
}

/// Sisters from the head outward. The head's place is `None`.
pub(super) type History<'a> = Vec<Option<Sister<'a>>>;

/// It is deterministic, starts in state 0, and reads the side outward. It has no states if `--min-count` leaves no path.
pub(crate) struct Automaton<'a> {
    pub states: Vec<State<'a>>,
}

#[derive(Clone, Default)]
pub(crate) struct State<'a> {
    /// The sisters that it remembers.
    pub history: History<'a>,
    /// How often the training trees came here.
    pub visits: usize,
    /// The probability that the side ends here. It cannot if that is 0.
    pub stop: f64,
    pub next: BTreeMap<Sister<'a>, Transition>,
    /// A state that has the same transitions as this one, and a factor by which its probabilities give those of all that
    /// was never seen here. It only lets a notation be brief, since `stop` and `next` are complete.
    pub backoff: Option<Transition>,
}

#[derive(Clone, Copy)]
pub(crate) struct Transition {
    pub target: usize,
    pub weight: f64,
}

impl<'a> Automaton<'a> {
    /// The states that `sister` may lead to, sorted.
    pub fn beyond(&self, sister: Sister<'a>) -> Vec<usize> {
        // After smoothing, the state with no memory stands for all the others.
        let forgetful = self.states.iter().position(|state| state.history.is_empty());
        let sources = forgetful.map_or(&self.states[..], |at| &self.states[at..=at]);
        let targets: BTreeSet<usize> =
            sources.iter().filter_map(|state| Some(state.next.get(&sister)?.target)).collect();
        targets.into_iter().collect()
    }

    /// With only the states that lie on a path from state 0 to a stop, in the order of their histories, and no back-off.
    pub fn trimmed(self) -> Self {
        let mut states = self.states;
        if states.is_empty() {
            return Self { states };
        }
        let forward: Vec<Vec<usize>> =
            states.iter().map(|state| state.next.values().map(|to| to.target).collect()).collect();
        let mut backward = vec![Vec::new(); states.len()];
        for (from, targets) in forward.iter().enumerate() {
            targets.iter().for_each(|&to| backward[to].push(from));
        }
        let reached = |arcs: &[Vec<usize>], mut pending: Vec<usize>| {
            let mut reached = BTreeSet::new();
            while let Some(state) = pending.pop() {
                pending.extend(if reached.insert(state) { &arcs[state][..] } else { &[] });
            }
            reached
        };
        let stops = (0..states.len()).filter(|&state| states[state].stop > 0.0).collect();
        let mut kept = Vec::from_iter(&reached(&forward, vec![0]) & &reached(&backward, stops));
        kept.sort_by_key(|&state| (state != 0, &states[state].history));
        let numbers: BTreeMap<usize, usize> = kept.iter().copied().zip(0..).collect();
        let renumbered = |&state: &usize| {
            let mut state = std::mem::take(&mut states[state]);
            state.next.retain(|_, to| numbers.get(&to.target).inspect(|&&number| to.target = number).is_some());
            State { backoff: None, ..state }
        };
        Self { states: kept.iter().map(renumbered).collect() }
    }
}

impl State<'_> {
    /// The sisters that it remembers, as the end of a name. `spell` gives the name of a category.
    pub fn suffix<'s>(&'s self, spell: impl Fn(&'s str) -> &'s str) -> String {
        let name = |sister: &'s Option<Sister>| match sister {
            Some(sister) => format!(".{}", Sister { category: spell(sister.category), ..*sister }.name()),
            None => ".first".into(),
        };
        match self.history[..] {
            [] => ".any".into(),
            [None] => String::new(),
            _ => self.history.iter().map(name).collect(),
        }
    }
}
