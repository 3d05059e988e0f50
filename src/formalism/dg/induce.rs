//! Reads a `dg` off a treebank: each word of a projective tree gives the rule of its category.

use crate::induce::entries::Entries;
use crate::induce::lifted::{Lifted, all_words, sides, write_pattern};
use crate::induce::named::plain_rules;
use crate::induce::{Induced, Settings, Tally, TrainingTree};
use crate::notation::{quote, word_lines};

pub(in crate::formalism) fn induce(trees: &[TrainingTree], settings: &Settings) -> Induced {
    let mut induced = Induced::default();
    let projective = induced.projective(trees);
    induced.text = settings.header(projective.iter().map(|tree| tree.root_category()), None) + "\n";
    induced.text += &if settings.splits_sides() {
        plain_rules(&projective, settings, |category, pattern| format!("{category}{pattern}\n"))
    } else {
        whole_rules(&projective, settings)
    };
    induced.text.push('\n');
    let mut lexicon = Entries::new(trees, settings);
    all_words(&projective).for_each(|(tree, word)| lexicon.add(tree.category(word), &tree.tree.words[word]));
    for (category, words) in lexicon.kept() {
        induced.text.extend(word_lines(words).iter().map(|words| format!("{}: {words}\n", quote(category))));
    }
    induced
}

fn whole_rules(trees: &[Lifted], settings: &Settings) -> String {
    let mut rules = Tally::new();
    for (tree, word) in all_words(trees) {
        let dependents = sides(word, tree.linear_dependents(word), |dependent| quote(tree.category(dependent)));
        rules.add((tree.category(word), write_pattern(&dependents, settings)));
    }
    rules.kept(settings).map(|(category, pattern)| format!("{}{pattern}\n", quote(category))).collect()
}
