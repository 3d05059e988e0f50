//! Why a sentence has no analysis.

use std::fmt::Write;
use std::ops::Range;

use crate::grammar::{Grammar, Piece};
use crate::notation::likely_name;
use crate::text::listed;

/// A line for each token that the grammar lacks. The tokens `are_typed` if they do not come from a corpus.
pub(crate) fn unknown_words(grammar: &dyn Grammar, tokens: &[&str], are_typed: bool) -> String {
    let (vocabulary, mut text) = (grammar.vocabulary(), String::new());
    for (place, token) in
        (1..).zip(tokens).filter(|(_, token)| vocabulary.find_as(token, grammar.directives().token).is_none())
    {
        let likely = likely_name(crate::column::split(token).0, vocabulary.words())
            .map(|word| format!("; did you mean `{word}`?"));
        let _ = writeln!(text, "word {place}, `{token}`, is unknown to the grammar{}", likely.unwrap_or_default());
    }
    if let Some(column) = grammar.directives().token.filter(|column| are_typed && column.is_tag()) {
        let tags: Vec<&str> = vocabulary.words().take(4).collect();
        let _ = writeln!(
            text,
            "This grammar reads tags and not words (%token {column}), such as {}.\n\
             Give the tags, or each word as `word/TAG`, or take a sentence from a treebank with --id.",
            tags.join(", ")
        );
    }
    text
}

/// The spans of the fewest pieces that cover so many words, from left to right. A word in none has a span of its own.
pub(crate) fn fewest_pieces(pieces: &mut [Piece], words: usize) -> Vec<Range<usize>> {
    pieces.sort_by_key(|piece| (piece.end, piece.start, piece.open.len(), !piece.is_root));
    // For each place: the cost of the best cover up to it, and where its last piece starts. A bare word costs more than
    // a piece, and of covers with as many pieces the one that leaves less open is better.
    let mut best = vec![((0, 0), 0)];
    for end in 1..=words {
        let after =
            |start: usize, pieces: usize, open: usize| ((best[start].0.0 + pieces, best[start].0.1 + open), start);
        let ending =
            pieces[pieces.partition_point(|piece| piece.end < end)..].iter().take_while(|piece| piece.end == end);
        best.push(ending.map(|piece| after(piece.start, 2, piece.open.len())).fold(after(end - 1, 3, 0), Ord::min));
    }
    let ends: Vec<usize> =
        std::iter::successors(Some(words), |&end| Some(best[end].1)).take_while(|&end| end > 0).collect();
    ends.into_iter().rev().map(|end| best[end].1..end).collect()
}

/// The fewest pieces that cover the sentence, and what they leave open.
pub(crate) fn largest_pieces(mut pieces: Vec<Piece>, tokens: &[&str]) -> String {
    let mut text = String::from("The largest pieces found:\n");
    for Range { start, end } in fewest_pieces(&mut pieces, tokens.len()) {
        let (words, place) = (tokens[start..end].join(" "), format!("{}-{end}", start + 1));
        let own: Vec<&Piece> = pieces.iter().filter(|piece| (piece.start, piece.end) == (start, end)).collect();
        let is_whole = end - start == tokens.len();
        // Over the whole sentence, what a root leaves open says more than a category that is no root.
        let shown = own.iter().find(|piece| is_whole && piece.is_root).or(own.first());
        let Some(shown) = shown else {
            let _ = writeln!(text, "  {place:<7} {words}: in no finished piece");
            continue;
        };
        let alike =
            own.iter().filter(|piece| piece.open == shown.open && (!is_whole || piece.is_root == shown.is_root));
        let categories: Vec<&str> = alike.map(|piece| piece.category.as_str()).take(8).collect();
        let _ = write!(text, "  {place:<7} [{}] {words}", categories.join(" | "));
        if !shown.open.is_empty() {
            let _ = write!(text, ": leaves open {}", listed(&shown.open));
        } else if is_whole {
            text.push_str(": the whole sentence, but not a root category (see %start)");
        }
        text.push('\n');
    }
    text
}
