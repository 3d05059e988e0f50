//! The chart of the backbone. A row is made when its state is first reached, and its moves are listed when it is first
//! followed, so a sentence pays only for the part of the grammar that it uses.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::backbone::Symbol;
use super::closings::Closings;
use super::constituents::Constituents;
use super::filter::{Filter, Possible};
use super::graph::Nodes;
use super::rows::{By, Link, Origin, RowId, Rows};
use super::states::{Read, Skip, StateId, States};
use crate::engine::budget::Spent;
use crate::engine::sets::Width;
use crate::weight::Weight;

/// What tells the rows of states apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Key {
    /// Each reading of each word has a number for its left side, and the next one for its right.
    pub side: u32,
    pub state: StateId,
    /// The traces on the way to it: all of them within a bound, and else those since the last dependent. It keeps
    /// them from looping.
    pub traces: u32,
}

impl Key {
    /// Its place in [`Chart::by_key`].
    #[inline(always)]
    fn table(self) -> usize {
        if self.side.is_multiple_of(2) { 0 } else { 1 + self.side as usize / 2 }
    }
}

/// What is known of the row of a state.
#[derive(Clone)]
pub(super) struct Item {
    pub key: Key,
    /// Its part of [`Chart::moves`], once it has been reached: first its reads, and then its traces.
    pub reads: Range<u32>,
    pub traces_end: u32,
    /// The place of its exit in [`Chart::exits`].
    pub exit: Option<u32>,
    pub is_opened: bool,
}

/// A move from a row that has been reached. Its target gets a row, and a link, when the move is first made.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub source: RowId,
    pub by: By,
    /// Its place in [`States::reads`] or [`States::skips`].
    pub number: u32,
    pub target: RowId,
}

/// The sum of the rows of one side that have the same exit.
pub(super) struct Exit {
    pub row: RowId,
    pub exit: u32,
    /// For a right exit, its part of [`Chart::halves`].
    pub halves: Range<u32>,
}

/// The left sides that go with a right exit to make a symbol, each joined with its closing.
#[derive(Clone, Copy)]
pub(super) struct Half {
    pub symbol: u32,
    pub row: RowId,
}

/// The memory of the recogniser, kept from one sentence to the next.
#[derive(Default)]
pub(super) struct Chart {
    pub rows: Rows,
    pub constituents: Constituents,
    pub closings: Closings,
    /// By row; `None` unless that is a state's.
    items: Vec<Option<Item>>,
    /// The rows of the left side under way, and then those of each right side. Small tables stay in the cache.
    by_key: Vec<FxHashMap<Key, RowId>>,
    pub moves: Vec<Move>,
    pub exits: Vec<Exit>,
    pub by_exit: FxHashMap<(u32, u32), u32>,
    pub halves: Vec<Half>,
    /// The rows that have positions yet to be followed, and on the left those positions.
    pub queue: Vec<RowId>,
    pub fresh: Vec<u64>,
}

impl Chart {
    pub fn clear(&mut self, length: usize) {
        self.rows.clear();
        self.constituents.clear(length);
        self.items.clear();
        self.moves.clear();
        self.exits.clear();
        self.by_exit.clear();
        self.halves.clear();
        self.fresh.clear();
    }
}

/// Fills a chart. Here are the steps that make rows and moves, and [`super::recogniser`] has the order in which they are taken.
pub(super) struct Recogniser<'a, 'n, 'g, W> {
    pub chart: &'a mut Chart,
    pub states: &'a mut States<'g>,
    pub nodes: &'a mut Nodes<'n>,
    pub symbols: &'a [Symbol],
    pub filter: Option<&'a Filter<'a>>,
    pub width: W,
    pub length: u32,
}

impl<W: Width> Recogniser<'_, '_, '_, W> {
    /// Makes the first row of a side. A left side must be run to its end before the next one starts.
    pub fn start(&mut self, origin: Origin, key: Key, weight: Weight) -> Result<RowId, Spent> {
        let tables = &mut self.chart.by_key;
        tables.resize_with(tables.len().max(key.table() + 1), FxHashMap::default);
        tables[key.table()].clear();
        let row = self.row(origin, key)?;
        self.chart.rows.link(row, Link::new(RowId::NONE, By::Start, weight));
        Ok(row)
    }

    #[inline(always)]
    pub fn add_row(&mut self, origin: Origin, item: Option<Item>) -> Result<RowId, Spent> {
        self.chart.items.push(item);
        self.chart.fresh.resize(self.chart.items.len() * self.width.words(), 0);
        self.chart.rows.add(origin, self.width, self.nodes.budget)
    }

    #[inline(always)]
    pub fn row(&mut self, origin: Origin, key: Key) -> Result<RowId, Spent> {
        let next = RowId(self.chart.items.len() as u32);
        match *self.chart.by_key[key.table()].entry(key).or_insert(next) {
            row if row != next => Ok(row),
            _ => self.add_row(origin, Some(Item { key, reads: 0..0, traces_end: 0, exit: None, is_opened: false })),
        }
    }

    /// The target of a move that is being made.
    #[inline(always)]
    pub fn target(&mut self, number: u32) -> Result<RowId, Spent> {
        let target = self.chart.moves[number as usize].target;
        if target == RowId::NONE { self.add_target(number) } else { Ok(target) }
    }

    fn add_target(&mut self, place: u32) -> Result<RowId, Spent> {
        let Move { source, by, number, .. } = self.chart.moves[place as usize];
        let key = self.chart.items[source.index()].as_ref().expect("only the rows of states have moves").key;
        let (link, state, traces) = if let By::Read(_) = by {
            let Read { weight, count, target, .. } = self.states.reads[number as usize];
            (Link { source, by, weight, count, arcs: 0 }, target, self.nodes.bound.map_or(0, |_| key.traces))
        } else {
            let Skip { weight, count, arcs, target, .. } = self.states.skips[number as usize];
            (Link { source, by, weight, count, arcs }, target, key.traces + 1)
        };
        let target = self.row(self.chart.rows.rows[source.index()].origin, Key { state, traces, ..key })?;
        self.chart.rows.link(target, link);
        self.chart.moves[place as usize].target = target;
        Ok(target)
    }

    #[inline(always)]
    pub fn set(&mut self, read: &Read) -> Result<u32, Spent> {
        if let Some(set) = self.chart.constituents.find_set(read.dependents) {
            return Ok(set);
        }
        let members = &self.states.dependents[read.dependents.0];
        self.chart.constituents.add_set((read.dependents, members), read.is_local, self.width, self.nodes.budget)
    }

    /// The item of a row, and whether this is the first time. Then it lists the moves over the `possible` symbols.
    #[inline(always)]
    pub fn open(&mut self, row: RowId, possible: Possible) -> Result<(Item, bool), Spent> {
        let item = self.chart.items[row.index()].clone().expect("only the rows of states are followed");
        if item.is_opened { Ok((item, false)) } else { Ok((self.list_moves(row, item.key, possible)?, true)) }
    }

    fn list_moves(&mut self, row: RowId, key: Key, possible: Possible) -> Result<Item, Spent> {
        self.states.visit(key.state, self.nodes.budget)?;
        let (state, origin, first) = (
            self.states.get(key.state).clone(),
            self.chart.rows.rows[row.index()].origin,
            self.chart.moves.len() as u32,
        );
        for number in state.reads.clone().filter(|_| possible.local | possible.other != 0) {
            let read = self.states.reads[number as usize];
            if read.symbols & if read.is_local { possible.local } else { possible.other } != 0 {
                let by = By::Read(self.set(&read)?);
                self.chart.moves.push(Move { source: row, by, number, target: RowId::NONE });
            }
        }
        let reads = first..self.chart.moves.len() as u32;
        for number in state.skips.clone() {
            let skip = self.states.skips[number as usize];
            let Some(trace) = self.chart.closings.trace(origin.head, skip.op, self.nodes)? else { continue };
            // With no bound, each trace still calls for a word of its own.
            if key.traces < self.nodes.bound.unwrap_or(self.length - 1) {
                self.chart.moves.push(Move { source: row, by: By::Trace(trace), number, target: RowId::NONE });
            } else {
                self.nodes.is_cut = true;
            }
        }
        self.nodes.budget.work(4 + state.reads.len() + state.skips.len())?;
        self.nodes.budget.hold::<(Move, Link)>(self.chart.moves.len() - first as usize)?;
        let mut item = Item { key, reads, traces_end: self.chart.moves.len() as u32, exit: None, is_opened: true };
        if let Some(exit) = state.exit {
            let next = self.chart.exits.len() as u32;
            let place = *self.chart.by_exit.entry((key.side, exit.id)).or_insert(next);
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
}
