//! What every study says of how it was made: on its page, and in `run.json`.

use std::path::Path;

use serde_json::{Value, json};

use crate::column::Column;
use crate::corpus::{Chunk, Corpus};
use crate::error::Result;
use crate::guard;
use crate::run::Fingerprint;
use crate::text::{grouped, listed};

pub(super) const MANIFEST: &str = "run.json";
/// The format of a study's `run.json`.
const FORMAT: u32 = 1;

/// Terms, each with a few sentences.
pub(super) type Method = Vec<(&'static str, String)>;

/// What the grammars were given to parse. `sample` is the start of the corpus.
pub(super) fn input(column: Column, sample: Option<&Chunk>) -> String {
    let is_annotated = sample.is_none_or(|sample| sample.reader().next().is_none_or(|first| first.is_annotated));
    match column {
        _ if !is_annotated => "The tokens of the corpus, as they stand.".into(),
        Column::Upos | Column::Xpos => format!(
            "Gold tags, and not words: each sentence was parsed as the sequence of {} tags that the corpus gives it. \
             No tagger was run.",
            column.to_string().to_uppercase()
        ),
        Column::Form => "The words of the corpus, in its own tokenisation.".into(),
        Column::Lemma => "The gold lemmas that the corpus gives, and not its words.".into(),
        Column::Joined(_) => format!("The gold annotation that the corpus gives each word: {column}."),
    }
}

/// `3 (malformed) and 12 (not projective)`, or `none`.
pub(super) fn by_reason<'a>(counts: impl IntoIterator<Item = (&'a String, &'a usize)>) -> String {
    let each: Vec<_> = counts.into_iter().map(|(why, &count)| format!("{} ({why})", grouped(count as u64))).collect();
    if each.is_empty() { "none".into() } else { listed(&each) }
}

pub(super) fn names(files: &[Fingerprint]) -> String {
    listed(&files.iter().map(|file| &file.name).collect::<Vec<_>>())
}

pub(crate) fn fingerprints(corpus: &Corpus) -> Result<Vec<Fingerprint>> {
    corpus.inputs.iter().map(Fingerprint::of).collect()
}

/// How to repeat the study.
pub(super) fn command(arguments: &[String], seed: u64) -> Method {
    let words = arguments.iter().map(|word| shlex::try_quote(word).unwrap_or(word.into()));
    vec![
        ("Seed", seed.to_string()),
        ("Command", format!("valency {}", words.collect::<Vec<_>>().join(" "))),
        ("Record", format!("{MANIFEST} has every setting, and a hash of each input file.")),
    ]
}

/// Writes `run.json`, with the keys of `details` beside the usual ones. Only a finished study has its `method`.
pub(super) fn write_manifest(
    folder: &Path,
    command: &str,
    arguments: &[String],
    mut details: Value,
    method: Option<&Method>,
) -> Result<()> {
    details["command"] = command.into();
    details["format"] = FORMAT.into();
    details["version"] = env!("CARGO_PKG_VERSION").into();
    details["arguments"] = json!(arguments);
    details["state"] = if method.is_some() { "finished" } else { "unfinished" }.into();
    if let Some(method) = method {
        details["method"] =
            method.iter().map(|(term, text)| (term.to_lowercase().replace(' ', "_"), text.as_str())).collect();
    }
    guard::write(&folder.join(MANIFEST), format!("{details:#}\n"))
}
