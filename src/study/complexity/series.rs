//! Sentences of rising length: from a pattern such as `a{n} b{n} c{n}`, or sampled from the grammar.

use crate::corpus::{Chunk, Format};
use crate::error::{Error, Result};
use crate::load::Loaded;
use crate::tools::{Generator, corpus_format, write_sentence};

/// The most lengths in a series, and the most words in a sentence of it.
const LENGTHS: usize = 40;
const MAX_WORDS: usize = 100_000;

/// Evenly spread from 1 to `most`.
fn sizes(most: usize) -> impl Iterator<Item = usize> {
    let count = most.min(LENGTHS);
    (1..=count).map(move |step| (step * most).div_ceil(count))
}

/// Words that stand `factor` times n, plus `offset`, times.
struct Repeat<'a> {
    words: Vec<&'a str>,
    factor: i64,
    offset: i64,
}

/// Reads `word`, `word{count}` and `(word word){count}`, where a count is like `3`, `n` or `2n+1`.
fn read(pattern: &str) -> Option<Vec<Repeat<'_>>> {
    let (mut repeats, mut rest) = (Vec::new(), pattern.trim());
    while !rest.is_empty() {
        let group = rest
            .strip_prefix('(')
            .and_then(|inside| inside.split_once("){"))
            .filter(|(words, _)| !words.contains(['{', '(']));
        let (first, after) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
        let counted = group.or_else(|| first.rfind('{').filter(|&at| at > 0).map(|at| (&first[..at], &rest[at + 1..])));
        let Some((words, tail)) = counted else {
            repeats.push(Repeat { words: vec![first], factor: 0, offset: 1 });
            rest = after.trim_start();
            continue;
        };
        let (count, after) = tail.split_once('}')?;
        let count = count.replace([' ', '*'], "");
        let number = |digits: &str, default: i64| {
            if digits.is_empty() { Some(default) } else { digits.parse::<i32>().ok().map(i64::from) }
        };
        let (factor, offset) = count.split_once('n').unwrap_or(("0", &count));
        repeats.push(Repeat {
            words: words.split_whitespace().collect(),
            factor: number(factor, 1)?,
            offset: number(offset, 0)?,
        });
        rest = after.trim_start();
    }
    Some(repeats).filter(|repeats| {
        repeats.iter().all(|repeat| repeat.factor >= 0) && repeats.iter().any(|repeat| repeat.factor > 0)
    })
}

pub(crate) fn of_pattern(pattern: &str, most: usize) -> Result<Chunk> {
    let repeats = read(pattern).ok_or_else(|| {
        Error::Invalid(format!(
            "--pattern: `{pattern}` must be words, of which some repeat with n, as in `s a{{n}} (b c){{2n+1}}`"
        ))
    })?;
    let mut text = String::new();
    for n in sizes(most) {
        let times = |repeat: &Repeat| (repeat.factor * n as i64 + repeat.offset).max(0) as usize;
        if repeats.iter().map(|repeat| times(repeat) * repeat.words.len()).sum::<usize>() > MAX_WORDS {
            return Err(Error::Invalid(format!(
                "--pattern: at n = {n} it has more than {MAX_WORDS} words; lower --max-n"
            )));
        }
        text += &(repeats.iter().flat_map(|repeat| repeat.words.repeat(times(repeat))).collect::<Vec<_>>().join(" ")
            + "\n");
    }
    Ok(Chunk::of_text("pattern", Format::Text, text.into()))
}

/// `each` sentences of each length up to `most` that the grammar has.
pub(crate) fn sampled(grammar: &Loaded, most: usize, each: usize, seed: u64, max_work: Option<u64>) -> Result<Chunk> {
    let (mut generator, vocabulary) = (Generator::new(grammar, max_work)?, grammar.grammar.vocabulary());
    let (format, mut random, mut text, mut done) =
        (corpus_format(vocabulary), fastrand::Rng::with_seed(seed), Vec::new(), 0);
    for size in sizes(most) {
        // A language may lack most lengths, so each size takes the nearest below it that is new.
        for length in (done + 1..=size).rev() {
            let sentences = std::iter::from_fn(|| generator.sample(length, &mut random).transpose())
                .take(each)
                .collect::<Result<Vec<_>>>()?;
            sentences
                .iter()
                .try_for_each(|sentence| write_sentence(&mut text, format, vocabulary, sentence))
                .map_err(Error::at("sample"))?;
            if !sentences.is_empty() {
                break;
            }
        }
        done = size;
    }
    Ok(Chunk::of_text("sample", format, text))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_repeats_words_and_groups() {
        let text = of_pattern("s a{n-1} (b c){2n} { d{2}", 2).unwrap();
        assert_eq!(text.bytes(), b"s b c b c { d d\ns a b c b c b c b c { d d\n");
        assert!(["a b", "a{m}", "a{n", "a{-n}"].iter().all(|pattern| of_pattern(pattern, 2).is_err()));
    }
}
