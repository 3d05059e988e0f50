//! Penn Treebank brackets. A word is tagged with the label over it, and an empty element is no word.

use crate::corpus::lines::{Line, Lines};
use crate::corpus::sentence::{Sentence, Word};

/// How a file's trees are told apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Trees {
    /// Each begins a line, and no other line begins with a bracket. A bracket too many or too few then costs one tree.
    AtMargin,
    /// Only their brackets, and blank lines, end them.
    Anywhere,
}

/// Whether a line outside any tree is no part of the next: a comment, a mark, or the notice in the Penn Treebank.
pub(super) fn is_between(line: &Line) -> bool {
    line.is_blank() || ["#", "*x*", ";;", "%%", "<"].iter().any(|start| line.bytes.starts_with(start.as_bytes()))
}

/// The length of the lines up to the end of some tree.
pub(super) fn cut(mut lines: Lines, trees: Trees) -> Option<usize> {
    let mut end = None;
    loop {
        let line = lines.next()?;
        let is_past = if trees == Trees::AtMargin { line.bytes.starts_with(b"(") } else { line.is_blank() };
        if is_past && end.is_some() {
            return end;
        } else if !is_between(&line) {
            end = Some(lines.position());
        }
    }
}

pub(super) fn read<'a>(lines: &mut Lines<'a>, sentence: &mut Sentence<'a>, trees: Trees) -> Option<()> {
    let mut line = lines.next()?;
    while is_between(&line) {
        sentence.id = line.sentence_id().unwrap_or(sentence.id);
        line = lines.next()?;
    }
    sentence.line = line.number;
    let (start, mut tree) = (lines.position() - line.bytes.len(), Tree::default());
    loop {
        if let Some(text) = sentence.text_of(line, lines.position() - start) {
            match tree.read(text, &mut sentence.words) {
                Ok("") => {}
                Ok(rest) if trees == Trees::Anywhere => lines.give_back(&line, rest.len()),
                Ok(_) => sentence.fail(line.number, "the tree has ended, and more follows"),
                Err(cause) => sentence.fail(line.number, cause),
            }
        }
        let mut ahead = lines.clone();
        let is_passed = |line: &Line| is_between(line) && !(trees == Trees::Anywhere && line.is_blank());
        let next = std::iter::from_fn(|| ahead.next()).find(|line| !is_passed(line)).filter(|next| match trees {
            Trees::AtMargin => !next.bytes.starts_with(b"("),
            Trees::Anywhere => !next.is_blank() && !tree.is_closed,
        });
        let Some(next) = next else { break };
        (line, *lines) = (next, ahead);
    }
    if !tree.is_closed {
        sentence.fail(sentence.line, "a bracket of this tree is never closed");
    }
    Some(())
}

/// A tree as far as it has been read.
#[derive(Default)]
struct Tree<'a> {
    /// The labels of the open brackets; empty where there is none yet.
    open: Vec<&'a str>,
    awaits_label: bool,
    is_closed: bool,
}

impl<'a> Tree<'a> {
    /// Adds the words of `text`, and gives what stands after the tree's end.
    fn read(&mut self, mut text: &'a str, words: &mut Vec<Word<'a>>) -> Result<&'a str, &'static str> {
        loop {
            text = text.trim_ascii_start();
            if text.is_empty() || self.is_closed {
                return Ok(text);
            }
            let length = text.find(|c: char| matches!(c, '(' | ')') || c.is_ascii_whitespace()).unwrap_or(text.len());
            let (token, rest) = text.split_at(length.max(1));
            match (token, self.open.last_mut()) {
                ("(", _) => self.open.push(""),
                (_, None) => return Err("expected `(`"),
                (")", _) => self.is_closed = self.open.pop().is_some() && self.open.is_empty(),
                (_, Some(label)) if self.awaits_label => *label = token,
                (_, Some(&mut "-NONE-")) => {}
                (_, Some(label)) => words.push(Word::tagged(token, if label.is_empty() { "_" } else { label })),
            }
            (self.awaits_label, text) = (token == "(", rest);
        }
    }
}
