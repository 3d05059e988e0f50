//! Whether some analysis has exactly the arcs of a given tree. Each word is looked at once, after its dependents.

use std::ops::Range;

use super::HeadAutomata;
use super::frame::Side;
use crate::engine::sets;
use crate::grammar::WordId;

#[derive(Default)]
pub(super) struct GoldCheck {
    /// For each word, how many of its dependents are not yet finished.
    unfinished: Vec<u32>,
    /// Words in the order of the sentence: those that are not finished, each with its finished dependents around it.
    stack: Vec<Entry>,
    values: Vec<u32>,
    states: [Vec<u32>; 3],
}

struct Entry {
    word: usize,
    /// Once it is finished, the part of [`GoldCheck::values`] that its subtree can have.
    values: Range<usize>,
}

impl GoldCheck {
    pub fn holds(&mut self, automata: &HeadAutomata, words: &[WordId], heads: &[u32]) -> bool {
        sets::reset(&mut self.unfinished, words.len() + 1);
        heads.iter().for_each(|&head| self.unfinished[head as usize] += 1);
        self.stack.clear();
        self.values.clear();
        for last in 0..words.len() {
            self.stack.push(Entry { word: last, values: 0..0 });
            // The words whose subtrees end here finish from the inside out.
            let mut word = last;
            while word <= last && self.unfinished[word + 1] == 0 {
                if !self.finish(automata, words[word], word, heads) {
                    return false;
                }
                self.unfinished[heads[word] as usize] -= 1;
                word = (heads[word] as usize).wrapping_sub(1);
            }
        }
        // A dependent that was not beside its head, as under a crossing arc, is still on the stack.
        self.stack.len() == 1 && self.values[self.stack[0].values.clone()].iter().any(|&v| automata.is_root[v as usize])
    }

    /// Replaces the word and its dependents, on top of the stack, by the values that they can make.
    fn finish(&mut self, automata: &HeadAutomata, id: WordId, word: usize, heads: &[u32]) -> bool {
        let is_other = |entry: &Entry| heads[entry.word] as usize != word + 1;
        let Some(at) = self.stack.iter().rposition(is_other).filter(|&at| self.stack[at].word == word) else {
            return false;
        };
        let first = self.stack[..at].iter().rposition(is_other).map_or(0, |other| other + 1);
        let [left, right, spare] = &mut self.states;
        let start = self.values.len();
        for reading in automata.readings(id) {
            let frame = &automata.frames[reading.frame as usize];
            run(&frame.left, self.stack[first..at].iter().rev(), &self.values, left, spare);
            run(&frame.right, self.stack[at + 1..].iter(), &self.values, right, spare);
            let fits = left.iter().any(|&left| right.iter().any(|&right| frame.pairs(left, right)));
            if fits && !self.values[start..].contains(&reading.value) {
                self.values.push(reading.value);
            }
        }
        self.stack.truncate(first);
        self.stack.push(Entry { word, values: start..self.values.len() });
        self.values.len() > start
    }
}

/// Sets `states` to those that `side` can be in after `dependents`.
fn run<'a>(
    side: &Side,
    dependents: impl Iterator<Item = &'a Entry>,
    values: &[u32],
    states: &mut Vec<u32>,
    next: &mut Vec<u32>,
) {
    states.clear();
    states.push(0);
    for dependent in dependents {
        next.clear();
        for &state in &*states {
            next.extend(values[dependent.values.clone()].iter().filter_map(|&value| side.step(state, value)));
        }
        if next.len() > 1 {
            next.sort_unstable();
            next.dedup();
        }
        std::mem::swap(states, next);
    }
}
