//! Parses the backbone, with no regard to gaps and with positions as bits.
//!
//! It goes from left to right. When it reaches a word, every constituent before it is known, so the word's left
//! automaton runs to its end at once. Its right automaton then takes a step for each later word. The first time that a
//! head reaches a right exit, the left sides that go with it are added up, so a constituent is one join of two halves.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::backbone::{Reading, Symbol};
use super::closings::Closings;
use super::constituents::{Constituents, Rule};
use super::filter::Filter;
use super::graph::Nodes;
use super::rows::{By, Link, Origin, RowId, Rows};
use super::states::{Read, StateId, States};
use crate::engine::budget::Spent;
use crate::engine::sets::{self, Width};
use crate::grammar::WordId;
use crate::weight::Weight;

/// One side of one reading of a word is a run.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    run: u32,
    state: StateId,
    /// The traces on the way to it: all of them within a bound, and else those since the last dependent. It keeps
    /// them from looping.
    traces: u32,
}

/// What is known of the row of a state.
#[derive(Clone)]
struct Item {
    key: Key,
    /// Its part of [`Chart::moves`], once it has been reached: first its reads, and then its traces.
    reads: Range<u32>,
    traces_end: u32,
    /// The place of its exit in [`Chart::exits`].
    exit: Option<u32>,
    is_opened: bool,
}

/// A move from a row that has been reached. Its target gets a row, and a link, when the move is first made.
#[derive(Clone, Copy)]
struct Move {
    link: Link,
    key: Key,
    target: RowId,
}

/// The sum of the rows of one run that have the same exit.
struct Exit {
    row: RowId,
    exit: u32,
    /// For a right exit, its part of [`Chart::halves`].
    halves: Range<u32>,
}

/// The left sides that go with a right exit to make a symbol, each joined with its closing.
#[derive(Clone, Copy)]
struct Half {
    symbol: u32,
    row: RowId,
}

struct Head {
    origin: Origin,
    run: u32,
    /// Each key of a left exit with that exit's place, sorted.
    keys: Vec<(u32, u32)>,
    /// The reads from its right rows.
    waiting: Vec<u32>,
    /// For the rules with no word, the row of their start.
    start: RowId,
}

/// The memory of the recogniser, kept from one sentence to the next.
#[derive(Default)]
pub(super) struct Chart {
    pub rows: Rows,
    pub constituents: Constituents,
    pub closings: Closings,
    /// By row; `None` unless that is a state's.
    items: Vec<Option<Item>>,
    by_key: FxHashMap<Key, RowId>,
    moves: Vec<Move>,
    exits: Vec<Exit>,
    by_exit: FxHashMap<(u32, u32), u32>,
    halves: Vec<Half>,
    /// The rows that have positions yet to be followed, and on the left those positions.
    queue: Vec<RowId>,
    fresh: Vec<u64>,
}

pub(super) struct Recogniser<'a, 'n, 'g, W> {
    pub chart: &'a mut Chart,
    pub states: &'a mut States<'g>,
    pub nodes: &'a mut Nodes<'n>,
    pub symbols: &'a [Symbol],
    pub filter: Option<&'a Filter<'a>>,
    pub width: W,
    pub length: u32,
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
        let Chart { rows, constituents, items, by_key, moves, exits, by_exit, halves, fresh, .. } = &mut *self.chart;
        rows.clear();
        constituents.clear(words.len());
        items.clear();
        by_key.clear();
        moves.clear();
        exits.clear();
        by_exit.clear();
        halves.clear();
        fresh.clear();
        let (ahead, mut behind, mut heads) = (self.lookahead(words), 0, Vec::<Head>::new());
        for (end, &word) in (1..).zip(words) {
            let tops = self.filter.and_then(|filter| filter.tops(end));
            let (mut column, earlier) = (
                Column { end, ahead: ahead[end as usize], symbols: Vec::new(), linked: FxHashSet::default(), tops },
                heads.len(),
            );
            // A head of the rules with no word comes after the others at its place, as the heads are taken backwards.
            if let Some(reading) = self.states.wordless {
                let origin = Origin { position: end - 1, is_left: false, head: None };
                heads.push(self.add_head(origin, &reading, (2 * heads.len() as u32, behind))?);
            }
            for reading in self.states.readings(word).iter() {
                let origin = Origin { position: end, is_left: false, head: Some(end - 1) };
                let mut head = self.add_head(origin, reading, (2 * heads.len() as u32, behind))?;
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

    /// For each place, the symbols that the words from there on can head.
    fn lookahead(&mut self, words: &[WordId]) -> Vec<u64> {
        // A constituent with no word of its own, or from a rule of one symbol, may begin with any word.
        let units = self.symbols.iter().any(|symbol| !symbol.units.is_empty());
        let any = if units { u64::MAX } else { self.states.wordless.map_or(0, |reading| reading.symbols) };
        let mut ahead = vec![0; words.len() + 1];
        for (at, &word) in words.iter().enumerate().rev() {
            ahead[at] =
                self.states.readings(word).iter().fold(any | ahead[at + 1], |all, reading| all | reading.symbols);
        }
        ahead
    }

    /// Runs the left side of a reading over the symbols `behind` it, and begins its right side at `origin`.
    fn add_head(
        &mut self,
        origin: Origin,
        reading: &Reading<StateId>,
        (run, behind): (u32, u64),
    ) -> Result<Head, Spent> {
        let (left, first_exit) = (
            Origin { position: origin.head.unwrap_or(origin.position), is_left: true, ..origin },
            self.chart.exits.len(),
        );
        let start = self.start(left, Key { run, state: reading.left, traces: 0 }, Weight::ONE)?;
        self.run_left(start, behind)?;
        let mut keys = Vec::new();
        for exit in first_exit..self.chart.exits.len() {
            keys.extend(self.states.keys(self.chart.exits[exit].exit).iter().map(|&key| (key, exit as u32)));
        }
        keys.sort_unstable();
        self.nodes.budget.work(keys.len())?;
        self.nodes.budget.hold::<(u32, u32)>(keys.len() + 16)?;
        let start = self.start(origin, Key { run: run + 1, state: reading.right, traces: 0 }, reading.weight)?;
        Ok(Head { origin, run: run + 1, keys, waiting: Vec::new(), start })
    }

    fn start(&mut self, origin: Origin, key: Key, weight: Weight) -> Result<RowId, Spent> {
        let row = self.row(origin, key)?;
        self.chart.rows.link(row, Link::new(RowId::NONE, By::Start, weight));
        Ok(row)
    }

    #[inline(always)]
    fn add_row(&mut self, origin: Origin, item: Option<Item>) -> Result<RowId, Spent> {
        self.chart.items.push(item);
        self.chart.fresh.resize(self.chart.items.len() * self.width.words(), 0);
        self.chart.rows.add(origin, self.width, self.nodes.budget)
    }

    #[inline(always)]
    fn row(&mut self, origin: Origin, key: Key) -> Result<RowId, Spent> {
        let next = RowId(self.chart.items.len() as u32);
        match *self.chart.by_key.entry(key).or_insert(next) {
            row if row != next => Ok(row),
            _ => self.add_row(origin, Some(Item { key, reads: 0..0, traces_end: 0, exit: None, is_opened: false })),
        }
    }

    /// The target of a move that is being made.
    #[inline(always)]
    fn target(&mut self, number: u32) -> Result<RowId, Spent> {
        let Move { link, key, target } = self.chart.moves[number as usize];
        if target != RowId::NONE {
            return Ok(target);
        }
        let target = self.row(self.chart.rows.rows[link.source.index()].origin, key)?;
        self.chart.rows.link(target, link);
        self.chart.moves[number as usize].target = target;
        Ok(target)
    }

    #[inline(always)]
    fn set(&mut self, read: &Read) -> Result<u32, Spent> {
        if let Some(set) = self.chart.constituents.find_set(read.dependents) {
            return Ok(set);
        }
        let members = &self.states.dependents[read.dependents.0];
        let is_local = self.filter.is_some_and(|filter| members.iter().all(|member| (filter.is_local)(member.op)));
        self.chart.constituents.add_set((read.dependents, members), is_local, self.width, self.nodes.budget)
    }

    /// The item of a row, and whether this is the first time. Then it lists the moves over the `possible` symbols.
    #[inline(always)]
    fn open(&mut self, row: RowId, possible: u64) -> Result<(Item, bool), Spent> {
        let item = self.chart.items[row.index()].clone().expect("only the rows of states are followed");
        if item.is_opened { Ok((item, false)) } else { Ok((self.list_moves(row, item.key, possible)?, true)) }
    }

    fn list_moves(&mut self, row: RowId, key: Key, possible: u64) -> Result<Item, Spent> {
        self.states.visit(key.state, self.nodes.budget)?;
        let (state, origin, first) = (
            self.states.get(key.state).clone(),
            self.chart.rows.rows[row.index()].origin,
            self.chart.moves.len() as u32,
        );
        for read in state.reads.clone() {
            let read = self.states.reads[read as usize];
            if read.symbols & possible != 0 {
                let link = Link {
                    source: row,
                    by: By::Read(self.set(&read)?),
                    weight: read.weight,
                    count: read.count,
                    arcs: 0,
                };
                let traces = if self.nodes.bound.is_some() { key.traces } else { 0 };
                self.chart.moves.push(Move {
                    link,
                    key: Key { state: read.target, traces, ..key },
                    target: RowId::NONE,
                });
            }
        }
        let reads = first..self.chart.moves.len() as u32;
        for skip in state.skips.clone() {
            let skip = self.states.skips[skip as usize];
            let Some(trace) = self.chart.closings.trace(origin.head, skip.op, self.nodes)? else { continue };
            // With no bound, each trace still calls for a word of its own.
            if key.traces < self.nodes.bound.unwrap_or(self.length - 1) {
                let link =
                    Link { source: row, by: By::Trace(trace), weight: skip.weight, count: skip.count, arcs: skip.arcs };
                self.chart.moves.push(Move {
                    link,
                    key: Key { state: skip.target, traces: key.traces + 1, ..key },
                    target: RowId::NONE,
                });
            } else {
                self.nodes.is_cut = true;
            }
        }
        self.nodes.budget.work(4 + state.reads.len() + state.skips.len())?;
        self.nodes.budget.hold::<(Move, Link)>(self.chart.moves.len() - first as usize)?;
        let mut item = Item { key, reads, traces_end: self.chart.moves.len() as u32, exit: None, is_opened: true };
        if let Some(exit) = state.exit {
            let next = self.chart.exits.len() as u32;
            let place = *self.chart.by_exit.entry((key.run, exit.id)).or_insert(next);
            if place == next {
                let row = self.add_row(origin, None)?;
                self.chart.exits.push(Exit { row, exit: exit.id, halves: u32::MAX..u32::MAX });
            }
            self.chart.rows.link(self.chart.exits[place as usize].row, Link::new(row, By::Sum, exit.weight));
            item.exit = Some(place);
        }
        self.chart.items[row.index()] = Some(item.clone());
        Ok(item)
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

    fn run_left(&mut self, start: RowId, behind: u64) -> Result<(), Spent> {
        let (words, Origin { position, head, .. }) = (self.width.words(), self.chart.rows.rows[start.index()].origin);
        let (mut ends, mut done) = (vec![0; words], 0);
        self.chart.queue.clear();
        self.reach_left(start, position as usize / 64, sets::bit(position as usize));
        while let Some(&row) = self.chart.queue.get(done) {
            done += 1;
            let fresh = self.width.get_mut(&mut self.chart.fresh, row.index());
            ends[..words].copy_from_slice(fresh);
            fresh.fill(0);
            let (item, _) = self.open(row, behind)?;
            self.nodes.budget.work(1 + item.reads.len() * sets::size(&ends) * words / 2)?;
            for number in item.reads.start..item.traces_end {
                for word in 0..words {
                    let gained = match self.chart.moves[number as usize].link.by {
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
            let Link { source, by: By::Read(set), .. } = self.chart.moves[number as usize].link else { continue };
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
            let row = self.row(head.origin, Key { run: head.run, state: read.target, traces: 0 })?;
            if self.chart.by_exit.insert((head.run, !row.0), 0).is_none() {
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
            let (item, is_first) = self.open(row, column.ahead)?;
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
