//! The rungs of `--generalize` from `sides` on: what was seen on each side of each category, and the automaton that a
//! rung makes of it.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::automaton::{Automaton, History, Side, Sister, State, Transition};
use super::lifted::{Lifted, all_words, sides};
use super::merging::main_type;
use super::settings::{Generalize, Settings};
use super::smoothing::{self, Counts};

/// Sequences of sisters, from the head outward, each with how often it was seen.
type Sequences<'a> = BTreeMap<Vec<Sister<'a>>, usize>;

pub(crate) struct Ladder<'a> {
    pub settings: Settings,
    seen: BTreeMap<&'a str, [Sequences<'a>; 2]>,
    /// What a history keeps of a category, if not all of it.
    remembered: FxHashMap<&'a str, &'a str>,
}

impl<'a> Ladder<'a> {
    /// Counts the two sides of each word of `trees`. Its dependents in the lifted tree are told apart by `sister`.
    pub fn new(trees: &[Lifted<'a>], sister: fn(&Lifted<'a>, usize) -> Sister<'a>, settings: &Settings) -> Self {
        let (mut seen, mut remembered) = (BTreeMap::<_, [Sequences; 2]>::new(), FxHashMap::default());
        for (tree, head) in all_words(trees) {
            let [mut left, right] = sides(head, tree.linear_dependents(head), |word| sister(tree, word));
            left.reverse();
            for (seen, sisters) in seen.entry(tree.category(head)).or_default().iter_mut().zip([left, right]) {
                *seen.entry(sisters).or_default() += 1;
            }
            // A sister's relation says most about the next, and there are far fewer relations than categories.
            if settings.smooth && settings.deprel.is_some() {
                remembered.insert(tree.category(head), main_type(&tree.tree.relations[head]));
            }
        }
        Self { settings: *settings, seen, remembered }
    }

    /// Sorted.
    pub fn categories(&self) -> impl Iterator<Item = &'a str> {
        self.seen.keys().copied()
    }

    /// The whole sequences on one side, with their counts.
    pub fn sequences(&self, category: &str, side: Side) -> impl Iterator<Item = (&[Sister<'a>], usize)> {
        self.seen[category][side as usize].iter().map(|(sisters, &count)| (&sisters[..], count))
    }

    pub fn automaton(&self, category: &str, side: Side) -> Automaton<'a> {
        let Settings { generalize, smooth, min_count, .. } = self.settings;
        let memory = match generalize {
            Generalize::Markov0 => 0,
            Generalize::Markov1 => 1,
            Generalize::Markov2 => 2,
            _ => usize::MAX,
        };
        let remember = |sister: Sister<'a>| Sister {
            category: self.remembered.get(sister.category).unwrap_or(&sister.category),
            ..sister
        };
        let mut counts = BTreeMap::<History, Counts>::new();
        for (sisters, count) in self.sequences(category, side) {
            let mut read = vec![None];
            for next in sisters.iter().copied().map(Some).chain([None]) {
                let longest = read.len().min(memory);
                let shorter = (0..longest.min(3)).filter(|_| smooth);
                for length in shorter.chain([longest]) {
                    counts.entry(read[read.len() - length..].to_vec()).or_default().add(next, count);
                }
                read.push(next.map(remember));
            }
        }
        if smooth {
            return smoothing::automaton(counts, min_count, remember);
        }
        let mut automaton = relative_frequencies(&counts, memory, min_count);
        let empty = self.seen[category][side as usize].get(&[][..]).copied().unwrap_or(0);
        if memory == 0 && empty < min_count.max(1) {
            require_one(&mut automaton);
        }
        automaton.trimmed()
    }
}

/// A state for each history of up to `memory` sisters, with all that was seen there at least `min_count` times.
fn relative_frequencies<'a>(
    counts: &BTreeMap<History<'a>, Counts<'a>>,
    memory: usize,
    min_count: usize,
) -> Automaton<'a> {
    // The start sorts first, since `None` does.
    let numbers: FxHashMap<&[_], usize> = counts.keys().map(Vec::as_slice).zip(0..).collect();
    let state = |(history, counts): (&History<'a>, &Counts<'a>)| {
        let mut state = State { history: history.clone(), visits: counts.total, ..State::default() };
        for (&next, &count) in counts.each.iter().filter(|&(_, &count)| count >= min_count) {
            let weight = count as f64 / counts.total as f64;
            let Some(sister) = next else {
                state.stop = weight;
                continue;
            };
            let read = [&history[..], &[next]].concat();
            state
                .next
                .insert(sister, Transition { target: numbers[&read[read.len().saturating_sub(memory)..]], weight });
        }
        state
    };
    Automaton { states: counts.iter().map(state).collect() }
}

/// Gives the one state of `markov0` a start before it, from which the side cannot end.
fn require_one(automaton: &mut Automaton) {
    automaton.states[0].next.values_mut().for_each(|transition| transition.target = 1);
    let mut first = State { history: vec![None], ..automaton.states[0].clone() };
    let go_on = 1.0 - std::mem::take(&mut first.stop);
    first.next.values_mut().for_each(|transition| transition.weight /= go_on);
    automaton.states.insert(0, first);
}
