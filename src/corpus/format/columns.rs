//! Reads a file with a line for each word, by its layout. Where words have numbers, those say more than blank lines do
//! about where a sentence ends: such lines get lost or doubled.

use crate::corpus::layout::{Field, Id, Layout, LineKind};
use crate::corpus::lines::{Line, Lines};
use crate::corpus::sentence::{Sentence, Word};

/// What stands between two word lines.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Gap {
    blank: bool,
    comment: bool,
}

impl Gap {
    /// Notes `line` and gives `true`, unless it is a word line.
    #[inline(always)]
    fn takes(&mut self, line: &Line, layout: &Layout) -> bool {
        match layout.kind(line) {
            LineKind::Word => return false,
            LineKind::Blank => self.blank = true,
            LineKind::Comment => self.comment = true,
            LineKind::Boundary => (self.blank, self.comment) = (true, true),
            LineKind::Ignored => {}
        }
        true
    }

    /// Whether a sentence ends here. `is_settled` says that a bare 1 after `last` is no slip in its numbers.
    #[inline(always)]
    fn parts(self, last: Id, next: Id, is_settled: bool) -> bool {
        let (before, so_far) = (next.words().map(|words| words.0), last.words().map(|words| words.1));
        if before.is_some() && before == so_far {
            self.blank && self.comment
        } else {
            self.blank || before == Some(0) && (self.comment || is_settled)
        }
    }
}

/// The length of the lines up to the end of some sentence.
pub(super) fn cut(mut lines: Lines, layout: &Layout) -> Option<usize> {
    let (mut gap, mut last, mut seen) = (Gap::default(), None, 0);
    loop {
        let line = lines.next()?;
        if !gap.takes(&line, layout) {
            let id = layout.id(&line);
            match last {
                Some((last, end)) if gap.parts(last, id, seen > 1) => return Some(end),
                // With one line seen, this may or may not be where a sentence begins.
                Some((last, _)) if gap.parts(last, id, true) => seen = 0,
                _ => {}
            }
            (gap, last, seen) = (Gap::default(), Some((id, lines.position())), seen + 1);
        }
    }
}

/// Reads the next sentence, and stops after its last word line.
pub(super) fn read<'a>(lines: &mut Lines<'a>, sentence: &mut Sentence<'a>, layout: &Layout) -> Option<()> {
    let Some((mut line, has_comments)) = read_comments(lines, sentence, layout) else {
        return sentence.fault.is_some().then_some(());
    };
    let start = lines.position() - line.bytes.len();
    let (mut id, mut ranged) = (layout.id(&line), 0);
    let mut is_settled = !has_comments && id == Id::Word(1);
    loop {
        if let Some(text) = sentence.text_of(line, lines.position() - start)
            && let Err(cause) = read_word(text, id, layout, &mut ranged, sentence)
        {
            sentence.fail(line.number, cause);
        }
        let (mut ahead, mut gap) = (lines.clone(), Gap::default());
        let next = loop {
            match ahead.next() {
                Some(line) if gap.takes(&line, layout) => {}
                next => break next,
            }
        };
        match next.map(|next| (next, layout.id(&next))) {
            Some((next, next_id)) if !gap.parts(id, next_id, is_settled) => (line, id, *lines) = (next, next_id, ahead),
            _ => break,
        }
        is_settled = true;
    }
    if ranged as usize > sentence.words.len() {
        sentence.fail(line.number, format_args!("a multiword range runs to word {ranged}, past the sentence's end"));
    }
    Some(())
}

/// Reads up to the first word line, and gives it, and whether comments came before it.
fn read_comments<'a>(lines: &mut Lines<'a>, sentence: &mut Sentence<'a>, layout: &Layout) -> Option<(Line<'a>, bool)> {
    let (mut gap, mut has_comments) = (Gap { blank: true, comment: false }, false);
    loop {
        let before = lines.clone();
        let line = lines.next();
        let id = line.and_then(|line| line.sentence_id());
        if !sentence.id.is_empty() && (line.is_none() || id.is_some() && gap.blank) {
            *lines = before;
            sentence.fail(sentence.line, "the sentence has no words");
            return None;
        }
        let line = line?;
        if gap.blank && sentence.id.is_empty() {
            sentence.line = line.number;
        }
        gap.blank &= !sentence.id.is_empty() || layout.kind(&line) == LineKind::Ignored;
        if !gap.takes(&line, layout) {
            return Some((line, has_comments));
        }
        has_comments = gap.comment;
        if let Some(id) = id {
            (sentence.id, gap.blank) = (id, false);
        }
    }
}

/// `ranged` is the last word of the sentence's latest multiword range.
#[inline]
fn read_word<'a>(
    line: &'a str,
    id: Id,
    layout: &Layout,
    ranged: &mut u32,
    sentence: &mut Sentence<'a>,
) -> Result<(), String> {
    let cells = layout.split(line);
    if cells.count < layout.widths.0 || cells.count > layout.widths.1 {
        return Err(wrong_width(line, cells.count, layout));
    }
    let read = sentence.words.len();
    match if layout.has_ids() { id } else { Id::Word(read as u32 + 1) } {
        id if id.words().is_none_or(|words| words.0 as usize != read) => {
            let expected = read + usize::from(!layout.has_ids_from_zero);
            return Err(format!("expected word {expected}, found the ID `{:.20}`", cells.get(Field::Id)));
        }
        Id::Range(first, last) if last < first || first <= *ranged => {
            return Err(format!("the multiword range {} is reversed, or overlaps another", cells.get(Field::Id)));
        }
        Id::Range(_, last) => *ranged = last,
        Id::Word(_) => {
            let (form, lemma) = (cells.get(Field::Form), cells.get(Field::Lemma));
            let (upos, xpos, tag) = (cells.get(Field::Upos), cells.get(Field::Xpos), cells.get(Field::Tag));
            if form.is_empty() | lemma.is_empty() | upos.is_empty() | xpos.is_empty() | tag.is_empty() {
                return Err(empty_column(line, layout));
            }
            let or_blank = |cell: &'a str| if cell.is_empty() { "_" } else { cell };
            let (feats, relation) = (or_blank(cells.get(Field::Feats)), or_blank(cells.get(Field::Deprel)));
            let mut word = Word { form, lemma, upos, xpos, feats, relation };
            if layout.has_one_tag {
                word.upos = [tag, upos].into_iter().find(|&tag| tag != "_").unwrap_or(xpos);
                word.xpos = word.upos;
            }
            if layout.has_entities {
                (word.form, word.lemma) = (unescaped(word.form), unescaped(word.lemma));
            }
            sentence.words.push(word);
            let head = cells.get(Field::Head);
            match layout.heads.read(head, read) {
                Some(head) => sentence.heads.push(head),
                None if head == "_" => {}
                None => sentence.tree_fault = Some("a head is not a number"),
            }
        }
        Id::Empty(_) | Id::Unreadable => {}
    }
    Ok(())
}

#[cold]
fn wrong_width(line: &str, count: usize, layout: &Layout) -> String {
    match layout.widths {
        (least, _) if count == 1 && line.split_ascii_whitespace().count() >= least => {
            "the columns are not separated by tabs, as those of the other lines are".into()
        }
        (least, usize::MAX) => format!("expected {least} columns or more, found {count}"),
        (least, most) if least < most => format!("expected {least} to {most} columns, found {count}"),
        (least, _) => format!("expected {least} columns, found {count}"),
    }
}

#[cold]
fn empty_column(line: &str, layout: &Layout) -> String {
    let (cells, needed) = (layout.split(line), [Field::Form, Field::Lemma, Field::Upos, Field::Xpos, Field::Tag]);
    let empty = needed.into_iter().filter(|&field| cells.get(field).is_empty());
    format!("column {} is empty", empty.filter_map(|field| layout.columns.place(field)).min().unwrap_or(0) + 1)
}

/// The sign that a word is, if it is one of XML's entities.
fn unescaped(word: &str) -> &str {
    match word {
        "&lt;" => "<",
        "&gt;" => ">",
        "&amp;" => "&",
        "&quot;" => "\"",
        "&apos;" => "'",
        _ => word,
    }
}
