//! What a comparison is asked to do. Its unit of work is a cell: one grammar on one treebank.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::{Value, json};
use xxhash_rust::xxh3::xxh3_128;

use crate::column::Column;
use crate::corpus::Corpus;
use crate::error::Result;
use crate::formalism::Formalism;
use crate::grammar::Options;
use crate::induce::{Generalize, TrainingTree};
use crate::load::Loaded;
use crate::run::{Fingerprint, fingerprint};
use crate::study::training::Training;

/// The folder, within the output, that holds a folder of cells for each treebank.
pub(super) const CELLS: &str = "cells";

/// A corpus to test on, and the files that its grammars are read off.
pub(crate) struct Treebank<'a> {
    /// That of its folder; empty if it has no one folder.
    pub name: String,
    pub test: Corpus<'a>,
    pub test_files: Vec<Fingerprint>,
    pub train_files: Vec<Fingerprint>,
}

/// A grammar that was given, or a way to read one off each treebank.
pub(crate) struct Contender {
    /// Unlike that of any other on its rung.
    pub name: String,
    pub formalism: &'static Formalism,
    pub column: Column,
    pub origin: Origin,
}

pub(crate) enum Origin {
    Given(Arc<Loaded>),
    Induced(Generalize),
}

/// Reads the trees of the treebank with this number.
pub(crate) trait Trees: Sync {
    fn training(&self, treebank: usize) -> Result<Arc<Training>>;

    /// Those of the test part, with the labels of the training trees; `None` if it has none.
    fn test(&self, treebank: usize) -> Option<Vec<TrainingTree>>;
}

pub(crate) struct Plan<'a> {
    pub treebanks: Vec<Treebank<'a>>,
    /// By rung, from the strictest on.
    pub contenders: Vec<Contender>,
    pub trees: &'a dyn Trees,
    pub options: Options,
    /// How many shuffles of each sentence are tried.
    pub shuffles: u32,
    pub seed: u64,
    pub learning_curve: bool,
    /// Test sentences with more words than this are left out of every figure.
    pub longest: Option<usize>,
    /// The values of the other flags that bear on the results, by name.
    pub flags: Value,
    /// What a reader should know of the inputs.
    pub notes: Vec<String>,
    pub folder: &'a Path,
    pub arguments: Vec<String>,
    pub threads: usize,
    pub shows_progress: bool,
}

impl Contender {
    pub(super) fn rung(&self) -> Option<Generalize> {
        if let Origin::Induced(rung) = self.origin { Some(rung) } else { None }
    }

    pub fn given(&self) -> Option<&Arc<Loaded>> {
        if let Origin::Given(grammar) = &self.origin { Some(grammar) } else { None }
    }
}

/// A name that is safe for a file and for a link to it.
fn plain(name: &str) -> String {
    name.chars().take(40).map(|c| if c.is_alphanumeric() || c == '_' { c } else { '-' }).collect()
}

impl Plan<'_> {
    /// Whether a test sentence of so many words takes part.
    pub(super) fn tests_length(&self, words: usize) -> bool {
        self.longest.is_none_or(|longest| words <= longest)
    }

    /// One of `None` if the grammars were given.
    pub(super) fn rungs(&self) -> Vec<Option<Generalize>> {
        let mut rungs: Vec<_> = self.contenders.iter().map(Contender::rung).collect();
        rungs.dedup();
        rungs
    }

    pub(super) fn has_ladder(&self) -> bool {
        self.rungs().len() > 1
    }

    /// The contenders on a rung, by number.
    pub(super) fn on(&self, rung: Option<Generalize>) -> Vec<usize> {
        (0..self.contenders.len()).filter(|&one| self.contenders[one].rung() == rung).collect()
    }

    /// Those on the most general rung.
    pub(super) fn on_top(&self) -> Vec<usize> {
        self.on(self.contenders.last().and_then(Contender::rung))
    }

    /// The contenders of this one's name, on all rungs.
    pub(super) fn ladder(&self, one: usize) -> Vec<usize> {
        (0..self.contenders.len()).filter(|&other| self.contenders[other].name == self.contenders[one].name).collect()
    }

    /// A name that no other contender has, with `separator` before its rung.
    pub(super) fn label(&self, one: usize, separator: &str) -> String {
        let one = &self.contenders[one];
        one.rung()
            .filter(|_| self.has_ladder())
            .map_or(one.name.clone(), |rung| format!("{}{separator}{rung}", one.name))
    }

    /// A name for a treebank's files that no other has, even where case is ignored.
    pub(super) fn stem(&self, treebank: usize) -> String {
        let stem = plain(&self.treebanks[treebank].name);
        match self.treebanks.iter().filter(|other| plain(&other.name).to_lowercase() == stem.to_lowercase()).count() {
            _ if stem.is_empty() => "corpus".into(),
            1 => stem,
            _ => format!("{stem}.{}", treebank + 1),
        }
    }

    /// A file of a cell.
    pub(super) fn cell_file(&self, treebank: usize, one: usize, extension: &str) -> PathBuf {
        let name = match self.contenders[one].rung() {
            Some(rung) => format!("{}-{rung}", self.contenders[one].name),
            None => format!("grammar-{}", one + 1),
        };
        self.folder.join(CELLS).join(self.stem(treebank)).join(format!("{name}.{extension}"))
    }

    /// Where an induced grammar is written.
    pub(super) fn grammar_file(&self, treebank: usize, one: usize) -> PathBuf {
        let kind = self.contenders[one].formalism.name;
        if self.treebanks.len() == 1 && !self.has_ladder() {
            self.folder.join(format!("induced.{kind}"))
        } else {
            self.cell_file(treebank, one, kind)
        }
    }

    /// All that decides the results, as `run.json` has it.
    pub(super) fn description(&self) -> Value {
        let mut settings = self.flags.clone();
        let induced = |of: fn(&Contender) -> Option<String>| {
            let all = self.contenders.iter().filter_map(of);
            all.fold(Vec::new(), |all, one| if all.contains(&one) { all } else { [all, vec![one]].concat() })
        };
        let own = json!({
            "formalism": induced(|one| one.rung().map(|_| one.name.clone())),
            "generalize": induced(|one| one.rung().map(|rung| rung.to_string())),
            "token": induced(|one| Some(one.column.to_string())).join(","),
            "shuffles": self.shuffles,
            "seed": self.seed,
            "learning_curve": self.learning_curve,
            "max_n": self.longest,
        });
        for (name, value) in [own, json!(self.options)].iter().filter_map(Value::as_object).flatten() {
            settings[name] = value.clone();
        }
        let treebank = |one: &Treebank| json!({ "name": one.name, "train": one.train_files, "test": one.test_files });
        json!({
            "version": env!("CARGO_PKG_VERSION"),
            "settings": settings,
            "treebanks": self.treebanks.iter().map(treebank).collect::<Vec<_>>(),
            "grammars": self.contenders.iter().filter_map(|one| Some(fingerprint(one.given()?))).collect::<Vec<_>>(),
        })
    }

    /// A hash of all that decides the results. Each cell bears it, so none is ever taken for another study's.
    pub fn identity(&self) -> String {
        format!("{:032x}", xxh3_128(self.description().to_string().as_bytes()))
    }
}
