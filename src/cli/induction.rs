//! The arguments that say how a grammar is read off a treebank.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::Context;
use crate::column::Column;
use crate::corpus::Corpus;
use crate::error::Result;
use crate::induce::{Generalize, Settings};
use crate::load::treebank::{Label, Treebank};
use crate::relation::RelationPart;
use crate::study::{Training, fingerprints};

#[derive(clap::Args)]
pub(super) struct InduceArgs {
    /// A word's category: upos, xpos or deprel, or several joined by `+`, then any features, as in upos+Case+Number
    #[arg(long, value_delimiter = '+', default_value = "upos")]
    category: Vec<Label>,
    /// Treat words seen at most N times as examples of unknown words too, so that the grammar can parse new ones
    #[arg(long, value_name = "N", default_value_t = 0)]
    rare: usize,
    /// How far the grammar goes beyond the rules that were seen [default: none, or markov1 with --smooth]
    // Only `compare` lets this flag have more than one value.
    #[arg(long, action = clap::ArgAction::Set)]
    generalize: Vec<Generalize>,
    /// Give each word all the rules of its category, and keep relations only as part of --category, so that every
    /// formalism learns from the same information. `compare` and the rungs from `sides` on always do
    #[arg(long)]
    by_category: bool,
    /// Drop rules seen fewer times
    #[arg(long, value_name = "N", default_value_t = 1)]
    min_count: usize,
    /// Weigh each rule and word by its relative frequency, so that analyses are ranked
    #[arg(long)]
    weights: bool,
    /// Add weights that back off to the more general rungs, so that nearly every sentence gets a tree
    #[arg(long)]
    smooth: bool,
}

impl InduceArgs {
    /// The rungs that are asked for, in the order of the ladder. Whole rules have no history to back off from, so they
    /// are smoothed as `sides`.
    pub fn rungs(&self) -> BTreeSet<Generalize> {
        let (least, default) =
            if self.smooth { (Generalize::Sides, Generalize::Markov1) } else { (Generalize::None, Generalize::None) };
        self.generalize
            .iter()
            .map(|&rung| rung.max(least))
            .chain(self.generalize.is_empty().then_some(default))
            .collect()
    }

    pub fn settings(&self, token: Option<Column>) -> Settings {
        let columns = || self.category.iter().filter(|label| label.feature().is_none());
        Settings {
            token: token.unwrap_or(Column::Upos),
            rare: self.rare,
            generalize: self.rungs().pop_first().unwrap_or(Generalize::None),
            by_category: self.by_category,
            deprel: columns()
                .position(|&label| label == Label::Deprel)
                .map(|at| RelationPart::at(at, columns().count())),
            min_count: self.min_count,
            weights: self.weights || self.smooth,
            smooth: self.smooth,
        }
    }

    /// The values of the flags, for a `run.json`.
    pub fn flags(&self) -> Value {
        let category: Vec<String> = self.category.iter().map(Label::to_string).collect();
        let mut flags = json!({ "category": category.join("+"), "rare": self.rare, "min_count": self.min_count });
        for (flag, _) in [("weights", self.weights), ("smooth", self.smooth)].into_iter().filter(|flag| flag.1) {
            flags[flag] = true.into();
        }
        flags
    }

    /// The trees, with no word on how they were read.
    pub fn trees(&self, corpus: Corpus, token: Option<Column>) -> Result<Treebank> {
        Treebank::read(corpus, self.settings(token).token, &self.category)
    }

    pub fn read(&self, corpus: Corpus, token: Option<Column>, context: &Context) -> Result<(Treebank, Settings)> {
        let treebank = self.trees(corpus, token)?;
        context.note(&treebank.notes);
        if self.smooth && self.generalize.iter().any(|&rung| rung < Generalize::Sides) {
            context.note(&["--smooth cannot back off from whole rules, so it begins at `sides`".to_owned()]);
        }
        Ok((treebank, self.settings(token)))
    }

    pub fn training(
        &self,
        mut corpus: Corpus,
        token: Option<Column>,
        seed: u64,
        context: &Context,
    ) -> Result<Training> {
        corpus.spool()?;
        let files = fingerprints(&corpus)?;
        let (treebank, settings) = self.read(corpus, token, context)?;
        Ok(Training::new(treebank, files, settings, seed))
    }
}
