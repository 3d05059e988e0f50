//! A sentence's analyses as text: CoNLL-U, or brackets.

use std::fmt::Write;

use super::conllu::{self, Annotation, Attribute};
use super::extra::six_places;
use crate::corpus::Sentence;
use crate::grammar::Outcome;
use crate::relation::RelationPart;
use crate::tree::{Analysis, Phrase};

/// `tokens` are the words as the grammar read them, and `part` is its `%deprel`.
pub(crate) fn write_trees(
    out: &mut String,
    sentence: &Sentence,
    tokens: &[&str],
    outcome: &Outcome,
    part: Option<RelationPart>,
) {
    let id = conllu::sentence_id(sentence);
    for (number, analysis) in (1_usize..).zip(&outcome.analyses) {
        let (id, weight) = (format!("{id}-{number}"), weight_comment(outcome, number - 1));
        match analysis {
            Analysis::Dependencies(structure) => {
                let comments =
                    [("source", format!("{}:{}", sentence.file, sentence.line)), ("analysis", number.to_string())];
                let annotation = Annotation {
                    id,
                    comments: comments.into_iter().chain(weight).collect(),
                    is_repeat: number > 1,
                    ..conllu::of_structure(part.map(|part| part.label(structure)).as_ref().unwrap_or(structure))
                };
                conllu::write(out, sentence, &annotation);
            }
            Analysis::Phrase(phrase) => write_phrase(out, &id, weight.as_slice(), phrase, tokens),
        }
    }
}

/// The weight of the analysis at this place, if the grammar has weights.
pub(crate) fn weight_comment(outcome: &Outcome, place: usize) -> Option<Attribute> {
    outcome.weights.get(place).map(|weight| ("log10_weight", six_places(weight.log10())))
}

pub(crate) fn write_phrase(out: &mut String, id: &str, comments: &[Attribute], phrase: &Phrase, tokens: &[&str]) {
    let _ = writeln!(out, "# sent_id = {id}");
    comments.iter().for_each(|(key, value)| _ = writeln!(out, "# {key} = {value}"));
    let _ = writeln!(out, "{}", bracketed(phrase, tokens));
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
