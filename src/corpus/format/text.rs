//! The formats with a sentence a line: plain text, tagged text and suites.

use super::lines::Lines;
use super::{Format, text_of};
use crate::corpus::{Expectation, Sentence, Word};
use crate::grammar::Count;

/// The most digits in a suite's count, since reading them takes quadratic time.
const MAX_DIGITS: usize = 100_000;

pub(super) fn read<'a>(lines: &mut Lines<'a>, sentence: &mut Sentence<'a>, format: Format) -> Option<()> {
    let is_comment = |bytes: &[u8]| format == Format::Suite && bytes.trim_ascii_start().starts_with(b"#");
    let line = std::iter::from_fn(|| lines.next()).find(|line| !line.is_blank() && !is_comment(line.bytes))?;
    sentence.line = line.number;
    if format == Format::Suite {
        sentence.expectation = Some(Expectation::Accepted);
    }
    let Some(mut text) = text_of(line, line.bytes.len(), sentence) else { return Some(()) };
    if format == Format::Tagged {
        let mark = tag_mark(text);
        for token in text.split_whitespace() {
            match split_tag(token, mark) {
                Some((form, tag)) => sentence.words.push(Word::tagged(form, tag)),
                None => sentence.fail(line.number, format_args!("`{token:.40}` is not of the form word{mark}TAG")),
            }
        }
        return Some(());
    }
    if let Some((expectation, rest)) = expectation(text).filter(|_| format == Format::Suite) {
        (sentence.expectation, text) = (Some(expectation), rest);
    }
    sentence.words.extend(text.split_whitespace().map(Word::new));
    Some(())
}

/// The expectation that a suite's line begins with, and the rest of the line.
pub(super) fn expectation(line: &str) -> Option<(Expectation, &str)> {
    let stands_alone = |rest: &&str| rest.is_empty() || rest.starts_with(char::is_whitespace);
    if let Some(rest) = line.trim_start().strip_prefix('*').filter(stands_alone) {
        return Some((Expectation::Count(Count::ZERO), rest));
    }
    let (label, rest) = line.split_once(':').filter(|(label, rest)| label.ends_with(' ') || stands_alone(rest))?;
    match label.trim() {
        "True" | "true" => Some((Expectation::Accepted, rest)),
        "False" | "false" => Some((Expectation::Count(Count::ZERO), rest)),
        count if count.len() <= MAX_DIGITS => Some((Expectation::Count(count.parse().ok()?), rest)),
        _ => None,
    }
}

/// The mark between word and tag: the one that more of the line's tokens have, or else the later one in most.
pub(super) fn tag_mark(line: &str) -> char {
    let score = |mark: char, other: char| {
        let tags = line.split_whitespace().filter_map(|token| split_tag(token, mark));
        tags.fold((0, 0), |(all, last), (_, tag)| (all + 1, last + usize::from(!tag.contains(other))))
    };
    if line.contains('_') && score('_', '/') > score('/', '_') { '_' } else { '/' }
}

/// Splits at the last mark that has something on both sides, so that `1/2/CD` and `//SYM` are read rightly.
pub(super) fn split_tag(token: &str, mark: char) -> Option<(&str, &str)> {
    let but_last = &token[..token.floor_char_boundary(token.len().saturating_sub(1))];
    let at = but_last.rfind(mark).filter(|&at| at > 0)?;
    Some((&token[..at], &token[at + 1..]))
}
