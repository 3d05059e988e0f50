//! Decides the format of a file: by what the user says, else by what the file states, else by its content.

use super::content::File;
use super::table::{SAMPLE_LINES, Table};
use super::{declared, known, penn};
use crate::corpus::encoding::Knows;
use crate::corpus::format::syntax::{Format, Syntax};
use crate::corpus::format::text;
use crate::corpus::layout::{Columns, Heads, Layout};
use crate::corpus::lines::{Line, Lines};

pub(in crate::corpus) struct Detected {
    pub syntax: Syntax,
    /// How the file is read, if that was a guess.
    pub guess: Option<String>,
}

/// `format` and `columns` are the user's choice. An error says why a file of columns cannot be read.
pub(in crate::corpus) fn detect(
    name: &str,
    sample: &[u8],
    format: Option<Format>,
    columns: Option<Columns>,
    knows: Option<Knows>,
) -> Result<Detected, String> {
    let sample = String::from_utf8_lossy(sample);
    let (mut lines, mut filled) = (Lines::new(sample.as_bytes(), 1), 0);
    let lines: Vec<Line> = std::iter::from_fn(|| lines.next())
        .take_while(|line| {
            filled += usize::from(!line.is_blank() && !line.is_comment());
            filled <= SAMPLE_LINES
        })
        .collect();
    let mut table = Table::new(&lines);
    let plus = declared::conllu_plus(&lines);
    let header = declared::header(&lines, &mut table);
    let file = File { lines: &lines, table: &table, named: format_of_name(name), knows };
    let stated = |layout| Syntax::Columns(table.fit(Layout { header: header.and_then(|own| own.header), ..layout }));
    let syntax = match (columns, format) {
        (Some(columns), _) if table.width < columns.count() && !table.rows.is_empty() => {
            return Err(format!("--columns names {} columns, and its lines have {}", columns.count(), table.width));
        }
        (Some(columns), _) => stated(Layout::new("the columns of --columns", columns)),
        (_, Some(Format::Conllu)) => stated(plus.unwrap_or(Layout::conllu())),
        (_, Some(Format::Conllx)) => stated(known::conll_x(&table)),
        (_, Some(Format::Malt)) => stated(known::malt(&table)),
        (_, Some(Format::Vertical)) => stated(known::vertical(&table)),
        (_, Some(Format::Brackets)) => Syntax::Brackets(penn::trees(&lines)),
        (_, Some(Format::Tagged)) => Syntax::Tagged(text::tag_mark(&file.texts())),
        (_, Some(Format::Text)) => Syntax::Text,
        (_, Some(Format::Suite)) => Syntax::Suite,
        (None, None) => match plus.or(header) {
            Some(layout) => stated(layout),
            None => file.guess()?,
        },
    };
    let is_stated = columns.is_some() || format.is_some() || plus.is_some();
    let guess = match syntax {
        Syntax::Columns(layout) => describe(&layout, is_stated),
        Syntax::Brackets(_) if !is_stated => Some("Penn brackets, for their words and tags".into()),
        _ => None,
    };
    Ok(Detected { syntax, guess })
}

/// What was guessed of a layout. CoNLL-U and CoNLL-X as they are published are no guess.
fn describe(layout: &Layout, is_stated: bool) -> Option<String> {
    let is_plain = is_stated || matches!(layout.name, "CoNLL-U" | "CoNLL-X");
    let oddities = [
        (layout.is_spaced && !is_stated, ", with spaces for tabs"),
        (is_plain && !is_stated && layout.widths.1 == usize::MAX, ", with further columns that are skipped"),
        (layout.heads == Heads::ZeroBased, ", with heads counted from 0"),
        (layout.heads == Heads::NegativeRoot, ", with -1 as the root's head"),
    ];
    let oddities: String = oddities.iter().filter(|oddity| oddity.0).map(|oddity| oddity.1).collect();
    match is_plain {
        true => (!oddities.is_empty()).then(|| format!("{}{oddities}", layout.name)),
        false => Some(format!("{} ({}){oddities}; --columns states another layout", layout.name, layout.columns)),
    }
}

fn format_of_name(name: &str) -> Option<Format> {
    let name = name.to_lowercase();
    match name.rsplit('.').find(|part| !matches!(*part, "gz" | "xz" | "zst" | "zstd"))? {
        "conllu" | "conllup" | "cupt" => Some(Format::Conllu),
        "conll" | "conllx" => Some(Format::Conllx),
        "tab" | "malt" | "dp" => Some(Format::Malt),
        "vrt" | "vert" => Some(Format::Vertical),
        "mrg" | "ptb" => Some(Format::Brackets),
        "pos" | "tagged" => Some(Format::Tagged),
        "suite" => Some(Format::Suite),
        _ => None,
    }
}
