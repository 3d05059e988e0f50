//! The rungs of `--generalize` from `sides` on: what was seen on each side of each category, and the automaton that a
//! rung makes of it. Every formalism writes its rules from these automata.

use std::collections::{BTreeMap, BTreeSet};

use super::lifted::{Lifted, all_words, sides};
use super::{Generalize, Settings};
use crate::intern::Interner;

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

/// Sequences of sisters, from the head outward, each with how often it was seen.
type Sequences<'a> = BTreeMap<Vec<Sister<'a>>, usize>;

pub(crate) struct Ladder<'a> {
    pub rung: Generalize,
    min_count: usize,
    seen: BTreeMap<&'a str, [Sequences<'a>; 2]>,
}

/// A deterministic automaton that reads one side of a head outward. It starts in state 0, and every state lies on a path
/// from there to a stop. It has no states if `--min-count` leaves no such path.
pub(crate) struct Automaton<'a> {
    pub states: Vec<State<'a>>,
}

#[derive(Clone, Default)]
pub(crate) struct State<'a> {
    /// The sisters that it remembers, nearest first. The head's place is `None`.
    pub history: Vec<Option<Sister<'a>>>,
    /// How often the side ended here.
    pub stops: usize,
    pub next: BTreeMap<Sister<'a>, Transition>,
}

#[derive(Clone, Copy)]
pub(crate) struct Transition {
    pub target: usize,
    /// How often it was taken.
    pub count: usize,
}

impl<'a> Ladder<'a> {
    /// Counts the two sides of each word of `trees`. Its dependents in the lifted tree are told apart by `sister`.
    pub fn new(trees: &[Lifted<'a>], sister: fn(&Lifted<'a>, usize) -> Sister<'a>, settings: &Settings) -> Self {
        let mut seen = BTreeMap::<_, [Sequences; 2]>::new();
        for (tree, head) in all_words(trees) {
            let [mut left, right] = sides(head, tree.linear_dependents(head), |word| sister(tree, word));
            left.reverse();
            for (seen, sisters) in seen.entry(tree.category(head)).or_default().iter_mut().zip([left, right]) {
                *seen.entry(sisters).or_default() += 1;
            }
        }
        Self { rung: settings.generalize, min_count: settings.min_count.max(1), seen }
    }

    /// Sorted.
    pub fn categories(&self) -> impl Iterator<Item = &'a str> {
        self.seen.keys().copied()
    }

    /// The whole sequences on one side that `--min-count` keeps, with their counts.
    pub fn sequences(&self, category: &str, side: Side) -> impl Iterator<Item = (&[Sister<'a>], usize)> {
        let all = self.seen[category][side as usize].iter().map(|(sisters, &count)| (&sisters[..], count));
        all.filter(|&(_, count)| self.rung != Generalize::Sides || count >= self.min_count)
    }

    pub fn automaton(&self, category: &str, side: Side) -> Automaton<'a> {
        let memory = match self.rung {
            Generalize::Markov0 => 0,
            Generalize::Markov1 => 1,
            Generalize::Markov2 => 2,
            _ => usize::MAX,
        };
        let (mut histories, mut states) = (Interner::<Vec<_>>::default(), Vec::new());
        let mut number = |history: &[Option<Sister<'a>>], states: &mut Vec<State<'a>>| {
            let number = histories.intern(history) as usize;
            states.extend((number == states.len()).then(|| State { history: history.to_vec(), ..State::default() }));
            number
        };
        number(&[None], &mut states);
        for (sisters, count) in self.sequences(category, side) {
            let (mut read, mut state) = (vec![None], 0);
            for &sister in sisters {
                read.push(Some(sister));
                let target = number(&read[read.len().saturating_sub(memory)..], &mut states);
                states[state].next.entry(sister).or_insert(Transition { target, count: 0 }).count += count;
                state = target;
            }
            states[state].stops += count;
        }
        // With no memory, the two states differ only in whether the side may end.
        if let (0, [first, later]) = (memory, &mut states[..]) {
            for (&sister, transition) in &first.next {
                later.next.entry(sister).or_insert(Transition { target: 1, count: 0 }).count += transition.count;
            }
            first.next = later.next.clone();
        }
        for state in &mut states {
            state.next.retain(|_, transition| transition.count >= self.min_count);
            // At `markov0`, any sister that is kept may be the last.
            if state.stops < self.min_count && !state.history.is_empty() {
                state.stops = 0;
            }
        }
        Automaton { states: trimmed(states) }
    }
}

/// The states that lie on a path from state 0 to a stop, in the order of their histories.
fn trimmed(mut states: Vec<State<'_>>) -> Vec<State<'_>> {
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
    let stops = (0..states.len()).filter(|&state| states[state].stops > 0).collect();
    let mut kept = Vec::from_iter(&reached(&forward, vec![0]) & &reached(&backward, stops));
    kept.sort_by_key(|&state| (state != 0, &states[state].history));
    let numbers: BTreeMap<usize, usize> = kept.iter().copied().zip(0..).collect();
    let renumbered = |&state: &usize| {
        let mut state = std::mem::take(&mut states[state]);
        state.next.retain(|_, to| numbers.get(&to.target).inspect(|&&number| to.target = number).is_some());
        state
    };
    kept.iter().map(renumbered).collect()
}

impl State<'_> {
    /// The sisters that it remembers, as the end of a name. `spell` gives the name of a category.
    pub fn suffix<'s>(&'s self, spell: impl Fn(&'s str) -> &'s str) -> String {
        let name = |sister: &'s Sister| format!(".{}", Sister { category: spell(sister.category), ..*sister }.name());
        self.history.iter().flatten().map(name).collect()
    }
}
