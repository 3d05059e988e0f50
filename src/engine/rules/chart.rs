//! The chart of one sentence, filled from the last start to the first. It holds only spans of a word or more.

use std::ops::Range;

use super::trie::RuleTrie;
use crate::engine::budget::{Budget, Spent};
use crate::engine::sets::{self, Wide, Width};
use crate::grammar::WordId;

/// A step here is a scattered read, and so costs as much as this many of the other charts' steps.
const EFFORT: usize = 2;

#[derive(Default)]
pub(super) struct RuleChart {
    pub length: usize,
    pub width: Wide,
    pub items: u64,
    /// For each symbol, its number in this sentence; 0 while it spans nothing.
    pub local: Vec<u32>,
    pub symbols: Vec<u32>,
    /// For each such number, the set of its starts.
    starts: Vec<u64>,
    /// For each such number and start, the set of its ends.
    ends: Vec<u64>,
    /// For each prefix, its place in `reached`, counted from 1; else 0.
    places: Vec<u32>,
    /// The prefixes reached from the start at work, and their ends.
    reached: Vec<u32>,
    found: Vec<u64>,
    /// For each of them, the ends yet to be followed, and the places that have such ends.
    fresh: Vec<u64>,
    queue: Vec<u32>,
    /// For each start, its part of `kept` and of `finished`.
    kept_by_start: Vec<[Range<usize>; 2]>,
    /// The prefixes that each start reached, sorted, and their ends.
    kept: Vec<u32>,
    pub kept_ends: Vec<u64>,
    /// The left side and the number of each rule that a start finished, and the place of its prefix in `kept`; sorted.
    finished: Vec<(u32, u32, u32)>,
    scratch: Vec<u64>,
}

impl RuleChart {
    /// Unless `keep` is set, only the constituents last.
    #[inline(always)]
    pub fn fill(
        &mut self,
        trie: &RuleTrie,
        words: &[WordId],
        width: impl Width,
        keep: bool,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        self.clear(trie, words.len(), width, budget)?;
        let mut scratch = std::mem::take(&mut self.scratch);
        sets::reset(&mut scratch, 2 * width.words());
        let (gained, further) = scratch.split_at_mut(width.words());
        for start in (0..words.len()).rev() {
            gained.fill(0);
            width.insert(gained, 0, start + 1);
            for symbol in trie.readings(words[start]) {
                self.finish(trie, symbol, start, gained, width, budget)?;
            }
            let mut next = 0;
            while let Some(&place) = self.queue.get(next) {
                next += 1;
                gained.copy_from_slice(width.get(&self.fresh, place as usize));
                width.get_mut(&mut self.fresh, place as usize).fill(0);
                let prefix = &trie.prefixes[self.reached[place as usize] as usize];
                let mut steps = 1 + prefix.arcs.len() + prefix.finishes.len();
                for &(symbol, longer) in &prefix.arcs {
                    let symbol = self.local[symbol as usize] as usize;
                    let starts = width.get(&self.starts, symbol);
                    if sets::intersect(gained, starts) {
                        further.fill(0);
                        for (word, (gained, starts)) in gained.iter().zip(starts).enumerate() {
                            for split in sets::bits(gained & starts) {
                                sets::unite(further, width.get(&self.ends, symbol * self.length + 64 * word + split));
                                steps += 1;
                            }
                        }
                        self.reach(longer, further, width);
                    }
                }
                prefix.skips.iter().for_each(|&longer| self.reach(longer, gained, width));
                for &(symbol, _) in &prefix.finishes {
                    self.finish(trie, symbol, start, gained, width, budget)?;
                }
                budget.work(EFFORT * steps * width.words().div_ceil(4))?;
            }
            self.items += sets::size(&self.found) as u64;
            if keep {
                self.keep(trie, start, budget)?;
            }
            self.forget_start();
        }
        self.scratch = scratch;
        Ok(())
    }

    fn clear(&mut self, trie: &RuleTrie, length: usize, width: impl Width, budget: &mut Budget) -> Result<(), Spent> {
        (self.length, self.width, self.items) = (length, Wide(width.words()), 0);
        self.local.resize(trie.beginnings.len(), 0);
        self.places.resize(trie.prefixes.len(), 0);
        self.symbols.iter().skip(1).for_each(|&symbol| self.local[symbol as usize] = 0);
        self.forget_start();
        sets::reset(&mut self.symbols, 1);
        budget.hold::<u64>(length.saturating_mul(width.words() + 4))?;
        sets::reset(&mut self.starts, width.words());
        sets::reset(&mut self.ends, length * width.words());
        sets::reset(&mut self.kept_by_start, length);
        self.kept.clear();
        self.kept_ends.clear();
        self.finished.clear();
        Ok(())
    }

    fn forget_start(&mut self) {
        self.reached.drain(..).for_each(|prefix| self.places[prefix as usize] = 0);
        self.found.clear();
        self.fresh.clear();
        self.queue.clear();
    }

    #[inline(always)]
    fn reach(&mut self, prefix: u32, ends: &[u64], width: impl Width) {
        let place = &mut self.places[prefix as usize];
        if *place == 0 {
            self.queue.push(self.reached.len() as u32);
            self.reached.push(prefix);
            *place = self.reached.len() as u32;
            self.found.extend_from_slice(&ends[..width.words()]);
            self.fresh.extend_from_slice(&ends[..width.words()]);
            return;
        }
        let place = *place as usize - 1;
        let was_idle = width.is_empty(&self.fresh, place);
        let (found, fresh) = (width.get_mut(&mut self.found, place), width.get_mut(&mut self.fresh, place));
        for word in 0..width.words() {
            fresh[word] |= ends[word] & !found[word];
            found[word] |= ends[word];
        }
        if was_idle && !width.is_empty(&self.fresh, place) {
            self.queue.push(place as u32);
        }
    }

    /// Notes constituents, and begins the rules that they can begin.
    #[inline(always)]
    fn finish(
        &mut self,
        trie: &RuleTrie,
        symbol: u32,
        start: usize,
        ends: &[u64],
        width: impl Width,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        if self.local[symbol as usize] == 0 {
            budget.hold::<u64>(self.length.saturating_mul(width.words() + 1))?;
            self.local[symbol as usize] = self.symbols.len() as u32;
            self.symbols.push(symbol);
            self.starts.resize(self.symbols.len() * width.words(), 0);
            self.ends.resize(self.symbols.len() * self.length * width.words(), 0);
        }
        let local = self.local[symbol as usize] as usize;
        let known = width.get_mut(&mut self.ends, local * self.length + start);
        let new: u32 = known.iter().zip(ends).map(|(known, ends)| (ends & !known).count_ones()).sum();
        if new > 0 {
            sets::unite(known, ends);
            self.items += u64::from(new);
            width.insert(&mut self.starts, local, start);
            let beginnings = &trie.beginnings[symbol as usize];
            beginnings.iter().for_each(|&prefix| self.reach(prefix, ends, width));
            budget.work(beginnings.len())?;
        }
        Ok(())
    }

    fn keep(&mut self, trie: &RuleTrie, start: usize, budget: &mut Budget) -> Result<(), Spent> {
        let (first, first_finished) = (self.kept.len(), self.finished.len());
        self.kept.extend(&self.reached);
        self.kept[first..].sort_unstable();
        for (row, &prefix) in (first as u32..).zip(&self.kept[first..]) {
            self.kept_ends.extend(self.width.get(&self.found, self.places[prefix as usize] as usize - 1));
            self.finished.extend(trie.prefixes[prefix as usize].finishes.iter().map(|&(left, rule)| (left, rule, row)));
        }
        self.finished[first_finished..].sort_unstable();
        self.kept_by_start[start] = [first..self.kept.len(), first_finished..self.finished.len()];
        budget.hold::<u64>(self.reached.len() * (1 + self.width.words()) + 2 * (self.finished.len() - first_finished))
    }

    /// How many rows the prefixes have, and how many the symbols.
    pub fn rows(&self) -> (usize, usize) {
        (self.kept.len(), self.symbols.len() * self.length)
    }

    /// The rows of the prefixes that `start` reached.
    pub fn prefix_rows(&self, start: usize) -> Range<usize> {
        self.kept_by_start[start][0].clone()
    }

    /// The ends from `start` of the symbol that has this number in the sentence.
    pub fn symbol_ends(&self, local: usize, start: usize) -> &[u64] {
        self.width.get(&self.ends, local * self.length + start)
    }

    /// The number of the set of ends that a prefix has from `start`, in [`Self::kept_ends`].
    pub fn prefix_row(&self, prefix: u32, start: usize) -> Option<usize> {
        let range = self.prefix_rows(start);
        Some(range.start + self.kept[range].binary_search(&prefix).ok()?)
    }

    /// The rules for `symbol` that `start` finished, each with the row of its prefix.
    pub fn rules(&self, symbol: u32, start: usize) -> impl Iterator<Item = (u32, usize)> {
        let finished = &self.finished[self.kept_by_start[start][1].clone()];
        let own = finished[finished.partition_point(|rule| rule.0 < symbol)..]
            .iter()
            .take_while(move |rule| rule.0 == symbol);
        own.map(|&(_, rule, row)| (rule, row as usize))
    }

    pub fn prefix(&self, row: usize) -> u32 {
        self.kept[row]
    }

    /// The row of a symbol from `start`, if it reaches `end`.
    #[inline]
    pub fn symbol_row(&self, symbol: u32, start: usize, end: usize) -> Option<usize> {
        let row = self.local[symbol as usize] as usize * self.length + start;
        self.width.contains(&self.ends, row, end).then_some(row)
    }

    /// The roots that span the sentence, each with the number of the rule that chooses it.
    pub fn roots(&self, trie: &RuleTrie, any_root: bool) -> impl Iterator<Item = (u32, u32)> {
        let spans = |&(symbol, _): &(u32, u32)| match self.length {
            0 => trie.is_nullable(symbol),
            length => self.symbol_row(symbol, 0, length).is_some(),
        };
        trie.roots(any_root).filter(spans)
    }

    pub fn constituents(&self) -> impl Iterator<Item = (usize, usize, u32)> {
        (self.length..self.symbols.len() * self.length).flat_map(move |row| {
            let (start, symbol) = (row % self.length, self.symbols[row / self.length]);
            sets::positions(self.width.get(&self.ends, row)).map(move |end| (start, end, symbol))
        })
    }
}
