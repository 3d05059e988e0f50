//! The finished constituents of a sentence, and the same as the dependents that a move reads.

use std::ops::Range;

use super::backbone::Symbol;
use super::graph::{Edge, Node, Nodes};
use super::states::{Dependent, Dependents};
use super::supply::Span;
use crate::engine::budget::{Budget, Spent};

#[derive(Clone, Default)]
struct Cell {
    /// The [bits](Symbol::bit) of its symbols.
    symbols: u64,
    constituents: Range<u32>,
}

/// What is known of one set of dependents over one span.
#[derive(Clone, Copy)]
enum Known {
    Nothing,
    Absent,
    Node(Node),
}

#[derive(Default)]
pub(super) struct Cells {
    cells: Vec<Cell>,
    /// The symbols and nodes of each cell, sorted by symbol.
    constituents: Vec<(u32, Node)>,
    /// For each place, the symbols of the constituents so far that start there, and of those that end there.
    pub starting: Vec<u64>,
    pub ending: Vec<u64>,
    /// For each set of dependents, where its cells begin in `dependents`; 0 while it has none.
    tables: Vec<u32>,
    used: Vec<Dependents>,
    dependents: Vec<Known>,
    edges: Vec<Edge>,
}

#[inline(always)]
fn index(span: Span) -> usize {
    debug_assert!(span.start < span.end);
    span.end as usize * (span.end as usize - 1) / 2 + span.start as usize
}

impl Cells {
    pub fn clear(&mut self, length: usize, budget: &mut Budget) -> Result<(), Spent> {
        self.cells.clear();
        self.constituents.clear();
        budget.hold::<Cell>(length * (length + 1) / 2)?;
        self.cells.resize(length * (length + 1) / 2, Cell::default());
        (self.starting, self.ending) = (vec![0; length + 1], vec![0; length + 1]);
        self.used.drain(..).for_each(|set| self.tables[set.0 as usize] = 0);
        self.dependents.clear();
        self.dependents.push(Known::Nothing);
        Ok(())
    }

    /// Sets the constituents of a span, once.
    pub fn fill(&mut self, span: Span, constituents: &mut [(u32, Node)]) {
        constituents.sort_unstable_by_key(|&(symbol, _)| symbol);
        let symbols = constituents.iter().fold(0, |symbols, &(symbol, _)| symbols | Symbol::bit(symbol));
        let first = self.constituents.len() as u32;
        self.constituents.extend_from_slice(constituents);
        self.cells[index(span)] = Cell { symbols, constituents: first..self.constituents.len() as u32 };
        self.starting[span.start as usize] |= symbols;
        self.ending[span.end as usize] |= symbols;
    }

    pub fn constituents(&self, span: Span) -> &[(u32, Node)] {
        let range = self.cells.get(index(span)).map_or(0..0, |cell| cell.constituents.clone());
        &self.constituents[range.start as usize..range.end as usize]
    }

    #[inline(always)]
    pub fn has_any(&self, span: Span, symbols: u64) -> bool {
        self.cells[index(span)].symbols & symbols != 0
    }

    /// The sum of the constituents over `span` that are in a set of dependents, each with its operation applied.
    #[inline(always)]
    pub fn dependent(
        &mut self,
        span: Span,
        set: Dependents,
        all: &[Vec<Dependent>],
        nodes: &mut Nodes,
    ) -> Result<Option<Node>, Spent> {
        let table = self.tables.get(set.0 as usize).map_or(0, |&table| table as usize);
        match self.dependents[if table == 0 { 0 } else { table + index(span) }] {
            Known::Node(node) => Ok(Some(node)),
            Known::Absent => Ok(None),
            Known::Nothing => self.add_dependent(span, set, &all[set.0 as usize], nodes),
        }
    }

    #[inline(never)]
    fn add_dependent(
        &mut self,
        span: Span,
        set: Dependents,
        members: &[Dependent],
        nodes: &mut Nodes,
    ) -> Result<Option<Node>, Spent> {
        self.tables.resize(self.tables.len().max(set.0 as usize + 1), 0);
        if self.tables[set.0 as usize] == 0 {
            nodes.budget.hold::<Known>(self.cells.len())?;
            self.tables[set.0 as usize] = self.dependents.len() as u32;
            self.used.push(set);
            self.dependents.resize(self.dependents.len() + self.cells.len(), Known::Nothing);
        }
        let mut edges = std::mem::take(&mut self.edges);
        let constituents = self.constituents(span);
        edges.clear();
        edges.extend(members.iter().filter_map(|&Dependent { symbol, op, weight }| {
            let at = constituents.binary_search_by_key(&symbol, |&(symbol, _)| symbol).ok()?;
            Some(Edge::Apply { part: constituents[at].1, op, weight })
        }));
        nodes.budget.work(members.len())?;
        let node = nodes.add(span, &edges)?;
        self.edges = edges;
        self.dependents[self.tables[set.0 as usize] as usize + index(span)] = node.map_or(Known::Absent, Known::Node);
        Ok(node)
    }
}
