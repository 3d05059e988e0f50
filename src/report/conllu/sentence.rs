//! Writes one sentence.

use std::fmt::Write;

use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::annotation::{Annotation, Dependency};
use super::columns::{misc, morphology, spaced};
use crate::corpus::{Extras, Multiword, Sentence};

/// Its own id, or else where it stands, without the characters that a `sent_id` may not have.
pub(crate) fn sentence_id(sentence: &Sentence) -> String {
    sentence.name().replace(|c: char| c.is_whitespace() || c.is_control() || c == '/', "_")
}

pub(crate) fn write(out: &mut String, sentence: &Sentence, annotation: &Annotation) {
    let (extras, start) = (Extras::of(sentence), out.len());
    let is_our_own_output = extras.comments.iter().any(|comment| key(comment) == "analysis");
    write_comments(out, sentence, &extras, annotation, is_our_own_output);
    let (mut multiwords, mut traces) = (extras.multiwords.iter().peekable(), annotation.traces.iter().peekable());
    for place in 0..=sentence.words.len() {
        while let Some(trace) = traces.next_if(|trace| trace.after == place) {
            let _ =
                writeln!(out, "{}\t_\t_\t_\t_\t_\t_\t_\t{}\t{}", trace.id, trace.deps, misc("_", &trace.misc, false));
        }
        if let Some(Multiword { first, last, form, feats, misc }) = multiwords.next_if(|token| token.first == place + 1)
        {
            let _ = writeln!(out, "{first}-{last}\t{form}\t_\t_\t_\t{feats}\t_\t_\t_\t{misc}");
        }
        let Some((word, dependency)) = sentence.words.get(place).zip(annotation.words.get(place)) else { break };
        let Dependency { head, label, category, deps, misc: own } = dependency;
        let (mut own, label) = (own.clone(), label.as_deref());
        let relation = dependency.relation(annotation.has_relations);
        own.extend(label.filter(|&label| label != relation).map(|label| ("Relation", label.into())));
        let [upos, xpos, feats] = morphology(word, category, extras.is_conllu, &mut own);
        let misc = misc(extras.misc.get(place).unwrap_or(&"_"), &own, is_our_own_output);
        let (id, form, lemma) = (place + 1, spaced(word.form), spaced(word.lemma));
        let deps = if deps.is_empty() { "_" } else { deps };
        let _ = writeln!(out, "{id}\t{form}\t{lemma}\t{upos}\t{xpos}\t{feats}\t{head}\t{relation}\t{deps}\t{misc}");
    }
    out.push('\n');
    if !out[start..].is_ascii() && !is_nfc(&out[start..]) {
        let composed: String = out[start..].nfc().collect();
        out.replace_range(start.., &composed);
    }
}

/// What a comment has before its `=`.
fn key(comment: &str) -> &str {
    comment.trim_start_matches('#').split('=').next().unwrap_or("").trim()
}

fn write_comments(
    out: &mut String,
    sentence: &Sentence,
    extras: &Extras,
    annotation: &Annotation,
    is_our_own_output: bool,
) {
    let first_word = |comment| key(comment).split_whitespace().next().unwrap_or("");
    let is_opening = |comment| matches!(first_word(comment), "newdoc" | "newpar");
    for opening in extras.comments.iter().filter(|comment| is_opening(comment) && !annotation.is_repeat) {
        let _ = writeln!(out, "{opening}");
    }
    let _ = writeln!(out, "# sent_id = {}", annotation.id);
    if !sentence.id.is_empty() && sentence.id != annotation.id && !is_our_own_output {
        let _ = writeln!(out, "# input_sent_id = {}", sentence.id);
    }
    for (key, value) in &annotation.comments {
        // A tab or a line end in a file's name would break the comment that it stands in.
        let _ = writeln!(out, "# {key} = {}", value.replace(char::is_control, " "));
    }
    let mut has_text = false;
    for comment in extras.comments.iter().filter(|comment| !is_opening(comment)) {
        let _ = match key(comment) {
            "sent_id" | "global.columns" => continue,
            own if is_our_own_output && annotation.comments.iter().any(|(key, _)| *key == own) => continue,
            "log10_weight" if is_our_own_output => continue,
            "parallel_id" if annotation.is_repeat => continue,
            "text" if has_text || comment.ends_with('=') || !comment.contains('=') => continue,
            "text" => {
                has_text = true;
                writeln!(out, "{}", comment.trim_end())
            }
            // The validator takes any comment that begins like this for a faulty `sent_id`.
            other if other.starts_with("sent_id") => writeln!(out, "# input_{}", comment[1..].trim_start()),
            _ => writeln!(out, "{comment}"),
        };
    }
    if !has_text {
        let _ = writeln!(out, "# text = {}", text(sentence, extras));
    }
}

/// The sentence as its tokens and their `SpaceAfter` spell it.
fn text(sentence: &Sentence, extras: &Extras) -> String {
    let (mut text, mut place, mut multiwords) = (String::new(), 0, extras.multiwords.iter().peekable());
    while let Some(word) = sentence.words.get(place) {
        let (form, misc, next) = match multiwords.next_if(|token| token.first == place + 1) {
            Some(token) => (token.form, token.misc, token.last),
            None => (word.form, *extras.misc.get(place).unwrap_or(&"_"), place + 1),
        };
        text.extend([&*spaced(form), if misc.split('|').any(|item| item == "SpaceAfter=No") { "" } else { " " }]);
        place = next;
    }
    text.trim_end().into()
}
