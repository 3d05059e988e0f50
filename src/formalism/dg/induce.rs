//! Reads a `dg` off a treebank: each word of a projective tree gives the rule of its category.

use crate::induce::entries::Classes;
use crate::induce::lifted::{Lifted, all_words, sides, write_pattern};
use crate::induce::named::plain_rules;
use crate::induce::{Induced, Settings, Tally, TrainingTree, header};
use crate::notation::quote;

pub(in crate::formalism) fn induce(trees: &[TrainingTree], settings: &Settings) -> Induced {
    let mut induced = Induced::default();
    let projective = induced.projective(trees);
    let rules = if settings.splits_sides() {
        plain_rules(&projective, settings, |category, pattern| format!("{category}{pattern}\n"))
    } else {
        whole_rules(&projective, settings)
    };
    let lexicon = Classes::new(&projective, trees, settings).lines(settings.min_count);
    induced.text = [header(&projective, settings, None, str::to_owned), rules, lexicon].join("\n");
    induced
}

fn whole_rules(trees: &[Lifted], settings: &Settings) -> String {
    let mut rules = Tally::new();
    for (tree, word) in all_words(trees) {
        let dependents = sides(word, tree.linear_dependents(word), |dependent| quote(tree.category(dependent)));
        rules.add((tree.category(word), write_pattern(&dependents, settings)));
    }
    let line = |((category, pattern), share)| format!("{}{pattern}{}\n", quote(category), settings.weight(share));
    rules.kept_shares(settings, |&(category, _)| category).into_iter().map(line).collect()
}
