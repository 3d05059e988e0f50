//! Malt-TAB: a line for each word, with its form and tag, and perhaps its head and relation.

use super::lines::{Lines, fields};
use super::text_of;
use crate::corpus::{Sentence, Word};

/// The length of the lines up to the end of some sentence.
pub(super) fn cut(mut lines: Lines) -> Option<usize> {
    while !lines.next()?.is_blank() {}
    Some(lines.position())
}

pub(super) fn read<'a>(lines: &mut Lines<'a>, sentence: &mut Sentence<'a>) -> Option<()> {
    let first = std::iter::from_fn(|| lines.next()).find(|line| !line.is_blank())?;
    let (start, mut next, mut width) = (lines.position() - first.bytes.len(), Some(first), None);
    sentence.line = first.number;
    while let Some(line) = next {
        if let Some(text) = text_of(line, lines.position() - start, sentence) {
            let (columns, count) = fields::<4>(text);
            let [form, tag, head, relation] = columns.map(str::trim_ascii);
            if !(2..=4).contains(&count) || *width.get_or_insert(count) != count {
                let expected = width.map_or("2 to 4".into(), |width| width.to_string());
                sentence.fail(line.number, format_args!("expected {expected} columns, found {count}"));
            } else if form.is_empty() || tag.is_empty() {
                sentence.fail(line.number, "the form or the tag is empty");
            } else {
                sentence
                    .words
                    .push(Word { relation: if count == 4 { relation } else { "_" }, ..Word::tagged(form, tag) });
                sentence.add_head(if count > 2 { head } else { "_" });
            }
        }
        next = lines.next().filter(|line| !line.is_blank());
    }
    Some(())
}
