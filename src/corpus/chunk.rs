//! Whole sentences of one file, not yet read: the unit of work.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::bytes::Shared;
use super::format::{Format, Reader, Syntax};
use super::layout::Layout;
use super::lines::Lines;

/// What the chunks of one file share.
pub(super) struct Origin {
    pub syntax: Syntax,
    /// Whether a reader has met a sentence with several words under 0.
    pub has_joined_roots: Arc<AtomicBool>,
}

#[derive(Clone)]
pub(crate) struct Chunk {
    pub file: Arc<str>,
    pub(super) origin: Arc<Origin>,
    /// How many bytes of text the corpus has before it.
    pub offset: u64,
    /// The number of its first line.
    pub(super) line: u64,
    pub(super) text: Shared,
}

impl Chunk {
    /// A corpus that the program has made, as CoNLL-U or else as plain text. `text` is UTF-8 with `\n` line ends.
    pub fn of_text(name: &str, format: Format, text: Vec<u8>) -> Self {
        let syntax = if format == Format::Conllu { Syntax::Columns(Layout::conllu()) } else { Syntax::Text };
        Self::new(name, syntax, text)
    }

    pub(super) fn new(name: &str, syntax: Syntax, text: Vec<u8>) -> Self {
        let origin = Arc::new(Origin { syntax, has_joined_roots: Arc::default() });
        Self { file: name.into(), origin, offset: 0, line: 1, text: Shared::new(text) }
    }

    pub fn syntax(&self) -> &Syntax {
        &self.origin.syntax
    }

    pub fn bytes(&self) -> &[u8] {
        &self.text
    }

    /// How many bytes of text the corpus has up to its end.
    pub fn end(&self) -> u64 {
        self.offset + self.text.len() as u64
    }

    pub fn reader(&self) -> Reader<'_> {
        Reader::new(self.syntax(), &self.file, Lines::new(&self.text, self.line), &self.origin.has_joined_roots)
    }

    /// Its first sentences: enough to judge a corpus by.
    pub fn sample(&self) -> Self {
        self.clone().take_about(1 << 17)
    }

    /// Removes the sentences up to the first cut after `length` bytes, and gives them.
    pub fn take_about(&mut self, length: usize) -> Self {
        self.take_exactly(self.syntax().cut(&self.text, length).unwrap_or(self.text.len()))
    }

    /// Removes `length` bytes, which must end where a sentence does, and gives them.
    pub fn take_exactly(&mut self, length: usize) -> Self {
        let front = Self {
            text: self.text.take_front(length),
            file: Arc::clone(&self.file),
            origin: Arc::clone(&self.origin),
            ..*self
        };
        self.offset = front.end();
        self.line += memchr::memchr_iter(b'\n', &front.text).count() as u64;
        front
    }
}
