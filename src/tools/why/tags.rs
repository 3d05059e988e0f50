//! Finds out whether a grammar's categories are a treebank's, and which columns they are made of.

use std::collections::{BTreeMap, BTreeSet};

use crate::column::Label::{Deprel, Upos, Xpos};
use crate::column::{Column, Label};
use crate::corpus::{Chunk, Word};
use crate::repair::Repairer;

/// How many sentences are looked at.
const SAMPLE: usize = 300;

/// The labels under which most words have one of the grammar's categories, unless that is less than a quarter of them.
/// `text` is the grammar's.
pub(super) fn guess(grammar: &dyn Repairer, text: &str, token: Column, sample: &Chunk) -> Option<Vec<Label>> {
    let visit = |visit: &mut dyn FnMut(&Word)| {
        let mut reader = sample.reader();
        for _ in 0..SAMPLE {
            let Some(sentence) = reader.next() else { break };
            sentence.words.iter().for_each(&mut *visit);
        }
    };
    let mut names = BTreeSet::new();
    visit(&mut |word| names.extend(word.feats.split('|').filter_map(|pair| Some(pair.split_once('=')?.0.to_owned()))));
    // A `dsg` spells `=` by its code.
    let is_named = |name: &&String| text.contains(&format!("{name}=")) || text.contains(&format!("{name}_3D_"));
    let features: Vec<Label> = names.iter().filter(is_named).filter_map(|name| name.parse().ok()).collect();
    let columns: [&[Label]; 9] = [
        &[Upos],
        &[Xpos],
        &[Deprel],
        &[Upos, Deprel],
        &[Xpos, Deprel],
        &[Upos, Xpos],
        &[Deprel, Upos],
        &[Deprel, Xpos],
        &[Upos, Xpos, Deprel],
    ];
    let mut choices: Vec<Vec<Label>> = Vec::from_iter(token.is_tag().then(|| token.labels().to_vec()));
    choices.extend(columns.iter().flat_map(|columns| [[columns, &features[..]].concat(), columns.to_vec()]));
    let share = |labels: &Vec<Label>| {
        let mut tags = BTreeMap::<String, usize>::new();
        visit(&mut |word| *tags.entry(word.joined(labels)).or_default() += 1);
        let known: usize = tags.iter().filter(|(tag, _)| grammar.has_category(tag)).map(|(_, count)| count).sum();
        // A `gdg` with features has the bare names too, and knows a few more words by those.
        let lead = if labels.iter().any(|label| label.feature().is_some()) { 1.1 } else { 1.0 };
        lead * known as f64 / tags.values().sum::<usize>().max(1) as f64
    };
    let best = choices.into_iter().rev().map(|labels| (share(&labels), labels)).max_by(|a, b| a.0.total_cmp(&b.0));
    best.filter(|(share, _)| *share >= 0.25).map(|(_, labels)| labels)
}
