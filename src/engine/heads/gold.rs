//! Whether some analysis has exactly the arcs of a given tree, and the weight of the best that has.
//! Each word is looked at once, after its dependents.

use std::ops::Range;

use super::automata::Sentence;
use super::side::{LEFT, RIGHT, Side};
use crate::engine::automaton::Weighted;
use crate::engine::sets;
use crate::weight::Weight;

#[derive(Default)]
pub(super) struct GoldCheck {
    /// For each word, how many of its dependents are not yet finished.
    unfinished: Vec<u32>,
    /// Words in the order of the sentence: those that are not finished, each with its finished dependents around it.
    stack: Vec<Entry>,
    values: Vec<Weighted>,
    /// For each side, the states that the reading at work can be in.
    states: [Vec<Weighted>; 2],
    runner: Runner,
}

struct Entry {
    word: usize,
    /// Once it is finished, the part of [`GoldCheck::values`] that its subtree can have, sorted.
    values: Range<usize>,
}

impl GoldCheck {
    /// `None` if no analysis has these `heads`.
    pub fn weight(&mut self, sentence: Sentence, heads: &[u32]) -> Option<Weight> {
        let words = sentence.words;
        sets::reset(&mut self.unfinished, words.len() + 1);
        heads.iter().for_each(|&head| self.unfinished[head as usize] += 1);
        self.stack.clear();
        self.values.clear();
        for last in 0..words.len() {
            self.stack.push(Entry { word: last, values: 0..0 });
            // The words whose subtrees end here finish from the inside out.
            let mut word = last;
            while word <= last && self.unfinished[word + 1] == 0 {
                self.finish(sentence, word, heads)?;
                self.unfinished[heads[word] as usize] -= 1;
                word = (heads[word] as usize).wrapping_sub(1);
            }
        }
        // A dependent that was not beside its head, as under a crossing arc, is still on the stack.
        let [root] = &self.stack[..] else { return None };
        self.values[root.values.clone()].iter().filter_map(|value| Some(value.weight * sentence.root(value.id)?)).max()
    }

    /// Replaces the word and its dependents, on top of the stack, by the values that they can make, if there are any.
    fn finish(&mut self, sentence: Sentence, word: usize, heads: &[u32]) -> Option<()> {
        let is_other = |entry: &Entry| heads[entry.word] as usize != word + 1;
        let at = self.stack.iter().rposition(is_other).filter(|&at| self.stack[at].word == word)?;
        let first = self.stack[..at].iter().rposition(is_other).map_or(0, |other| other + 1);
        let ([lefts, rights], start) = (&mut self.states, self.values.len());
        for reading in sentence.automata.readings(sentence.words[word]) {
            let frame = &sentence.automata.frames[reading.frame as usize];
            let values = |dependent: &Entry| &self.values[dependent.values.clone()];
            self.runner.run(&frame.sides[LEFT], self.stack[first..at].iter().rev().map(values), lefts);
            self.runner.run(&frame.sides[RIGHT], self.stack[at + 1..].iter().map(values), rights);
            let pairs = lefts.iter().flat_map(|left| rights.iter().map(move |right| (left, right)));
            let weights = pairs.filter_map(|(left, right)| {
                frame.pair(left.id, right.id).map(|ends| left.weight * right.weight * ends[LEFT] * ends[RIGHT])
            });
            self.values
                .extend(weights.max().map(|weight| Weighted { id: reading.value, weight: weight * reading.weight }));
        }
        self.values[start..].sort_unstable_by_key(|value| value.id);
        self.stack.truncate(first);
        self.stack.push(Entry { word, values: start..self.values.len() });
        (self.values.len() > start).then_some(())
    }
}

#[derive(Default)]
struct Runner {
    next: Vec<Weighted>,
    /// For each state in `next`, its place there, counted from 1. Otherwise 0.
    places: Vec<u32>,
}

impl Runner {
    /// Sets `states` to those that `side` can be in after `dependents`, each of which may have several values.
    fn run<'a>(&mut self, side: &Side, dependents: impl Iterator<Item = &'a [Weighted]>, states: &mut Vec<Weighted>) {
        if self.places.len() < side.states() {
            self.places.resize(side.states(), 0);
        }
        states.clear();
        states.push(Weighted::one(0));
        for values in dependents {
            for state in states.iter() {
                match_arcs(side, state.id, values, |arc, value| {
                    let (id, weight) = (side.arcs[arc].target, state.weight * value.weight * side.labels[arc].weight);
                    if self.places[id as usize] == 0 {
                        self.next.push(Weighted { id, weight });
                        self.places[id as usize] = self.next.len() as u32;
                    }
                    let known = &mut self.next[self.places[id as usize] as usize - 1].weight;
                    *known = weight.max(*known);
                });
            }
            self.next.iter().for_each(|state| self.places[state.id as usize] = 0);
            states.clear();
            states.append(&mut self.next);
        }
    }
}

/// Gives `found` each arc from `state` with each of the sorted `values` that it reads. There can be thousands of either, so
/// those of which there are fewer are looked up among the others.
#[inline(always)]
fn match_arcs(side: &Side, state: u32, values: &[Weighted], mut found: impl FnMut(usize, &Weighted)) {
    if values.len() <= side.leaving(state).len() {
        return values.iter().for_each(|value| side.reading(state, value.id).for_each(|arc| found(arc, value)));
    }
    for arc in side.leaving(state) {
        let read = side.arcs[arc].value;
        let from = &values[values.partition_point(|value| value.id < read)..];
        from.iter().take_while(|value| value.id == read).for_each(|value| found(arc, value));
    }
}
