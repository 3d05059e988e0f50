//! Reads a `gdg` off a treebank: `order` rules from the lifted tree, `subcat` and `modify` rules from the tree itself.

use crate::induce::entries::Classes;
use crate::induce::lifted::{Lifted, all_words, sides, write_pattern};
use crate::induce::named::plain_rules;
use crate::induce::{Induced, Settings, Tally, TrainingTree};
use crate::notation::quote;

pub(in crate::formalism) fn induce(trees: &[TrainingTree], settings: &Settings) -> Induced {
    let lifted: Vec<Lifted> = trees.iter().map(Lifted::new).collect();
    let mut paragraphs = vec![
        settings.header(lifted.iter().map(Lifted::root_category), Some(1)),
        Classes::new(&lifted, trees, settings).lines(),
    ];
    if settings.splits_sides() {
        paragraphs.push(modifiers(&lifted, settings));
        paragraphs.push(plain_rules(&lifted, settings, |category, pattern| format!("order {category} {pattern}\n")));
    } else {
        paragraphs.extend(whole_rules(&lifted, settings));
    }
    paragraphs.push(lifts(&lifted, settings));
    paragraphs.retain(|paragraph| !paragraph.is_empty());
    Induced { text: paragraphs.join("\n"), ..Induced::default() }
}

/// The `subcat`, `modify` and `order` rules, where a word's dependents are remembered together.
fn whole_rules(trees: &[Lifted], settings: &Settings) -> [String; 3] {
    let [mut subcats, mut modifiers, mut orders] = std::array::from_fn(|_| Tally::new());
    for (tree, word) in all_words(trees) {
        let category = |word: usize| quote(tree.category(word));
        let head = category(word);
        let order = write_pattern(&sides(word, tree.linear_dependents(word), category), settings);
        orders.add(format!("order {head} {order}\n"));

        // A run needs its first word as an argument, and allows the others as modifiers.
        let dependents = sides(word, tree.syntactic_dependents(word), category);
        let mut arguments = Vec::new();
        for (dependent, is_run) in dependents.iter().flat_map(|side| settings.runs(side)) {
            arguments.push(format!(" {dependent}"));
            if is_run {
                modifiers.add(format!("modify {head} -> {dependent}\n"));
            }
        }
        arguments.sort_unstable();
        subcats.add(format!("subcat {head} ->{}\n", arguments.join(",")));
    }
    [subcats, modifiers, orders].map(|rules| rules.kept(settings).map(String::as_str).collect())
}

/// A `modify` rule for each category, with all the syntactic dependents that it was seen with.
fn modifiers(trees: &[Lifted], settings: &Settings) -> String {
    let mut arcs = Tally::new();
    for (tree, head) in all_words(trees) {
        tree.syntactic_dependents(head).for_each(|word| arcs.add((tree.category(head), tree.category(word))));
    }
    let rule = |(head, dependents): (&str, Vec<&&str>)| {
        let dependents: Vec<_> = dependents.iter().map(|dependent| quote(dependent)).collect();
        format!("modify {} -> {}\n", quote(head), dependents.join(", "))
    };
    arcs.by_category(settings).into_iter().map(rule).collect()
}

fn lifts(trees: &[Lifted], settings: &Settings) -> String {
    let mut lifts = Tally::new();
    for (tree, word) in all_words(trees).filter(|&(tree, word)| tree.is_lifted(word)) {
        let category = |word: usize| quote(tree.category(word));
        let path: Vec<_> = tree.path(word).map(category).collect();
        let via = if path.len() > 1 { format!(" via ({})", path[1..].join(" ")) } else { String::new() };
        let (lifted, host) = (category(word), category(tree.linear_governor(word)));
        lifts.add(format!("lift {lifted} from {}{via} to {host}\n", path[0]));
    }
    lifts.kept(settings).map(String::as_str).collect()
}
