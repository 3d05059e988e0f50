//! The inside pass: gives each node a value in a semiring for each gap that it can have.
//!
//! A node holds only the gaps that it has, and that the words outside its span could close. A grammar has thousands
//! of gaps with two long arcs, of which an item has a few. A join is done by degree: the value with no long arc scales
//! the other node's whole list, and only the remaining pairs, if they are within the bound, go through the table.

use std::ops::Range;

use super::algebra::Op;
use super::graph::{Edge, Evaluator, Graph, Node};
use super::supply::{Span, Supply};
use super::table::{Gap, Product, Table};
use crate::engine::budget::{Budget, Spent};
use crate::engine::semiring::Semiring;
use crate::weight::Weight;

#[derive(Clone, Copy)]
pub(super) struct Lane<V> {
    pub gap: Gap,
    pub value: V,
}

/// What an edge weighs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Weighing {
    /// What the grammar says.
    Grammar,
    /// 1/e for each end of a long arc, so that the best derivation has the fewest.
    FewestArcs,
}

/// The sums of the node under way, by gap.
struct Sums<S: Semiring> {
    semiring: S,
    /// Each with the mark of the last node that added to it.
    sums: Vec<(u32, S::Value)>,
    mark: u32,
    /// In the order first added to, which does not depend on how gaps are numbered.
    gaps: Vec<Gap>,
}

impl<S: Semiring> Sums<S> {
    #[inline(always)]
    fn add_product(&mut self, gap: Gap, left: S::Value, right: S::Value) {
        match self.sums.get_mut(gap.index()) {
            Some((mark, sum)) if *mark == self.mark => *sum = self.semiring.add_product(*sum, left, right),
            _ => self.begin(gap, self.semiring.mul(left, right)),
        }
    }

    #[inline(always)]
    fn begin(&mut self, gap: Gap, value: S::Value) {
        if self.sums.len() <= gap.index() {
            self.sums.resize(2 * gap.index() + 64, (0, S::ZERO));
        }
        self.sums[gap.index()] = (self.mark, value);
        self.gaps.push(gap);
    }
}

pub(super) struct Inside<'p, 't, S: Semiring> {
    pub table: &'p mut Table<'t>,
    supply: &'p mut Supply,
    weighing: Weighing,
    /// For each node, its part of `lanes`. If it has [`Gap::NONE`], that comes first.
    ranges: Vec<Range<u32>>,
    lanes: Vec<Lane<S::Value>>,
    sums: Sums<S>,
    /// The values of [`Table::factors`], as far as they were needed.
    factors: Vec<Option<S::Value>>,
    /// The arcs and the meetings of the lanes on one side of the join under way.
    partners: Vec<(u32, u64)>,
    /// The edges of all nodes, if they are kept.
    pub graph: Option<Graph>,
    /// Whether the bound left anything out.
    pub is_cut: bool,
}

impl<'p, 't, S: Semiring> Inside<'p, 't, S> {
    pub fn new(semiring: S, table: &'p mut Table<'t>, supply: &'p mut Supply) -> Self {
        let sums = Sums { semiring, sums: Vec::new(), mark: 0, gaps: Vec::new() };
        let (ranges, lanes, factors, partners, graph, is_cut) = Default::default();
        Self { table, supply, weighing: Weighing::Grammar, ranges, lanes, sums, factors, partners, graph, is_cut }
    }

    /// The same, keeping the edges so that derivations can be read off them.
    pub fn keeping_edges(self, weighing: Weighing) -> Self {
        Self { weighing, graph: Some(Graph::default()), ..self }
    }

    pub fn lanes(&self, node: u32) -> &[Lane<S::Value>] {
        &self.lanes[usizes(&self.ranges[node as usize])]
    }

    /// The lanes of a root that are whole analyses.
    pub fn wholes(&self, root: Option<Node>) -> impl Iterator<Item = &Lane<S::Value>> {
        root.into_iter().flat_map(|root| self.lanes(root.number)).filter(|lane| self.table.is_closed(lane.gap))
    }

    /// The sum of all whole analyses, if there are any.
    pub fn total(&self, root: Option<Node>) -> Option<S::Value> {
        self.wholes(root).map(|lane| lane.value).reduce(|sum, value| self.sums.semiring.add(sum, value))
    }

    /// How many lanes were made.
    pub fn items(&self) -> u64 {
        self.lanes.len() as u64
    }

    /// What an edge that applies `op` weighs in this pass, if the grammar gives it `weight`.
    #[inline(always)]
    pub fn weight(&self, op: Op, weight: Weight) -> Weight {
        match self.weighing {
            Weighing::Grammar => weight,
            Weighing::FewestArcs if op == Op::NONE => Weight::ONE,
            Weighing::FewestArcs => Weight::from_ln(-(self.table.ends(op).len() as f64)),
        }
    }

    #[inline(always)]
    fn evaluate(&mut self, span: Span, edges: &[Edge], budget: &mut Budget) -> Result<Option<Node>, Spent> {
        // A node that only renames another shares its lanes.
        if let [Edge::Apply { part, op, weight: Weight::ONE } | Edge::Finish { part, op, .. }] = *edges
            && self.table.is_identity(op)
            && self.weight(op, Weight::ONE) == Weight::ONE
        {
            self.ranges.push(self.ranges[part.number as usize].clone());
            return Ok(Some(Node { number: self.ranges.len() as u32 - 1, ..part }));
        }
        self.sums.mark += 1;
        self.sums.gaps.clear();
        for edge in edges {
            match *edge {
                Edge::Join { left, right } => self.join(left, right, budget)?,
                Edge::Apply { part, op, weight } => self.apply(part, op, weight, budget)?,
                Edge::Finish { part, op, .. } => self.apply(part, op, Weight::ONE, budget)?,
                Edge::Start { head } | Edge::Head { head } => {
                    self.sums.add_product(self.table.leaf(head), S::ONE, S::ONE)
                }
            }
        }
        self.store(span, budget)
    }

    #[inline(always)]
    fn apply(&mut self, part: Node, op: Op, weight: Weight, budget: &mut Budget) -> Result<(), Spent> {
        let (semiring, lanes) = (self.sums.semiring, usizes(&self.ranges[part.number as usize]));
        let factor = semiring.weigh(S::ONE, self.weight(op, weight));
        if self.table.is_identity(op) {
            self.lanes[lanes.clone()].iter().for_each(|lane| self.sums.add_product(lane.gap, lane.value, factor));
            return budget.work(lanes.len());
        }
        for at in lanes.clone() {
            let Lane { gap, value } = self.lanes[at];
            for product in self.table.apply(op, gap, budget)? {
                self.add_product(self.table.products[product as usize], value, factor);
            }
        }
        budget.work(2 * lanes.len())
    }

    #[inline(always)]
    fn join(&mut self, left: Node, right: Node, budget: &mut Budget) -> Result<(), Spent> {
        let [mut left, mut right] = [left, right].map(|node| usizes(&self.ranges[node.number as usize]));
        budget.work(left.len() + right.len() - 1)?;
        if let Lane { gap: Gap::NONE, value } = self.lanes[left.start] {
            self.lanes[right.clone()].iter().for_each(|lane| self.sums.add_product(lane.gap, value, lane.value));
            left.start += 1;
        }
        if let Lane { gap: Gap::NONE, value } = self.lanes[right.start] {
            self.lanes[left.clone()].iter().for_each(|lane| self.sums.add_product(lane.gap, lane.value, value));
            right.start += 1;
        }
        if left.is_empty() || right.is_empty() { Ok(()) } else { self.join_open(left, right, budget) }
    }

    /// Joins lanes that both have long arcs. Their arcs add up, unless one gap offers what the other wants.
    #[inline(always)]
    fn join_open(&mut self, left: Range<usize>, right: Range<usize>, budget: &mut Budget) -> Result<(), Spent> {
        let (bound, facts) = (self.table.bound.unwrap_or(u32::MAX), &self.table.facts);
        let partner =
            |lane: &Lane<S::Value>| (facts[lane.gap.index()].arcs, facts[lane.gap.index()].meetings.rotate_left(32));
        self.partners.clear();
        self.partners.extend(self.lanes[right.clone()].iter().map(partner));
        let (fewest, any) = self.partners.iter().fold((u32::MAX, 0), |all, one| (all.0.min(one.0), all.1 | one.1));
        for at in left {
            let lane = self.lanes[at];
            let (room, meetings) =
                (bound - self.table.facts[lane.gap.index()].arcs, self.table.facts[lane.gap.index()].meetings);
            if fewest > room && meetings & any == 0 {
                self.is_cut = true;
                continue;
            }
            let mut joined = 0;
            for partner in 0..right.len() {
                let (arcs, others) = self.partners[partner];
                if (arcs <= room) | (meetings & others != 0) {
                    let other = self.lanes[right.start + partner];
                    if let Some(product) = self.table.join(lane.gap, other.gap, budget)? {
                        self.add_product(product, lane.value, other.value);
                    }
                    joined += 1;
                }
            }
            self.is_cut |= joined < right.len();
            budget.work(2 * joined + right.len() / 4)?;
        }
        Ok(())
    }

    /// The gap that a pass made of two lanes, if it joined them.
    pub fn joined(&mut self, left: Gap, right: Gap, budget: &mut Budget) -> Result<Option<Gap>, Spent> {
        let [first, second] = [left, right].map(|gap| self.table.facts[gap.index()]);
        let is_within = first.arcs + second.arcs <= self.table.bound.unwrap_or(u32::MAX);
        Ok(match (left, right) {
            (Gap::NONE, other) | (other, Gap::NONE) => Some(other),
            _ if !is_within && first.meetings & second.meetings.rotate_left(32) == 0 => None,
            _ => self.table.join(left, right, budget)?.map(|product| product.gap),
        })
    }

    #[inline(always)]
    fn add_product(&mut self, product: Product, left: S::Value, right: S::Value) {
        let left = if product.factor == 0 { left } else { self.sums.semiring.mul(left, self.factor(product.factor)) };
        self.sums.add_product(product.gap, left, right);
    }

    fn factor(&mut self, number: u32) -> S::Value {
        if let Some(&Some(value)) = self.factors.get(number as usize) {
            return value;
        }
        let (semiring, factor) = (self.sums.semiring, &self.table.factors[number]);
        let value = semiring.weigh(semiring.natural(&factor.count), self.weight(Op::NONE, factor.weight));
        self.factors.resize(self.table.factors.len(), None);
        *self.factors[number as usize].insert(value)
    }

    /// Makes a node of the sums whose gaps could be closed, within the bound, by the words outside `span`.
    #[inline(always)]
    fn store(&mut self, span: Span, budget: &mut Budget) -> Result<Option<Node>, Spent> {
        let (first, outside, mut opened) = (self.lanes.len(), self.supply.outside(span), u32::MAX);
        for &gap in &self.sums.gaps {
            let facts = &self.table.facts[gap.index()];
            if !self.supply.meets(&outside, facts, &self.table.needs[gap.index()]) {
                continue;
            } else if facts.arcs > self.table.bound.unwrap_or(u32::MAX) {
                self.is_cut = true;
                continue;
            }
            opened = opened.min(facts.opened);
            self.lanes.push(Lane { gap, value: self.sums.sums[gap.index()].1 });
            if gap == Gap::NONE {
                let last = self.lanes.len() - 1;
                self.lanes.swap(first, last);
            }
        }
        budget.work(2 + self.sums.gaps.len())?;
        if self.lanes.len() == first {
            return Ok(None);
        }
        budget.hold::<Lane<S::Value>>(self.lanes.len() - first)?;
        self.ranges.push(first as u32..self.lanes.len() as u32);
        Ok(Some(Node { number: self.ranges.len() as u32 - 1, opened }))
    }
}

impl<S: Semiring> Evaluator for Inside<'_, '_, S> {
    fn add(&mut self, span: Span, edges: &[Edge], budget: &mut Budget) -> Result<Option<Node>, Spent> {
        // Only `Modular` has a size, and only it needs the fused multiply-add that is chosen at run time.
        let node = if size_of::<S>() > 0 {
            pulp::Arch::new().dispatch(
                #[inline(always)]
                || self.evaluate(span, edges, budget),
            )?
        } else {
            self.evaluate(span, edges, budget)?
        };
        if let (Some(graph), Some(_)) = (&mut self.graph, node) {
            graph.push(span, edges, budget)?;
        }
        // Its range, and the chart's note of it.
        budget.hold::<[u32; 6]>(node.iter().len()).map(|()| node)
    }
}

#[inline(always)]
fn usizes(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}
