//! A layout: all that is decided once for a file of columns, and how a line is taken apart by it.

use xxhash_rust::xxh3::xxh3_64;

use super::id::Id;
use super::names::{Columns, FIELDS, Field, MAX_COLUMNS};
use crate::column::{Column, Label};
use crate::corpus::lines::{Line, find_tabs, number};

/// How the HEAD column counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::corpus) enum Heads {
    /// The first word is 1, and the root's head is 0.
    OneBased,
    /// The first word is 1, and the root's head is -1 or 0.
    NegativeRoot,
    /// The first word is 0, and the root's head is -1 or itself.
    ZeroBased,
}

impl Heads {
    /// The head of the word at `place` from 0, as CoNLL counts.
    #[inline]
    pub fn read(self, cell: &str, place: usize) -> Option<u32> {
        match (self, number(cell.as_bytes())) {
            (Self::ZeroBased, Some(head)) => Some(if head as usize == place { 0 } else { head + 1 }),
            (_, None) if self != Self::OneBased && cell == "-1" => Some(0),
            (_, head) => head,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Layout {
    /// As in "read as CoNLL-U".
    pub(in crate::corpus) name: &'static str,
    pub(in crate::corpus) columns: Columns,
    /// The fewest and the most columns in a line.
    pub(in crate::corpus) widths: (usize, usize),
    /// Whether runs of spaces, and not single tabs, separate the columns.
    pub(in crate::corpus) is_spaced: bool,
    pub(in crate::corpus) has_ids_from_zero: bool,
    pub(in crate::corpus) heads: Heads,
    /// CoNLL-U allows only one word under 0, and its columns follow the rules of Universal Dependencies.
    pub(in crate::corpus) is_conllu: bool,
    /// Whether the first tag that a word has serves as both its UPOS and its XPOS.
    pub(in crate::corpus) has_one_tag: bool,
    /// Whether `&lt;` and the like stand for signs, as in a vertical file.
    pub(in crate::corpus) has_entities: bool,
    /// The hash of the header row, which joined files repeat.
    pub(in crate::corpus) header: Option<u64>,
    /// The column of each field, or `u8::MAX`. It follows from `columns`.
    pub(in crate::corpus) places: [u8; FIELDS],
}

/// What a line is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::corpus) enum LineKind {
    Word,
    Blank,
    Comment,
    /// A line that can only stand between sentences, such as `<s>` or a header row.
    Boundary,
    /// Markup within a sentence, such as `<g/>`.
    Ignored,
}

/// A word line and where its cells begin. Only the cells that are asked for are cut out, which keeps reading fast.
pub(in crate::corpus) struct Cells<'a, 'l> {
    line: &'a str,
    places: &'l [u8; FIELDS],
    /// A cell ends one byte before the next begins.
    starts: [u32; MAX_COLUMNS + 2],
    pub count: usize,
}

impl<'a> Cells<'a, '_> {
    /// `_` if the layout or the line lacks it.
    #[inline(always)]
    pub fn get(&self, field: Field) -> &'a str {
        let place = usize::from(self.places[field as usize]);
        if place >= self.count.min(MAX_COLUMNS) {
            return "_";
        }
        let cell = &self.line[self.starts[place] as usize..self.starts[place + 1] as usize - 1];
        match cell.as_bytes() {
            [..=b' ', ..] | [.., ..=b' '] => cell.trim_ascii(),
            _ => cell,
        }
    }
}

impl Layout {
    /// With tabs, exactly these columns, and numbers from 1.
    pub(in crate::corpus) fn new(name: &'static str, columns: Columns) -> Self {
        Self {
            name,
            columns,
            widths: (columns.count(), columns.count()),
            is_spaced: false,
            has_ids_from_zero: false,
            heads: Heads::OneBased,
            is_conllu: false,
            has_one_tag: columns.has(Field::Tag),
            has_entities: false,
            header: None,
            places: columns.places(),
        }
    }

    pub(in crate::corpus) fn conllu() -> Self {
        use Field::{Deprel, Feats, Form, Head, Lemma, Misc, Skipped, Upos, Xpos};
        let columns = Columns::new(&[Field::Id, Form, Lemma, Upos, Xpos, Feats, Head, Deprel, Skipped, Misc]);
        Self { is_conllu: true, ..Self::new("CoNLL-U", columns) }
    }

    pub(in crate::corpus) fn has(&self, column: Column) -> bool {
        column.labels().iter().all(|label| match label {
            Label::Form => self.columns.has(Field::Form),
            Label::Lemma => self.columns.has(Field::Lemma),
            Label::Upos => self.has_one_tag || self.columns.has(Field::Upos),
            Label::Xpos => self.has_one_tag || self.columns.has(Field::Xpos),
            Label::Deprel => self.columns.has(Field::Deprel),
            Label::Feature(_) => self.columns.has(Field::Feats),
        })
    }

    #[inline]
    fn id_place(&self) -> Option<u8> {
        Some(self.places[Field::Id as usize]).filter(|&place| place != u8::MAX)
    }

    #[inline]
    pub(in crate::corpus) fn has_ids(&self) -> bool {
        self.id_place().is_some()
    }

    #[inline(always)]
    pub(in crate::corpus) fn split<'a>(&self, line: &'a str) -> Cells<'a, '_> {
        let mut cells = Cells { line, places: &self.places, starts: [0; MAX_COLUMNS + 2], count: 0 };
        let mut end_at = |end: usize| {
            cells.count += 1;
            cells.starts[cells.count.min(MAX_COLUMNS + 1)] = end as u32 + 1;
        };
        if self.is_spaced {
            let ends = line.split_ascii_whitespace().map(|cell| cell.as_ptr().addr() + cell.len());
            ends.for_each(|end| end_at(end - line.as_ptr().addr()));
        } else {
            find_tabs(line, &mut end_at);
            end_at(line.len());
        }
        cells
    }

    /// The ID of a word line, counted from 1.
    #[inline(always)]
    pub(in crate::corpus) fn id(&self, line: &Line) -> Id {
        let id = match self.id_place() {
            Some(0) if !self.is_spaced => Id::of(line.bytes),
            Some(_) => self.id_in_cells(line),
            None => Id::Unreadable,
        };
        if self.has_ids_from_zero { id.shifted() } else { id }
    }

    fn id_in_cells(&self, line: &Line) -> Id {
        Id::of(self.split(&String::from_utf8_lossy(line.bytes)).get(Field::Id).as_bytes())
    }

    #[inline(always)]
    pub(in crate::corpus) fn kind(&self, line: &Line) -> LineKind {
        if line.bytes.first().is_some_and(u8::is_ascii_digit) { LineKind::Word } else { self.kind_of_unnumbered(line) }
    }

    fn kind_of_unnumbered(&self, line: &Line) -> LineKind {
        if line.is_blank() {
            LineKind::Blank
        } else if self.header.is_some_and(|header| header == xxh3_64(line.bytes)) {
            LineKind::Boundary
        } else if line.is_comment() && (self.id_place() == Some(0) || !self.is_word_with_hash(line)) {
            LineKind::Comment
        } else {
            markup(line).unwrap_or(LineKind::Word)
        }
    }

    /// Where no number comes first, `#` and `#tag` can be words.
    fn is_word_with_hash(&self, line: &Line) -> bool {
        let text = line.text.unwrap_or("");
        let mut words = text.split_ascii_whitespace();
        let is_prose = words.next() == Some("#") && words.next().is_some_and(|next| next.contains(char::is_lowercase));
        match self.split(text).count {
            1 => self.widths.0 == 1 && !text.contains(' '),
            count if self.is_spaced => (self.widths.0..=self.widths.1).contains(&count) && !is_prose,
            _ => true,
        }
    }
}

/// What a line is, if it is an XML tag or the start of a document in CoNLL-2003.
pub(in crate::corpus) fn markup(line: &Line) -> Option<LineKind> {
    let bytes = line.bytes.trim_ascii_start();
    if bytes.starts_with(b"-DOCSTART-") {
        return Some(LineKind::Boundary);
    }
    let [b'<', tag @ .., b'>'] = bytes else { return None };
    let tag = tag.strip_prefix(b"/").unwrap_or(tag);
    let name = tag.split(|byte| matches!(byte, b' ' | b'/')).next()?;
    let is_name = name.first().is_some_and(|first| first.is_ascii_alphabetic() || b"?!".contains(first));
    let is_boundary =
        ["s", "sent", "sentence", "p", "text", "doc"].iter().any(|known| name.eq_ignore_ascii_case(known.as_bytes()));
    (is_name && !tag.contains(&b'\t') && name != b"unk").then_some(if is_boundary {
        LineKind::Boundary
    } else {
        LineKind::Ignored
    })
}
