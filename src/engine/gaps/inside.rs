//! The inside pass: gives each node a value in a semiring for each gap that it can have.
//!
//! A node holds only the gaps that it has, and that the words outside its span could close. Of all the gaps of a
//! grammar, most nodes have only a few. A join takes gaps by their number of long arcs: the value with none scales the
//! other node's whole list, and only the remaining pairs, if they are within the bound, go through the table.

use std::ops::Range;

use super::algebra::Op;
use super::graph::{Batch, Edge, Evaluator, Graph, Node, Pending, Place, vectorised};
use super::pairs::Pairs;
use super::supply::Supply;
use super::table::{Gap, Product, Table};
use crate::engine::budget::{Budget, Spent};
use crate::engine::semiring::Semiring;
use crate::engine::sets;
use crate::weight::Weight;

/// One gap of a node, with its value.
#[derive(Clone, Copy)]
pub(super) struct Term<V> {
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

/// The values in a semiring of the multiplicities of edges, which are nearly always small.
struct Naturals<S: Semiring>(S, [S::Value; 32]);

impl<S: Semiring> Naturals<S> {
    pub fn new(semiring: S) -> Self {
        let mut small = [S::ZERO; 32];
        (1..small.len()).for_each(|number| small[number] = semiring.add(small[number - 1], S::ONE));
        Self(semiring, small)
    }

    #[inline(always)]
    pub fn get(&self, number: u32) -> S::Value {
        self.1.get(number as usize).copied().unwrap_or_else(|| self.0.natural(&number.into()))
    }
}

/// The sums of the node under way, by gap.
struct Sums<S: Semiring> {
    semiring: S,
    /// Zero unless the gap is among `gaps`, and each with whether it is.
    sums: Vec<(bool, S::Value)>,
    /// The first `len` are those added to, in the order first met, which does not depend on how gaps are numbered.
    gaps: Vec<Gap>,
    len: usize,
}

impl<S: Semiring> Sums<S> {
    /// Makes room for the gaps of `table`.
    #[inline(always)]
    fn fit(&mut self, table: &Table) {
        if self.sums.len() < table.facts.len() {
            self.sums.resize(table.facts.len() + 64, (false, S::ZERO));
            self.gaps.resize(self.sums.len() + 1, Gap::NONE);
        }
    }

    /// Whether a gap is new is all but random, so this has no branch.
    #[inline(always)]
    fn add_scaled(&mut self, terms: &[Term<S::Value>], factor: S::Value) {
        let (sums, gaps, mut len) = (&mut self.sums[..], &mut self.gaps[..], self.len);
        for term in terms {
            let (is_present, sum) = &mut sums[term.gap.index()];
            gaps[len] = term.gap;
            len += usize::from(!*is_present);
            (*is_present, *sum) = (true, self.semiring.add_product(*sum, term.value, factor));
        }
        self.len = len;
    }
}

/// Where the terms of a node are. If it has [`Gap::NONE`], that comes first.
#[derive(Clone, Copy)]
struct TermRange {
    start: u32,
    /// The first of the others.
    open: u32,
    end: u32,
    /// Over those others: the fewest arcs, and all tokens.
    arcs: u32,
    tokens: u64,
}

impl TermRange {
    #[inline(always)]
    fn all(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    #[inline(always)]
    fn others(self) -> Range<usize> {
        self.open as usize..self.end as usize
    }
}

pub(super) struct Inside<'p, 't, S: Semiring> {
    pub table: &'p mut Table<'t>,
    pub supply: &'p mut Supply,
    weighing: Weighing,
    /// By node.
    ranges: Vec<TermRange>,
    terms: Vec<Term<S::Value>>,
    sums: Sums<S>,
    /// The values of [`Table::factors`], as far as they were needed.
    factors: Vec<Option<S::Value>>,
    naturals: Naturals<S>,
    pairs: Pairs,
    /// The edges of all nodes, if they are kept.
    pub graph: Option<Graph>,
    /// Whether the bound left anything out.
    pub is_cut: bool,
}

impl<'p, 't, S: Semiring> Inside<'p, 't, S> {
    pub fn new(semiring: S, table: &'p mut Table<'t>, supply: &'p mut Supply) -> Self {
        let mut sums = Sums { semiring, sums: Vec::new(), gaps: Vec::new(), len: 0 };
        sums.fit(table);
        let (ranges, terms, factors, pairs, graph, is_cut) = Default::default();
        Self {
            table,
            supply,
            weighing: Weighing::Grammar,
            ranges,
            terms,
            sums,
            factors,
            naturals: Naturals::new(semiring),
            pairs,
            graph,
            is_cut,
        }
    }

    /// The same, keeping the edges so that derivations can be read off them.
    pub fn keeping_edges(self, weighing: Weighing) -> Self {
        Self { weighing, graph: Some(Graph::default()), ..self }
    }

    pub fn terms(&self, node: Node) -> &[Term<S::Value>] {
        &self.terms[self.ranges[node.index()].all()]
    }

    /// The terms of a root that leave nothing open, and so are analyses.
    pub fn closed(&self, root: Option<Node>) -> impl Iterator<Item = &Term<S::Value>> {
        root.into_iter().flat_map(|root| self.terms(root)).filter(|term| self.table.is_closed(term.gap))
    }

    /// The sum of all analyses, if there are any.
    pub fn total(&self, root: Option<Node>) -> Option<S::Value> {
        self.closed(root).map(|term| term.value).reduce(|sum, value| self.sums.semiring.add(sum, value))
    }

    /// How many terms were made.
    pub fn items(&self) -> u64 {
        self.terms.len() as u64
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
    fn evaluate(&mut self, place: Place, edges: &[Edge], budget: &mut Budget) -> Result<Option<Node>, Spent> {
        // A node that only renames another shares its terms.
        if let [Edge::Apply { part, op, weight: Weight::ONE, count: 1 } | Edge::Finish { part, op, .. }] = *edges
            && self.table.is_identity(op)
            && self.weight(op, Weight::ONE) == Weight::ONE
        {
            self.ranges.push(self.ranges[part.index()]);
            return Ok(Some(Node(self.ranges.len() as u32 - 1)));
        }
        let mut work = 0;
        for edge in edges {
            work += match *edge {
                Edge::Join { left, right, weight, count } => {
                    let factor = self.factor_of(Op::NONE, weight, count);
                    self.join(left, right, factor, budget)?
                }
                Edge::Apply { part, op, weight, count } => {
                    self.apply(part, op, self.factor_of(op, weight, count), budget)?
                }
                Edge::Finish { part, op, .. } => self.apply(part, op, self.factor_of(op, Weight::ONE, 1), budget)?,
                Edge::Start { head } | Edge::Head { head } => {
                    let gap = self.table.leaf(head);
                    self.add_product(Product { gap, factor: 0 }, S::ONE, S::ONE);
                    1
                }
            };
        }
        budget.work(2 + work + self.sums.len)?;
        self.store(place, budget)
    }

    /// What an edge multiplies by.
    #[inline(always)]
    fn factor_of(&self, op: Op, weight: Weight, count: u32) -> S::Value {
        self.sums.semiring.weigh(self.naturals.get(count), self.weight(op, weight))
    }

    /// Gives the steps that it took and did not count, as does a join.
    #[inline(always)]
    fn apply(&mut self, part: Node, op: Op, factor: S::Value, budget: &mut Budget) -> Result<usize, Spent> {
        let terms = self.ranges[part.index()].all();
        if self.table.is_identity(op) {
            self.sums.add_scaled(&self.terms[terms.clone()], factor);
            return Ok(terms.len());
        }
        let required = self.table.requires(op);
        for at in terms.clone() {
            let Term { gap, value } = self.terms[at];
            if !self.table.facts[gap.index()].wants_all(required) {
                continue;
            }
            for product in self.table.apply(op, gap, budget)? {
                self.add_product(self.table.products[product as usize], value, factor);
            }
        }
        Ok(2 * terms.len())
    }

    #[inline(always)]
    fn join(&mut self, left: Node, right: Node, factor: S::Value, budget: &mut Budget) -> Result<usize, Spent> {
        let (left, right) = (self.ranges[left.index()], self.ranges[right.index()]);
        if left.start < left.open {
            let factor = self.sums.semiring.mul(factor, self.terms[left.start as usize].value);
            self.sums.add_scaled(&self.terms[right.all()], factor);
        }
        if right.start < right.open {
            let factor = self.sums.semiring.mul(factor, self.terms[right.start as usize].value);
            self.sums.add_scaled(&self.terms[left.others()], factor);
        }
        if left.open < left.end && right.open < right.end {
            if left.arcs + right.arcs <= self.table.bound.unwrap_or(u32::MAX)
                || left.tokens & right.tokens.rotate_left(32) != 0
            {
                self.join_open(left, right, factor, budget)?;
            } else {
                self.is_cut = true;
            }
        }
        Ok(left.all().len() + right.all().len())
    }

    /// Joins terms that both have long arcs. Their arcs add up, unless one gap offers what the other wants.
    #[inline(always)]
    fn join_open(
        &mut self,
        left: TermRange,
        right: TermRange,
        factor: S::Value,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        if self.table.bound.is_none() {
            for at in left.others() {
                let (gap, value) = (self.terms[at].gap, self.sums.semiring.mul(factor, self.terms[at].value));
                for other in right.others() {
                    self.join_terms(Term { gap, value }, other, budget)?;
                }
                budget.work(2 * right.others().len())?;
            }
            return Ok(());
        }
        self.pairs
            .index(self.terms[right.others()].iter().map(|term| &self.table.facts[term.gap.index()]), self.table.bound);
        for at in left.others() {
            let (Term { gap, value }, mut joined) = (self.terms[at], 0);
            let (facts, value) = (self.table.facts[gap.index()], self.sums.semiring.mul(factor, value));
            for group in 0..self.pairs.groups() {
                for partner in sets::bits(self.pairs.partners(group, &facts)) {
                    self.join_terms(Term { gap, value }, right.open as usize + 64 * group + partner, budget)?;
                    joined += 1;
                }
            }
            budget.work(2 * joined + self.pairs.groups())?;
            self.is_cut |= joined < right.others().len();
        }
        Ok(())
    }

    #[inline(always)]
    fn join_terms(
        &mut self,
        Term { gap, value }: Term<S::Value>,
        right: usize,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        if let Some(product) = self.table.join(gap, self.terms[right].gap, budget)? {
            self.add_product(product, value, self.terms[right].value);
        }
        Ok(())
    }

    /// The gap that a pass made of two terms, if it joined them.
    pub fn joined(&mut self, left: Gap, right: Gap, budget: &mut Budget) -> Result<Option<Gap>, Spent> {
        let [first, second] = [left, right].map(|gap| self.table.facts[gap.index()]);
        let is_within = first.arcs + second.arcs <= self.table.bound.unwrap_or(u32::MAX);
        Ok(match (left, right) {
            (Gap::NONE, other) | (other, Gap::NONE) => Some(other),
            _ if !is_within && first.tokens & second.tokens.rotate_left(32) == 0 => None,
            _ => self.table.join(left, right, budget)?.map(|product| product.gap),
        })
    }

    #[inline(always)]
    fn add_product(&mut self, product: Product, left: S::Value, right: S::Value) {
        let left = if product.factor == 0 { left } else { self.sums.semiring.mul(left, self.factor(product.factor)) };
        self.sums.fit(self.table);
        self.sums.add_scaled(&[Term { gap: product.gap, value: left }], right);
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

    /// Makes a node of the sums whose gaps could be closed, within the bound, by the words outside its span.
    #[inline(always)]
    fn store(&mut self, place: Place, budget: &mut Budget) -> Result<Option<Node>, Spent> {
        let (start, outside, bound) = (
            self.terms.len() as u32,
            self.supply.outside(place.span),
            self.table.bound.unwrap_or(u32::MAX).min(place.room),
        );
        let mut terms = TermRange { start, open: start, end: start, arcs: u32::MAX, tokens: 0 };
        if let (true, value) = std::mem::replace(&mut self.sums.sums[Gap::NONE.index()], (false, S::ZERO)) {
            self.terms.push(Term { gap: Gap::NONE, value });
            terms.open = start + 1;
        }
        for &gap in &self.sums.gaps[..std::mem::take(&mut self.sums.len)] {
            let (is_present, value) = std::mem::replace(&mut self.sums.sums[gap.index()], (false, S::ZERO));
            let facts = &self.table.facts[gap.index()];
            if is_present && self.supply.suffices(&outside, facts, || &self.table.needs[gap.index()]) {
                self.is_cut |= facts.arcs > bound;
                if facts.arcs <= bound {
                    terms.arcs = terms.arcs.min(facts.arcs);
                    terms.tokens |= facts.tokens;
                    self.terms.push(Term { gap, value });
                }
            }
        }
        terms.end = self.terms.len() as u32;
        if terms.end == start {
            return Ok(None);
        }
        budget.hold::<Term<S::Value>>(terms.all().len())?;
        self.ranges.push(terms);
        Ok(Some(Node(self.ranges.len() as u32 - 1)))
    }
}

impl<S: Semiring> Evaluator for Inside<'_, '_, S> {
    fn add_all(&mut self, batch: Batch, nodes: &mut [Option<Node>], budget: &mut Budget) -> Result<(), Spent> {
        batch.fill(nodes, |Pending { place, edges, .. }| {
            // Only `Modular` has a size, and only it needs the fused multiply-add that is chosen at run time.
            let node = if size_of::<S>() > 0 {
                vectorised(
                    #[inline(always)]
                    || self.evaluate(place, edges, budget),
                )?
            } else {
                self.evaluate(place, edges, budget)?
            };
            if let (Some(graph), Some(_)) = (&mut self.graph, node) {
                graph.push(place.span, edges, budget)?;
            }
            budget.hold::<TermRange>(node.iter().len()).map(|()| node)
        })
    }

    fn is_identity(&self, op: Op) -> bool {
        self.table.is_identity(op)
    }
}
