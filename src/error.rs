//! What can stop a command.

use std::io;
use std::path::PathBuf;

/// A fault that stops the work. A rejected or malformed sentence is a result, never an error.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file or folder cannot be read to its end, or written.
    #[error("{}: {source}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file or folder.
        path: PathBuf,
        /// The cause.
        source: io::Error,
    },
    /// A grammar is wrong. The text shows the file, the line, the column and a caret.
    #[error("{0}")]
    Grammar(String),
    /// The input or the request cannot be used. The text says why, and what to do.
    #[error("{0}")]
    Invalid(String),
    /// A [`Watcher`](crate::Watcher) stopped the work.
    #[error("the work was cancelled")]
    Cancelled,
}

impl Error {
    /// For `map_err`: names the file that an I/O error is about.
    pub(crate) fn at(path: impl Into<PathBuf>) -> impl FnOnce(io::Error) -> Self {
        |source| Self::Io { path: path.into(), source }
    }

    /// For `map_err`: an error in writing to standard output.
    pub(crate) fn stdout(source: io::Error) -> Self {
        Self::at("standard output")(source)
    }

    /// Whether whoever read our output has gone, as `head` does.
    pub(crate) fn is_closed_pipe(&self) -> bool {
        matches!(self, Self::Io { source, .. } if source.kind() == io::ErrorKind::BrokenPipe)
    }
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;
