//! A `cdg` with no valencies and no `ε`, on the head automata.

use super::rules::{Label, Rules, Value};
use crate::engine::automaton::Weighted;
use crate::engine::heads::{HeadAutomata, Lexicon, structure};
use crate::grammar::Parser;
use crate::notation::Pattern;

/// `None` if the grammar needs the chart for long arcs.
pub(super) fn compile(rules: &Rules) -> Option<HeadAutomata> {
    let plain = |category: &super::rules::Category| match category.value {
        Value::Plain(name) if category.potential.is_empty() => Some(name),
        _ => None,
    };
    let values: Vec<u32> = rules.categories.values().iter().map(plain).collect::<Option<_>>()?;
    let roots = rules.starts.iter().map(|&root| (root, rules.weights.root(root)));
    let mut lexicon = Lexicon::new(rules.names.len(), roots, rules.weights.is_given);
    // With no anchors, nothing fills a host.
    let argument = |label, _| Pattern::any(if let Label::Plain(name) = label { Some(name) } else { None });
    for (word, own) in rules.lexicon.iter().enumerate() {
        let own = own.iter().map(|&id| Weighted { id, weight: rules.weights.entry(word, id) }).collect();
        lexicon.add_word(own, |id| values[id as usize], |id| rules.categories[id].pattern(argument));
    }
    HeadAutomata::new(&lexicon).ok()
}

pub(super) fn parser<'g>(automata: &'g HeadAutomata, rules: &'g Rules) -> Box<dyn Parser + 'g> {
    let name = |value| rules.names[value].clone();
    automata.describing(move |words| structure(words, |word| name(word.value), |word| Some(name(word.value))))
}
