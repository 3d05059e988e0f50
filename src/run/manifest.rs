//! `run.json`: what a run was given, and how far it got.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::column::Column;
use crate::corpus::Format;
use crate::error::{Error, Result};
use crate::grammar::Options;
use crate::pipeline::Shard;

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

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Digest {
    pub bytes: u64,
    pub hash: String,
}

/// All that decides the rows, beside the grammar and the corpus.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Settings {
    #[serde(flatten)]
    pub options: Options,
    pub token: Column,
    pub format: Option<Format>,
    pub encoding: Option<String>,
}

/// The output is whole up to these lengths, and stands for the corpus's text up to `offset`.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Checkpoint {
    pub offset: u64,
    pub sentences_bytes: u64,
    pub trees_bytes: u64,
    pub seconds: f64,
}

pub(super) fn hex(hash: u128) -> String {
    format!("{hash:032x}")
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
        let value: serde_json::Value = serde_json::from_slice(&text).map_err(|why| invalid(&why))?;
        if let Some(newer) = value["format"].as_u64().filter(|&format| format > FORMAT.into()) {
            return Err(invalid(&format!("this run has format {newer}, which needs a newer valency")));
        }
        serde_json::from_value(value).map(Some).map_err(|why| invalid(&why))
    }

    /// Replaces the file in one step, so that a kill leaves the old one or the new.
    pub(super) fn write(&self, folder: &Path) -> Result<()> {
        let (draft, path) = (folder.join(".run.json.new"), folder.join(FILE));
        let text = serde_json::to_string_pretty(self).map_err(std::io::Error::other);
        text.and_then(|text| std::fs::write(&draft, text + "\n"))
            .and_then(|()| std::fs::rename(&draft, &path))
            .map_err(Error::at(path))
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
