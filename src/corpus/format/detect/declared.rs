//! Layouts that a file states itself: in `# global.columns`, or in a header row.

use xxhash_rust::xxh3::xxh3_64;

use super::table::{Table, cells};
use crate::corpus::layout::{Columns, Field, Layout};
use crate::corpus::lines::{Line, number};

/// The columns that a line of CoNLL-U Plus declares.
pub(in crate::corpus) fn declared_columns(line: &str) -> Option<Columns> {
    let rest =
        line.trim_start_matches(['\u{feff}', '"']).strip_prefix('#')?.trim_start().strip_prefix("global.columns")?;
    Some(Columns::of_names(rest.trim_start().strip_prefix('=')?.trim_end_matches('"').split_whitespace()))
}

pub(super) fn conllu_plus(lines: &[Line]) -> Option<Layout> {
    let mut comments = lines.iter().take_while(|line| line.is_blank() || line.is_comment());
    let columns = comments.find_map(|line| declared_columns(line.text?))?;
    Some(Layout { is_conllu: true, ..Layout::new("CoNLL-U Plus", columns) })
}

/// The layout that the first row names, or a comment before it. That row is taken out of `table`.
pub(super) fn header(lines: &[Line], table: &mut Table) -> Option<Layout> {
    let comments = lines.iter().take_while(|line| line.is_blank() || line.is_comment()).filter_map(|line| line.text);
    let first = table.rows.first()?.text;
    let layout = |line: &str| {
        let names = cells(line.trim_start_matches(['#', ' ']), !line.contains('\t'));
        let columns = Columns::of_names(names.iter().map(|name| name.trim_matches('"')));
        let known = (0..names.len()).filter(|&place| columns.at(place) != Field::Skipped).count();
        // A row of data may have the words `word` or `head`, but it has a number too, or they are its form and lemma.
        let is_header = columns.has(Field::Form)
            && columns
                .place(Field::Form)
                .is_some_and(|place| table.share_at(place, |form| form.matches(' ').count() > 1) < 0.3)
            && known >= 2
            && 3 * known >= names.len()
            && names.iter().all(|name| number(name.as_bytes()).is_none())
            && table.share(|row| row.cells.len() == names.len()) > 0.5
            && (!table.is_spaced || names.len() > 2 || table.runs() > 1);
        is_header.then(|| Layout { header: Some(xxh3_64(line.as_bytes())), ..Layout::new("named columns", columns) })
    };
    let found = layout(first).filter(|_| table.rows.len() > 1);
    let Some(found) = found else { return comments.into_iter().find_map(layout) };
    table.drop_header();
    Some(found)
}
