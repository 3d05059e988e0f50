//! A sentence's analyses as text: CoNLL-U, or brackets.

use std::fmt::Write;

use super::conllu;
use crate::corpus::Sentence;
use crate::tree::{Analysis, Phrase};

/// `tokens` are the words as the grammar read them.
pub(crate) fn write_trees(out: &mut String, sentence: &Sentence, tokens: &[&str], analyses: &[Analysis]) {
    // A tab or a line end in a file's name would break the comment that it stands in.
    let place = format!("{}:{}", sentence.file, sentence.line).replace(char::is_control, " ");
    let id = sentence.name().replace(char::is_whitespace, "_");
    for (number, analysis) in (1..).zip(analyses) {
        match analysis {
            Analysis::Dependencies(structure) => {
                let _ = writeln!(out, "# sent_id = {id}-{number}\n# source = {place}\n# analysis = {number}");
                conllu::write(out, &sentence.words, structure);
            }
            Analysis::Phrase(phrase) => {
                let _ = writeln!(out, "# sent_id = {id}-{number}\n{}", bracketed(phrase, tokens));
            }
        }
    }
}

/// A tree on one line, spelt as in the Penn Treebank.
fn bracketed(phrase: &Phrase, tokens: &[&str]) -> String {
    let plain = |text: &str| text.replace('(', "-LRB-").replace(')', "-RRB-").replace(char::is_whitespace, "_");
    let (mut text, mut pending) = (String::new(), vec![Some(phrase)]);
    while let Some(next) = pending.pop() {
        match next {
            None => text.push(')'),
            Some(Phrase::Word(word)) => text.extend([" ", &plain(tokens[*word])]),
            Some(Phrase::Branch(label, children)) => {
                text.extend([" (", &plain(label)]);
                pending.push(None);
                pending.extend(children.iter().rev().map(Some));
            }
        }
    }
    text.trim_start().into()
}
