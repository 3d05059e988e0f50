//! The fast engine for an FB-system: it counts derivations, and lists them or their analysis trees.

use super::gold::Adoptions;
use super::trees;
use crate::engine::rules::{RuleParser, Splices};
use crate::formalism::colours::System;
use crate::grammar::{Outcome, Parser, Productions, Request, Status, WordId};
use crate::tree::Analysis;

pub(super) struct FbParser<'g> {
    pub system: &'g System,
    /// Those of `system`.
    pub productions: &'g Productions,
    pub splices: Splices<'g>,
    pub rules: RuleParser<'g>,
    /// `None` if it has lifts. Its analysis trees are then phrases.
    pub adoptions: Option<&'g Adoptions>,
}

impl Parser for FbParser<'_> {
    fn parse(&mut self, words: &[WordId], gold: Option<&[u32]>, request: &Request) -> Outcome {
        let Self { system, productions, splices, .. } = *self;
        let colour = |rule: usize| system.colours[productions.rules[rule].0 as usize].clone();
        if request.derivations {
            // A backward adoption is marked, since a forward one may join the same colours.
            let label = |rule: usize| colour(rule) + if splices.get(rule) == Some(&Some(1)) { "←" } else { "" };
            return self.rules.parse(words, request, &label, &[]);
        }
        let mut outcome = self.rules.parse(words, request, &colour, splices);
        let Some(adoptions) = self.adoptions.filter(|_| outcome.status == Status::Accepted) else { return outcome };
        for analysis in &mut outcome.analyses {
            if let Analysis::Phrase(tree) = analysis {
                *analysis = Analysis::Dependencies(trees::structure(tree));
            }
        }
        if let Some(heads) = gold {
            let weight = adoptions.best_with(words, heads);
            outcome.gold = Some(weight.is_some());
            outcome.gold_weight = weight.filter(|_| outcome.best.is_some());
        }
        outcome
    }
}
