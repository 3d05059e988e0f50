//! Follows the edges of a projection with charges. A node has a row of numbers for each of its tallies.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::automaton::Table;
use super::cost::Cost;
use super::machine::{Ends, Machine, Op};
use super::meter::{Meter, Metered};
use super::projection::{Column, Edge, NONE, Projection};
use super::semiring::{Mark, Semiring, Totals, WIDTH};
use super::store::Store;
use super::tallies::{NEUTRAL, Product, Tallies};

/// A row of a cell, and what it makes of a given tally under a given op.
#[derive(Clone, Copy)]
struct Partner {
    lanes: u32,
    product: Product,
    ends: Ends,
}

/// The tallies that a node holds at one end, with their values.
struct Held<V> {
    of: (u32, u32),
    values: Vec<(u32, V)>,
}

/// The memory of a pass, kept from one sentence to the next.
#[derive(Default)]
pub(super) struct Chart<V> {
    /// The rows of states, which last for one start, and those of cells, which last for the sentence.
    stores: [Store<V>; 2],
    /// For a cell, a tally and an op, a range of `partners`.
    joins: FxHashMap<(u32, u32, u64), Range<u32>>,
    partners: Vec<Partner>,
}

impl<V: Clone + Default + PartialEq> Chart<V> {
    /// The tallies that a cell holds in `lane`, with their values.
    pub fn cell(&self, cell: u32, lane: usize) -> impl Iterator<Item = (u32, &V)> {
        self.held(true, cell, lane)
    }

    #[inline(always)]
    fn held(&self, is_cell: bool, node: u32, lane: usize) -> impl Iterator<Item = (u32, &V)> {
        let store = &self.stores[usize::from(is_cell)];
        store
            .rows(node)
            .map(move |row| (row.tally, &store.lanes[row.lanes as usize + lane]))
            .filter(|held| *held.1 != V::default())
    }

    fn bytes(&self) -> usize {
        self.stores.iter().map(Store::bytes).sum::<usize>() + 40 * self.joins.len() + size_of_val(&self.partners[..])
    }
}

/// One pass over a pruned projection.
pub(super) struct Pass<'a, S: Semiring> {
    pub chart: &'a mut Chart<S::Value>,
    pub semiring: &'a mut S,
    pub projection: &'a Projection,
    pub table: &'a Table,
    pub machine: &'a mut dyn Machine,
    pub tallies: &'a mut Tallies,
    pub meter: &'a mut Meter,
}

impl<S: Semiring> Pass<'_, S> {
    pub fn totals(mut self) -> Metered<Totals<S::Value>> {
        self.chart.stores.iter_mut().for_each(|store| store.reset(self.projection.nodes.len()));
        self.chart.joins.clear();
        self.chart.partners.clear();
        for column in &self.projection.columns {
            pulp::Arch::new().dispatch(
                #[inline(always)]
                || self.column(column),
            )?;
        }
        let held = self.projection.roots.iter().flat_map(|&root| self.chart.cell(root, 0));
        let whole = held.filter(|&(tally, _)| self.tallies.charge(tally).is_empty());
        let mut totals: Vec<_> = whole.map(|(tally, value)| (self.tallies.ends(tally).arcs(), value.clone())).collect();
        totals.sort_by_key(|total| total.0);
        Ok(totals)
    }

    #[inline(always)]
    fn column(&mut self, column: &Column) -> Metered<()> {
        let (projection, start, one) = (self.projection, column.start, self.semiring.one());
        self.chart.stores[0].drop_rows();
        self.chart.stores[1].close();
        for seed in column.seeds.clone() {
            let lanes = self.lanes(false, seed, NEUTRAL, start);
            self.chart.stores[0].lanes[lanes + projection.length - start] = one.clone();
        }
        let mut left = Held { of: (NONE, 0), values: Vec::new() };
        let mut right = Held { of: (NONE, 0), values: Vec::new() };
        let (nothing, mut weighted) = ([(NEUTRAL, one)], Vec::new());
        for edge in &projection.edges[column.edges.clone()] {
            self.gather(&mut left, start, edge.from, edge.at)?;
            if left.values.is_empty() {
                continue;
            }
            let (mut before, ways) = (&left.values, self.table.moves[edge.by as usize].ways);
            if ways > 1 {
                weighted.clear();
                weighted.extend(before.iter().map(|(tally, value)| (*tally, self.semiring.scaled(value, ways))));
                before = &weighted;
            }
            if edge.end == NONE {
                self.read_all(edge, start, before)?;
            } else if edge.cell == NONE {
                self.read_one(edge, start, before, &nothing)?;
            } else {
                self.gather(&mut right, start, edge.cell, edge.end)?;
                self.read_one(edge, start, before, &right.values)?;
            }
        }
        Ok(())
    }

    /// Fills `held` with what `node` holds at `end` and could still use.
    #[inline(always)]
    fn gather(&mut self, held: &mut Held<S::Value>, start: usize, node: u32, end: u32) -> Metered<()> {
        if held.of == (node, end) {
            return Ok(());
        }
        held.of = (node, end);
        held.values.clear();
        let (facts, lane) = (&self.projection.nodes[node as usize], self.projection.length - end as usize);
        let outside = Cost::at(&self.projection.outside, facts.row, lane).ends();
        for (tally, value) in self.chart.held(facts.is_cell, node, lane) {
            if self.tallies.admit(self.tallies.ends(tally) + outside)
                && self.tallies.fits(self.machine, tally, start, end as usize)
            {
                held.values.push((tally, value.clone()));
            }
        }
        self.meter.items += held.values.len() as u64;
        self.meter.spend(1 + held.values.len())?;
        if held.values.len() > 8 || lane > 32 { self.check_memory() } else { Ok(()) }
    }

    fn check_memory(&self) -> Metered<()> {
        let lanes = self.chart.stores.iter().map(|store| store.lanes.len()).sum();
        self.meter
            .hold(self.projection.bytes() + self.chart.bytes() + self.tallies.bytes() + self.semiring.bytes(lanes))
    }

    /// Follows an edge to one end.
    #[inline(always)]
    fn read_one(
        &mut self,
        edge: &Edge,
        start: usize,
        left: &[(u32, S::Value)],
        right: &[(u32, S::Value)],
    ) -> Metered<()> {
        let op = self.table.moves[edge.by as usize].step.op;
        self.meter.spend(2 * left.len() * right.len())?;
        for (before, left) in left {
            for (read, right) in right {
                if op.id == Op::PLAIN.id && (*before == NEUTRAL || *read == NEUTRAL) {
                    self.add_one(edge, start, Product { tally: before + read, ways: 0 }, left, right);
                    continue;
                } else if !self.tallies.has_room((*before, op, *read), edge.end as usize - start) {
                    continue;
                }
                for product in self.tallies.join(self.machine, (*before, op, *read), self.meter)? {
                    self.add_one(edge, start, self.tallies.products[product as usize], left, right);
                }
            }
            if right.len() > 8 {
                self.check_memory()?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn add_one(&mut self, edge: &Edge, start: usize, product: Product, left: &S::Value, right: &S::Value) {
        let Product { tally, ways } = product;
        if self.tallies.admit(self.tallies.ends(tally) + edge.rest.ends())
            && self.tallies.fits(self.machine, tally, start, edge.end as usize)
        {
            let is_cell = self.projection.nodes[edge.to as usize].is_cell;
            let lane = self.lanes(is_cell, edge.to, tally, start) + self.projection.length - edge.end as usize;
            let scaled = self.scaled(left, ways);
            let sum = &mut self.chart.stores[usize::from(is_cell)].lanes[lane];
            self.semiring.add_product(sum, scaled.as_ref().unwrap_or(left), right, Mark { by: edge.by, tally });
        }
    }

    /// Follows an edge to all the ends of its cell.
    #[inline(always)]
    fn read_all(&mut self, edge: &Edge, start: usize, left: &[(u32, S::Value)]) -> Metered<()> {
        let op = self.table.moves[edge.by as usize].step.op;
        let width = (self.projection.length - edge.at as usize).next_multiple_of(WIDTH);
        let first_end = self.projection.nodes[edge.cell as usize].first_end as usize;
        for (before, left) in left {
            let partners = self.partners(edge.cell, *before, op, first_end - start)?;
            self.meter.spend(1 + partners.len() * (2 + S::EFFORT * width / (4 * WIDTH)))?;
            for partner in partners.clone() {
                let Partner { lanes, product: Product { tally, ways }, ends } = self.chart.partners[partner as usize];
                if self.tallies.admit(ends + edge.rest.ends())
                    && self.tallies.fits(self.machine, tally, start, first_end)
                {
                    let to = self.lanes(false, edge.to, tally, start);
                    let scaled = self.scaled(left, ways);
                    let [states, cells] = &mut self.chart.stores;
                    let (sums, right) = (&mut states.lanes[to..][..width], &cells.lanes[lanes as usize..][..width]);
                    self.semiring.add_row(sums, scaled.as_ref().unwrap_or(left), right, Mark { by: edge.by, tally });
                }
            }
            if partners.len() > 8 {
                self.check_memory()?;
            }
        }
        Ok(())
    }

    /// The rows of a whole cell that `before` can be joined with. Every later start asks again for the same,
    /// and its shortest `span` is only longer.
    #[inline(always)]
    fn partners(&mut self, cell: u32, before: u32, op: Op, span: usize) -> Metered<Range<u32>> {
        if let Some(partners) = self.chart.joins.get(&(cell, before, op.id)) {
            return Ok(partners.clone());
        }
        let first = self.chart.partners.len() as u32;
        for row in self.chart.stores[1].rows(cell) {
            self.meter.spend(1)?;
            if !self.tallies.has_room((before, op, row.tally), span) {
                continue;
            }
            for product in self.tallies.join(self.machine, (before, op, row.tally), self.meter)? {
                let product = self.tallies.products[product as usize];
                self.chart.partners.push(Partner { lanes: row.lanes, product, ends: self.tallies.ends(product.tally) });
            }
        }
        let partners = first..self.chart.partners.len() as u32;
        self.chart.joins.insert((cell, before, op.id), partners.clone());
        self.check_memory()?;
        Ok(partners)
    }

    #[inline(always)]
    fn scaled(&self, value: &S::Value, ways: u32) -> Option<S::Value> {
        Some(self.semiring.times(value, &self.tallies.ways[ways.checked_sub(1)? as usize]))
    }

    /// The first lane of a node's row for `tally`, which is made if it is new.
    #[inline(always)]
    fn lanes(&mut self, is_cell: bool, node: u32, tally: u32, start: usize) -> usize {
        let store = &mut self.chart.stores[usize::from(is_cell)];
        store.find(node, tally).unwrap_or_else(|| {
            let width = (self.projection.length - start + 1).next_multiple_of(WIDTH);
            self.meter.steps += (2 + width / WIDTH) as u64;
            store.add(node, tally, width, self.tallies.len())
        })
    }
}
