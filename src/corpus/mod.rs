//! Bytes to sentences.
//!
//! [`files`] lists a corpus's inputs. [`bytes`] maps or decompresses one, [`encoding`] makes it UTF-8, and [`blocks`]
//! cuts it into [`Chunk`]s at sentence ends. A worker then reads a chunk in its [`Format`].

mod blocks;
mod bytes;
mod chunk;
mod encoding;
mod files;
mod format;
mod sentence;
mod transcode;
mod whole;

pub(crate) use chunk::Chunk;
pub(crate) use encoding::find as find_encoding;
pub(crate) use files::{Input, inputs_of};
pub(crate) use format::Format;
pub(crate) use sentence::{Expectation, Sentence, Word};
pub(crate) use whole::{Corpus, Reading, read_text};

/// Whether the grammar has a word. It settles what the bytes of a corpus leave open.
pub(crate) type Knows<'a> = &'a (dyn Fn(&str) -> bool + Sync);

/// The most bytes in one sentence, and so in one line.
const MAX_SENTENCE_BYTES: usize = 4 << 20;
