//! The categories of a `cdg` that have no valencies, on the head automata, if none of them is `ε` or an anchor.

use super::rules::{Category, Label, Rules, Value};
use crate::engine::automaton::Weighted;
use crate::engine::heads::{HeadAutomata, Lexicon, Unweighted, structure};
use crate::grammar::Parser;
use crate::notation::Pattern;

/// `None` if the grammar needs the chart for long arcs.
pub(super) fn compile(rules: &Rules) -> Option<HeadAutomata> {
    if has_valencies(rules) { None } else { HeadAutomata::new(&lexicon(rules)?).ok() }
}

/// The analyses with no valencies, if the head automata can have them.
pub(super) fn part(rules: &Rules) -> Option<Unweighted> {
    if has_valencies(rules) { Unweighted::new(&lexicon(rules)?) } else { None }
}

fn has_valencies(rules: &Rules) -> bool {
    rules.categories.values().iter().any(|category| !category.potential.is_empty())
}

fn lexicon(rules: &Rules) -> Option<Lexicon> {
    let mut values = rustc_hash::FxHashMap::default();
    for (id, Category { value, .. }) in (0..).zip(rules.categories.values()).filter(|own| own.1.potential.is_empty()) {
        let &Value::Plain(name) = value else { return None };
        values.insert(id, name);
    }
    let roots = rules.starts.iter().map(|&root| (root, rules.weights.root(root)));
    let mut lexicon = Lexicon::new(rules.names.len(), roots, rules.weights.is_given);
    // With no anchors, nothing fills a host.
    let argument = |label, _| Pattern::any(if let Label::Plain(name) = label { Some(name) } else { None });
    for (word, own) in rules.lexicon.iter().enumerate() {
        let own = own.iter().filter(|id| values.contains_key(id));
        let own = own.map(|&id| Weighted { id, weight: rules.weights.entry(word, id) }).collect();
        lexicon.add_word(own, |id| values[&id], |id| rules.categories[id].pattern(argument));
    }
    Some(lexicon)
}

pub(super) fn parser<'g>(automata: &'g HeadAutomata, rules: &'g Rules) -> Box<dyn Parser + 'g> {
    let name = |value| rules.names[value].clone();
    automata.describing(move |words| structure(words, |word| name(word.value), |word| Some(name(word.value))))
}
