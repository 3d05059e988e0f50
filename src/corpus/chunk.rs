//! Whole sentences of one file, not yet read: the unit of work.

use std::sync::Arc;

use super::Format;
use super::bytes::Shared;
use super::format::{Lines, Reader};

#[derive(Clone)]
pub(crate) struct Chunk {
    pub file: Arc<str>,
    pub format: Format,
    /// How many bytes of text the corpus has before it.
    pub offset: u64,
    /// The number of its first line.
    pub(super) line: u64,
    pub(super) text: Shared,
}

impl Chunk {
    /// A corpus that the program has made. `text` is UTF-8 with `\n` line ends.
    pub fn of_text(name: &str, format: Format, text: Vec<u8>) -> Self {
        Self { file: name.into(), format, offset: 0, line: 1, text: Shared::new(text) }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.text
    }

    /// How many bytes of text the corpus has up to its end.
    pub fn end(&self) -> u64 {
        self.offset + self.text.len() as u64
    }

    pub fn reader(&self) -> Reader<'_> {
        Reader::new(self.format, &self.file, Lines::new(&self.text, self.line))
    }

    /// Its first sentences: enough to judge a corpus by.
    pub fn sample(&self) -> Self {
        self.clone().take_about(1 << 17)
    }

    /// Removes the sentences up to the first cut after `length` bytes, and gives them.
    pub fn take_about(&mut self, length: usize) -> Self {
        self.take_exactly(self.format.cut(&self.text, length).unwrap_or(self.text.len()))
    }

    /// Removes `length` bytes, which must end where a sentence does, and gives them.
    pub fn take_exactly(&mut self, length: usize) -> Self {
        let front = Self { text: self.text.take_front(length), file: Arc::clone(&self.file), ..*self };
        self.offset = front.end();
        self.line += memchr::memchr_iter(b'\n', &front.text).count() as u64;
        front
    }
}
