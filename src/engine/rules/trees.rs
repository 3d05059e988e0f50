//! The chart as a [`Forest`], and the tree of each of its derivations.

use smallvec::{SmallVec, smallvec};

use super::items::{Items, Kind, Parsed, RuleEdge, TOP};
use super::weights::Weights;
use crate::engine::budget::{Budget, Spent};
use crate::engine::forest::{Edge, Forest, Step};
use crate::tree::Phrase;
use crate::weight::Weight;

/// Whoever gets a tree will walk it, and drop it, by recursion.
const MAX_DEPTH: usize = 4000;

pub(super) struct RuleForest<'a> {
    pub parsed: Parsed<'a>,
    pub items: &'a mut Items,
    pub weights: &'a Weights,
    /// The weights of the rules, as `weights` was made from them.
    pub rules: &'a [Weight],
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
        self.weights.best[item as usize]
    }
}

impl RuleForest<'_> {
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
