//! The formats with a sentence a line: plain text, tagged text and suites.

use crate::corpus::lines::{Line, Lines};
use crate::corpus::sentence::{Expectation, Sentence, Word};
use crate::grammar::Count;
use crate::text::tokens;

/// The most digits in a suite's count, since reading them takes quadratic time.
const MAX_DIGITS: usize = 100_000;

/// The text of the next line that is not `skipped`. It is empty if the sentence is malformed.
fn next_line<'a>(lines: &mut Lines<'a>, sentence: &mut Sentence<'a>, skipped: fn(&Line) -> bool) -> Option<&'a str> {
    let line = std::iter::from_fn(|| lines.next()).find(|line| !line.is_blank() && !skipped(line))?;
    sentence.line = line.number;
    Some(sentence.text_of(line, line.bytes.len()).unwrap_or(""))
}

pub(super) fn read_plain<'a>(lines: &mut Lines<'a>, sentence: &mut Sentence<'a>) -> Option<()> {
    let text = next_line(lines, sentence, |_| false)?;
    sentence.words.extend(tokens(text).map(Word::new));
    Some(())
}

pub(super) fn read_tagged<'a>(lines: &mut Lines<'a>, sentence: &mut Sentence<'a>, mark: char) -> Option<()> {
    for token in tokens(next_line(lines, sentence, |_| false)?) {
        match split_tag(token, mark) {
            Some((form, tag)) => sentence.words.push(Word::tagged(form, tag)),
            None => sentence.fail(sentence.line, format_args!("`{token:.40}` is not of the form word{mark}TAG")),
        }
    }
    Some(())
}

pub(super) fn read_suite<'a>(lines: &mut Lines<'a>, sentence: &mut Sentence<'a>) -> Option<()> {
    let line = next_line(lines, sentence, is_suite_comment)?;
    let (expectation, text) = expectation(line).unwrap_or((Expectation::Accepted, line));
    sentence.expectation = Some(expectation);
    sentence.words.extend(tokens(text).map(Word::new));
    Some(())
}

/// As in NLTK's test sentences, `%` and `;` also begin one, though only in the first column.
pub(super) fn is_suite_comment(line: &Line) -> bool {
    line.bytes.trim_ascii_start().starts_with(b"#") || matches!(line.bytes, [b'%' | b';', ..])
}

/// The expectation that a suite's line begins with, and the rest of the line.
pub(super) fn expectation(line: &str) -> Option<(Expectation, &str)> {
    let stands_alone = |rest: &&str| rest.is_empty() || rest.starts_with(char::is_whitespace);
    if let Some(rest) = line.trim_start().strip_prefix('*').filter(stands_alone) {
        return Some((Expectation::Count(Count::ZERO), rest));
    }
    // A time such as `10:30` is a word.
    let is_time = |label: &str, rest: &str| {
        label.ends_with(|c: char| c.is_ascii_digit()) && rest.starts_with(|c: char| c.is_ascii_digit())
    };
    let (label, rest) = line.split_once(':').filter(|(label, rest)| !is_time(label, rest))?;
    match label.trim() {
        "True" | "true" => Some((Expectation::Accepted, rest)),
        "False" | "false" => Some((Expectation::Count(Count::ZERO), rest)),
        count if count.len() <= MAX_DIGITS => Some((Expectation::Count(count.parse().ok()?), rest)),
        _ => None,
    }
}

/// The mark between word and tag that more of a file's tokens have. Where all have both, `_` is part of a word or a
/// tag, as in `New_York/NNP` and `Kim/N_NNP`.
pub(super) fn tag_mark(lines: &[&str]) -> char {
    let score = |mark| lines.iter().flat_map(|line| tokens(line)).filter_map(|token| split_tag(token, mark)).count();
    if score('_') > score('/') { '_' } else { '/' }
}

/// Splits at the last mark that has something on both sides, so that `1/2/CD` and `//SYM` are read rightly.
pub(super) fn split_tag(token: &str, mark: char) -> Option<(&str, &str)> {
    let but_last = &token[..token.floor_char_boundary(token.len().saturating_sub(1))];
    let at = but_last.rfind(mark).filter(|&at| at > 0)?;
    Some((&token[..at], &token[at + 1..]))
}
