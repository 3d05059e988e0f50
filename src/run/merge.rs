//! Joins the shards of a run.

use std::path::{Path, PathBuf};

use super::folder::{self, Reuse, SENTENCES, tree_files};
use super::identity::Identity;
use super::job::fingerprint;
use super::manifest::{Checkpoint, Manifest, State};
use super::output::Output;
use super::{Example, Results, examples};
use crate::corpus::{Corpus, Reading, find_encoding};
use crate::error::{Error, Result};
use crate::guard::Inputs;
use crate::hash::hash_file;
use crate::load::Loaded;
use crate::pipeline::Shard;
use crate::report::Tally;

/// `expected` is what the parts must have been made from, if that is known.
pub(crate) fn merge(
    folders: &[PathBuf],
    expected: Option<Identity>,
    target: &Path,
    reuse: Reuse,
    arguments: Vec<String>,
) -> Result<Results> {
    let parts = parts(folders, expected)?;
    if target
        .canonicalize()
        .is_ok_and(|target| folders.iter().any(|part| part.canonicalize().is_ok_and(|p| p == target)))
    {
        return Err(Error::Invalid(format!("{} is one of the parts; merge into another folder", target.display())));
    }
    let first = &parts[0].1;
    let sources = first.inputs.iter().chain([&first.grammar]).filter(|file| file.hash.is_some());
    let (folder, _) = folder::claim(target, reuse, first, &Inputs::new(sources.map(|file| &file.name)))?;
    let checkpoint =
        Checkpoint { seconds: parts.iter().map(|part| part.1.checkpoint.seconds).sum(), ..Checkpoint::default() };
    let (state, files) = (State::Unfinished, Default::default());
    let manifest = Manifest { arguments, shard: None, state, checkpoint, files, ..first.clone() };
    let mut output = Output::open(&folder, &manifest)?;
    let mut results = Results { manifest, tally: Tally::default(), notes: Vec::new() };
    for (folder, part) in &parts {
        let rows = folder.join(SENTENCES);
        output.sentences.add_file(&rows, 1)?;
        results.recount(&rows)?;
        results.manifest.add_notes(part.notes.iter().cloned());
        for (trees, (name, _)) in output.trees.iter_mut().flatten().zip(tree_files(part).into_iter().flatten()) {
            trees.add_file(&folder.join(name), 0)?;
        }
    }
    let end = parts.iter().map(|part| part.1.checkpoint.offset).max().unwrap_or(0);
    output.flush(&mut results.manifest, end)?;
    results.finish(&output, &redraw(&results.manifest).unwrap_or_default())?;
    Ok(results)
}

/// All the shards of one run, in order.
fn parts(folders: &[PathBuf], expected: Option<Identity>) -> Result<Vec<(&PathBuf, Manifest)>> {
    let (mut parts, mut faults) = (Vec::new(), Vec::new());
    for folder in folders {
        match folder::open_finished(folder) {
            Ok((manifest, _)) if tree_files(&manifest).iter().flatten().any(|file| !folder.join(file.0).exists()) => {
                faults.push(format!("{}: its trees are missing", folder.display()));
            }
            Ok((manifest, _)) => parts.push((folder, manifest)),
            Err(_) if !folder.exists() => faults.push(format!("{}: this part is missing", folder.display())),
            Err(fault) => faults.push(fault.to_string()),
        }
    }
    for (folder, part) in &parts {
        let other = expected.and_then(|expected| expected.difference(part.identity()));
        faults.extend(
            other.map(|other| {
                format!("{}: this part was made with {other}; submit again with --force", folder.display())
            }),
        );
    }
    let shard = |part: &(&PathBuf, Manifest)| part.1.shard.unwrap_or(Shard { index: 0, count: 1 });
    parts.sort_by_key(|part| shard(part).index);
    for [earlier, later] in parts.array_windows() {
        let why = match earlier.1.difference(&later.1) {
            Some(difference) => difference,
            None if earlier.1.piped != later.1.piped => "the piped corpus differs".into(),
            None if earlier.1.version != later.1.version => "they come from different versions of valency".into(),
            None if shard(earlier).count != shard(later).count => "they are from splits of different sizes".into(),
            None if shard(earlier) == shard(later) => format!("shard {} is repeated", shard(later)),
            None => continue,
        };
        faults.push(format!("{} and {}: {why}", earlier.0.display(), later.0.display()));
    }
    if let Some(count) = parts.first().map(|part| shard(part).count).filter(|_| faults.is_empty()) {
        let missing = (0..count).filter(|&index| parts.binary_search_by_key(&index, |part| shard(part).index).is_err());
        faults.extend(missing.take(20).map(|index| format!("shard {} is missing", Shard { index, count })));
    }
    if faults.is_empty() { Ok(parts) } else { Err(Error::Invalid(format!("cannot merge:\n  {}", faults.join("\n  ")))) }
}

/// The examples of the unsplit run, if its grammar and its first file are still where they were.
fn redraw(run: &Manifest) -> Option<Vec<Example>> {
    let (settings, first) = (&run.settings, run.inputs.first()?);
    let encoding = settings.encoding.as_deref().and_then(|label| find_encoding(label).ok());
    let [grammar, corpus] =
        [&run.grammar, first].map(|file| Some(PathBuf::from(&file.name)).filter(|path| path.is_file()));
    let grammar = Loaded::from_file(&grammar?, encoding).ok().filter(|grammar| fingerprint(grammar) == run.grammar)?;
    let corpus = corpus.filter(|path| hash_file(path).ok().map(super::manifest::hex) == first.hash)?;
    let knows = |token: &str| grammar.knows(token);
    let columns = settings.columns.as_deref().and_then(|names| names.parse().ok());
    let corpus = Corpus::new(&[corpus], Reading { format: settings.format, columns, encoding }, None).ok()?;
    let sample = corpus.for_words(Vec::new(), &knows).chunks().next()?.ok()?.sample();
    Some(examples(&grammar, &sample, settings.token))
}
