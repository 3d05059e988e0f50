//! The items of the backbone. A *row* is one state of one head, with the positions at which it was reached as bits,
//! and with links to the rows that it was reached from. Links hold no positions, so a chart is quadratic in size.

use super::graph::Node;
use crate::engine::budget::{Budget, Spent};
use crate::engine::sets::{self, Width};
use crate::weight::Weight;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct RowId(pub u32);

impl RowId {
    pub const NONE: Self = Self(u32::MAX);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Where the items of a row lie. Their other end is the position.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    pub position: u32,
    pub is_left: bool,
    /// The place of the head word; `None` for the rules with no word.
    pub head: Option<u32>,
}

/// How a row comes from the `source` of a link.
#[derive(Clone, Copy)]
pub(super) enum By {
    /// It is the start of its side, and has no source.
    Start,
    /// It reads one more dependent, of this set as [`super::constituents::Constituents`] numbers them.
    Read(u32),
    /// It has one more trace, beyond its source.
    Trace(Node),
    /// It is a left side followed by the closing at the head.
    Closing(Node),
    /// It is a sum of rows.
    Sum,
}

#[derive(Clone, Copy)]
pub(super) struct Link {
    pub source: RowId,
    pub by: By,
    pub weight: Weight,
    pub count: u32,
    /// The fewest long arcs of its trace or its closing, which leave so many fewer for its source.
    pub arcs: u32,
}

impl Link {
    pub fn new(source: RowId, by: By, weight: Weight) -> Self {
        Self { source, by, weight, count: 1, arcs: 0 }
    }
}

/// Many lists in one array, each known by its last entry.
pub(super) struct Lists<T>(Vec<(T, u32)>);

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Lists<T> {
    pub const EMPTY: u32 = u32::MAX;

    pub fn clear(&mut self) {
        self.0.clear();
    }

    #[inline(always)]
    pub fn push(&mut self, list: &mut u32, entry: T) {
        self.0.push((entry, *list));
        *list = self.0.len() as u32 - 1;
    }

    /// The last entry of a list, and the list before it.
    #[inline(always)]
    pub fn split(&self, list: u32) -> Option<&(T, u32)> {
        self.0.get(list as usize)
    }

    /// From the last entry to the first.
    pub fn iter(&self, list: u32) -> impl Iterator<Item = &T> {
        std::iter::successors(self.split(list), |entry| self.split(entry.1)).map(|entry| &entry.0)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Row {
    pub origin: Origin,
    pub links: u32,
    /// The least of the `arcs` of its links.
    pub arcs: u32,
}

#[derive(Default)]
pub(super) struct Rows {
    pub rows: Vec<Row>,
    /// A set of positions for each row.
    pub bits: Vec<u64>,
    pub links: Lists<Link>,
}

impl Rows {
    pub fn clear(&mut self) {
        self.rows.clear();
        self.bits.clear();
        self.links.clear();
    }

    #[inline(always)]
    pub fn add(&mut self, origin: Origin, width: impl Width, budget: &mut Budget) -> Result<RowId, Spent> {
        budget.hold::<u64>(16 + 2 * width.words())?;
        self.rows.push(Row { origin, links: Lists::<Link>::EMPTY, arcs: u32::MAX });
        self.bits.resize(self.rows.len() * width.words(), 0);
        Ok(RowId(self.rows.len() as u32 - 1))
    }

    #[inline(always)]
    pub fn link(&mut self, target: RowId, link: Link) {
        let row = &mut self.rows[target.index()];
        row.arcs = row.arcs.min(link.arcs);
        self.links.push(&mut row.links, link);
    }

    /// Gives `target` all the positions of `source`.
    #[inline(always)]
    pub fn unite(&mut self, target: RowId, source: RowId, width: impl Width) {
        for word in 0..width.words() {
            self.bits[target.index() * width.words() + word] |= self.bits[source.index() * width.words() + word];
        }
    }

    /// How many items there are.
    pub fn items(&self) -> usize {
        sets::size(&self.bits)
    }
}
