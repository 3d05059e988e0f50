//! The files that a command reads.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// Regular files, each known under any of its names: links, `..` and a redirected standard input make no difference.
#[derive(Clone, Debug, Default)]
pub(crate) struct Inputs(Vec<Identity>);

#[cfg(unix)]
type Identity = (u64, u64);
#[cfg(not(unix))]
type Identity = PathBuf;

#[cfg(unix)]
fn identity(path: &Path) -> Option<Identity> {
    use std::os::unix::fs::MetadataExt;
    path.metadata().ok().filter(|file| file.is_file()).map(|file| (file.dev(), file.ino()))
}

#[cfg(not(unix))]
fn identity(path: &Path) -> Option<Identity> {
    path.canonicalize().ok().filter(|path| path.is_file())
}

impl Inputs {
    /// `-` stands for standard input.
    pub fn new(files: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        let named = |path: PathBuf| if path.as_os_str() == "-" { "/dev/stdin".into() } else { path };
        Self(files.into_iter().filter_map(|path| identity(&named(path.into()))).collect())
    }

    pub(super) fn contains(&self, path: &Path) -> bool {
        identity(path).is_some_and(|file| self.0.contains(&file))
    }

    /// Refuses an `output` that is one of them.
    pub fn keep(&self, output: &Path) -> Result<()> {
        if self.contains(output) {
            return Err(Error::Invalid(format!("{} is both read and written; choose another -o", output.display())));
        }
        Ok(())
    }
}
