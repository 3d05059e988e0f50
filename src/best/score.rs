//! Attachment scores, as the CoNLL 2018 shared task defines them.

use super::tree::BestTree;
use crate::corpus::Sentence;
use crate::report::Score;
use crate::tree::non_projective_arcs;

/// `None` if the corpus has no tree for the sentence. Punctuation counts, and the subtypes of relations do not.
pub(crate) fn score(tree: &BestTree, sentence: &Sentence) -> Option<Score> {
    let (heads, found) = (sentence.tree()?, tree.words());
    let has_head = |word: &usize| found[*word].head == heads[*word] as usize;
    let has_relation = |word: &usize| {
        found[*word].relation(true).split(':').next() == sentence.words[*word].relation.split(':').next()
    };
    let (attached, crossing) = ((0..found.len()).filter(has_head), non_projective_arcs(heads));
    let is_labelled = sentence.words.iter().any(|word| word.relation != "_");
    Some(Score {
        right_heads: attached.clone().count(),
        right_relations: is_labelled.then(|| attached.filter(has_relation).count()),
        crossing: crossing.len(),
        right_crossing: crossing.iter().map(|&word| word as usize - 1).filter(has_head).count(),
    })
}
