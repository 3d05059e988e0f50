//! The rows of a charged chart: one for each node and tally, with a lane for each end.

use rustc_hash::FxHashMap;

use super::projection::NONE;

/// A node with more rows than this gets a table by tally.
const FEW: u32 = 3;
/// The most tallies in such a table. The rest are hashed.
const MAX_TABLE: usize = 320;

#[derive(Clone, Copy)]
pub(super) struct Row {
    pub tally: u32,
    /// Its first lane.
    pub lanes: u32,
    /// The node's row before this one.
    next: u32,
}

/// Where a node's rows are.
#[derive(Clone, Copy)]
struct Entry {
    latest: u32,
    rows: u32,
    /// Its part of [`Store::tables`].
    table: u32,
    tallies: u32,
}

#[derive(Default)]
pub(super) struct Store<V> {
    pub lanes: Vec<V>,
    rows: Vec<Row>,
    entries: Vec<Entry>,
    /// First lanes by tally, or [`NONE`].
    tables: Vec<u32>,
    hashed: FxHashMap<(u32, u32), u32>,
}

impl<V: Clone + Default> Store<V> {
    /// Begins a pass.
    pub fn reset(&mut self, nodes: usize) {
        self.entries.clear();
        self.entries.resize(nodes, Entry { latest: NONE, rows: 0, table: 0, tallies: 0 });
        self.drop_rows();
    }

    /// The nodes so far will get no more rows.
    pub fn close(&mut self) {
        self.tables.clear();
        self.hashed.clear();
    }

    /// The nodes so far will not be looked at again.
    pub fn drop_rows(&mut self) {
        self.rows.clear();
        self.lanes.clear();
        self.close();
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.lanes[..])
            + size_of_val(&self.rows[..])
            + size_of_val(&self.tables[..])
            + 24 * self.hashed.len()
    }

    #[inline(always)]
    pub fn rows(&self, node: u32) -> impl Iterator<Item = &Row> {
        let first = self.rows.get(self.entries[node as usize].latest as usize);
        std::iter::successors(first, |row| self.rows.get(row.next as usize))
    }

    /// The first lane of a node's row, if it has one for `tally`.
    #[inline(always)]
    pub fn find(&self, node: u32, tally: u32) -> Option<usize> {
        let entry = &self.entries[node as usize];
        let lanes = if tally < entry.tallies {
            self.tables[(entry.table + tally) as usize]
        } else if entry.rows <= FEW {
            self.rows(node).find(|row| row.tally == tally)?.lanes
        } else {
            *self.hashed.get(&(node, tally))?
        };
        (lanes != NONE).then_some(lanes as usize)
    }

    /// Adds a row of `width` zeros. `tallies` is how many there are so far.
    pub fn add(&mut self, node: u32, tally: u32, width: usize, tallies: usize) -> usize {
        let (lanes, entry) = (self.lanes.len(), &mut self.entries[node as usize]);
        self.lanes.resize(lanes + width, V::default());
        self.rows.push(Row { tally, lanes: lanes as u32, next: entry.latest });
        (entry.latest, entry.rows) = (self.rows.len() as u32 - 1, entry.rows + 1);
        if entry.rows == FEW + 1 {
            (entry.table, entry.tallies) = (self.tables.len() as u32, (tallies + 8).min(MAX_TABLE) as u32);
            self.tables.resize((entry.table + entry.tallies) as usize, NONE);
        }
        let unlisted = if entry.rows == FEW + 1 { entry.rows } else { u32::from(entry.rows > FEW) };
        let mut row = entry.latest;
        for _ in 0..unlisted {
            let Row { tally, lanes, next } = self.rows[row as usize];
            if tally < entry.tallies {
                self.tables[(entry.table + tally) as usize] = lanes;
            } else {
                self.hashed.insert((node, tally), lanes);
            }
            row = next;
        }
        lanes
    }
}
