//! The arguments that say how a grammar is read off a treebank.

use serde_json::{Value, json};

use super::Context;
use crate::column::Column;
use crate::corpus::Corpus;
use crate::error::Result;
use crate::induce::{Generalize, Settings};
use crate::load::treebank::{Label, Treebank};
use crate::study::{Training, fingerprints};

#[derive(clap::Args)]
pub(super) struct InduceArgs {
    /// A word's category: upos, xpos or deprel, or several joined by `+`, then any features, as in upos+Case+Number
    #[arg(long, value_delimiter = '+', default_value = "upos")]
    category: Vec<Label>,
    /// Treat words seen at most N times as examples of unknown words too, so that the grammar can parse new ones
    #[arg(long, value_name = "N", default_value_t = 0)]
    rare: usize,
    /// How far the grammar goes beyond the rules that were seen
    // Only `compare` lets this flag have more than one value.
    #[arg(long, default_value = "none", action = clap::ArgAction::Set)]
    pub generalize: Vec<Generalize>,
    /// Give each word all the rules of its category, and keep relations only as part of --category, so that every
    /// formalism learns from the same information. `compare` and the rungs from `sides` on always do
    #[arg(long)]
    by_category: bool,
    /// Drop rules seen fewer times
    #[arg(long, value_name = "N", default_value_t = 1)]
    min_count: usize,
}

impl InduceArgs {
    pub fn settings(&self, token: Option<Column>) -> Settings {
        Settings {
            token: token.unwrap_or(Column::Upos),
            rare: self.rare,
            generalize: self.generalize[0],
            by_category: self.by_category,
            has_relations: self.category.contains(&Label::Deprel),
            min_count: self.min_count,
        }
    }

    /// The values of the flags, for a `run.json`.
    pub fn flags(&self) -> Value {
        let category: Vec<String> = self.category.iter().map(Label::to_string).collect();
        json!({ "category": category.join("+"), "rare": self.rare, "min_count": self.min_count })
    }

    /// The trees, with no word on how they were read.
    pub fn trees(&self, corpus: Corpus, token: Option<Column>) -> Result<Treebank> {
        Treebank::read(corpus, self.settings(token).token, &self.category)
    }

    pub fn read(&self, corpus: Corpus, token: Option<Column>, context: &Context) -> Result<(Treebank, Settings)> {
        let treebank = self.trees(corpus, token)?;
        context.note(&treebank.notes);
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
