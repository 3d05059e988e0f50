//! The chart as a [`Forest`], and the tree of each of its derivations.

use smallvec::{SmallVec, smallvec};

use super::items::{Item, Items, Kind, Parsed, RuleEdge, TOP};
use super::viterbi::Viterbi;
use super::weights::Weights;
use crate::engine::budget::{Budget, Spent};
use crate::engine::forest::{Edge, Forest, Step};
use crate::intern::Interner;
use crate::tree::Phrase;
use crate::weight::Weight;

/// Whoever gets a tree will walk it, and drop it, by recursion.
const MAX_DEPTH: usize = 4000;

/// For each rule, the place of the symbol whose daughters stand in its stead in a tree, if there is one. Such a rule
/// has several symbols, and none is nullable. With no entries, each derivation is its own tree.
pub(crate) type Splices<'a> = &'a [Option<u8>];

/// What a derivation of an item shows. Its parts are numbers in [`RuleForest::shapes`].
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    Word(u32),
    Prefix(Vec<u32>),
    /// A nonterminal and its daughters.
    Tree(u32, Vec<u32>),
}

impl Shape {
    fn parts(&self) -> &[u32] {
        match self {
            Self::Word(_) => &[],
            Self::Prefix(parts) | Self::Tree(_, parts) => parts,
        }
    }
}

pub(super) struct RuleForest<'a> {
    pub parsed: Parsed<'a>,
    pub items: &'a mut Items,
    pub weights: &'a Weights,
    /// If there is one, `weights` has only the best weight of [`TOP`], and this has the others.
    pub viterbi: Option<&'a Viterbi>,
    /// The weights of the rules, as `weights` was made from them.
    pub rules: &'a [Weight],
    pub splices: Splices<'a>,
    pub shapes: Interner<Shape>,
}

impl Forest for RuleForest<'_> {
    type Node = u32;
    /// The rule, if the edge builds a nonterminal.
    type Label = Option<u32>;

    fn edges(&mut self, item: u32, _: usize, budget: &mut Budget) -> Result<Vec<Edge<u32, Option<u32>>>, Spent> {
        let mut found = Vec::new();
        self.items.edges(self.parsed, item, &mut found, budget)?;
        if found.is_empty() {
            return Ok(vec![Edge { label: None, weight: Weight::ONE, parts: SmallVec::new() }]);
        }
        found[..=self.weights.preferred.get(&item).copied().unwrap_or(0)].rotate_right(1);
        let edge = |RuleEdge { prefix, last }| {
            let mut edge = match self.items.all[item as usize].kind {
                Kind::Prefix => Edge { label: None, weight: Weight::ONE, parts: smallvec![prefix, last] },
                Kind::Symbol => Edge { label: Some(last), weight: self.rules[last as usize], parts: smallvec![prefix] },
            };
            // Rounding can make a cycle that weighs 1 seem a little heavier, and so worth going round.
            let whole = edge.parts.iter().fold(edge.weight, |all, &part| all * self.best(part));
            edge.weight = edge.weight / (whole.max(self.best(item)) / self.best(item));
            edge
        };
        Ok(found.into_iter().map(edge).collect())
    }

    fn best(&self, item: u32) -> Weight {
        match self.viterbi.filter(|_| item != TOP) {
            Some(viterbi) => viterbi.best(self.parsed, self.items.all[item as usize]),
            None => self.weights.best[item as usize],
        }
    }

    fn has_repeats(&self) -> bool {
        !self.splices.is_empty()
    }

    fn analysis(&mut self, item: u32, rule: &Option<u32>, parts: &[u32], budget: &mut Budget) -> Result<u32, Spent> {
        let Item { kind, of, start, .. } = self.items.all[item as usize];
        let mut daughters = parts.first().map(|&prefix| self.shapes[prefix].parts().to_vec()).unwrap_or_default();
        daughters.extend(parts.get(1));
        let shape = match *rule {
            _ if item == TOP => return Ok(parts[0]),
            None if kind == Kind::Symbol => Shape::Word(start),
            None => Shape::Prefix(daughters),
            Some(rule) => {
                if let Some(at) = self.spliced(rule) {
                    daughters.splice(at..=at, self.shapes[daughters[at]].parts().iter().copied());
                }
                Shape::Tree(of, daughters)
            }
        };
        budget.work(16 + shape.parts().len())?;
        budget.hold::<u32>(32 + 2 * shape.parts().len()).map(|()| self.shapes.intern(&shape))
    }
}

impl RuleForest<'_> {
    fn spliced(&self, rule: u32) -> Option<usize> {
        self.splices.get(rule as usize).copied().flatten().map(usize::from)
    }

    /// `label` names the node that the rule of a number makes.
    pub fn tree(&self, steps: &[Step<u32, Option<u32>>], label: &dyn Fn(usize) -> String) -> Result<Phrase, Spent> {
        // Read backwards, a derivation has its parts before their whole. Each leaves its trees, and their depth.
        let mut made: Vec<(Vec<Phrase>, usize)> = Vec::new();
        for step in steps.iter().rev().filter(|step| step.node != TOP) {
            let (mut trees, mut depth) = (Vec::new(), 0);
            for (part, own) in made.drain(made.len() - step.parts..).rev() {
                depth = depth.max(own);
                if trees.is_empty() { trees = part } else { trees.extend(part) }
            }
            if let Some(at) = step.label.and_then(|rule| self.spliced(rule))
                && let Phrase::Branch(_, daughters) = &mut trees[at]
            {
                let daughters = std::mem::take(daughters);
                trees.splice(at..=at, daughters);
            }
            let item = self.items.all[step.node as usize];
            made.push(match step.label {
                Some(_) if depth == MAX_DEPTH => return Err(Spent::Memory),
                Some(rule) => (vec![Phrase::Branch(label(rule as usize), trees)], depth + 1),
                None if item.kind == Kind::Symbol => (vec![Phrase::Word(item.start as usize)], 0),
                None => (trees, depth),
            });
        }
        Ok(made.swap_remove(0).0.swap_remove(0))
    }
}
