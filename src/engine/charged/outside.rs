//! Keeps the edges of a projection that lie on a path to its root, and finds the least cost outside each item.

use super::automaton::Table;
use super::cost::{ABSENT_CHUNK, Cost, LANES};
use super::machine::{Ends, Offer};
use super::meter::{Meter, Metered};
use super::projection::{Edge, NONE, Projection};

impl Projection {
    pub fn prune(&mut self, table: &Table, meter: &mut Meter) -> Metered<()> {
        meter.spend(self.edges.len())?;
        self.offers.clear();
        self.outside.clear();
        self.outside.resize(self.inside.len(), ABSENT_CHUNK);
        let mut useful = vec![false; self.nodes.len()];
        for &root in &self.roots {
            Cost::FREE.lower(&mut self.outside, self.nodes[root as usize].row, 0);
            useful[root as usize] = true;
        }
        // The edges that are kept gather at the back, in their order.
        let mut kept = self.edges.len();
        for column in (0..self.columns.len()).rev() {
            let last = kept;
            for place in self.columns[column].edges.clone().rev() {
                let edge = self.edges[place];
                if useful[edge.to as usize]
                    && let Some(rest) = self.pass_back(table, edge)
                {
                    useful[edge.from as usize] = true;
                    if edge.cell != NONE {
                        useful[edge.cell as usize] = true;
                    }
                    kept -= 1;
                    self.edges[kept] = Edge { rest, ..edge };
                }
            }
            self.columns[column].edges = kept..last;
        }
        Ok(())
    }

    /// Keeps every edge, with nothing known of what lies outside it.
    pub fn keep_all(&mut self) {
        self.outside.clear();
        self.outside.resize(self.inside.len(), [0; 2 * LANES]);
    }

    /// Passes the outside cost of an edge's target back to its parts, and gives it, if the edge is of use.
    #[inline]
    fn pass_back(&mut self, table: &Table, edge: Edge) -> Option<Cost> {
        let row = |node: u32| self.nodes[node as usize].row;
        let (from, to, cell) = (row(edge.from), row(edge.to), (edge.cell != NONE).then(|| row(edge.cell)));
        let (lane, chunks) = (self.length - edge.at as usize, self.chunks(edge.at as usize));
        let (through, rest) = match cell {
            Some(cell) if edge.end == NONE => {
                Cost::least_through(&self.inside[cell as usize..][..chunks], &self.outside[to as usize..][..chunks])
            }
            _ => {
                let end = self.length - edge.end as usize;
                let rest = Cost::at(&self.outside, to, end);
                (cell.map_or(rest, |cell| rest.plus(Cost::at(&self.inside, cell, end))), rest)
            }
        };
        if rest == Cost::ABSENT {
            return None;
        }
        let op = table.moves[edge.by as usize].step.op;
        let before = Cost::at(&self.inside, from, lane).plus(Cost::of(op.ends));
        if !before.plus(through).is_within(self.cap) {
            self.cut = true;
            return None;
        }
        through.plus(Cost::of(op.ends)).lower(&mut self.outside, from, lane);
        match cell {
            Some(cell) if edge.end == NONE => before.lower_row(&mut self.outside, cell, to, chunks),
            Some(cell) => _ = before.plus(rest).lower(&mut self.outside, cell, self.length - edge.end as usize),
            None => {}
        }
        if op.ends != Ends::default() {
            self.offer(op.id, edge);
        }
        Some(rest)
    }

    fn offer(&mut self, op: u64, edge: Edge) {
        let start = edge.at as usize;
        let (mut first_end, mut last_end) = (edge.end as usize, edge.end as usize);
        if edge.end == NONE {
            let (cell, to) = (self.nodes[edge.cell as usize].row, self.nodes[edge.to as usize].row);
            let is_used = |&end: &usize| {
                Cost::at(&self.inside, cell, self.length - end) != Cost::ABSENT
                    && Cost::at(&self.outside, to, self.length - end) != Cost::ABSENT
            };
            let mut ends = (start + 1..=self.length).filter(is_used);
            first_end = ends.next().unwrap_or(self.length);
            last_end = ends.next_back().unwrap_or(first_end);
        }
        self.offers.push(Offer { op, start, first_end, last_end });
    }
}
