//! The items of the backbone. A *row* is one state on one side of one head, with the positions at which it was reached
//! as bits. *Links* between rows hold no positions, so a chart is quadratic in size.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::bitsets::Bitsets;
use super::constituents::SymbolId;
use super::filter::Possible;
use super::states::{Outgoing, ReadId, StateId};
use crate::engine::gaps::graph::Node;
use crate::engine::gaps::supply::Span;
use crate::engine::sets::Width;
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

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Row {
    /// `traces` counts those on the way to it: all of them within a bound, and else those since the last dependent.
    /// It keeps them from looping.
    State { state: StateId, traces: u32 },
    /// The sum of the states that have this exit, unless it is [one state's own](super::states::State::is_exit).
    Exit(u32),
}

/// A row in which a side can stop, with the number that the backbone gives to that exit.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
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
    /// The position at which it starts, and the node with which it does.
    pub origin: usize,
    pub start: Option<Node>,
    pub is_left: bool,
    pub possible: Possible,
    pub rows: Vec<Row>,
    pub numbers: FxHashMap<Row, RowId>,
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
    /// For each of `links`, the positions of its source from which it leads to a root.
    pub splits: Bitsets<W>,
    pub empty_links: Vec<EmptyLink>,
    pub has_traces: bool,
}

impl<W: Width> Side<W> {
    pub fn clear(&mut self, width: W) {
        (self.opened, self.has_traces) = (0, false);
        self.rows.clear();
        self.numbers.clear();
        self.exits.clear();
        self.reached.reset(width, 0);
        self.waiting.clear();
        self.links.clear();
        self.empty_links.clear();
    }

    /// The number of a row, which is added if it is new.
    #[inline(always)]
    pub fn number(&mut self, row: Row) -> RowId {
        *self.numbers.entry(row).or_insert_with(|| {
            self.rows.push(row);
            self.reached.push();
            RowId(self.rows.len() as u32 - 1)
        })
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

/// The left exits of a head by their [keys](crate::engine::gaps::Backbone::keys). A head adds far more keys than it looks up,
/// and keys are dense numbers, so this is a chained hash table on their low bits.
#[derive(Default)]
pub(super) struct ByKey {
    /// For each bucket, its last place in `entries`. That is past the end if it has none.
    buckets: Vec<u32>,
    entries: Vec<Keyed>,
}

struct Keyed {
    key: u32,
    exit: ExitRow,
    /// The place of the one before it in its bucket.
    earlier: u32,
}

impl ByKey {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn clear(&mut self) {
        self.entries.clear();
    }

    pub fn add(&mut self, exit: ExitRow, keys: &[u32]) {
        self.entries.extend(keys.iter().map(|&key| Keyed { key, exit, earlier: u32::MAX }));
    }

    /// Makes all that were added ready to be found.
    pub fn index(&mut self) {
        let buckets = self.entries.len().next_power_of_two();
        self.buckets.clear();
        self.buckets.resize(buckets, u32::MAX);
        for (at, entry) in (0..).zip(&mut self.entries) {
            entry.earlier = std::mem::replace(&mut self.buckets[entry.key as usize & (buckets - 1)], at);
        }
    }

    pub fn find(&self, key: u32, mut found: impl FnMut(ExitRow)) {
        let mut next = self.buckets[key as usize & (self.buckets.len() - 1)];
        while let Some(entry) = self.entries.get(next as usize) {
            if entry.key == key {
                found(entry.exit);
            }
            next = entry.earlier;
        }
    }
}

/// A left exit with one of its closings.
#[derive(Clone, Copy)]
pub(super) struct Joint {
    pub symbol: SymbolId,
    pub left: RowId,
    pub closing: Node,
    /// The fewest long arcs that the closing has as its own.
    pub arcs: u32,
}

/// The sum of the joints that go with one right exit to make a symbol. A constituent is then a single join.
#[derive(Clone)]
pub(super) struct Half {
    pub symbol: SymbolId,
    pub right: RowId,
    /// Its part of [`Head::joints`].
    pub joints: Range<usize>,
}

/// One reading of one word, or the rules with no word at one position.
#[derive(Default)]
pub(super) struct Head<W> {
    pub word: Option<u32>,
    pub left: Side<W>,
    pub right: Side<W>,
    pub left_exits: ByKey,
    pub joints: Vec<Joint>,
    pub halves: Vec<Half>,
    /// By half, its starts; and those of them that lead to a root.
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
        self.halves.clear();
        self.starts.reset(width, 0);
        self.beginnings.clear();
    }

    /// The numbers of the halves that lead to a root.
    pub fn needed_halves(&self) -> impl Iterator<Item = usize> {
        (0..self.halves.len()).filter(|&half| !self.needed.is_empty(half))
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

    #[test]
    fn keys_that_share_a_bucket_find_only_their_own_exits() {
        let mut exits = ByKey::default();
        exits.add(ExitRow { row: RowId(4), exit: 1 }, &[3, 7]);
        exits.add(ExitRow { row: RowId(5), exit: 2 }, &[7, 11]);
        exits.index();
        for (key, expected) in [(3, &[1][..]), (7, &[2, 1]), (11, &[2]), (15, &[]), (0, &[])] {
            let mut found = Vec::new();
            exits.find(key, |own| found.push(own.exit));
            assert_eq!(found, expected);
        }
    }
}
