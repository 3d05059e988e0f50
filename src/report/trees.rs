//! A sentence's analyses as text: CoNLL-U, or brackets.

use std::fmt::Write;

use super::conllu::{self, Annotation};
use crate::corpus::Sentence;
use crate::tree::{Analysis, Phrase};

/// `tokens` are the words as the grammar read them.
pub(crate) fn write_trees(out: &mut String, sentence: &Sentence, tokens: &[&str], analyses: &[Analysis]) {
    let id = conllu::sentence_id(sentence);
    for (number, analysis) in (1_usize..).zip(analyses) {
        match analysis {
            Analysis::Dependencies(structure) => {
                let source = format!("{}:{}", sentence.file, sentence.line);
                let annotation = Annotation {
                    id: format!("{id}-{number}"),
                    comments: vec![("source", source), ("analysis", number.to_string())],
                    is_repeat: number > 1,
                    ..conllu::of_structure(structure)
                };
                conllu::write(out, sentence, &annotation);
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
