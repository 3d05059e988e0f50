//! CoNLL-U and CoNLL-X. Word numbers, more than blank lines, say where a sentence ends: such lines get lost or doubled.

use super::lines::{Line, Lines, fields, number};
use super::text_of;
use crate::corpus::{Sentence, Word};

/// The ID column.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Id {
    Word(u32),
    Range(u32, u32),
    /// An empty node after this word.
    Empty(u32),
    Unreadable,
}

impl Id {
    #[inline]
    pub fn of(line: &[u8]) -> Self {
        let split = |bytes: &[u8]| {
            let length = bytes.iter().position(|byte| !byte.is_ascii_digit()).unwrap_or(bytes.len());
            (number(&bytes[..length]).filter(|_| length == 1 || bytes[0] != b'0'), length)
        };
        let (Some(first), length) = split(line) else { return Self::Unreadable };
        let second = || match split(&line[length + 1..]) {
            (second, more) if line.get(length + 1 + more).is_some_and(u8::is_ascii_whitespace) => second,
            _ => None,
        };
        match line.get(length) {
            Some(b'\t' | b' ') => Self::Word(first),
            Some(b'-') => second().map_or(Self::Unreadable, |last| Self::Range(first, last)),
            Some(b'.') => second().map_or(Self::Unreadable, |_| Self::Empty(first)),
            _ => Self::Unreadable,
        }
    }

    /// How many words stand before its line, and how many up to its end.
    #[inline]
    fn words(self) -> Option<(u32, u32)> {
        match self {
            Self::Word(word) => Some((word.checked_sub(1)?, word)),
            Self::Range(first, _) => first.checked_sub(1).map(|before| (before, before)),
            Self::Empty(word) => Some((word, word)),
            Self::Unreadable => None,
        }
    }
}

/// What stands between two word lines.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Gap {
    blank: bool,
    comment: bool,
}

impl Gap {
    /// Notes `line` and gives `true`, unless it is a word line.
    #[inline]
    fn takes(&mut self, line: &Line) -> bool {
        if line.bytes.first().is_some_and(u8::is_ascii_digit) {
            return false;
        }
        let (blank, comment) = (line.is_blank(), is_comment(line));
        (self.blank, self.comment) = (self.blank | blank, self.comment | comment);
        blank | comment
    }

    /// Whether a sentence ends here. `is_settled` says that a bare 1 after `last` is no slip in its numbers.
    #[inline]
    fn parts(self, last: Id, next: Id, is_settled: bool) -> bool {
        let (before, so_far) = (next.words().map(|words| words.0), last.words().map(|words| words.1));
        if before.is_some() && before == so_far {
            self.blank && self.comment
        } else {
            self.blank || before == Some(0) && (self.comment || is_settled)
        }
    }
}

/// A spreadsheet puts a line in quotes if it holds a comma or a quote.
pub(super) fn is_comment(line: &Line) -> bool {
    matches!(line.bytes.trim_ascii_start(), [b'#', ..] | [b'"', b'#', ..])
}

/// The length of the lines up to the end of some sentence.
pub(super) fn cut(mut lines: Lines) -> Option<usize> {
    let (mut gap, mut last, mut seen) = (Gap::default(), None, 0);
    loop {
        let line = lines.next()?;
        if !gap.takes(&line) {
            let id = Id::of(line.bytes);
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
pub(super) fn read<'a>(lines: &mut Lines<'a>, sentence: &mut Sentence<'a>, is_conllu: bool) -> Option<()> {
    let Some((mut line, has_comments)) = read_comments(lines, sentence) else {
        return sentence.fault.is_some().then_some(());
    };
    let start = lines.position() - line.bytes.len();
    let (mut id, mut width, mut ranged) = (Id::of(line.bytes), is_conllu.then_some(10), 0);
    let mut is_settled = !has_comments && id == Id::Word(1);
    loop {
        if let Some(text) = text_of(line, lines.position() - start, sentence)
            && let Err(cause) = read_word(text, id, &mut width, &mut ranged, sentence)
        {
            sentence.fail(line.number, cause);
        }
        let (mut ahead, mut gap) = (lines.clone(), Gap::default());
        let next = std::iter::from_fn(|| ahead.next()).find(|line| !gap.takes(line));
        match next.map(|next| (next, Id::of(next.bytes))) {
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
fn read_comments<'a>(lines: &mut Lines<'a>, sentence: &mut Sentence<'a>) -> Option<(Line<'a>, bool)> {
    let (mut gap, mut has_comments) = (Gap { blank: true, comment: false }, false);
    loop {
        let before = lines.clone();
        let line = lines.next();
        let id = line.and_then(|line| sentence_id(line.text?));
        if !sentence.id.is_empty() && (line.is_none() || id.is_some() && gap.blank) {
            *lines = before;
            sentence.fail(sentence.line, "the sentence has no words");
            return None;
        }
        let line = line?;
        if gap.blank && sentence.id.is_empty() {
            sentence.line = line.number;
        }
        gap.blank &= !sentence.id.is_empty() || line.is_blank();
        if !gap.takes(&line) {
            return Some((line, has_comments));
        }
        has_comments = gap.comment;
        if let Some(id) = id {
            (sentence.id, gap.blank) = (id, false);
        }
    }
}

fn sentence_id(line: &str) -> Option<&str> {
    let rest = line.strip_prefix('#')?.trim_start().strip_prefix("sent_id")?;
    rest.starts_with([' ', '\t', '=']).then(|| rest.trim_start().strip_prefix('=').unwrap_or(rest).trim())
}

/// `width` is the number of columns that the sentence has, and `ranged` the last word of its latest multiword range.
#[inline]
fn read_word<'a>(
    line: &'a str,
    id: Id,
    width: &mut Option<usize>,
    ranged: &mut u32,
    sentence: &mut Sentence<'a>,
) -> Result<(), String> {
    let (columns, count) = fields::<8>(line);
    let [id_text, form, lemma, upos, xpos, _, head, relation] = columns;
    if count == 1 && id != Id::Unreadable {
        return Err("the columns are not separated by tabs".into());
    } else if *width != Some(count) {
        if width.is_some() || !matches!(count, 6 | 8 | 10) {
            let expected = width.map_or("6, 8 or 10".into(), |width| width.to_string());
            return Err(format!("expected {expected} columns, found {count}"));
        }
        *width = Some(count);
    }
    let read = sentence.words.len() as u32;
    match id {
        _ if id.words().is_none_or(|words| words.0 != read) => {
            let shown: String = id_text.chars().take(20).collect();
            return Err(format!("expected word {}, found the ID `{shown}`", read + 1));
        }
        Id::Range(first, last) if last < first || first <= *ranged => {
            return Err(format!("the multiword range {id_text} is reversed, or overlaps another"));
        }
        Id::Range(_, last) => *ranged = last,
        Id::Word(_) => {
            let [form, lemma, upos, xpos] = [form, lemma, upos, xpos].map(str::trim_ascii);
            if let Some(empty) = [form, lemma, upos, xpos].iter().position(|field| field.is_empty()) {
                return Err(format!("column {} is empty", empty + 2));
            }
            let relation = if relation.is_empty() { "_" } else { relation.trim_ascii() };
            sentence.words.push(Word { form, lemma, upos, xpos, relation });
            sentence.add_head(if count > 6 { head.trim_ascii() } else { "_" });
        }
        Id::Empty(_) | Id::Unreadable => {}
    }
    Ok(())
}
