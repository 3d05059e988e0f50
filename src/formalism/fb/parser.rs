//! The fast engine for an FB-system: it counts derivations, and lists them or their analysis trees.

use rustc_hash::FxHashSet;

use super::gold::Adoptions;
use super::trees::{BACKWARD, OTHER, Tree};
use crate::engine::rules::RuleParser;
use crate::formalism::colours::System;
use crate::grammar::{Outcome, Parser, Productions, Request, Status, WordId};
use crate::tree::Analysis;

/// Many derivations can give one tree. This many are looked at, at most, for each tree that is asked for.
const DERIVATIONS_A_TREE: usize = 256;

pub(super) struct FbParser<'g> {
    pub system: &'g System,
    /// Those of `system`.
    pub productions: &'g Productions,
    pub rules: RuleParser<'g>,
    /// `None` if it has lifts. Its analysis trees are then phrases.
    pub adoptions: Option<&'g Adoptions>,
}

impl Parser for FbParser<'_> {
    fn parse(&mut self, words: &[WordId], gold: Option<&[u32]>, request: &Request) -> Outcome {
        let mut outcome = self.derive(words, request);
        if outcome.status != Status::Accepted || request.derivations {
            return outcome;
        }
        if let Some((adoptions, heads)) = self.adoptions.zip(gold) {
            let weight = adoptions.best_with(words, heads);
            outcome.gold = Some(weight.is_some());
            outcome.gold_weight = weight.filter(|_| outcome.best.is_some());
        }
        if request.trees == 0 {
            return outcome;
        }
        let (mut derived, mut asked) = (outcome.clone(), request.trees);
        loop {
            self.list_trees(&derived, request.trees, &mut outcome);
            let is_last = derived.analyses.len() < asked || asked >= request.trees.saturating_mul(DERIVATIONS_A_TREE);
            if is_last || outcome.analyses.len() == request.trees {
                return outcome;
            }
            asked = asked.saturating_mul(4);
            let more = self.derive(words, &Request { count: false, trees: asked, ..*request });
            derived = if more.analyses.len() > derived.analyses.len() { more } else { return outcome };
        }
    }
}

impl FbParser<'_> {
    /// A backward adoption is marked, since a forward one may join the same colours.
    fn derive(&mut self, words: &[WordId], request: &Request) -> Outcome {
        let (system, productions) = (self.system, self.productions);
        let first = system.represent.len() + system.forward.len();
        let label = |rule: usize| {
            let colour = &system.colours[productions.rules[rule].0 as usize];
            match (request.derivations, (first..first + system.backward.len()).contains(&rule)) {
                (true, true) => format!("{colour}{BACKWARD}"),
                (true, false) => colour.clone(),
                (false, true) => format!("{BACKWARD}{colour}"),
                (false, false) => format!("{OTHER}{colour}"),
            }
        };
        self.rules.parse(words, request, &label)
    }

    /// Gives `outcome` the first distinct trees of these derivations. A tree has the weight of its first derivation,
    /// which is its best.
    fn list_trees(&self, derived: &Outcome, wanted: usize, outcome: &mut Outcome) {
        let trees = derived.analyses.iter().enumerate().filter_map(|(place, own)| Some((place, self.tree(own)?)));
        let mut seen = FxHashSet::default();
        let (places, trees): (Vec<usize>, _) = trees.filter(|(_, tree)| seen.insert(tree.clone())).take(wanted).unzip();
        outcome.weights = places.iter().filter_map(|&place| derived.weights.get(place).copied()).collect();
        outcome.analyses = trees;
    }

    fn tree(&self, derivation: &Analysis) -> Option<Analysis> {
        let Analysis::Phrase(derivation) = derivation else { return None };
        let tree = Tree::of(derivation)?;
        Some(match self.adoptions {
            Some(_) => Analysis::Dependencies(tree.structure()),
            None => Analysis::Phrase(tree.phrase()),
        })
    }
}
