//! Finds the training and test parts in the folder of a treebank, by the names that Universal Dependencies gives them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::text::listed;

const PARTS: [&str; 3] = ["train", "dev", "test"];

pub(crate) struct Parts {
    /// That of the folder.
    pub name: String,
    /// Its train part, or else its dev part.
    pub train: Vec<PathBuf>,
    pub test: Vec<PathBuf>,
}

/// What the name of a file such as `ru_syntagrus-ud-train-a.conllu.xz` says.
#[derive(Debug, PartialEq, Eq)]
struct FileName {
    /// `ru_syntagrus-ud`
    treebank: String,
    /// `train`
    part: &'static str,
    /// `ru_syntagrus-ud-train-a`
    stem: String,
}

impl FileName {
    fn read(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        let plain = [".gz", ".xz", ".zst"].iter().find_map(|packed| name.strip_suffix(packed)).unwrap_or(&name);
        let (stem, extension) = plain.rsplit_once('.')?;
        let words: Vec<&str> = stem.split(['-', '_', '.']).collect();
        let (at, part) = words
            .iter()
            .enumerate()
            .rev()
            .find_map(|(at, word)| Some((at, *PARTS.iter().find(|part| *part == word)?)))?;
        let is_treebank = matches!(extension, "conllu" | "conllup" | "conll" | "conllx") && !name.starts_with('.');
        is_treebank.then(|| Self { treebank: words[..at].join("-"), part, stem: stem.into() })
    }
}

fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = folder.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut entries: Vec<PathBuf> = entries.map_err(Error::at(folder))?;
    entries.sort();
    Ok(entries)
}

/// The files of the parts in a folder. Of a file and its compressed copy, only the first is taken.
fn part_files(folder: &Path) -> Result<Vec<(FileName, PathBuf)>> {
    let mut files: Vec<_> =
        entries(folder)?.into_iter().filter_map(|path| Some((FileName::read(&path)?, path))).collect();
    let mut stems = BTreeSet::new();
    files.retain(|(name, path)| !path.is_dir() && stems.insert(name.stem.clone()));
    Ok(files)
}

/// The name of the folder that holds all these files; empty if there is no such folder.
pub(crate) fn shared_folder(files: &[PathBuf]) -> String {
    let folders: BTreeSet<_> =
        files.iter().filter(|file| !crate::guard::is_descriptor(file)).filter_map(|file| file.parent()).collect();
    folders.first().filter(|_| folders.len() == 1).map_or(String::new(), |folder| folder_name(folder))
}

fn folder_name(folder: &Path) -> String {
    let whole = if folder.file_name().is_some() {
        folder.into()
    } else {
        Path::new(".").join(folder).canonicalize().unwrap_or_default()
    };
    whole.file_name().unwrap_or_default().to_string_lossy().into()
}

/// The parts, or what is wrong with the folder.
fn parts(folder: &Path, files: &[(FileName, PathBuf)]) -> Result<Parts, String> {
    let [train, dev, test] = PARTS
        .map(|part| files.iter().filter(|file| file.0.part == part).map(|file| file.1.clone()).collect::<Vec<_>>());
    let train = if train.is_empty() { dev } else { train };
    let why = match () {
        () if several(files.iter().map(|file| &file.1)) => {
            "holds the files of several treebanks; give each a folder of its own"
        }
        () if test.is_empty() => "has no test part, such as *-test.conllu",
        () if train.is_empty() => "has neither a train part nor a dev part, such as *-train.conllu",
        () => return Ok(Parts { name: folder_name(folder), train, test }),
    };
    Err(format!("{} {why}", folder.display()))
}

/// Whether the names of these files show them to be parts of different treebanks.
pub(crate) fn several<'a>(files: impl IntoIterator<Item = &'a PathBuf>) -> bool {
    let treebanks =
        files.into_iter().filter_map(|path| Some((FileName::read(path)?.treebank, path.parent()?.canonicalize().ok())));
    let (names, folders): (BTreeSet<_>, BTreeSet<_>) = treebanks.unzip();
    names.len() > 1 || names.contains("") && folders.len() > 1
}

/// The treebanks, and notes on what was passed over. A folder with no parts of its own stands for those within it.
pub(crate) fn find(folders: &[PathBuf]) -> Result<(Vec<Parts>, Vec<String>)> {
    let (mut found, mut notes, mut faults) = (Vec::new(), Vec::new(), Vec::new());
    for folder in folders {
        if !folder.metadata().map_err(Error::at(folder))?.is_dir() {
            notes.push(format!("{} is no folder, and was passed over", folder.display()));
            continue;
        }
        let (files, before) = (part_files(folder)?, found.len());
        for inner in entries(folder)?.iter().filter(|inner| files.is_empty() && inner.is_dir()) {
            let files = part_files(inner)?;
            match parts(inner, &files) {
                Ok(parts) => found.push(parts),
                Err(why) => notes.extend((!files.is_empty()).then(|| format!("{why}; it was passed over"))),
            }
        }
        if found.len() == before {
            parts(folder, &files).map_or_else(|why| faults.push(why), |parts| found.push(parts));
        }
    }
    let mut times = BTreeMap::<&str, usize>::new();
    found.iter().for_each(|parts| *times.entry(&parts.name).or_default() += 1);
    let repeated = times.iter().filter(|(_, times)| **times > 1);
    faults.extend(
        repeated.map(|(name, _)| format!("two folders are named {name}, so their rows could not be told apart")),
    );
    if found.is_empty() && faults.is_empty() {
        faults = vec!["it takes folders, each with a train or dev part and a test part".into()];
    }
    if faults.is_empty() {
        Ok((found, notes))
    } else {
        Err(Error::Invalid(format!("--treebanks: {}", listed(&faults))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_part_is_known_by_a_whole_word_of_its_name() {
        let names = [
            "ru_syntagrus-ud-train-a.conllu.xz",
            "test.conll",
            "x_test-ud-dev.conllu",
            "en_ewt-ud-test.txt",
            "latest.conllu",
            "._a-test.conllu",
        ];
        let parts = names.map(|name| FileName::read(Path::new(name)).map(|name| name.part));
        assert_eq!(parts, [Some("train"), Some("test"), Some("dev"), None, None, None]);
    }
}
