//! From the corpora on a command line to the files that they stand for.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::guard::{self, Inputs};

/// What lies beside the data in a treebank's folder. A file that is named on the command line is always read.
const OTHER_NAMES: [&str; 7] = ["readme", "license", "licence", "copying", "contributing", "changelog", "citation"];
const OTHER_EXTENSIONS: [&str; 20] = [
    "md", "xml", "json", "log", "html", "pdf", "csv", "svg", "png", "py", "sh", "bak", "dg", "tdg", "gdg", "cast",
    "fb", "cfg", "cdg", "dsg",
];

const TREEBANKS: [&str; 5] = ["conllu", "conllup", "cupt", "conll", "conllx"];

/// A file of a corpus, or standard input.
#[derive(Clone, Debug)]
pub(crate) struct Input {
    /// As reports give it.
    pub name: String,
    /// `None` for standard input.
    pub path: Option<PathBuf>,
}

impl Input {
    fn file(path: &Path) -> Self {
        Self { name: path.display().to_string(), path: Some(path.into()) }
    }

    /// Its path, if it can be read more than once, as a pipe cannot.
    pub fn regular_file(&self) -> Option<&Path> {
        self.path.as_deref().filter(|path| path.is_file())
    }
}

/// The inputs in order, and the files in folders that are no corpus. Nothing within `except` is taken from a folder.
pub(super) fn list(paths: &[PathBuf], except: Option<&Path>) -> Result<(Vec<Input>, Vec<PathBuf>)> {
    let output = except.and_then(|folder| folder.canonicalize().ok());
    let mut walk = Walk { inputs: Vec::new(), passed_over: Vec::new(), above: Vec::new(), output };
    for path in paths {
        let before = walk.inputs.len();
        if path.as_os_str() == "-" {
            walk.inputs.push(Input { name: "-".into(), path: None });
        } else if path.metadata().map_err(Error::at(path))?.is_dir() {
            walk.folder(path)?;
        } else {
            walk.inputs.push(Input::file(path));
        }
        if walk.inputs.len() == before {
            return Err(Error::Invalid(format!("{}: the folder holds no corpus file", path.display())));
        }
    }
    Ok((walk.inputs, walk.passed_over))
}

/// All the files that a command reads, given the grammars and corpora on its command line and its `output` folder.
pub(crate) fn inputs_of<'a>(paths: impl IntoIterator<Item = &'a PathBuf>, output: Option<&Path>) -> Inputs {
    // A path that cannot be listed is reported when it is read.
    let listed = paths.into_iter().filter_map(|path| list(std::slice::from_ref(path), output).ok());
    Inputs::new(listed.flat_map(|(inputs, _)| inputs).map(|input| input.path.unwrap_or("-".into())))
}

struct Walk {
    inputs: Vec<Input>,
    passed_over: Vec<PathBuf>,
    /// This folder and those above it, to which a link may lead back.
    above: Vec<PathBuf>,
    output: Option<PathBuf>,
}

impl Walk {
    fn folder(&mut self, folder: &Path) -> Result<()> {
        self.above.push(folder.canonicalize().map_err(Error::at(folder))?);
        let entries = folder.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut entries: Vec<PathBuf> = entries.map_err(Error::at(folder))?;
        entries.sort();
        // Our own reports are no corpus, unless the user has named their folder and writes elsewhere.
        let is_named = self.above.len() == 1 && self.above.last() != self.output.as_ref();
        let reports = if is_named { Vec::new() } else { guard::own_files(folder).unwrap_or_default() };
        let name_of = |path: &PathBuf| path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let treebanks: HashSet<String> = entries.iter().filter_map(|path| stem(&name_of(path), &TREEBANKS)).collect();
        for path in entries {
            let name = name_of(&path);
            // A release of Universal Dependencies has the raw text of each treebank beside it.
            let is_raw_text = stem(&name, &["txt"]).is_some_and(|stem| treebanks.contains(&stem));
            if name.starts_with('.') || name == "__macosx" || name == guard::LIST {
                continue;
            }
            let kind = path.metadata().map_err(Error::at(&path))?;
            if kind.is_dir() && name != "not-to-release" {
                let real = path.canonicalize().map_err(Error::at(&path))?;
                if !self.above.iter().chain(&self.output).any(|closed| *closed == real) {
                    self.folder(&path)?;
                }
            } else if kind.is_file() && !is_other(&name) && !is_raw_text && !reports.contains(&name) {
                self.inputs.push(Input::file(&path));
            } else {
                self.passed_over.push(path);
            }
        }
        self.above.pop();
        Ok(())
    }
}

/// A name without its extension, if that is one of `extensions`, compressed or not.
fn stem(name: &str, extensions: &[&str]) -> Option<String> {
    let unpacked = [".gz", ".xz", ".zst"].iter().find_map(|end| name.strip_suffix(end)).unwrap_or(name);
    unpacked.rsplit_once('.').filter(|(_, extension)| extensions.contains(extension)).map(|(stem, _)| stem.into())
}

fn is_other(name: &str) -> bool {
    let (stem, extension) = name.rsplit_once('.').unwrap_or((name, ""));
    OTHER_NAMES.contains(&stem) || OTHER_EXTENSIONS.contains(&extension) || name.ends_with('~')
}
