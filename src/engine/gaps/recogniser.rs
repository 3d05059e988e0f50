//! Parses the backbone, with no regard to gaps and with positions as bits.
//!
//! It goes from left to right. When it reaches a word, every constituent before it is known, so the word's left
//! automaton runs to its end at once. Its right automaton then takes a step for each later word. The first time that a
//! head reaches a right exit, the left sides that go with it are added up, so a constituent is one join of two halves.

use rustc_hash::FxHashSet;

use super::backbone::{Reading, Symbol};
use super::chart::{Chart, Exit, Half, Key, Move, Recogniser};
use super::constituents::Rule;
use super::filter::Possible;
use super::rows::{By, Link, Origin, RowId};
use super::states::StateId;
use crate::engine::budget::Spent;
use crate::engine::sets::{self, Width};
use crate::grammar::WordId;
use crate::weight::Weight;

/// One reading of a word, whose right side is still open.
struct Head {
    origin: Origin,
    side: u32,
    /// Each key of a left exit with that exit's place, sorted.
    keys: Vec<(u32, u32)>,
    /// The reads from its right rows.
    waiting: Vec<u32>,
    /// For the rules with no word, the row of their start.
    start: RowId,
    /// What its right side could read.
    possible: Possible,
}

/// What is known at the end at work.
struct Column {
    end: u32,
    /// The symbols that can follow it, as [bits](Symbol::bit).
    ahead: u64,
    /// The symbols of this sentence that end here.
    symbols: Vec<u32>,
    /// The symbols whose rules of one symbol have been noted here.
    linked: FxHashSet<u32>,
    tops: Option<Vec<Option<u32>>>,
}

impl<W: Width> Recogniser<'_, '_, '_, W> {
    pub fn fill(&mut self, words: &[WordId]) -> Result<(), Spent> {
        self.chart.clear(words.len());
        let (headed, mut behind, mut heads) = (self.headed(words), 0, Vec::<Head>::new());
        let (mut ahead, sides) = (vec![0; words.len() + 1], self.filter.map(|filter| filter.possible(&headed)));
        (0..words.len()).rev().for_each(|at| ahead[at] = ahead[at + 1] | headed[at]);
        for (end, &word) in (1..).zip(words) {
            let tops = self.filter.and_then(|filter| filter.tops(end));
            let (mut column, earlier) = (
                Column { end, ahead: ahead[end as usize], symbols: Vec::new(), linked: FxHashSet::default(), tops },
                heads.len(),
            );
            let any = [Possible::ANY.among(behind), Possible::ANY];
            // A head of the rules with no word comes after the others at its place, as the heads are taken backwards.
            if let Some(reading) = self.states.wordless {
                let origin = Origin { position: end - 1, is_left: false, head: None };
                heads.push(self.add_head(origin, &reading, (2 * heads.len() as u32, any))?);
            }
            let readings = self.states.readings(word, self.nodes.bound);
            self.nodes.is_cut |= readings.is_cut;
            for reading in readings.list.iter() {
                let origin = Origin { position: end, is_left: false, head: Some(end - 1) };
                let possible = sides.as_ref().map_or(any, |sides| sides[end as usize - 1]);
                let mut head = self.add_head(origin, reading, (2 * heads.len() as u32, possible))?;
                self.reach_right(head.start, end);
                self.follow_right(&mut head, &mut column)?;
                heads.push(head);
            }
            for (number, head) in heads.iter_mut().enumerate().rev() {
                if number < earlier {
                    self.advance(head, &mut column)?;
                }
                if head.origin.head.is_none() {
                    self.begin_wordless(head, &mut column)?;
                }
            }
            behind |= self.close_column(&column);
        }
        Ok(())
    }

    /// For each word, the symbols that it can head, as [bits](Symbol::bit).
    fn headed(&mut self, words: &[WordId]) -> Vec<u64> {
        // A constituent with no word of its own, or from a rule of one symbol, may have any word as its head.
        let units = self.symbols.iter().any(|symbol| !symbol.units.is_empty());
        let any = if units { u64::MAX } else { self.states.wordless.map_or(0, |reading| reading.symbols) };
        let readings = words.iter().map(|&word| self.states.readings(word, self.nodes.bound));
        readings.map(|own| own.list.iter().fold(any, |all, reading| all | reading.symbols)).collect()
    }

    /// Runs the left side of a reading and begins its right side at `origin`.
    fn add_head(
        &mut self,
        origin: Origin,
        reading: &Reading<StateId>,
        (side, possible): (u32, [Possible; 2]),
    ) -> Result<Head, Spent> {
        let (left, first_exit) = (
            Origin { position: origin.head.unwrap_or(origin.position), is_left: true, ..origin },
            self.chart.exits.len(),
        );
        let start = self.start(left, Key { side, state: reading.left, traces: 0 }, Weight::ONE)?;
        self.run_left(start, possible[0])?;
        let mut keys = Vec::new();
        for exit in first_exit..self.chart.exits.len() {
            keys.extend(self.states.keys(self.chart.exits[exit].exit).iter().map(|&key| (key, exit as u32)));
        }
        keys.sort_unstable();
        self.nodes.budget.work(keys.len())?;
        self.nodes.budget.hold::<(u32, u32)>(keys.len() + 16)?;
        let start = self.start(origin, Key { side: side + 1, state: reading.right, traces: 0 }, reading.weight)?;
        Ok(Head { origin, side: side + 1, keys, waiting: Vec::new(), start, possible: possible[1] })
    }

    /// One machine word of the starts of the dependents of a set that end at `end`, as far as `head` may read them.
    #[inline(always)]
    fn starts(&self, (set, end): (u32, u32), word: usize, head: Option<u32>) -> u64 {
        let found = &self.chart.constituents;
        let starts = found.starts_of((set, end), word, self.width);
        match (self.filter, head) {
            (Some(filter), Some(head)) if found.sets[set as usize].is_local => {
                starts & filter.local_starts(head, end, word)
            }
            _ => starts,
        }
    }

    /// The same for any of some `ends`.
    #[inline(always)]
    fn starts_from(&self, set: u32, ends: &[u64], word: usize, head: Option<u32>) -> u64 {
        let mut starts = 0;
        for (first, &some) in ends.iter().enumerate().skip(word) {
            for end in sets::bits(some) {
                starts |= self.starts((set, (64 * first + end) as u32), word, head);
            }
        }
        starts
    }

    fn run_left(&mut self, start: RowId, possible: Possible) -> Result<(), Spent> {
        let (words, Origin { position, head, .. }) = (self.width.words(), self.chart.rows.rows[start.index()].origin);
        let (mut ends, mut done) = (vec![0; words], 0);
        self.chart.queue.clear();
        self.reach_left(start, position as usize / 64, sets::bit(position as usize));
        while let Some(&row) = self.chart.queue.get(done) {
            done += 1;
            let fresh = self.width.get_mut(&mut self.chart.fresh, row.index());
            ends[..words].copy_from_slice(fresh);
            fresh.fill(0);
            let (item, _) = self.open(row, possible)?;
            self.nodes.budget.work(1 + item.reads.len() * sets::size(&ends) * words / 2)?;
            for number in item.reads.start..item.traces_end {
                for word in 0..words {
                    let gained = match self.chart.moves[number as usize].by {
                        By::Read(set) => self.starts_from(set, &ends[..words], word, head),
                        _ => ends[word],
                    };
                    if gained != 0 {
                        let target = self.target(number)?;
                        self.reach_left(target, word, gained);
                    }
                }
            }
            item.exit.inspect(|&exit| self.chart.rows.unite(self.chart.exits[exit as usize].row, row, self.width));
        }
        self.chart.queue.clear();
        Ok(())
    }

    #[inline(always)]
    fn reach_left(&mut self, row: RowId, word: usize, starts: u64) {
        let Chart { rows, fresh, queue, .. } = &mut *self.chart;
        let (at, was_idle) = (row.index() * self.width.words() + word, self.width.is_empty(fresh, row.index()));
        let new = starts & !rows.bits[at];
        (rows.bits[at], fresh[at]) = (rows.bits[at] | new, fresh[at] | new);
        queue.extend((was_idle && new != 0).then_some(row));
    }

    /// Says whether the row is new at `end`.
    #[inline(always)]
    fn mark(&mut self, row: RowId, end: u32) -> bool {
        let is_new = !self.width.contains(&self.chart.rows.bits, row.index(), end as usize);
        self.width.insert(&mut self.chart.rows.bits, row.index(), end as usize);
        is_new
    }

    #[inline(always)]
    fn reach_right(&mut self, row: RowId, end: u32) {
        if self.mark(row, end) {
            self.chart.queue.push(row);
        }
    }

    /// Lets a head read one more dependent, up to the end at work.
    fn advance(&mut self, head: &mut Head, column: &mut Column) -> Result<(), Spent> {
        let between = self.width.cover(head.origin.position as usize..column.end as usize);
        self.nodes.budget.work(1 + head.waiting.len() * between.len() / 2)?;
        for &number in &head.waiting {
            let Move { source, by: By::Read(set), .. } = self.chart.moves[number as usize] else { continue };
            let ends = self.width.get(&self.chart.rows.bits, source.index());
            if between.clone().any(|word| ends[word] & self.starts((set, column.end), word, head.origin.head) != 0) {
                let target = self.target(number)?;
                self.reach_right(target, column.end);
            }
        }
        self.follow_right(head, column)
    }

    /// Reads the constituents from a head's place to the end at work as the first parts of rules with no word.
    fn begin_wordless(&mut self, head: &mut Head, column: &mut Column) -> Result<(), Spent> {
        let (found, start) = (&self.chart.constituents, head.origin.position);
        let begins = |&&symbol: &&u32| self.width.contains(&found.starts, found.at(symbol, column.end), start as usize);
        let symbols = column.symbols.iter().filter(begins).map(|&symbol| found.symbols[symbol as usize]);
        let reads: Vec<u32> = symbols.flat_map(|symbol| self.states.beginnings(symbol)).copied().collect();
        self.nodes.budget.work(column.symbols.len() + 2 * reads.len())?;
        self.mark(head.start, start);
        for read in reads {
            // Each such read has a target of its own, so the start's link to it is noted as if it were an exit.
            let read = self.states.reads[read as usize];
            let row = self.row(head.origin, Key { side: head.side, state: read.target, traces: 0 })?;
            if self.chart.by_exit.insert((head.side, !row.0), 0).is_none() {
                let link = Link {
                    source: head.start,
                    by: By::Read(self.set(&read)?),
                    weight: read.weight,
                    count: read.count,
                    arcs: 0,
                };
                self.chart.rows.link(row, link);
            }
            self.reach_right(row, column.end);
        }
        self.follow_right(head, column)
    }

    /// Follows the right rows that are new at the end at work through their traces and exits.
    fn follow_right(&mut self, head: &mut Head, column: &mut Column) -> Result<(), Spent> {
        while let Some(row) = self.chart.queue.pop() {
            let (item, is_first) = self.open(row, head.possible.among(column.ahead))?;
            if is_first {
                head.waiting.extend(item.reads.clone());
            }
            for number in item.reads.end..item.traces_end {
                let target = self.target(number)?;
                self.reach_right(target, column.end);
            }
            let Some(exit) = item.exit.filter(|&exit| self.mark(self.chart.exits[exit as usize].row, column.end))
            else {
                continue;
            };
            if self.chart.exits[exit as usize].halves.start == u32::MAX {
                self.add_halves(head, exit)?;
            }
            let Exit { row: right, halves, .. } = &self.chart.exits[exit as usize];
            let (right, halves) = (*right, halves.clone());
            self.nodes.budget.work(2 + halves.len() * self.width.words())?;
            self.nodes.budget.hold::<(Rule, u32)>(halves.len())?;
            for half in halves {
                let Half { symbol, row: left } = self.chart.halves[half as usize];
                self.finish(symbol, (left, right), head.origin.head, column)?;
            }
        }
        Ok(())
    }

    fn add_halves(&mut self, head: &Head, right: u32) -> Result<(), Spent> {
        let (right_exit, first, mut lefts) =
            (self.chart.exits[right as usize].exit, self.chart.halves.len(), Vec::new());
        for &key in self.states.keys(right_exit).iter() {
            let own = &head.keys[head.keys.partition_point(|other| other.0 < key)..];
            lefts.extend(own.iter().take_while(|other| other.0 == key).map(|other| other.1));
            self.nodes.budget.work(2)?;
        }
        lefts.sort_unstable();
        lefts.dedup();
        self.nodes.budget.keep::<[u64; 8]>(lefts.len())?;
        for left in lefts {
            let Exit { row: source, exit, .. } = self.chart.exits[left as usize];
            for closing in self.states.closings(exit, right_exit).iter() {
                self.nodes.budget.work(4)?;
                let Some((middle, arcs)) =
                    self.chart.closings.closing((head.origin.head, closing.start, 0), self.states, self.nodes)?
                else {
                    continue;
                };
                let symbol = self.chart.constituents.symbol(closing.symbol, self.width, self.nodes.budget)?;
                let row = match self.chart.halves[first..].iter().find(|half| half.symbol == symbol) {
                    Some(half) => half.row,
                    None => {
                        let row = self.add_row(Origin { is_left: true, ..head.origin }, None)?;
                        self.chart.halves.push(Half { symbol, row });
                        row
                    }
                };
                self.chart.rows.unite(row, source, self.width);
                self.chart.rows.link(row, Link { arcs, ..Link::new(source, By::Closing(middle), Weight::ONE) });
            }
        }
        self.chart.exits[right as usize].halves = first as u32..self.chart.halves.len() as u32;
        Ok(())
    }

    /// Adds the constituents that a left half makes with a right side, and those that rules of one symbol make of them.
    #[inline(always)]
    fn finish(
        &mut self,
        symbol: u32,
        (left, right): (RowId, RowId),
        head: Option<u32>,
        column: &mut Column,
    ) -> Result<(), Spent> {
        let found = &mut self.chart.constituents;
        let at = found.at(symbol, column.end);
        column.symbols.extend(found.rule_lists.split(found.rules[at]).is_none().then_some(symbol));
        found.rule_lists.push(&mut found.rules[at], Rule::Halves { left, right });
        for word in 0..self.width.words() {
            let mut starts = self.chart.rows.bits[left.index() * self.width.words() + word];
            if let Some(tops) = &column.tops {
                let is_connected =
                    |&bit: &usize| tops[64 * word + bit].is_some_and(|top| head.is_none_or(|head| head == top));
                starts = sets::bits(starts).filter(is_connected).fold(0, |all, bit| all | sets::bit(bit));
            }
            let known = &mut self.chart.constituents.starts[at * self.width.words() + word];
            let new = starts & !*known;
            *known |= new;
            if new != 0 && !self.symbols[self.chart.constituents.symbols[symbol as usize] as usize].units.is_empty() {
                self.apply_units(symbol, (word, new), column)?;
            }
        }
        Ok(())
    }

    fn apply_units(&mut self, symbol: u32, (word, starts): (usize, u64), column: &mut Column) -> Result<(), Spent> {
        let (found, mut pending) = (&mut self.chart.constituents, vec![(symbol, starts)]);
        while let Some((child, starts)) = pending.pop() {
            let units = &self.symbols[found.symbols[child as usize] as usize].units;
            let is_first = column.linked.insert(child);
            self.nodes.budget.work(units.len())?;
            for &unit in units {
                let parent = found.symbol(unit.parent, self.width, self.nodes.budget)?;
                let at = found.at(parent, column.end);
                if is_first {
                    column.symbols.extend(found.rule_lists.split(found.rules[at]).is_none().then_some(parent));
                    found.rule_lists.push(&mut found.rules[at], Rule::Unit { child, unit });
                }
                let new = starts & !found.starts[at * self.width.words() + word];
                found.starts[at * self.width.words() + word] |= new;
                pending.extend((new != 0).then_some((parent, new)));
            }
        }
        Ok(())
    }

    /// Notes the ends of the constituents of a column by their starts, and gives their symbols as bits.
    fn close_column(&mut self, column: &Column) -> u64 {
        let found = &mut self.chart.constituents;
        for &symbol in &column.symbols {
            let first = found.at(symbol, 0);
            for start in sets::positions(self.width.get(&found.starts, first + column.end as usize)) {
                self.width.insert(&mut found.ends, first + start, column.end as usize);
            }
        }
        column.symbols.iter().fold(0, |all, &symbol| all | Symbol::bit(found.symbols[symbol as usize]))
    }
}
