//! Guesses the format of a file that states none.

use super::table::{Row, SAMPLE_LINES, Table};
use super::{known, penn};
use crate::corpus::encoding::Knows;
use crate::corpus::format::syntax::{Format, Syntax};
use crate::corpus::format::text;
use crate::corpus::layout::{Field, Id, Layout};
use crate::corpus::lines::Line;
use crate::text::tokens;

/// The evidence about a file that states nothing itself.
pub(super) struct File<'a> {
    pub lines: &'a [Line<'a>],
    pub table: &'a Table<'a>,
    pub named: Option<Format>,
    pub knows: Option<Knows<'a>>,
}

impl File<'_> {
    pub fn texts(&self) -> Vec<&str> {
        self.table.rows.iter().map(|row| row.text).collect()
    }

    fn knows_all(&self, line: &str) -> bool {
        self.knows.is_some_and(|knows| tokens(line).all(knows))
    }

    pub fn guess(&self) -> Result<Syntax, String> {
        let table = self.table;
        let mark = text::tag_mark(&self.texts());
        if table.rows.is_empty() {
            return Ok(match self.named {
                Some(Format::Suite) => Syntax::Suite,
                Some(Format::Tagged) => Syntax::Tagged(mark),
                Some(_) => Syntax::Columns(Layout::conllu()),
                None => Syntax::Text,
            });
        } else if penn::is_brackets(self.lines, self.named) && table.share(|row| self.knows_all(row.text)) < 1.0 {
            return Ok(Syntax::Brackets(penn::trees(self.lines)));
        } else if let Some(layout) = self.numbered() {
            return Ok(Syntax::Columns(table.fit(layout)));
        } else if self.is_suite() {
            return Ok(Syntax::Suite);
        }
        let is_tagged =
            |line: &str| tokens(line).all(|token| text::split_tag(token, mark).is_some()) && !self.knows_all(line);
        let tagged = table.share(|row| is_tagged(row.text));
        if tagged > 0.5 || tagged > 0.0 && self.named == Some(Format::Tagged) {
            return Ok(Syntax::Tagged(mark));
        } else if self.has_commas() {
            return Err(
                "its columns are separated by commas or semicolons; save it with tabs, or read it as text with \
                        --format text"
                    .into(),
            );
        } else if !self.looks_like_columns() {
            return Ok(Syntax::Text);
        }
        // With no numbers and no blank line in so many rows, nothing says where a sentence ends.
        let has_ends = table.runs() > 1 || table.rows.len() < SAMPLE_LINES / 2 || self.named == Some(Format::Malt);
        let is_numbered = table.width > 1 && table.is_numbered();
        match known::unnumbered(table, self.named).filter(|_| has_ends && !is_numbered) {
            Some(layout) if layout.columns.has(Field::Tag) && !self.has_likely_tags(&layout) => Err(self.refusal()),
            Some(layout) => Ok(Syntax::Columns(table.fit(layout))),
            None => Err(self.refusal()),
        }
    }

    fn refusal(&self) -> String {
        format!(
            "its lines look like columns, but fit no known layout; name the columns, as in --columns {} (`_` skips \
             one), or read it as text with --format text",
            known::outline(self.table)
        )
    }

    fn numbered(&self) -> Option<Layout> {
        let table = self.table;
        let is_named_conll = matches!(self.named, Some(Format::Conllu | Format::Conllx));
        let is_word_line = |row: &Row| row.cells.len() >= 6 && Id::of(row.cells[0].as_bytes()) != Id::Unreadable;
        let word_lines = table.share(is_word_line);
        // Sentences of text may be numbered too, but they have no column of heads or of `_`.
        let has_columns = || {
            (3..table.width.min(12))
                .any(|place| table.is_blank(place) || table.is_numeric(place) && table.heads(place, Some(0)).1 > 0.3)
        };
        let has_ten = is_named_conll && table.share(|row| row.cells.len() == 10) > 0.0;
        let is_damaged = has_ten && table.is_numeric(6) && !table.is_spaced;
        if !(word_lines >= 0.5 || is_named_conll && word_lines > 0.0 || is_damaged) || table.is_spaced && !has_columns()
        {
            return None;
        }
        known::numbered(table, self.lines, self.named).or_else(|| {
            // A short file may have more broken lines than sound ones.
            let has_other_heads =
                (3..table.width).any(|place| place != 6 && table.is_numeric(place)) && !table.is_numeric(6);
            (has_ten && !has_other_heads)
                .then(|| if self.named == Some(Format::Conllu) { Layout::conllu() } else { known::conll_x(table) })
        })
    }

    fn is_suite(&self) -> bool {
        let sentences = self.lines.iter().filter(|line| !line.is_blank() && !text::is_suite_comment(line));
        let sentences: Vec<&str> = sentences.filter_map(|line| line.text).collect();
        let expecting: Vec<&&str> = sentences.iter().filter(|line| text::expectation(line).is_some()).collect();
        let has_counts = expecting.iter().any(|line| !line.trim_start().starts_with('*'));
        let has_heads = !self.table.is_spaced && self.table.is_numeric(2) && expecting.is_empty();
        self.named == Some(Format::Suite) && !has_heads || has_counts && 2 * expecting.len() >= sentences.len()
    }

    /// Whether it is a table with a header, or with a numbered row for each word, as a spreadsheet saves one.
    fn has_commas(&self) -> bool {
        let is_row = |line: &str, mark: char| {
            line.split(mark).count() > 3
                && line.split(mark).next().is_some_and(|id| Id::of(id.as_bytes()) != Id::Unreadable)
        };
        let is_table = |mark| self.table.share(|row| row.cells.len() == 1 && is_row(row.text, mark)) > 0.5;
        let has_header = |mark| {
            let names = self.table.rows[0].text.split(mark).map(|name| name.trim_matches('"'));
            let fields: Vec<Field> = names.filter_map(Field::named).collect();
            fields.len() > 1 && fields.contains(&Field::Form) && self.table.rows[0].cells.len() == 1
        };
        [',', ';'].into_iter().any(|mark| is_table(mark) || has_header(mark))
            && self.table.share(|row| self.knows_all(row.text)) < 0.5
    }

    fn looks_like_columns(&self) -> bool {
        let table = self.table;
        let is_named = matches!(self.named, Some(Format::Conllu | Format::Conllx | Format::Malt | Format::Vertical));
        let (runs, rows) = (table.runs(), table.rows.len());
        let has_sentences = runs > 1 && rows >= 2 * runs;
        let is_marked =
            table.has_marks && table.is_regular() && (has_sentences || !table.is_spaced || table.width == 1);
        let has_long_sentences = has_sentences && rows >= 3 * runs && rows >= 8;
        let has_a_word_a_line =
            table.width == 1 && table.is_regular() && (has_long_sentences || has_sentences && is_named);
        if is_marked
            || has_a_word_a_line
            || table.width > 1 && !table.is_spaced && (is_named || table.is_numbered() && rows > 1)
        {
            return true;
        } else if !table.is_regular() || table.share(|row| self.knows_all(row.text)) > 0.5 {
            return false;
        } else if !table.is_spaced {
            return true;
        }
        // Sentences of text seldom have all the same length, but a few may, so spaces need more evidence than tabs.
        let ids = table.is_numbered().then_some(0);
        let has_heads = (1..table.width).any(|place| table.is_numeric(place) && table.heads(place, ids).1 >= 0.5);
        let has_tags = (1..table.width.min(4)).any(|place| table.has_capitals(place)) && !table.has_capitals(0);
        let has_long_tags = (1..table.width.min(4))
            .any(|place| table.has_capitals(place) && table.share_at(place, |tag| tag.len() > 1) > 0.5);
        let has_chunks = (1..table.width).any(|place| table.has_chunks(place));
        rows > 1 && (has_heads || has_chunks || has_tags && (has_sentences || is_named || rows > 2 && has_long_tags))
            || has_sentences && (is_named || ids.is_some() || has_long_sentences)
    }

    /// Whether the column that a layout takes for tags can hold tags, and is not just the second word of each line.
    fn has_likely_tags(&self, layout: &Layout) -> bool {
        let (table, place) = (self.table, layout.columns.place(Field::Tag).unwrap_or(1));
        let is_plain = table.width == 2 && (table.is_spaced || table.runs() == 1) && !table.has_marks;
        !is_plain || table.has_capitals(place) || self.named == Some(Format::Malt)
    }
}
