//! Knows Penn brackets by their content.

use crate::corpus::format::brackets::{Trees, is_between};
use crate::corpus::format::syntax::Format;
use crate::corpus::lines::Line;

/// Whether the file opens with a bracket, and most of its innermost brackets hold a label and a word.
pub(super) fn is_brackets(lines: &[Line], named: Option<Format>) -> bool {
    let mut filled = lines.iter().filter(|line| !is_between(line)).filter_map(|line| line.text).peekable();
    if !filled.peek().is_some_and(|first| first.trim_start().starts_with('(')) {
        return false;
    }
    let text = filled.collect::<Vec<_>>().join("\n");
    let is_leaf = |(inside, after): &(&str, &str)| {
        let is_pair = inside.split_ascii_whitespace().count() == 2 && inside.trim() == *inside;
        is_pair && after.chars().all(|c| c == ')' || c.is_whitespace())
    };
    let innermost: Vec<(&str, &str)> = text.split('(').filter_map(|piece| piece.split_once(')')).collect();
    let is_nested = text.matches('(').count() > innermost.len();
    named == Some(Format::Brackets)
        || is_nested && 2 * innermost.iter().copied().filter(is_leaf).count() > innermost.len()
}

pub(super) fn trees(lines: &[Line]) -> Trees {
    let filled: Vec<&Line> = lines.iter().filter(|line| !is_between(line)).collect();
    // A run is the lines from one bracket at the margin to the next.
    let (mut runs, mut whole, mut left_open, mut closed_late) = (0, 0, 0, 0);
    for run in filled.chunk_by(|_, next| !next.bytes.starts_with(b"(")) {
        let (mut depth, mut ends) = (0i64, 0);
        for &byte in run.iter().flat_map(|line| line.bytes).filter(|byte| matches!(byte, b'(' | b')')) {
            depth += if byte == b'(' { 1 } else { -1 };
            ends += usize::from(depth == 0 && byte == b')');
        }
        if depth == 0 && ends > 1 {
            return Trees::Anywhere;
        }
        runs += 1;
        whole += usize::from(depth == 0);
        left_open += usize::from(depth > 0);
        closed_late += usize::from(depth < 0);
    }
    // Trees that go on at the margin leave brackets open in some runs and close them in others, and do so often.
    let mut openings = filled
        .iter()
        .filter(|line| line.bytes.starts_with(b"("))
        .map(|line| line.bytes.split(|&byte| byte == b' ').next());
    let has_one_opening = openings.next().is_none_or(|first| openings.all(|opening| opening == first));
    let goes_on_at_margin = !has_one_opening && left_open > 0 && closed_late > 0 && 4 * whole < 3 * runs;
    if goes_on_at_margin { Trees::Anywhere } else { Trees::AtMargin }
}
