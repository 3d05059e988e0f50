//! The formats that a user can name, and all that is decided about the format of one file.

use std::fmt;

use super::brackets::{self, Trees};
use super::columns;
use crate::column::{Column, Label};
use crate::corpus::layout::Layout;
use crate::corpus::lines::Lines;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Format {
    /// CoNLL-U, as in Universal Dependencies, and CoNLL-U Plus
    Conllu,
    /// CoNLL-X, with 6, 8 or 10 columns
    Conllx,
    /// Malt-TAB: a line for each word, with its tag, and perhaps its head and relation
    Malt,
    /// CWB vertical: a line for each word, with its tag and lemma, between <s> and </s>
    Vertical,
    /// Penn Treebank brackets, for their words and tags
    Brackets,
    /// A sentence a line, of word/TAG or word_TAG
    Tagged,
    /// A sentence a line, split at white space
    Text,
    /// Text with comments and expected counts
    Suite,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    Columns(Layout),
    Brackets(Trees),
    /// With the mark between a word and its tag.
    Tagged(char),
    Text,
    Suite,
    /// Lists of tokens from a program.
    Tokens,
}

impl Syntax {
    /// Whether its words have more than a form.
    pub fn is_annotated(&self) -> bool {
        match self {
            Self::Columns(layout) => [Column::Lemma, Column::Upos, Column::Xpos].iter().any(|&c| layout.has(c)),
            Self::Brackets(_) | Self::Tagged(_) => true,
            Self::Text | Self::Suite | Self::Tokens => false,
        }
    }

    /// Whether a grammar can read this column. Bare words serve as any, since they may be tags.
    pub(in crate::corpus) fn has(&self, column: Column) -> bool {
        match self {
            Self::Columns(layout) => layout.has(column) || layout.widths.1 == 1,
            Self::Brackets(_) | Self::Tagged(_) => {
                column.labels().iter().all(|label| matches!(label, Label::Form | Label::Upos | Label::Xpos))
            }
            Self::Text | Self::Suite | Self::Tokens => true,
        }
    }

    /// A place after `from` at which a sentence ends, whatever comes before `from` and after `text`.
    pub(in crate::corpus) fn cut(&self, text: &[u8], from: usize) -> Option<usize> {
        let start = from + memchr::memchr(b'\n', text.get(from..)?)? + 1;
        let whole_lines = &text[start..=memchr::memrchr(b'\n', text)?];
        let lines = Lines::new(whole_lines, 0);
        let length = match self {
            Self::Columns(layout) => columns::cut(lines, layout)?,
            Self::Brackets(trees) => brackets::cut(lines, *trees)?,
            Self::Tagged(_) | Self::Text | Self::Suite | Self::Tokens => 0,
        };
        Some(start + length)
    }
}

impl fmt::Display for Syntax {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Columns(layout) => layout.name,
            Self::Brackets(_) => "Penn brackets",
            Self::Tagged(_) => "tagged text",
            Self::Text => "plain text",
            Self::Suite => "a suite",
            Self::Tokens => "a list of tokens",
        })
    }
}
