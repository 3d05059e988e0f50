//! Reads a `tdg` off a treebank: a lifted word is an indexed `VISITOR`, with a trace under its syntactic governor.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::rules::VISITOR;
use crate::induce::entries::Entries;
use crate::induce::lifted::{Lifted, sides, write_pattern};
use crate::induce::{Induced, Settings, TrainingTree};
use crate::notation::{quote, word_lines};

pub(in crate::formalism) fn induce(trees: &[TrainingTree], settings: &Settings) -> Induced {
    let mut induced = Induced::default();
    let mut entries = Entries::new(trees, settings);
    let mut starts = BTreeSet::new();
    for tree in trees {
        let lifted = Lifted::new(tree);
        if holds_equal_triples(&lifted) {
            induced.skip("a word would hold two pending triples of one relation and category");
            continue;
        }
        starts.insert(lifted.root_category());
        for word in lifted.words() {
            entries.add(rule(&lifted, word, settings), &tree.words[word]);
        }
    }
    induced.text = settings.header(starts, Some(1)) + "\n";
    for (rule, words) in entries.kept() {
        induced.text.extend(word_lines(words).iter().map(|words| format!("{words} : {rule}\n")));
    }
    induced
}

fn holds_equal_triples(lifted: &Lifted) -> bool {
    let mut held = FxHashSet::default();
    lifted.words().filter(|&word| lifted.is_lifted(word)).any(|visitor| {
        let role = (&lifted.tree.relations[visitor], lifted.category(visitor));
        lifted.path(visitor).any(|holder| !held.insert((holder, role)))
    })
}

/// A trace stands among its sisters where its word stands in the sentence, as in the rule of a projective tree.
fn rule(lifted: &Lifted, head: usize, settings: &Settings) -> String {
    let role = |word: usize| format!("{}, {}", quote(&lifted.tree.relations[word]), quote(lifted.category(word)));
    let visitors: Vec<usize> = lifted.linear_dependents(head).filter(|&word| lifted.is_lifted(word)).collect();
    let slot = |word: usize| {
        let mut slot = match visitors.binary_search(&word) {
            Ok(index) => format!("{VISITOR}, {}, u{}", quote(lifted.category(word)), index + 1),
            Err(_) => role(word),
        };
        let below = (1..).zip(&visitors).filter(|&(_, &visitor)| lifted.path(visitor).last() == Some(word));
        let triples: Vec<String> = below.map(|(index, &visitor)| format!("<u{index}, {}>", role(visitor))).collect();
        if !triples.is_empty() {
            slot += &format!(", {{{}}}", triples.join(", "));
        }
        format!("<{slot}>")
    };
    let sisters: BTreeSet<usize> = lifted.linear_dependents(head).chain(lifted.lifted_from(head)).collect();
    format!("{}{}", quote(lifted.category(head)), write_pattern(&sides(head, sisters, slot), settings))
}
