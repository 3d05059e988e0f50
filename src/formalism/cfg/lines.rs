//! The lines of a `cfg` as NLTK joins them: a `\` at the end of one stands for a space, even within quotes.

use crate::notation::{Span, nltk};

/// A line with those that continue it.
#[derive(Default)]
pub(super) struct Line {
    pub text: String,
    /// Where each piece begins: in `text`, and in the file.
    pieces: Vec<(usize, usize)>,
    /// Whether the file ends with its `\`.
    pub is_unfinished: bool,
}

impl Line {
    /// Where the bytes `start..end` of its text stand in the file.
    pub fn span(&self, start: usize, end: usize) -> Span {
        let place = |at: usize| {
            let (own, in_file) = self.pieces[self.pieces.partition_point(|piece| piece.0 <= at) - 1];
            in_file + at - own
        };
        Span::new(place(start), place(end))
    }
}

/// What Python takes for white space.
pub(super) fn is_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\x1c'..='\x1f')
}

/// Those that are not blank, comments among them.
pub(super) fn of(text: &str) -> impl Iterator<Item = Line> {
    let (mut lines, mut start) = (text.split('\n'), 0);
    let joined = std::iter::from_fn(move || {
        let mut line = Line::default();
        for whole in lines.by_ref() {
            let piece = whole.strip_prefix(nltk::OWN_LINE).unwrap_or(whole).trim_start_matches(is_space);
            line.pieces.push((line.text.len(), start + whole.len() - piece.len()));
            start += whole.len() + 1;
            line.text += piece.trim_end_matches(is_space);
            line.is_unfinished = line.text.ends_with('\\') && !line.text.starts_with('#');
            if !line.is_unfinished {
                break;
            }
            line.text.truncate(line.text[..line.text.len() - 1].trim_end_matches(is_space).len());
            line.text.push(' ');
        }
        (!line.pieces.is_empty()).then_some(line)
    });
    joined.filter(|line| !line.text.trim_matches(is_space).is_empty())
}
