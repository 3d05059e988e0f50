//! Sentences that a program hands over, as chunks like those of a file.
//!
//! A list of tokens is written as one line, with a mark after each token. So a token may be empty or hold spaces, and
//! a sentence may have no words.

use super::chunk::Chunk;
use super::format::Syntax;
use super::layout::Layout;
use super::lines::Lines;
use super::sentence::{Sentence, Word};

/// What reports give as their file.
pub(crate) const NAME: &str = "<sentences>";

/// The ASCII unit separator. It also begins each line, which keeps a byte-order mark in the first token.
const MARK: char = '\x1f';

/// A chunk ends after so many sentences, so that the first results do not wait for many more.
const SENTENCES_PER_CHUNK: usize = 256;

/// A sentence in memory.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Given {
    /// The tokens that the grammar reads. One that holds a line end or U+001F makes the sentence malformed.
    Tokens(Vec<String>),
    /// The lines of a sentence in CoNLL-U, with its comments.
    Conllu(String),
}

impl Given {
    fn syntax(&self) -> Syntax {
        if let Self::Tokens(_) = self { Syntax::Tokens } else { Syntax::Columns(Layout::conllu()) }
    }

    fn write(&self, out: &mut String) {
        match self {
            Self::Tokens(tokens) if tokens.iter().any(|token| token.contains(['\n', MARK])) => {}
            Self::Tokens(tokens) => {
                out.push(MARK);
                for token in tokens {
                    out.push_str(token);
                    out.push(MARK);
                }
            }
            Self::Conllu(lines) => out.extend([lines.trim_end(), "\n"]),
        }
        out.push('\n');
    }
}

pub(crate) fn chunks(sentences: impl Iterator<Item = Given>) -> impl Iterator<Item = Chunk> {
    let (mut sentences, mut offset, mut line) = (sentences.peekable(), 0, 1);
    std::iter::from_fn(move || {
        let first = sentences.next()?;
        let (syntax, kind, mut text) = (first.syntax(), std::mem::discriminant(&first), String::new());
        let alike = std::iter::from_fn(|| sentences.next_if(|next| std::mem::discriminant(next) == kind));
        std::iter::once(first).chain(alike).take(SENTENCES_PER_CHUNK).for_each(|one| one.write(&mut text));
        let mut rest = Chunk { offset, line, ..Chunk::new(NAME, syntax, text.into()) };
        let chunk = rest.take_exactly(rest.bytes().len());
        (offset, line) = (rest.offset, rest.line);
        Some(chunk)
    })
}

pub(super) fn read<'a>(lines: &mut Lines<'a>, sentence: &mut Sentence<'a>) -> Option<()> {
    let line = lines.next()?;
    sentence.line = line.number;
    match sentence.text_of(line, line.bytes.len()).and_then(|text| text.strip_prefix(MARK)) {
        Some(tokens) => sentence.words.extend(tokens.split_terminator(MARK).map(Word::new)),
        None => sentence.fail(line.number, "a token holds a line end or the control character U+001F"),
    }
    Some(())
}
