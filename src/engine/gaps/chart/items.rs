//! The items of the backbone. A *row* is a state, or a sum of states, on one side of one head, with the positions at which
//! it was reached as bits. A *link* is a move from one row to another. It holds no positions, so a chart is quadratic in size.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::bitsets::Bitsets;
use super::centres::CentreId;
use super::constituents::SymbolId;
use super::exits::LeftExits;
use super::filter::Possible;
use super::states::{Outgoing, ReadId, StateId};
use crate::engine::gaps::graph::Node;
use crate::engine::gaps::supply::Span;
use crate::engine::sets::{self, Width};
use crate::weight::Weight;

/// The rows of a side are numbered in the order first reached.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct RowId(pub u32);

impl RowId {
    pub const START: Self = Self(0);

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy)]
pub(super) enum Row {
    /// `traces` counts those on the way to it, so that they can be limited: all of them within a bound, and else those since the
    /// last dependent. It is 0 where there is [no need to count](super::empty::EmptyNodes::must_count).
    State { state: StateId, traces: u32 },
    /// The sum of the states that have this exit, unless it is [one state's own](super::states::State::is_exit).
    Exit(u32),
}

/// A row in which a side can stop, with the number that the backbone gives to that exit.
#[derive(Clone, Copy)]
pub(super) struct ExitRow {
    pub row: RowId,
    pub exit: u32,
}

/// A link that reads a dependent of one symbol. Until it is first followed, its target is only a state.
#[derive(Clone, Copy)]
pub(super) struct Link<Target = RowId> {
    pub source: RowId,
    pub target: Target,
    pub symbol: SymbolId,
    pub read: ReadId,
    /// Whether a corpus tree must have an arc from the head into the dependent.
    pub is_local: bool,
}

impl Link<StateId> {
    #[inline(always)]
    pub fn new(source: RowId, by: &Outgoing, symbol: SymbolId) -> Self {
        Self { source, target: by.target, symbol, read: by.read, is_local: by.is_local }
    }
}

/// A link that reads no words: over a trace, or from a state to its exit.
#[derive(Clone, Copy)]
pub(super) struct EmptyLink {
    pub source: RowId,
    pub target: RowId,
    pub trace: Option<Node>,
    pub weight: Weight,
    pub count: u32,
    /// The long arcs that the trace has as its own.
    pub arcs: u32,
}

#[derive(Default)]
pub(super) struct Side<W> {
    /// No other side of the sentence has the same.
    pub number: u32,
    /// The position at which it starts, and the node with which it does.
    pub origin: usize,
    pub start: Node,
    pub is_left: bool,
    pub possible: Possible,
    pub rows: Vec<Row>,
    /// How many of the rows have their links.
    pub opened: usize,
    /// Those among them in which it can stop.
    pub exits: Vec<ExitRow>,
    /// By row, its positions; and those of them that lead to a root.
    pub reached: Bitsets<W>,
    pub needed: Bitsets<W>,
    /// The links that have not been followed yet, and the others.
    pub waiting: Vec<Link<StateId>>,
    pub links: Vec<Link>,
    /// For each row, where the links to it end, once [`Self::sort_links`] has been called.
    pub link_ends: Vec<u32>,
    /// For each of `links`, the positions of its source from which it leads to a root.
    pub splits: Bitsets<W>,
    pub empty_links: Vec<EmptyLink>,
    pub has_traces: bool,
}

impl<W: Width> Side<W> {
    pub fn clear(&mut self, width: W) {
        (self.opened, self.has_traces) = (0, false);
        self.rows.clear();
        self.exits.clear();
        self.reached.reset(width, 0);
        self.waiting.clear();
        self.links.clear();
        self.empty_links.clear();
    }

    #[inline(always)]
    pub fn add_row(&mut self, row: Row) -> RowId {
        self.rows.push(row);
        self.reached.push();
        RowId(self.rows.len() as u32 - 1)
    }

    /// Sorts the links by their targets, with the help of a `spare` list. It is a counting sort.
    pub fn sort_links(&mut self, spare: &mut Vec<Link>) {
        sets::reset(&mut self.link_ends, self.rows.len());
        self.links.iter().for_each(|link| self.link_ends[link.target.index()] += 1);
        self.link_ends.iter_mut().fold(0, |before, own| before + std::mem::replace(own, before));
        spare.clone_from(&self.links);
        for &link in &*spare {
            let next = &mut self.link_ends[link.target.index()];
            self.links[*next as usize] = link;
            *next += 1;
        }
    }

    /// The places in `links` of those to a `row`, once they are sorted.
    #[inline(always)]
    pub fn links_to(&self, row: usize) -> Range<usize> {
        row.checked_sub(1).map_or(0, |before| self.link_ends[before] as usize)..self.link_ends[row] as usize
    }

    /// The words of an item at `position`.
    #[inline(always)]
    pub fn span(&self, position: usize) -> Span {
        Span::between(self.origin, position)
    }

    /// The positions from which one more dependent can lead to `position`.
    #[inline(always)]
    pub fn before(&self, position: usize) -> Range<usize> {
        if self.is_left { position + 1..self.origin + 1 } else { self.origin..position }
    }
}

/// A left exit with one of its centres.
#[derive(Clone, Copy)]
pub(super) struct Joint {
    pub symbol: SymbolId,
    pub left: RowId,
    pub centre: CentreId,
}

/// The sum of the joints that go with one right exit to make a symbol. A constituent is then a single join.
#[derive(Clone)]
pub(super) struct LeftSum {
    pub symbol: SymbolId,
    pub right: RowId,
    /// Its part of [`Head::joints`]. The second sweep leaves only those that lead to a root.
    pub joints: Range<usize>,
}

/// One reading of one word, or the rules with no word at one position.
#[derive(Default)]
pub(super) struct Head<W> {
    pub word: Option<u32>,
    pub left: Side<W>,
    pub right: Side<W>,
    /// The [`Side::exits`] of its left side.
    pub left_exits: LeftExits,
    pub joints: Vec<Joint>,
    pub left_sums: Vec<LeftSum>,
    /// By left sum, its starts; and those of them that lead to a root.
    pub starts: Bitsets<W>,
    pub needed: Bitsets<W>,
    /// With no word, the symbols that the start has links for.
    pub beginnings: FxHashSet<SymbolId>,
}

impl<W: Width> Head<W> {
    pub fn clear(&mut self, width: W) {
        self.left.clear(width);
        self.right.clear(width);
        self.joints.clear();
        self.left_sums.clear();
        self.starts.reset(width, 0);
        self.beginnings.clear();
    }

    /// The numbers of the left sums that lead to a root.
    pub fn needed_left_sums(&self) -> impl Iterator<Item = usize> {
        (0..self.left_sums.len()).filter(|&sum| !self.needed.is_empty(sum))
    }
}

/// The heads of a sentence from left to right. Their memory is kept for the next one.
#[derive(Default)]
pub(super) struct Heads<W> {
    pub all: Vec<Head<W>>,
    /// For each position, how many of them belong to the words before it.
    pub counts: Vec<usize>,
}

impl<W> Heads<W> {
    /// The numbers of those that belong to a word. The one for the rules with no word comes first.
    pub fn of(&self, word: usize) -> Range<usize> {
        self.counts[word]..self.counts[word + 1]
    }

    pub fn len(&self) -> usize {
        self.counts.last().copied().unwrap_or(0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::sets::Fixed;

    #[test]
    fn the_links_of_each_target_come_together_in_their_order() {
        let mut side = Side::<Fixed<1>> { rows: vec![Row::Exit(0); 5], ..Side::default() };
        for (source, target) in [(0, 3), (0, 1), (1, 3), (3, 1), (2, 3)] {
            let (symbol, read) = (SymbolId(0), ReadId(0));
            side.links.push(Link { source: RowId(source), target: RowId(target), symbol, read, is_local: true });
        }
        side.sort_links(&mut Vec::new());
        assert_eq!(Vec::from_iter(side.links.iter().map(|link| link.source.0)), [0, 3, 0, 1, 2]);
        assert_eq!([0, 1, 2, 3, 4].map(|row| side.links_to(row)), [0..0, 0..2, 2..2, 2..5, 5..5]);
    }
}
