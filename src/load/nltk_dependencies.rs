//! NLTK's `DependencyGrammar`, whose lines read `'head' -> 'dependent' | 'dependent'`.
//!
//! Its projective parser lets a word take any of its dependents, on either side and any number of times, and lets any
//! word be the root. That is a casting system in which each word plays a role of its own.

use std::collections::BTreeSet;

use crate::intern::Names;
use crate::notation::{Diagnostic, Directives, Source, Span, quote};

/// Takes a word in quotes off the front of `text`. NLTK has no escapes.
fn word(text: &str) -> Option<(&str, &str)> {
    let mark = text.chars().next().filter(|mark| matches!(mark, '\'' | '"'))?;
    text[1..].split_once(mark).filter(|(word, _)| !word.is_empty()).map(|(word, rest)| (word, rest.trim_start()))
}

/// A line's head, and what follows its arrow. NLTK takes any run of `-` and `=` before the `>`.
fn head(line: &str) -> Option<(&str, &str)> {
    let (head, rest) = word(line)?;
    let shaft = rest.strip_prefix(['-', '='])?.trim_start_matches(['-', '=']);
    Some((head, shaft.strip_prefix('>')?.trim_start()))
}

/// The lines that are neither empty nor comments, each with its place.
fn lines(source: &Source) -> impl Iterator<Item = (&str, Span)> {
    let placed = source.text.split_inclusive('\n').scan(0, |end, line| {
        *end += line.len();
        let start = *end - line.trim_start().len();
        Some((line.trim(), Span::new(start, start + line.trim().len())))
    });
    placed.filter(|(line, _)| !line.is_empty() && !line.starts_with('#'))
}

/// The error for a file in this notation, if `source` is one.
pub(super) fn refusal(source: &Source) -> Option<Diagnostic> {
    let (_, span) = lines(source).next().filter(|(line, _)| head(line).is_some())?;
    let error = Diagnostic::new(span, "this is an NLTK `DependencyGrammar`, which must be converted first");
    Some(error.with_help(format!("`valency convert {} -o NAME.cast` makes a `cast` of it", source.name)))
}

/// The text of its `cast`; `None` if `source` does not begin as such a grammar does.
pub(super) fn to_cast(source: &Source) -> Option<Result<String, Diagnostic>> {
    refusal(source)?;
    Some(dependents(source).map(|(words, dependents)| {
        let mut text = Directives::default().header(words.iter()) + "\n";
        for (word, own) in words.iter().zip(dependents) {
            let (word, side): (_, String) =
                (quote(word), own.iter().map(|&own| format!(" {}", quote(&words[own]))).collect());
            text += &format!("_{side} \\ {word} : {word} / _{side}\n");
        }
        text
    }))
}

fn dependents(source: &Source) -> Result<(Names, Vec<BTreeSet<u32>>), Diagnostic> {
    let (mut words, mut dependents) = (Names::default(), Vec::<BTreeSet<u32>>::new());
    for (line, span) in lines(source) {
        let fault = || Diagnostic::new(span, "expected a rule such as `'sleeps' -> 'dog' | 'soundly'`");
        let (head, mut rest) = head(line).ok_or_else(fault)?;
        let (head, mut own) = (words.intern(head), Vec::new());
        while !rest.is_empty() {
            if let Some(more) = rest.strip_prefix('|') {
                rest = more.trim_start();
            } else {
                let (dependent, more) = word(rest).ok_or_else(fault)?;
                own.push(words.intern(dependent));
                rest = more;
            }
        }
        dependents.resize(words.len(), BTreeSet::new());
        dependents[head as usize].extend(own);
    }
    Ok((words, dependents))
}
