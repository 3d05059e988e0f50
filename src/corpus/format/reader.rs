//! Reads the sentences of a chunk into one buffer.

use std::sync::atomic::{AtomicBool, Ordering};

use super::syntax::Syntax;
use super::{brackets, columns, text};
use crate::corpus::given;
use crate::corpus::lines::Lines;
use crate::corpus::sentence::Sentence;

pub(crate) struct Reader<'a> {
    syntax: &'a Syntax,
    lines: Lines<'a>,
    sentence: Sentence<'a>,
    has_joined_roots: &'a AtomicBool,
}

impl<'a> Reader<'a> {
    /// `has_joined_roots` is set if a sentence has several words under 0.
    pub(in crate::corpus) fn new(
        syntax: &'a Syntax,
        file: &'a str,
        lines: Lines<'a>,
        has_joined_roots: &'a AtomicBool,
    ) -> Self {
        let layout = if let Syntax::Columns(layout) = syntax { Some(layout) } else { None };
        let sentence = Sentence { file, is_annotated: syntax.is_annotated(), layout, ..Sentence::default() };
        Self { syntax, lines, sentence, has_joined_roots }
    }

    pub fn next(&mut self) -> Option<&Sentence<'a>> {
        let (lines, sentence) = (&mut self.lines, &mut self.sentence);
        let start = lines.position();
        sentence.clear();
        match self.syntax {
            Syntax::Columns(layout) => columns::read(lines, sentence, layout),
            Syntax::Brackets(trees) => brackets::read(lines, sentence, *trees),
            Syntax::Tagged(mark) => text::read_tagged(lines, sentence, *mark),
            Syntax::Text => text::read_plain(lines, sentence),
            Syntax::Suite => text::read_suite(lines, sentence),
            Syntax::Tokens => given::read(lines, sentence),
        }?;
        sentence.source = lines.since(start);
        sentence.settle();
        if sentence.has_joined_roots {
            self.has_joined_roots.store(true, Ordering::Relaxed);
        }
        Some(sentence)
    }

    /// How many bytes have been read. A new reader could begin there.
    pub fn position(&self) -> usize {
        self.lines.position()
    }
}
