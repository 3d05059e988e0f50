//! How we know a single file for our own: a hash of what we wrote is kept with it, and no longer fits once it is edited.
//!
//! The hash is an extended attribute, so that the file's text and its folder stay as the user expects them. On a file
//! system that has none, it is a hidden file beside it.

use std::path::{Path, PathBuf};

const ATTRIBUTE: &str = "user.valency.hash";

fn hidden_file(path: &Path) -> PathBuf {
    path.with_file_name(format!(".{}.valency-hash", path.file_name().unwrap_or_default().to_string_lossy()))
}

/// If neither way works, the only loss is that the file cannot be overwritten.
pub(super) fn keep(path: &Path, hash: u128) {
    let text = format!("{hash:032x}");
    if xattr::set(path, ATTRIBUTE, text.as_bytes()).is_err() {
        let _ = std::fs::write(hidden_file(path), text);
    }
}

/// The hash of what we last wrote to `path`.
pub(super) fn find(path: &Path) -> Option<u128> {
    let text = xattr::get(path, ATTRIBUTE).ok().flatten().or_else(|| std::fs::read(hidden_file(path)).ok())?;
    u128::from_str_radix(str::from_utf8(&text).ok()?, 16).ok()
}
