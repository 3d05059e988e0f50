//! Reads a `gdg` off a treebank: `order` rules from the lifted tree, `subcat` and `modify` rules from the tree itself.

use std::collections::BTreeMap;

use crate::induce::entries::Classes;
use crate::induce::lifted::{Lifted, all_words, sides, write_pattern};
use crate::induce::named::plain_rules;
use crate::induce::{Induced, Settings, Tally, TrainingTree, header};
use crate::notation::quote;

pub(in crate::formalism) fn induce(trees: &[TrainingTree], settings: &Settings) -> Induced {
    let lifted: Vec<Lifted> = trees.iter().map(Lifted::new).collect();
    let places = Places::new(&lifted, settings);
    let mut paragraphs =
        vec![header(&lifted, settings, Some(1), str::to_owned), Classes::new(&lifted, trees, settings).lines(0)];
    if settings.splits_sides() {
        paragraphs.push(modifiers(&lifted, &places, settings));
        paragraphs.push(plain_rules(&lifted, settings, |category, pattern| format!("order {category} {pattern}\n")));
    } else {
        paragraphs.extend(whole_rules(&lifted, settings));
    }
    paragraphs.push(lifts(&lifted, &places, settings));
    paragraphs.retain(|paragraph| !paragraph.is_empty());
    Induced { text: super::features::write(paragraphs.join("\n"), trees), ..Induced::default() }
}

/// The `subcat`, `modify` and `order` rules, where a word's dependents are remembered together.
fn whole_rules(trees: &[Lifted], settings: &Settings) -> [String; 3] {
    let (mut subcats, mut modifiers, mut orders) = (Tally::new(), Tally::new(), Tally::new());
    for (tree, word) in all_words(trees) {
        let category = |word: usize| quote(tree.category(word));
        let head = category(word);
        let order = write_pattern(&sides(word, tree.linear_dependents(word), category), settings);
        orders.add((format!("order {head} {order}"), tree.category(word)));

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
    // The order rules already weigh every dependent.
    let [subcats, modifiers] =
        [subcats, modifiers].map(|rules| rules.kept(settings).map(|(rule, _)| &**rule).collect());
    let order = |((rule, _), share)| format!("{rule}{}\n", settings.weight(share));
    [subcats, modifiers, orders.kept_shares(settings, |&(_, category)| category).into_iter().map(order).collect()]
}

/// How often a category stood under another in the lifted trees, and how often it also depended on it there. An order
/// rule weighs where a word stands, and so a `modify` or a `lift` rule weighs where its governor is, given that.
struct Places<'a> {
    stood: Tally<(&'a str, &'a str)>,
    stayed: Tally<(&'a str, &'a str)>,
    has_modifiers: bool,
}

impl<'a> Places<'a> {
    fn new(trees: &[Lifted<'a>], settings: &Settings) -> Self {
        let mut places = Self { stood: Tally::new(), stayed: Tally::new(), has_modifiers: settings.splits_sides() };
        for (tree, head) in all_words(trees) {
            for word in tree.linear_dependents(head) {
                places.stood.add((tree.category(head), tree.category(word)));
                if !tree.is_lifted(word) {
                    places.stayed.add((tree.category(head), tree.category(word)));
                }
            }
        }
        places
    }

    /// The weight of `modify head -> dependent`. Never staying counts as half a time, since the rule allows it.
    fn modifier(&self, arc: (&'a str, &'a str)) -> f64 {
        match self.stood.count(&arc) {
            stood @ 1.. if self.has_modifiers => (self.stayed.count(&arc) as f64).max(0.5) / stood as f64,
            _ => 1.0,
        }
    }
}

/// `modify` rules for all the syntactic dependents that each category was seen with.
fn modifiers<'a>(trees: &[Lifted<'a>], places: &Places<'a>, settings: &Settings) -> String {
    let mut arcs = Tally::new();
    for (tree, head) in all_words(trees) {
        let visitors = tree.linear_dependents(head).filter(|&word| settings.smooth && tree.is_lifted(word));
        tree.syntactic_dependents(head)
            .chain(visitors)
            .for_each(|word| arcs.add((tree.category(head), tree.category(word))));
    }
    let mut lines = BTreeMap::<_, Vec<_>>::new();
    for (&arc @ (head, dependent), _) in arcs.kept(settings) {
        lines.entry((head, settings.weight(places.modifier(arc)))).or_default().push(quote(dependent));
    }
    lines
        .iter()
        .map(|((head, weight), all)| format!("modify {} -> {}{weight}\n", quote(head), all.join(", ")))
        .collect()
}

fn lifts<'a>(trees: &[Lifted<'a>], places: &Places<'a>, settings: &Settings) -> String {
    let mut lifts = Tally::new();
    for (tree, word) in all_words(trees).filter(|&(tree, word)| tree.is_lifted(word)) {
        let path: Vec<_> = tree.path(word).map(|word| quote(tree.category(word))).collect();
        let via = if path.len() > 1 { format!(" via ({})", path[1..].join(" ")) } else { String::new() };
        let ends @ [lifted, _, host] =
            [word, tree.syntactic_governor(word), tree.linear_governor(word)].map(|word| tree.category(word));
        lifts.add((format!("lift {} from {}{via} to {}", quote(lifted), path[0], quote(host)), ends));
    }
    let line = |(&(ref rule, [lifted, governor, host]), count): (&(String, [&'a str; 3]), usize)| {
        // A lifted word uses its governor's `modify` rule too, whose weight is meant for words that stay.
        let weight = count as f64 / places.stood.count(&(host, lifted)) as f64 / places.modifier((governor, lifted));
        format!("{rule}{}\n", settings.weight(weight))
    };
    lifts.kept(settings).map(line).collect()
}
