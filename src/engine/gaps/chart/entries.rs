//! The table from each item to its node. A new entry is made by listing the item's edges here, which then go to the evaluator
//! at once, or in a batch with those of other items.

use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::graph::{Batch, Edge, Evaluator, Node, Place};
use crate::engine::pile::Pile;
use crate::weight::Weight;

/// A node, or [`Self::ABSENT`] or [`Self::UNKNOWN`].
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Entry(u32);

impl Entry {
    /// An item that the evaluator had no use for, and a constituent that nobody has asked for.
    pub const ABSENT: Self = Self(u32::MAX - 1);
    pub const UNKNOWN: Self = Self(u32::MAX);

    #[inline(always)]
    pub fn of(node: Option<Node>) -> Self {
        node.map_or(Self::ABSENT, |node| Self(node.0))
    }

    #[inline(always)]
    pub fn node(self) -> Option<Node> {
        (self < Self::ABSENT).then_some(Node(self.0))
    }
}

/// The place of some entries that are found by a position, as if they began at position 0.
#[derive(Clone, Copy, Default)]
pub(super) struct Offset(u32);

impl Offset {
    #[inline(always)]
    fn at(self, position: usize) -> usize {
        self.0.wrapping_add(position as u32) as usize
    }
}

/// The entries so far.
#[derive(Clone, Copy)]
pub(super) struct Known<'a>(&'a [Entry]);

impl Known<'_> {
    #[inline(always)]
    pub fn get(self, offset: Offset, position: usize) -> Entry {
        self.0[offset.at(position)]
    }
}

/// Its memory is kept from one sentence to the next.
#[derive(Default)]
pub(super) struct Entries {
    entries: Vec<Entry>,
    /// Those of the nodes under way, the innermost last.
    edges: Pile<Edge>,
    /// The nodes that wait to be made together, their places in `entries`, and how many of the `edges` are theirs.
    places: Vec<(Place, usize)>,
    targets: Vec<usize>,
    waiting: usize,
    made: Vec<Option<Node>>,
}

impl Entries {
    /// So many edges are enough for one batch.
    const BATCH: usize = 512;

    pub fn clear(&mut self) {
        self.entries.clear();
        self.places.clear();
        self.targets.clear();
        self.edges.clear();
        self.waiting = 0;
    }

    /// Adds an `entry` for each of some `positions`.
    #[inline(always)]
    pub fn allot(
        &mut self,
        positions: std::ops::Range<usize>,
        entry: Entry,
        budget: &mut Budget,
    ) -> Result<Offset, Spent> {
        budget.hold::<Entry>(positions.len())?;
        budget.work(positions.len() / 16)?;
        let first = self.entries.len();
        self.entries.resize(first + positions.len(), entry);
        Ok(Offset((first as u32).wrapping_sub(positions.start as u32)))
    }

    #[inline(always)]
    pub fn get(&self, offset: Offset, position: usize) -> Entry {
        Known(&self.entries).get(offset, position)
    }

    #[inline(always)]
    pub fn set(&mut self, offset: Offset, position: usize, entry: Entry) {
        self.entries[offset.at(position)] = entry;
    }

    /// How many edges are under way.
    #[inline(always)]
    pub fn edges(&self) -> usize {
        self.edges.len()
    }

    /// Adds the edge that `edge` makes of a `part`, if there is one.
    #[inline(always)]
    pub fn push(&mut self, part: Entry, edge: impl FnOnce(Node) -> Edge) {
        self.edges.push_if(part < Entry::ABSENT, edge(Node(part.0)));
    }

    /// Adds a join for each of at `most` so many `cases` in which `parts` finds both parts.
    #[inline(always)]
    pub fn join_all<C>(
        &mut self,
        cases: impl Iterator<Item = C>,
        most: usize,
        weight: Weight,
        count: u32,
        parts: impl Fn(Known, C) -> [Entry; 2],
    ) {
        self.edges.sift_at_most(most, cases, |case| {
            let [left, right] = parts(Known(&self.entries), case);
            (Edge::Join { left: Node(left.0), right: Node(right.0), weight, count }, left.max(right) < Entry::ABSENT)
        });
    }

    /// Makes the node of the edges from `first` on.
    #[inline(always)]
    pub fn add(
        &mut self,
        place: Place,
        first: usize,
        evaluator: &mut dyn Evaluator,
        budget: &mut Budget,
    ) -> Result<Entry, Spent> {
        let node = evaluator.sum(place, &self.edges.items()[first..], budget)?;
        self.edges.truncate(first);
        Ok(Entry::of(node))
    }

    /// Lets the node of the latest edges wait for [`Self::flush`], which notes it at this position.
    #[inline(always)]
    pub fn add_later(&mut self, place: Place, offset: Offset, position: usize) {
        if self.edges.len() > self.waiting {
            self.places.push((place, self.edges.len() - self.waiting));
            self.targets.push(offset.at(position));
            self.waiting = self.edges.len();
        }
    }

    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.waiting >= Self::BATCH
    }

    /// Makes the nodes that wait. An evaluator can fetch the parts of one while it works on another.
    #[inline(always)]
    pub fn flush(&mut self, evaluator: &mut dyn Evaluator, budget: &mut Budget) -> Result<(), Spent> {
        if self.waiting > 0 {
            self.made.resize(self.made.len().max(self.places.len()), None);
            evaluator.add_all(Batch { places: &self.places, edges: self.edges.items() }, &mut self.made, budget)?;
            for (target, &node) in self.targets.drain(..).zip(&self.made) {
                self.entries[target] = Entry::of(node);
            }
            self.places.clear();
            self.edges.clear();
            self.waiting = 0;
        }
        Ok(())
    }
}
