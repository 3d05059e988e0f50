//! What may be done with a folder, given what it already holds.

use std::path::Path;

use super::manifest::{self, Manifest, State};
use crate::error::{Error, Result};

pub(super) const SENTENCES: &str = "sentences.csv";
/// The files that only a finished run has.
pub(super) const REPORTS: [&str; 3] = ["summary.csv", "lengths.csv", "report.html"];
pub(super) const TREES: [&str; 2] = ["trees.conllu", "trees.txt"];
/// The tables of the studies.
const STUDIES: [&str; 8] = [
    "coverage.csv",
    "pairs.csv",
    "examples.csv",
    "learning_curve.csv",
    "complexity.csv",
    "points.csv",
    "size.csv",
    "size_points.csv",
];

/// What the user has said of a folder that is not empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reuse {
    Refuse,
    Overwrite,
    Resume,
}

/// Makes the folder, checks that it may be written, and gives the run to go on with, if there is one.
pub(super) fn claim(folder: &Path, reuse: Reuse) -> Result<Option<Manifest>> {
    std::fs::create_dir_all(folder).map_err(Error::at(folder))?;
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

/// Removes all that an earlier run or study left, but for `sentences.csv`. `run.json` goes first.
pub(super) fn clear(folder: &Path) -> Result<()> {
    let files = [manifest::FILE].into_iter().chain(REPORTS).chain(TREES).chain(STUDIES).map(|name| folder.join(name));
    files.filter(|path| path.is_file()).try_for_each(|path| std::fs::remove_file(&path).map_err(Error::at(path)))
}

/// Makes a folder ready for `compare` or `complexity`.
pub(crate) fn prepare_study(folder: &Path, force: bool) -> Result<()> {
    claim(folder, if force { Reuse::Overwrite } else { Reuse::Refuse })?;
    clear(folder)
}

/// The manifest of a run that must be finished, and the path of its rows.
pub(crate) fn open_finished(folder: &Path) -> Result<(Manifest, std::path::PathBuf)> {
    let refuse = |why: &str| Err(Error::Invalid(format!("{}: {why}", folder.display())));
    let rows = folder.join(SENTENCES);
    match Manifest::read(folder)? {
        None => refuse("this is no run folder, as it has no run.json; `valency parse -o DIR` makes one"),
        Some(run) if run.state != State::Finished => refuse("this run is unfinished; repeat its command with --resume"),
        Some(run) => Ok((run, rows)),
    }
}
