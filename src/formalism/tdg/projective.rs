//! A `tdg` with no triples, on the head automata. A word has a reading for each relation that its category can bear.

use super::rules::{Role, Rules};
use crate::engine::heads::{HeadAutomata, Lexicon, structure};
use crate::grammar::Parser;
use crate::intern::Interner;

pub(super) struct Projective {
    automata: HeadAutomata,
    /// What each value stands for.
    roles: Interner<Role>,
}

impl Projective {
    /// `None` if the grammar has a triple, or if its automata are too large to build in advance.
    pub fn new(rules: &Rules) -> Option<Self> {
        if !rules.traced().is_empty() {
            return None;
        }
        let (mut roles, mut values) = (Interner::<Role>::default(), vec![Vec::new(); rules.categories.len()]);
        rules.slots().for_each(|slot| _ = roles.intern(&slot.role));
        (0..).zip(roles.values()).for_each(|(value, role)| values[role.category as usize].push(value));
        // The root bears no relation, so just one value of its category stands for it.
        let mut roots = Vec::new();
        for &category in &rules.starts {
            let own = &mut values[category as usize];
            own.extend(own.is_empty().then(|| roles.intern(&Role { relation: u32::MAX, category })));
            roots.push(own[0]);
        }
        let mut lexicon =
            Lexicon { values: roles.len(), roots, frames: Vec::new(), words: vec![Vec::new(); rules.lexicon.len()] };
        let (mut frames, category) = (Interner::default(), |rule: &u32| rules.rules[*rule as usize].category);
        for (word, mut own) in rules.lexicon.iter().cloned().enumerate() {
            own.sort_by_key(category);
            for same in own.chunk_by(|a, b| category(a) == category(b)) {
                let pattern = |&rule: &u32| rules.rules[rule as usize].pattern.map(|slot| roles.intern(&slot.role));
                lexicon.add((word, &values[category(&same[0]) as usize]), (&mut frames, same), pattern);
            }
        }
        Some(Self { automata: HeadAutomata::new(&lexicon).ok()?, roles })
    }

    pub fn parser<'g>(&'g self, rules: &'g Rules) -> Box<dyn Parser + 'g> {
        self.automata.describing(|attachments, value| {
            let mut tree = structure(attachments, |word| rules.categories[self.roles[value(word)].category].clone());
            for link in &mut tree.links {
                link.label = Some(rules.relations[self.roles[value(link.dependent)].relation].clone());
            }
            tree
        })
    }
}
