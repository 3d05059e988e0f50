//! A `cdg` with no valencies and no `ε`, on the head automata.

use super::rules::{Label, Rules, Value};
use crate::engine::heads::{HeadAutomata, Lexicon, structure};
use crate::grammar::Parser;
use crate::intern::Interner;
use crate::notation::Pattern;

/// `None` if the grammar needs the charged chart.
pub(super) fn compile(rules: &Rules) -> Option<HeadAutomata> {
    let plain = |category: &super::rules::Category| match category.value {
        Value::Plain(name) if category.potential.is_empty() => Some(name),
        _ => None,
    };
    let values: Vec<u32> = rules.categories.values().iter().map(plain).collect::<Option<_>>()?;
    let words = vec![Vec::new(); rules.lexicon.len()];
    let mut lexicon = Lexicon { values: rules.names.len(), roots: rules.starts.clone(), frames: Vec::new(), words };
    let (mut frames, value) = (Interner::default(), |category: &u32| values[*category as usize]);
    // With no anchors, nothing fills a host.
    let argument = |label, _| Pattern::any(if let Label::Plain(name) = label { Some(name) } else { None });
    for (word, mut own) in rules.lexicon.iter().cloned().enumerate() {
        own.sort_by_key(value);
        for same in own.chunk_by(|a, b| value(a) == value(b)) {
            lexicon.add((word, &[value(&same[0])]), (&mut frames, same), |&category| {
                rules.categories[category].pattern(argument)
            });
        }
    }
    HeadAutomata::new(&lexicon).ok()
}

pub(super) fn parser<'g>(automata: &'g HeadAutomata, rules: &'g Rules) -> Box<dyn Parser + 'g> {
    automata.describing(|attachments, value| {
        let mut tree = structure(attachments, |word| rules.names[value(word)].clone());
        tree.links.iter_mut().for_each(|link| link.label = Some(rules.names[value(link.dependent)].clone()));
        tree
    })
}
