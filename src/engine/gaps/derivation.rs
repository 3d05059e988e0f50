//! Reads derivations off a finished pass. A node of the shared [`Forest`] is one gap of a node of the backbone.

use smallvec::smallvec;

use super::algebra::Op;
use super::graph::{Edge, Node};
use super::inside::Inside;
use super::table::{Gap, Product};
use crate::engine::budget::{Budget, Spent};
use crate::engine::forest::{self, Forest, Ranking};
use crate::engine::semiring::Viterbi;
use crate::weight::Weight;

/// One use of a rule.
#[derive(Clone, Debug, Default)]
pub(crate) struct Constituent {
    pub symbol: u32,
    /// The place of the rule's own word, if it has one, and how many of its parts come before that word.
    pub word: Option<usize>,
    pub parts_before: usize,
    /// From left to right.
    pub parts: Vec<Part>,
    /// What it leaves open, as [`super::Algebra::entries`] says.
    pub open: Vec<u32>,
    /// What the algebra made its finish weigh.
    pub weight: Weight,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Part {
    pub op: Op,
    /// The place of the constituent that it reads, if it reads one.
    pub child: Option<usize>,
}

pub(crate) struct Derivation {
    pub weight: Weight,
    /// Each comes after its children, so the last is the root.
    pub constituents: Vec<Constituent>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Item {
    /// Any analysis.
    Top,
    Term {
        node: Node,
        gap: Gap,
    },
}

/// An edge of the backbone, unless it is from the top; and what the algebra made it weigh.
type EdgeLabel = (Option<Edge>, Weight);

struct TermForest<'a, 'p, 't> {
    inside: &'a mut Inside<'p, 't, Viterbi>,
    root: Node,
}

impl TermForest<'_, '_, '_> {
    fn gaps(&self, node: Node) -> Vec<Gap> {
        self.inside.terms(node).iter().map(|term| term.gap).collect()
    }

    /// Adds each way in which `edge` leads to `gap`.
    fn add_ways(
        &mut self,
        edge: Edge,
        gap: Gap,
        found: &mut Vec<forest::Edge<Item, EdgeLabel>>,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        let item = |node: Node, gap| Item::Term { node, gap };
        let (part, op, weight) = match edge {
            Edge::Apply { part, op, weight, .. } => (part, op, self.inside.weight(op, weight)),
            Edge::Finish { part, op, .. } => (part, op, self.inside.weight(op, Weight::ONE)),
            Edge::Start { .. } | Edge::Head { .. } => {
                found.push(forest::Edge { label: (Some(edge), Weight::ONE), weight: Weight::ONE, parts: smallvec![] });
                return Ok(());
            }
            Edge::Join { left, right, weight, .. } => {
                let weight = self.inside.weight(Op::NONE, weight);
                let (lefts, rights) = (self.gaps(left), self.gaps(right));
                budget.work(lefts.len() * rights.len())?;
                for (first, second) in lefts.iter().flat_map(|&first| rights.iter().map(move |&second| (first, second)))
                {
                    if self.inside.joined(first, second, budget)? == Some(gap) {
                        let parts = smallvec![item(left, first), item(right, second)];
                        found.push(forest::Edge { label: (Some(edge), Weight::ONE), weight, parts });
                    }
                }
                return Ok(());
            }
        };
        for from in self.gaps(part) {
            let table = &mut *self.inside.table;
            let products: Vec<Product> = match table.is_identity(op) {
                true => vec![Product { gap: from, factor: 0 }],
                false => table.apply(op, from, budget)?.map(|product| table.products[product as usize]).collect(),
            };
            for product in products.iter().filter(|product| product.gap == gap) {
                let own = self.inside.weight(Op::NONE, self.inside.table.factors[product.factor].weight);
                found.push(forest::Edge {
                    label: (Some(edge), own),
                    weight: weight * own,
                    parts: smallvec![item(part, from)],
                });
            }
        }
        Ok(())
    }
}

impl Forest for TermForest<'_, '_, '_> {
    type Node = Item;
    type Label = EdgeLabel;

    fn edges(
        &mut self,
        item: Item,
        _: usize,
        budget: &mut Budget,
    ) -> Result<Vec<forest::Edge<Item, EdgeLabel>>, Spent> {
        let mut found = Vec::new();
        let Item::Term { node, gap } = item else {
            let parts = |gap| smallvec![Item::Term { node: self.root, gap }];
            let edge = |gap| forest::Edge { label: (None, Weight::ONE), weight: Weight::ONE, parts: parts(gap) };
            return Ok(self.inside.closed(Some(self.root)).map(|term| edge(term.gap)).collect());
        };
        let edges = self.inside.graph.as_ref().map_or(Vec::new(), |graph| graph.edges(node.0).to_vec());
        edges.into_iter().try_for_each(|edge| self.add_ways(edge, gap, &mut found, budget))?;
        Ok(found)
    }

    fn best(&self, item: Item) -> Weight {
        match item {
            Item::Top => self.inside.total(Some(self.root)),
            Item::Term { node, gap } => {
                self.inside.terms(node).iter().find(|term| term.gap == gap).map(|term| term.value)
            }
        }
        .unwrap_or(Weight::ZERO)
    }
}

/// The best derivations of a pass that kept its edges, one after another.
pub(super) struct Derivations<'a, 'p, 't>(Ranking<TermForest<'a, 'p, 't>>);

impl<'a, 'p, 't> Derivations<'a, 'p, 't> {
    pub fn new(inside: &'a mut Inside<'p, 't, Viterbi>, root: Node, wanted: usize) -> Self {
        debug_assert!(inside.graph.is_some());
        Self(Ranking::new(TermForest { inside, root }, Item::Top, wanted))
    }

    pub fn next(&mut self, budget: &mut Budget) -> Result<Option<Derivation>, Spent> {
        let Some(found) = self.0.next(budget)? else { return Ok(None) };
        // The constituents under way, each with the number of its nodes that are yet to be read.
        let (mut open, mut constituents) = (vec![(Constituent::default(), 1)], Vec::new());
        for forest::Step { node, label: (edge, weight), parts } in found.steps {
            let Some((current, unread)) = open.last_mut() else { break };
            *unread = *unread + parts - 1;
            match (edge, node) {
                (Some(Edge::Finish { symbol, .. }), Item::Term { gap, .. }) => {
                    let entries = self.0.forest.inside.table.entries(gap);
                    open.push((Constituent { symbol, open: entries, weight, ..Constituent::default() }, 1));
                }
                (Some(Edge::Apply { op, .. }), _) if op != Op::NONE => current.parts.push(Part { op, child: None }),
                (Some(Edge::Head { head }), _) => {
                    (current.word, current.parts_before) = (head.map(|word| word as usize), current.parts.len());
                }
                _ => {}
            }
            while let Some((finished, _)) = open.pop_if(|(_, unread)| *unread == 0) {
                let Some((parent, unread)) = open.last_mut() else { break };
                *unread -= 1;
                parent.parts.last_mut().into_iter().for_each(|part| part.child = Some(constituents.len()));
                constituents.push(finished);
            }
        }
        Ok(Some(Derivation { weight: found.weight, constituents }))
    }
}
