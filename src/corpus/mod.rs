//! Bytes to sentences.
//!
//! [`files`] lists a corpus's inputs. [`bytes`] maps or decompresses one, [`encoding`] makes it UTF-8, and [`blocks`]
//! cuts it into [`Chunk`]s at sentence ends. A worker then reads a chunk in the [`Syntax`] that was decided for its file.

mod blocks;
mod bytes;
mod chunk;
mod encoding;
mod files;
mod format;
pub(crate) mod given;
mod gzip;
mod layout;
mod lines;
mod notes;
mod sentence;
mod text_file;
mod transcode;
mod whole;

pub(crate) use chunk::Chunk;
pub(crate) use encoding::find as find_encoding;
pub(crate) use files::{Input, inputs_of};
pub(crate) use format::{Extras, Format, Multiword, Syntax};
pub(crate) use layout::Columns;
pub(crate) use sentence::{Expectation, Sentence, Word};
pub(crate) use text_file::read_text;
pub(crate) use whole::{Corpus, Reading};
