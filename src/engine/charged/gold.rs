//! A parse held to one tree. Its items carry the very words that are still open, and a [`Judge`] drops each item
//! that strays from the tree, so that few are left.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::automaton::{Automaton, Builder, Move, Outlook};
use super::machine::{Alphabet, Reads, Step};
use super::meter::{Meter, Metered};
use crate::grammar::WordId;
use crate::intern::Interner;

/// The corpus tree, with words counted from 0.
pub(crate) struct Tree {
    /// `u32::MAX` for the root.
    pub heads: Vec<u32>,
    pub dependents: Vec<Vec<u32>>,
    /// For each place, how many dependents the words before it have.
    degrees: Vec<u32>,
}

/// The words from `start` up to `end`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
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

    /// How many words outside a connected stretch have their heads within it.
    pub fn arcs_leaving(&self, stretch: Stretch) -> usize {
        self.arcs_from(stretch) + 1 - (stretch.end - stretch.start) as usize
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

    /// What `held` becomes by `step`, after which the rule has read `read`. A step over a symbol comes with that `child`.
    fn step(&mut self, held: &Self::Held, step: &Step, child: Option<&Self::Held>, read: Stretch)
    -> Option<Self::Held>;

    /// What such a step costs.
    fn effort(_held: &Self::Held) -> usize {
        2
    }

    /// Whether a root over the whole sentence has drawn exactly the tree.
    fn is_whole(&self, held: &Self::Held) -> bool;
}

/// About what an item costs in memory, and in steps.
const ITEM_BYTES: usize = 192;
const ITEM_STEPS: usize = 4;

/// A state or a finished symbol, its end, and the number of what it holds.
type Key = (bool, u32, u32, u32);

struct Parse<'a, 'g, J: Judge> {
    judge: &'a mut J,
    automaton: &'a mut Automaton<dyn Builder + 'g>,
    alphabet: &'a Alphabet,
    words: &'a [WordId],
    meter: &'a mut Meter,
    helds: Interner<J::Held>,
    /// The items of the start at work, by their numbers among those of all starts.
    numbers: FxHashMap<Key, u32>,
    items: Vec<Key>,
    /// For each start, its finished items.
    finished: Vec<Vec<u32>>,
    /// The items that an item was made from, after that item.
    made_from: Vec<(u32, u32)>,
}

/// Whether some analysis has the judge's tree.
pub(crate) fn holds<J: Judge>(
    judge: &mut J,
    automaton: &mut Automaton<dyn Builder + '_>,
    (alphabet, words): (&Alphabet, &[WordId]),
    meter: &mut Meter,
) -> Metered<bool> {
    Ok(!constituents(judge, automaton, (alphabet, words), meter)?.is_empty())
}

/// What the constituents of those analyses hold.
pub(crate) fn constituents<J: Judge>(
    judge: &mut J,
    automaton: &mut Automaton<dyn Builder + '_>,
    (alphabet, words): (&Alphabet, &[WordId]),
    meter: &mut Meter,
) -> Metered<Vec<J::Held>> {
    let (starts, finished) = (automaton.starts(words), vec![Vec::new(); words.len() + 1]);
    let (helds, numbers, items, made_from) = Default::default();
    let mut parse = Parse { judge, automaton, alphabet, words, meter, helds, numbers, items, finished, made_from };
    (0..words.len() as u32).rev().try_for_each(|start| parse.column(start, &starts))?;
    let Parse { judge, helds, items, mut finished, mut made_from, .. } = parse;
    let mut pending = finished.swap_remove(0);
    pending.retain(|&item| {
        let (_, symbol, end, held) = items[item as usize];
        end as usize == words.len() && alphabet.roots[symbol as usize] && judge.is_whole(&helds[held])
    });
    if !pending.is_empty() {
        made_from.sort_unstable();
    }
    let (mut is_used, mut used) = (vec![false; items.len()], Vec::new());
    while let Some(item) = pending.pop() {
        if !std::mem::replace(&mut is_used[item as usize], true) {
            let (is_finished, _, _, held) = items[item as usize];
            used.extend(is_finished.then(|| helds[held].clone()));
            let parts = &made_from[made_from.partition_point(|made| made.0 < item)..];
            pending.extend(parts.iter().take_while(|made| made.0 == item).map(|made| made.1));
        }
    }
    Ok(used)
}

impl<J: Judge> Parse<'_, '_, J> {
    fn column(&mut self, start: u32, states: &[u32]) -> Metered<()> {
        self.meter.spend(self.words.len() / 4)?;
        self.numbers.clear();
        let (mut next, mut waiting) = (self.items.len() as u32, Vec::new());
        for held in self.judge.open(start) {
            let held = self.helds.intern(&held);
            states.iter().for_each(|&state| _ = self.add((false, state, start, held)));
        }
        while let Some(&(is_finished, state, at, held)) = self.items.get(next as usize) {
            let item = next;
            next += 1;
            self.meter.items += 1;
            self.meter.spend(ITEM_STEPS)?;
            self.meter
                .hold(ITEM_BYTES * (self.items.len() / 4 + self.helds.len()) + size_of_val(&self.made_from[..]))?;
            if is_finished {
                self.finished[start as usize].push(item);
                waiting.iter().try_for_each(|&from| self.read(from, item, start))?;
                continue;
            }
            self.automaton.visit(state, self.meter)?;
            let (table, (head, last)) = (&self.automaton.table, self.frame(held));
            let word = self.words.get(at as usize).filter(|_| at < last && head.is_none_or(|head| head == at));
            let words = word.map_or(0..0, |&word| table.words(state, self.alphabet.class(word)));
            let finishes = if head.is_none() || at == last { table.finishes(state) } else { 0..0 };
            self.take(item, table.empties(state).chain(finishes), None, Stretch { start, end: at })?;
            self.take(item, words, None, Stretch { start, end: at + 1 })?;
            (0..self.finished[at as usize].len())
                .try_for_each(|child| self.read(item, self.finished[at as usize][child], start))?;
            waiting.extend((at == start).then_some(item));
        }
        Ok(())
    }

    /// The head of a rule, if it is chosen, and the place that the rule may read up to.
    fn frame(&self, held: u32) -> (Option<u32>, u32) {
        J::frame(&self.helds[held]).map_or((None, self.words.len() as u32), |(head, stretch)| (Some(head), stretch.end))
    }

    fn read(&mut self, item: u32, child: u32, start: u32) -> Metered<()> {
        let ((_, state, at, held), (_, symbol, end, _)) = (self.items[item as usize], self.items[child as usize]);
        let (head, last) = self.frame(held);
        if end > last || head.is_some_and(|head| (at..end).contains(&head)) {
            return self.meter.spend(1);
        }
        let moves = self.automaton.table.narrow(self.automaton.table.symbols(state), Reads::Symbol(symbol));
        self.take(item, moves, Some(child), Stretch { start, end })
    }

    fn take(
        &mut self,
        item: u32,
        moves: impl Iterator<Item = usize>,
        child: Option<u32>,
        read: Stretch,
    ) -> Metered<()> {
        let held = self.items[item as usize].3;
        for by in moves {
            let Move { step, to, .. } = self.automaton.table.moves[by];
            let finished = if let Reads::Finish(symbol) = step.reads { Some(symbol) } else { None };
            self.meter.spend(1)?;
            if finished.is_none() && !self.can_go_on(to, read.end, held) {
                continue;
            }
            self.meter.spend(J::effort(&self.helds[held]))?;
            let inside = child.map(|child| &self.helds[self.items[child as usize].3]);
            if let Some(next) = self.judge.step(&self.helds[held], &step, inside, read) {
                let next = self.helds.intern(&next);
                let made = self.add((finished.is_some(), finished.unwrap_or(to), read.end, next));
                self.made_from.extend([item].into_iter().chain(child).map(|part| (made, part)));
            }
        }
        Ok(())
    }

    fn can_go_on(&self, state: u32, at: u32, held: u32) -> bool {
        let (outlook, (head, last)) = (self.automaton.table.outlook(state), self.frame(held));
        let reads = |head: u32| outlook.heads & Outlook::bit(self.alphabet.class(self.words[head as usize])) != 0;
        outlook.shortest <= last - at && head.is_none_or(|head| at > head || reads(head))
    }

    fn add(&mut self, key: Key) -> u32 {
        *self.numbers.entry(key).or_insert_with(|| {
            self.items.push(key);
            self.items.len() as u32 - 1
        })
    }
}
