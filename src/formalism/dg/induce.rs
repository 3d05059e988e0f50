//! Reads a `dg` off a treebank: each word of a projective tree gives the rule of its category.

use crate::induce::entries::Entries;
use crate::induce::lifted::{sides, write_pattern};
use crate::induce::{Induced, Settings, Tally, TrainingTree};
use crate::notation::{quote, word_lines};

pub(in crate::formalism) fn induce(trees: &[TrainingTree], settings: &Settings) -> Induced {
    let mut induced = Induced::default();
    let projective = induced.projective(trees);
    let (mut rules, mut lexicon) = (Tally::new(), Entries::new(trees, settings));
    for tree in &projective {
        for word in tree.words() {
            let dependents = sides(word, tree.linear_dependents(word), |dependent| quote(tree.category(dependent)));
            rules.add((tree.category(word), write_pattern(&dependents, settings)));
            lexicon.add(tree.category(word), &tree.tree.words[word]);
        }
    }
    induced.text = settings.header(projective.iter().map(|tree| tree.root_category()), None) + "\n";
    induced.text.extend(rules.kept(settings).map(|(category, pattern)| format!("{}{pattern}\n", quote(category))));
    induced.text.push('\n');
    for (category, words) in lexicon.kept() {
        induced.text.extend(word_lines(words).iter().map(|words| format!("{}: {words}\n", quote(category))));
    }
    induced
}
