//! How a grammar is read off a treebank, as the user puts it. The fields are also the flags of the commands.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::Loaded;
use super::treebank::{Label, Treebank};
use crate::column::Column;
use crate::corpus::Corpus;
use crate::error::Result;
use crate::formalism::Formalism;
use crate::induce::{Generalize, Settings};
use crate::relation::RelationPart;
use crate::text::{counted, grouped};

#[derive(clap::Args)]
pub(crate) struct Recipe {
    /// A word's category: upos, xpos or deprel, or several joined by `+`, then any features, as in upos+Case+Number
    #[arg(long, value_delimiter = '+', default_value = "upos")]
    pub category: Vec<Label>,
    /// Treat words seen at most N times as examples of unknown words too, so that the grammar can parse new ones
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub rare: usize,
    /// How far the grammar goes beyond the rules that were seen [default: none, or markov1 with --smooth]
    // Only `compare` lets this flag have more than one value.
    #[arg(long, action = clap::ArgAction::Set)]
    pub generalize: Vec<Generalize>,
    /// Give each word all the rules of its category, and keep relations only as part of --category, so that every
    /// formalism learns from the same information. `compare` and the rungs from `sides` on always do
    #[arg(long)]
    pub by_category: bool,
    /// Drop rules seen fewer times
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub min_count: usize,
    /// Weigh each rule and word by its relative frequency, so that analyses are ranked
    #[arg(long)]
    pub weights: bool,
    /// Add weights that back off to the more general rungs, so that nearly every sentence gets a tree
    #[arg(long)]
    pub smooth: bool,
}

impl Recipe {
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

    /// The trees, with notes on how they were read.
    pub fn trees(&self, corpus: Corpus, token: Option<Column>) -> Result<Treebank> {
        let mut treebank = Treebank::read(corpus, self.settings(token).token, &self.category)?;
        if self.smooth && self.generalize.iter().any(|&rung| rung < Generalize::Sides) {
            treebank.notes.push("--smooth cannot back off from whole rules, so it begins at `sides`".into());
        }
        Ok(treebank)
    }

    /// The grammar, and the lines of a summary. `note` is told what the user should know, before any error.
    pub fn induce(
        &self,
        (corpus, token): (Corpus, Option<Column>),
        (name, formalism): (&str, &'static Formalism),
        mut note: impl FnMut(&str),
    ) -> Result<(Loaded, Vec<String>)> {
        let (treebank, settings) = (self.trees(corpus, token)?, self.settings(token));
        treebank.notes.iter().for_each(|line| note(line));
        if matches!(formalism.name, "cast" | "fb")
            && (Generalize::Sides..Generalize::Markov0).contains(&settings.generalize)
        {
            note(&format!("{} cannot order sisters, so this grammar is that of markov0", formalism.name));
        }
        let (loaded, skipped) = Loaded::induced(name, formalism, &treebank.trees, &settings)?;
        let used = treebank.trees.len() - skipped.values().sum::<usize>();
        let rules = counted(loaded.grammar.size().rules as u64, "rule");
        let mut summary = vec![format!("{}: {rules} from {}", formalism.name, counted(used as u64, "tree"))];
        for (reason, &count) in treebank.skipped.iter().chain(&skipped) {
            summary.push(format!("  {} skipped: {reason}", grouped(count as u64)));
        }
        Ok((loaded, summary))
    }
}
