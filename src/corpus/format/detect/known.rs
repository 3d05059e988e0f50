//! The published layouts, and how each is known by its content.

use super::table::Table;
use crate::corpus::format::syntax::Format;
use crate::corpus::layout::Field::{self, *};
use crate::corpus::layout::{Columns, Layout};
use crate::corpus::lines::Line;
use crate::tree::universal;

fn layout(name: &'static str, fields: &[Field]) -> Layout {
    Layout::new(name, Columns::new(fields))
}

/// Its last columns are optional.
pub(super) fn conll_x(table: &Table) -> Layout {
    let widths = (if table.width < 8 { table.width.max(6) } else { 8 }, 10);
    Layout { widths, ..layout("CoNLL-X", &[Id, Form, Lemma, Upos, Xpos, Feats, Head, Deprel]) }
}

pub(super) fn malt(table: &Table) -> Layout {
    layout("Malt-TAB", &[Form, Tag, Head, Deprel][..table.width.clamp(2, 4)])
}

/// The Corpus Workbench leaves the order open. Word, tag and lemma is the usual one.
pub(super) fn vertical(table: &Table) -> Layout {
    let fields = word_and_tag(table).unwrap_or([Form, Tag, Lemma][..table.width.clamp(1, 3)].into());
    Layout { has_entities: true, ..layout("CWB vertical", &fields) }
}

/// A layout whose first column numbers the words.
pub(super) fn numbered(table: &Table, lines: &[Line], named: Option<Format>) -> Option<Layout> {
    let numeric: Vec<usize> = (1..table.width.min(12)).filter(|&place| table.is_numeric(place)).collect();
    // Where the words themselves are numbers, so are the columns before the heads.
    let has_heads_at = |place| numeric.contains(&place) || table.is_blank(place) && numeric.iter().all(|&p| p < 3);
    let is_2009 = table.width >= 12
        && !numeric.contains(&6)
        && (numeric.contains(&9) || table.is_blank(9) && numeric.contains(&8));
    // The test files of CoNLL-2009 have no heads, but say which words are predicates.
    let is_blind_2009 = table.width >= 13 && has_heads_at(8) && table.share_at(12, |cell| cell == "Y") > 0.0;
    let two_tags = |layout: Layout| Layout { has_one_tag: true, widths: (layout.widths.0, usize::MAX), ..layout };
    Some(match table.width {
        _ if is_2009 || is_blind_2009 => {
            let [lemma, feats] = [(2, Lemma), (6, Feats)]
                .map(|(gold, field)| if table.is_blank(gold) { [Skipped, field] } else { [field, Skipped] });
            let fields = [&[Id, Form][..], &lemma, &[Upos, Xpos], &feats, &[Head, Skipped, Deprel, Skipped]].concat();
            two_tags(layout("CoNLL-2009", &fields))
        }
        10.. if numeric.contains(&8) && !numeric.contains(&6) && !table.is_blank(6)
            || table.width > 10 && numeric == [8] =>
        {
            // A word with a hyphen is several words here, and only the split columns have them all.
            let fields = if table.is_blank(5) {
                [Id, Form, Lemma, Upos, Xpos, Skipped, Skipped, Skipped, Head, Deprel]
            } else {
                [Id, Skipped, Skipped, Upos, Skipped, Form, Lemma, Xpos, Head, Deprel]
            };
            two_tags(layout("CoNLL-2008", &fields))
        }
        10.. if has_heads_at(6) && is_conllu(table, lines, named) => Layout::conllu(),
        7 if has_heads_at(5) && table.share_at(4, |cell| matches!(cell, "O" | "_")) > 0.0 => {
            layout("CoreNLP's columns", &[Id, Form, Lemma, Tag, Skipped, Head, Deprel])
        }
        7.. if has_heads_at(6) && !numeric.contains(&5) => conll_x(table),
        6 if numeric.iter().all(|&place| place < 3) => conll_x(table),
        _ => return None,
    })
}

/// Whether ten columns are CoNLL-U rather than CoNLL-X.
fn is_conllu(table: &Table, lines: &[Line], named: Option<Format>) -> bool {
    let has_own_features =
        lines.iter().any(|line| line.bytes.starts_with(b"# sent_id") || line.bytes.starts_with(b"# text"))
            || table.share_at(0, |id| id.contains(['-', '.'])) > 0.0
            || table.share_at(8, |deps| deps.contains(':')) > 0.0
            || table.share_at(9, |misc| misc.contains('=')) > 0.0;
    match named {
        _ if has_own_features => true,
        Some(Format::Conllu) => true,
        Some(Format::Conllx) => false,
        _ => !table.is_numeric(8) && table.share_at(3, |tag| tag == "_" || universal::is_tag(tag)) > 0.9,
    }
}

/// A layout whose first column holds the words.
pub(super) fn unnumbered(table: &Table, named: Option<Format>) -> Option<Layout> {
    let numeric: Vec<usize> = (1..table.width).filter(|&place| table.is_numeric(place)).collect();
    let is_named_malt = named == Some(Format::Malt);
    if numeric.first() == Some(&2)
        && (is_named_malt || table.runs() < 3 && !table.is_spaced || table.heads(2, None).1 >= 0.3)
    {
        return (is_named_malt || table.has_capitals(1) || !table.has_lemmas(1)).then(|| malt(table));
    } else if numeric.iter().any(|&place| table.heads(place, None).1 >= 0.3) {
        // To read the words alone would drop the trees in silence.
        return None;
    } else if is_named_malt && table.width > 2 && table.is_blank(2) {
        return Some(malt(table));
    }
    let fields = word_and_tag(table)?;
    let chunks = (1..table.width).filter(|&place| table.has_chunks(place)).count();
    let is_all_known = !fields.contains(&Skipped);
    match table.width {
        _ if table.has_marks || named == Some(Format::Vertical) => Some(vertical(table)),
        2 | 3 if chunks > 0 && fields.contains(&Tag) => Some(layout("CoNLL-2000", &fields)),
        _ if chunks > 0 => Some(layout("CoNLL-2003", &fields)),
        2 if fields[1] == Tag => Some(malt(table)),
        2 | 3 if is_all_known => Some(layout("CWB vertical", &fields)),
        _ => None,
    }
}

/// A word, and in the two columns after it perhaps a tag and a lemma.
fn word_and_tag(table: &Table) -> Option<Vec<Field>> {
    let mut fields = vec![Form];
    for place in 1..table.width {
        fields.push(match place {
            3.. => Skipped,
            _ if table.has_chunks(place) || table.is_blank(place) && table.width > 2 => Skipped,
            _ if !fields.contains(&Lemma) && table.has_lemmas(place) && !table.has_capitals(place) => Lemma,
            _ if fields.contains(&Tag) => Skipped,
            _ if table.is_numeric(place) || table.share_at(place, |cell| cell.contains(' ')) > 0.2 => return None,
            _ => Tag,
        });
    }
    Some(fields)
}

/// What can be seen of a layout that is none of these, as a start for the user's `--columns`.
pub(super) fn outline(table: &Table) -> Columns {
    let ids = table.is_numbered().then_some(0);
    let mut fields: Vec<Field> = ids.map(|_| Id).into_iter().chain([Form]).collect();
    for place in fields.len()..table.width.min(12) {
        fields.push(match fields.last() {
            Some(Head) => Deprel,
            _ if table.is_numeric(place) && table.heads(place, ids).1 >= 0.3 => Head,
            _ if table.share_at(place, universal::is_tag) > 0.9 => Upos,
            _ => Skipped,
        });
    }
    Columns::new(&fields)
}
