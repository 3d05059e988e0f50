//! What may be done with a folder, given what it already holds.

use std::path::{Path, PathBuf};

use super::manifest::{self, Digest, Manifest, State};
use crate::error::{Error, Result};
use crate::grammar::Mode;
use crate::guard::{Folder, Inputs};

pub(super) const SENTENCES: &str = "sentences.csv";
/// The files that only a finished run has.
pub(super) const REPORTS: [&str; 3] = ["summary.csv", "lengths.csv", "report.html"];
pub(super) const PLOTS: [&str; 3] = ["coverage-by-length", "ambiguity-by-length", "time-by-length"];

/// What the user has said of a folder that is not empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reuse {
    Refuse,
    Overwrite,
    Resume,
}

/// The name of the file that holds the trees of a run, if it has any.
fn trees_file(run: &Manifest) -> Option<&'static str> {
    let name = if run.has_arcs { "trees.conllu" } else { "trees.txt" };
    (run.settings.options.trees > 0).then_some(name)
}

/// The same for the one tree of each sentence.
fn best_file(run: &Manifest) -> Option<&'static str> {
    (run.settings.options.mode == Mode::Best).then_some(if run.extra.scores { "best.conllu" } else { "best.txt" })
}

/// Both, each with its length at the checkpoint.
pub(super) fn tree_files(run: &Manifest) -> [Option<(&'static str, u64)>; 2] {
    [trees_file(run).zip(Some(run.checkpoint.trees_bytes)), best_file(run).zip(Some(run.checkpoint.best_bytes))]
}

/// Checks that `run` may be written to the folder, and gives the run to go on with, if there is one.
pub(super) fn claim(path: &Path, reuse: Reuse, run: &Manifest, inputs: &Inputs) -> Result<(Folder, Option<Manifest>)> {
    let files = [manifest::FILE, SENTENCES]
        .into_iter()
        .chain(REPORTS)
        .chain(trees_file(run))
        .chain(best_file(run))
        .map(String::from);
    let folder = Folder::check(path, files.chain(PLOTS.map(|plot| format!("{plot}.svg"))), inputs)?;
    Ok((folder, earlier_run(path, reuse)?))
}

fn earlier_run(folder: &Path, reuse: Reuse) -> Result<Option<Manifest>> {
    if reuse == Reuse::Overwrite {
        return Ok(None);
    }
    let refuse = |why: &str| Err(Error::Invalid(format!("{} {why}", folder.display())));
    match Manifest::read(folder)? {
        Some(earlier) if reuse == Reuse::Resume => Ok(Some(earlier)),
        Some(earlier) if earlier.state == State::Finished => refuse("holds a finished run; --force overwrites it"),
        Some(earlier) if earlier.state == State::Unfinished && earlier.checkpoint.offset > 0 => {
            refuse("holds an unfinished run; --resume goes on with it, and --force overwrites it")
        }
        None if folder.join("report.html").exists() => refuse("holds a report; --force overwrites it"),
        _ => Ok(None),
    }
}

/// Makes a folder ready for a command that writes `files` there and cannot be resumed.
pub(crate) fn prepare_study(
    path: &Path,
    force: bool,
    files: impl IntoIterator<Item = impl AsRef<str>>,
    inputs: &Inputs,
) -> Result<()> {
    let folder = Folder::check(path, files, inputs)?;
    earlier_run(path, if force { Reuse::Overwrite } else { Reuse::Refuse })?;
    folder.clear(&[])
}

/// The manifest of a run that must be finished and whole, and the path of its rows.
pub(crate) fn open_finished(folder: &Path) -> Result<(Manifest, PathBuf)> {
    let refuse = |why: &str| Err(Error::Invalid(format!("{}: {why}", folder.display())));
    match Manifest::read(folder)? {
        None => refuse("this is no run folder, as it has no run.json; `valency parse -o DIR` makes one"),
        Some(run) if run.state != State::Finished => refuse("this run is unfinished; repeat its command with --resume"),
        Some(run) => verify(folder, &run, false).map(|()| (run, folder.join(SENTENCES))),
    }
}

/// Checks the files of a finished run against its manifest. The user may have removed the reports, and unless
/// `needs_trees` the trees. Release 0.1.0 noted no hashes, and the lengths of only the rows and the trees.
pub(super) fn verify(folder: &Path, run: &Manifest, needs_trees: bool) -> Result<()> {
    let trees = tree_files(run).into_iter().flatten().filter(|(name, _)| needs_trees || folder.join(name).exists());
    let reports = REPORTS.into_iter().filter(|name| folder.join(name).exists());
    let reports = reports.filter_map(|name| Some((name, run.files.get(name)?.bytes)));
    for (name, length) in [(SENTENCES, run.checkpoint.sentences_bytes)].into_iter().chain(trees).chain(reports) {
        let path = folder.join(name);
        let why = match (path.metadata().map(|file| file.len()), run.files.get(name)) {
            (Err(error), _) if error.kind() == std::io::ErrorKind::NotFound => "it is missing".into(),
            (Err(error), _) => return Err(Error::at(path)(error)),
            (Ok(found), _) if found != length => format!("it has {found} bytes, and run.json says {length}"),
            (_, Some(digest)) if Digest::of_file(&path)? != *digest => "its hash is not the one in run.json".into(),
            _ => continue,
        };
        let remedy = if REPORTS.contains(&name) {
            "move it away, and the run's command with --resume writes it anew"
        } else {
            "restore it, or repeat the run's command with --force"
        };
        return Err(Error::Invalid(format!("{} has changed since its run finished: {why}; {remedy}", path.display())));
    }
    Ok(())
}
