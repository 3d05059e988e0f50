//! Bytes to sentences.

use std::path::Path;

use crate::error::{Error, Result};

/// A whole file as text. `encoding` is the label that `--encoding` gave, if any.
pub(crate) fn read_text(path: &Path, _encoding: Option<&str>) -> Result<String> {
    std::fs::read_to_string(path).map_err(Error::at(path))
}
