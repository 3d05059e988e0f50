//! The formats of a corpus: where their sentences end, and what they hold.

mod conll;
mod detect;
mod lines;
mod malt;
mod text;

use std::fmt;

pub(super) use self::lines::{Lines, number};
use super::{MAX_SENTENCE_BYTES, Sentence};
use crate::column::Column;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Format {
    /// CoNLL-U, as in Universal Dependencies
    Conllu,
    /// CoNLL-X, with 6, 8 or 10 columns
    Conllx,
    /// Malt-TAB: a line for each word, with its tag, and perhaps its head and relation
    Malt,
    /// A sentence a line, of word/TAG or word_TAG
    Tagged,
    /// A sentence a line, split at white space
    Text,
    /// Text with comments and expected counts
    Suite,
}

impl Format {
    pub fn is_annotated(self) -> bool {
        !matches!(self, Self::Text | Self::Suite)
    }

    pub(super) fn has(self, column: Column) -> bool {
        column != Column::Lemma || !matches!(self, Self::Malt | Self::Tagged)
    }

    /// A place after `from` at which a sentence ends, whatever comes before `from` and after `text`.
    pub(super) fn cut(self, text: &[u8], from: usize) -> Option<usize> {
        let start = from + memchr::memchr(b'\n', text.get(from..)?)? + 1;
        let whole_lines = &text[start..=memchr::memrchr(b'\n', text)?];
        let lines = Lines::new(whole_lines, 0);
        let length = match self {
            Self::Conllu | Self::Conllx => conll::cut(lines)?,
            Self::Malt => malt::cut(lines)?,
            Self::Tagged | Self::Text | Self::Suite => 0,
        };
        Some(start + length)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Conllu => "CoNLL-U",
            Self::Conllx => "CoNLL-X",
            Self::Malt => "Malt-TAB",
            Self::Tagged => "tagged text",
            Self::Text => "plain text",
            Self::Suite => "suite",
        })
    }
}

/// Reads the sentences of a chunk into one buffer.
pub(crate) struct Reader<'a> {
    format: Format,
    lines: Lines<'a>,
    sentence: Sentence<'a>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(format: Format, file: &'a str, lines: Lines<'a>) -> Self {
        Self { format, lines, sentence: Sentence { file, is_annotated: format.is_annotated(), ..Sentence::default() } }
    }

    pub fn next(&mut self) -> Option<&Sentence<'a>> {
        let (lines, sentence) = (&mut self.lines, &mut self.sentence);
        sentence.clear();
        match self.format {
            Format::Conllu | Format::Conllx => conll::read(lines, sentence, self.format == Format::Conllu),
            Format::Malt => malt::read(lines, sentence),
            Format::Tagged | Format::Text | Format::Suite => text::read(lines, sentence, self.format),
        }?;
        sentence.settle();
        Some(sentence)
    }

    /// How many bytes have been read. A new reader could begin there.
    pub fn position(&self) -> usize {
        self.lines.position()
    }
}

/// The text of a line that ends `length` bytes into its sentence, unless the sentence is malformed by now.
#[inline]
fn text_of<'a>(line: lines::Line<'a>, length: usize, sentence: &mut Sentence) -> Option<&'a str> {
    if length > MAX_SENTENCE_BYTES {
        sentence.fail(line.number, format_args!("the sentence is longer than {} MiB", MAX_SENTENCE_BYTES >> 20));
    } else if line.text.is_none() {
        sentence.fail(line.number, "its bytes are not valid in the file's encoding; name that with --encoding");
    }
    line.text.filter(|_| sentence.fault.is_none())
}
