//! `run.json`: what a run was given, and how far it got.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::identity::Identity;
use crate::column::Column;
use crate::corpus::{Format, Input, Reading};
use crate::error::{Error, Result};
use crate::grammar::Options;
use crate::guard;
use crate::hash::hash_file;
use crate::pipeline::Shard;
use crate::report::Extra;

/// The format of a run folder. A release opens every format up to its own.
const FORMAT: u32 = 1;
pub(super) const FILE: &str = "run.json";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Manifest {
    pub format: u32,
    /// Of the program.
    pub version: String,
    pub state: State,
    pub arguments: Vec<String>,
    pub formalism: String,
    pub grammar: Fingerprint,
    pub inputs: Vec<Fingerprint>,
    /// The corpus's text as far as it was read, if some of it came from a pipe.
    pub piped: Option<Digest>,
    pub settings: Settings,
    pub shard: Option<Shard>,
    pub checkpoint: Checkpoint,
    /// The files by name, as far as the checkpoint. Release 0.1.0 noted none.
    #[serde(default)]
    pub files: BTreeMap<String, Digest>,
    /// What the user was told of how the corpus was read.
    #[serde(default)]
    pub notes: Vec<String>,
    /// The grammar's likely mistakes, for the report.
    #[serde(default)]
    pub grammar_warnings: Vec<String>,
    /// The further columns that its rows have.
    #[serde(default)]
    pub extra: Extra,
    /// Whether its analyses are dependency structures. Release 0.1.0 left that to the formalism.
    #[serde(default)]
    pub has_arcs: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum State {
    /// It is under way, or was killed.
    Unfinished,
    /// It stopped at an error.
    Failed,
    Finished,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Fingerprint {
    pub name: String,
    /// The 128-bit XXH3 of a corpus file's bytes or of a grammar's text; `None` for a pipe.
    pub hash: Option<String>,
}

impl Fingerprint {
    pub fn of(input: &Input) -> Result<Self> {
        let hash = input.regular_file().map(|path| hash_file(path).map_err(Error::at(path))).transpose()?;
        Ok(Self { name: input.name.clone(), hash: hash.map(hex) })
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Digest {
    pub bytes: u64,
    pub hash: String,
}

impl Digest {
    pub(super) fn of_file(path: &Path) -> Result<Self> {
        let digest = || Ok(Self { bytes: path.metadata()?.len(), hash: hex(hash_file(path)?) });
        digest().map_err(Error::at(path))
    }
}

/// All that decides the rows, beside the grammar and the corpus.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Settings {
    #[serde(flatten)]
    pub options: Options,
    pub token: Column,
    pub format: Option<Format>,
    #[serde(default)]
    pub columns: Option<String>,
    pub encoding: Option<String>,
}

impl Settings {
    pub fn new(options: Options, token: Column, Reading { format, columns, encoding }: Reading) -> Self {
        let (columns, encoding) = (columns.map(|columns| columns.to_string()), encoding.map(|one| one.name().into()));
        Self { options, token, format, columns, encoding }
    }
}

/// The output is whole up to these lengths, and stands for the corpus's text up to `offset`.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Checkpoint {
    pub offset: u64,
    pub sentences_bytes: u64,
    pub trees_bytes: u64,
    #[serde(default)]
    pub best_bytes: u64,
    pub seconds: f64,
}

pub(super) fn hex(hash: u128) -> String {
    format!("{hash:032x}")
}

/// Whether the run in `folder` lists derivations. Release 0.1.0 always did for an `fb`, so its commands have no flag for it.
pub(crate) fn lists_derivations(folder: &Path) -> bool {
    Manifest::read(folder).is_ok_and(|run| run.is_some_and(|run| run.settings.options.derivations))
}

impl Manifest {
    pub(super) fn new(arguments: Vec<String>, formalism: &str, grammar: Fingerprint, settings: Settings) -> Self {
        Self {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").into(),
            state: State::Unfinished,
            arguments,
            formalism: formalism.into(),
            grammar,
            inputs: Vec::new(),
            piped: None,
            settings,
            shard: None,
            checkpoint: Checkpoint::default(),
            files: BTreeMap::new(),
            notes: Vec::new(),
            grammar_warnings: Vec::new(),
            extra: Extra::default(),
            has_arcs: false,
        }
    }

    /// `None` if the folder has none.
    pub(super) fn read(folder: &Path) -> Result<Option<Self>> {
        let path = folder.join(FILE);
        let text = match std::fs::read(&path) {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => return Ok(None),
            text => text.map_err(Error::at(&path))?,
        };
        let invalid = |why: &dyn std::fmt::Display| Error::Invalid(format!("{}: {why}", path.display()));
        let damaged = |why: serde_json::Error| {
            let what = if text.is_empty() { "empty".into() } else { format!("damaged ({why})") };
            invalid(&format!("this file is {what}, so the run cannot be trusted; repeat its command with --force"))
        };
        let value: serde_json::Value = serde_json::from_slice(&text).map_err(damaged)?;
        if let Some(newer) = value["format"].as_u64().filter(|&format| format > FORMAT.into()) {
            return Err(invalid(&format!("this run has format {newer}, which needs a newer valency")));
        }
        if let Some(command) = value["command"].as_str() {
            return Err(invalid(&format!("this folder holds a report of `valency {command}`; --force overwrites it")));
        }
        let is_first_release = value.get("has_arcs").is_none();
        let mut run: Self = serde_json::from_value(value).map_err(damaged)?;
        if is_first_release {
            run.has_arcs = !matches!(&*run.formalism, "cfg" | "fb");
            run.settings.options.derivations = run.formalism == "fb";
        }
        Ok(Some(run))
    }

    pub(super) fn write(&self, folder: &Path) -> Result<()> {
        let text = serde_json::to_string_pretty(self).map_err(|why| Error::Invalid(why.to_string()))?;
        guard::write(&folder.join(FILE), text + "\n")
    }

    /// Short hashes of the grammar, the corpus and the settings, by which a merge knows the parts that it waits for.
    pub(super) fn identity(&self) -> Identity {
        let grammar = serde_json::json!([self.formalism, self.grammar.hash]);
        let parts = [grammar, serde_json::json!(self.inputs), serde_json::json!(self.settings)];
        Identity(parts.map(|part| xxhash_rust::xxh3::xxh3_64(part.to_string().as_bytes())))
    }

    pub(super) fn add_notes(&mut self, notes: impl IntoIterator<Item = String>) {
        for note in notes {
            if !self.notes.contains(&note) {
                self.notes.push(note);
            }
        }
    }

    /// What keeps the rows of two runs from belonging together.
    pub(super) fn difference(&self, other: &Self) -> Option<String> {
        let names = |manifest: &Self| manifest.inputs.iter().map(|input| input.name.clone()).collect::<Vec<_>>();
        let changed_input = self.inputs.iter().zip(&other.inputs).find(|(own, other)| own != other);
        if (&self.formalism, &self.grammar.hash) != (&other.formalism, &other.grammar.hash) {
            Some("the grammar differs".into())
        } else if names(self) != names(other) {
            Some("the corpus is a different list of files".into())
        } else if let Some((input, _)) = changed_input {
            Some(format!("the corpus file {} differs", input.name))
        } else if self.settings != other.settings {
            let [own, other] = [self, other].map(|run| serde_json::to_value(&run.settings).unwrap_or_default());
            let flag = own.as_object()?.iter().find(|(name, value)| other[name] != **value)?.0.replace('_', "-");
            Some(format!("the settings differ in --{flag}"))
        } else {
            None
        }
    }
}
