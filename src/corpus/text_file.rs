//! A whole file as text, for a grammar.

use std::io::Read;
use std::path::Path;

use encoding_rs::Encoding;

use super::blocks::Blocks;
use super::bytes::{self, Bytes, Shared};
use super::files::Input;
use super::notes::guessed_encoding;
use crate::error::{Error, Result};

/// The most bytes in a grammar file.
const MAX_TEXT_BYTES: usize = 256 << 20;

/// A whole file as text, with a note if its encoding was a guess. `fallback` is for a file that is not UTF-8.
pub(crate) fn read_text(path: &Path, fallback: Option<&'static Encoding>) -> Result<(String, Option<String>)> {
    let input = Input { name: path.display().to_string(), path: Some(path.into()) };
    // The file is read once, since it may be a pipe.
    let stored = match bytes::open(&input).map_err(Error::at(path))? {
        Bytes::Mapped(map) => map,
        Bytes::Streamed(stream) => {
            let mut all = Vec::new();
            stream.take(MAX_TEXT_BYTES as u64 + 1).read_to_end(&mut all).map_err(Error::at(path))?;
            Shared::new(all)
        }
    };
    let read = |named| -> std::io::Result<_> {
        let mut blocks = Blocks::new(Bytes::Mapped(stored.clone()), named, None)?;
        let bytes = blocks.window(MAX_TEXT_BYTES + 1).to_vec();
        blocks.end().map(|()| (bytes, blocks.guessed))
    };
    let (mut bytes, mut guessed) = read(None).map_err(Error::at(path))?;
    if guessed.is_some() && fallback.is_some_and(|named| named.is_ascii_compatible() && named != encoding_rs::UTF_8) {
        (bytes, guessed) = read(fallback).map_err(Error::at(path))?;
    }
    if bytes.len().max(stored.len()) > MAX_TEXT_BYTES {
        return Err(Error::Invalid(format!("{}: a grammar may have at most {} MiB", input.name, MAX_TEXT_BYTES >> 20)));
    }
    let text = String::from_utf8(bytes).map_err(|error| {
        let line = 1 + memchr::memchr_iter(b'\n', &error.as_bytes()[..error.utf8_error().valid_up_to()]).count();
        Error::Invalid(format!(
            "{}:{line}: this line is not in the encoding of the others; save it as UTF-8",
            input.name
        ))
    })?;
    // A guess does not matter where it touches only comments.
    let matters = text.lines().any(|line| !line.is_ascii() && !line.trim_start().starts_with('#'));
    let note = guessed.filter(|_| matters).map(|encoding| guessed_encoding(&input.name, encoding));
    Ok((text, note))
}
