//! What a sentence's lines hold beside its words. Only a writer of CoNLL-U needs it, so it is read on demand.

use crate::corpus::layout::{Field, Id, LineKind};
use crate::corpus::lines::Lines;
use crate::corpus::sentence::Sentence;

#[derive(Default)]
pub(crate) struct Extras<'a> {
    /// Whether the sentence comes from CoNLL-U, and so has the tags and features of Universal Dependencies.
    pub is_conllu: bool,
    /// Whole lines, with their `#`.
    pub comments: Vec<&'a str>,
    pub multiwords: Vec<Multiword<'a>>,
    /// The MISC of each word; none if the format has no columns.
    pub misc: Vec<&'a str>,
}

/// A token that stands for the words `first..=last`, counted from 1.
pub(crate) struct Multiword<'a> {
    pub first: usize,
    pub last: usize,
    pub form: &'a str,
    pub feats: &'a str,
    pub misc: &'a str,
}

impl<'a> Extras<'a> {
    pub fn of(sentence: &Sentence<'a>) -> Self {
        let Some(layout) = sentence.layout else { return Self::default() };
        let mut extras = Self { is_conllu: layout.is_conllu, ..Self::default() };
        let mut lines = Lines::new(sentence.source, 0);
        while let Some(line) = lines.next() {
            let Some(text) = line.text else { continue };
            let cell = |field| Some(layout.split(text).get(field)).filter(|cell| !cell.is_empty()).unwrap_or("_");
            match (layout.kind(&line), layout.id(&line)) {
                // A spreadsheet may have put it in quotes.
                (LineKind::Comment, _) => extras.comments.push(match text.trim_start().strip_prefix('"') {
                    Some(quoted) => quoted.strip_suffix('"').unwrap_or(quoted),
                    None => text.trim_start(),
                }),
                (LineKind::Word, Id::Range(first, last)) => {
                    let [form, feats, misc] = [Field::Form, Field::Feats, Field::Misc].map(cell);
                    extras.multiwords.push(Multiword { first: first as usize, last: last as usize, form, feats, misc });
                }
                (LineKind::Word, Id::Word(_) | Id::Unreadable) => extras.misc.push(cell(Field::Misc)),
                _ => {}
            }
        }
        extras
    }
}
