//! Reads a `gdg` off a treebank: `order` rules from the lifted tree, `subcat` rules from the tree itself.

use std::collections::BTreeSet;

use crate::induce::entries::Entries;
use crate::induce::lifted::{Lifted, sides, write_pattern};
use crate::induce::{Induced, Settings, Tally, TrainingTree};
use crate::notation::{quote, word_lines};

pub(in crate::formalism) fn induce(trees: &[TrainingTree], settings: &Settings) -> Induced {
    let mut lexicon = Entries::new(trees, &Settings { min_count: 0, ..*settings });
    let mut starts = BTreeSet::new();
    let [mut subcats, mut modifiers, mut orders, mut lifts] = std::array::from_fn(|_| Tally::new());
    for tree in trees {
        let lifted = Lifted::new(tree);
        let category = |word: usize| quote(lifted.category(word));
        starts.insert(lifted.root_category());
        for word in lifted.words() {
            let head = category(word);
            lexicon.add(lifted.category(word), &tree.words[word]);
            let order = write_pattern(&sides(word, lifted.linear_dependents(word), category), settings);
            orders.add(format!("order {head} {order}\n"));

            // A run needs its first word as an argument, and allows the others as modifiers.
            let dependents = sides(word, lifted.syntactic_dependents(word), category);
            let mut arguments = Vec::new();
            for (dependent, is_run) in dependents.iter().flat_map(|side| settings.runs(side)) {
                arguments.push(format!(" {dependent}"));
                if is_run {
                    modifiers.add(format!("modify {head} -> {dependent}\n"));
                }
            }
            arguments.sort_unstable();
            subcats.add(format!("subcat {head} ->{}\n", arguments.join(",")));

            if lifted.is_lifted(word) {
                let path: Vec<_> = lifted.path(word).map(category).collect();
                let via = if path.len() > 1 { format!(" via ({})", path[1..].join(" ")) } else { String::new() };
                lifts.add(format!("lift {head} from {}{via} to {}\n", path[0], category(lifted.linear_governor(word))));
            }
        }
    }
    let mut text = settings.header(starts, Some(1)) + "\n";
    for (category, words) in lexicon.kept() {
        text.extend(word_lines(words).iter().map(|words| format!("{}: {words}\n", quote(category))));
    }
    for rules in [subcats, modifiers, orders, lifts] {
        let rules: String = rules.kept(settings).map(String::as_str).collect();
        if !rules.is_empty() {
            text.extend(["\n", &rules]);
        }
    }
    Induced { text, ..Induced::default() }
}
