//! A parse held to one tree. Its items carry the very words that are still open, and a [`Judge`] drops each item
//! that strays from the tree, so that few are left.

use std::hash::Hash;

use rustc_hash::FxHashSet;

use super::automaton::{Automaton, Builder, Outlook};
use super::machine::{Alphabet, Reads, Step};
use super::meter::{Meter, Metered};
use crate::grammar::WordId;

/// The corpus tree, with words counted from 0.
pub(crate) struct Tree {
    /// `u32::MAX` for the root.
    pub heads: Vec<u32>,
    pub dependents: Vec<Vec<u32>>,
    /// For each place, how many dependents the words before it have.
    degrees: Vec<u32>,
}

/// The words from `start` up to `end`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Stretch {
    pub start: u32,
    pub end: u32,
}

impl Stretch {
    pub fn holds(self, word: u32) -> bool {
        (self.start..self.end).contains(&word)
    }
}

impl Tree {
    pub fn new(heads: &[u32]) -> Self {
        let mut dependents = crate::tree::dependents(heads).split_off(1);
        dependents.iter_mut().flatten().for_each(|word| *word -= 1);
        let mut degrees = vec![0];
        dependents.iter().for_each(|own| degrees.push(degrees[degrees.len() - 1] + own.len() as u32));
        Self { heads: heads.iter().map(|head| head.wrapping_sub(1)).collect(), dependents, degrees }
    }

    pub fn head(&self, word: u32) -> u32 {
        self.heads[word as usize]
    }

    /// How many dependents the words of a stretch have, within it or not.
    pub fn arcs_from(&self, stretch: Stretch) -> usize {
        (self.degrees[stretch.end as usize] - self.degrees[stretch.start as usize]) as usize
    }

    pub fn dependents_outside(&self, word: u32, stretch: Stretch) -> impl Iterator<Item = u32> {
        self.dependents[word as usize].iter().copied().filter(move |&dependent| !stretch.holds(dependent))
    }

    /// The stretches from `start` in which just one word has its head outside, each with that word. Only these can be
    /// constituents where words are lifted to an ancestor.
    pub fn connected(&self, start: u32) -> impl Iterator<Item = (u32, Stretch)> {
        let (mut tops, mut sum) = (0, 0);
        (start..self.heads.len() as u32).filter_map(move |word| {
            let stretch = Stretch { start, end: word + 1 };
            if !stretch.holds(self.head(word)) {
                (tops, sum) = (tops + 1, sum ^ word);
            }
            for &dependent in self.dependents[word as usize].iter().filter(|&&d| stretch.holds(d)) {
                (tops, sum) = (tops - 1, sum ^ dependent);
            }
            (tops == 1).then_some((sum, stretch))
        })
    }
}

/// What a formalism's steps mean for the arcs of one tree.
pub(crate) trait Judge {
    /// What an item or a finished constituent knows.
    type Held: Clone + Eq + Hash;

    /// What a rule may begin with at `start`.
    fn open(&self, start: u32) -> Vec<Self::Held>;

    /// The head and the stretch of the rule, if they were chosen when it began.
    fn frame(_held: &Self::Held) -> Option<(u32, Stretch)> {
        None
    }

    /// Adds to `next` what `held` may become by `step`, after which the rule has read `read`. A step over a symbol
    /// comes with that `child`.
    fn step(
        &mut self,
        held: &Self::Held,
        step: &Step,
        child: Option<&Self::Held>,
        read: Stretch,
        next: &mut Vec<Self::Held>,
        meter: &mut Meter,
    ) -> Metered<()>;

    /// Whether a root over the whole sentence has drawn exactly the tree.
    fn is_whole(&self, held: &Self::Held) -> bool;
}

/// About what an item costs in memory, and in steps.
const ITEM_BYTES: usize = 512;
const ITEM_STEPS: usize = 16;

pub(crate) fn parse<J: Judge>(
    judge: &mut J,
    automaton: &mut Automaton<dyn Builder + '_>,
    alphabet: &Alphabet,
    words: &[WordId],
    meter: &mut Meter,
) -> Metered<bool> {
    let starts = automaton.starts(words);
    let length = words.len() as u32;
    let bits: Vec<u64> = words.iter().map(|&word| Outlook::bit(alphabet.class(word))).collect();
    // For each start, the finished constituents as a symbol, an end and what they hold.
    let mut finished: Vec<Vec<(u32, u32, J::Held)>> = vec![Vec::new(); words.len() + 1];
    let (mut seen, mut seen_finished) = (FxHashSet::default(), FxHashSet::default());
    let (mut pending, mut waiting, mut next, mut kept) = (Vec::new(), Vec::new(), Vec::new(), 0);
    for start in (0..length).rev() {
        meter.spend(words.len() / 4)?;
        seen.clear();
        seen_finished.clear();
        waiting.clear();
        let mut reached: Vec<(Step, u32, u32, J::Held)> = Vec::new();
        for held in judge.open(start) {
            pending.extend(starts.iter().map(|&state| (state, start, held.clone())));
        }
        while let Some((state, at, held)) = pending.pop() {
            let outlook = automaton.table.outlook(state);
            let (head, last) = J::frame(&held).map_or((None, length), |(head, stretch)| (Some(head), stretch.end));
            let misses_head = head.is_some_and(|head| at <= head && outlook.heads & bits[head as usize] == 0);
            if misses_head || outlook.shortest > last - at || !seen.insert((state, at, held.clone())) {
                continue;
            }
            automaton.visit(state, meter)?;
            let table = &automaton.table;
            meter.items += 1;
            meter.spend(ITEM_STEPS + table.empties(state).len() + finished[at as usize].len())?;
            meter.hold(ITEM_BYTES * (seen.len() + pending.len() + kept))?;
            let mut take = |from: &J::Held, by: usize, child, end, reached: &mut Vec<_>| -> Metered<()> {
                let by = &table.moves[by];
                judge.step(from, &by.step, child, Stretch { start, end }, &mut next, meter)?;
                reached.extend(next.drain(..).map(|held| (by.step, by.to, end, held)));
                Ok(())
            };
            for by in table.empties(state).chain(table.finishes(state).filter(|_| head.is_none() || at == last)) {
                take(&held, by, None, at, &mut reached)?;
            }
            if at < last && head.is_none_or(|head| head == at) {
                for by in table.words(state, alphabet.class(words[at as usize])) {
                    take(&held, by, None, at + 1, &mut reached)?;
                }
            }
            for (symbol, end, child) in finished[at as usize].iter().filter(|child| child.1 <= last) {
                for by in table.narrow(table.symbols(state), Reads::Symbol(*symbol)) {
                    take(&held, by, Some(child), *end, &mut reached)?;
                }
            }
            if at == start {
                waiting.push((state, last, held));
            }
            let mut fresh = Vec::new();
            for (step, to, end, held) in reached.drain(..) {
                match step.reads {
                    Reads::Finish(symbol) if seen_finished.insert((symbol, end, held.clone())) => {
                        fresh.push((symbol, end, held))
                    }
                    Reads::Finish(_) => {}
                    _ => pending.push((to, end, held)),
                }
            }
            for (symbol, end, child) in fresh {
                meter.spend(ITEM_STEPS + waiting.len())?;
                for (state, _, from) in waiting.iter().filter(|waiting| end <= waiting.1) {
                    for by in &table.moves[table.narrow(table.symbols(*state), Reads::Symbol(symbol))] {
                        judge.step(from, &by.step, Some(&child), Stretch { start, end }, &mut next, meter)?;
                        pending.extend(next.drain(..).map(|held| (by.to, end, held)));
                    }
                }
                kept += 1;
                finished[start as usize].push((symbol, end, child));
            }
        }
    }
    Ok(finished[0]
        .iter()
        .any(|(symbol, end, held)| *end == length && alphabet.roots[*symbol as usize] && judge.is_whole(held)))
}
