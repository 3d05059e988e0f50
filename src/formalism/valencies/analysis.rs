//! From a derivation with valencies to its dependency structure.

use super::brackets::Brackets;
use super::parts::{Parts, Role};
use crate::engine::gaps::{Derivation, Symbol};
use crate::intern::Names;
use crate::tree::{Link, LinkKind, Node, Structure};

/// A word's category is that of the lowest constituent which it heads.
pub(super) fn of(derivation: &Derivation, parts: &Parts, symbols: &[Symbol], valencies: &Names) -> Structure {
    let length = derivation.constituents.iter().filter(|constituent| constituent.word.is_some()).count();
    let (mut links, mut categories) = (Vec::new(), vec![None; length]);
    // For each constituent, its head word and its unpaired valencies.
    let mut finished: Vec<(usize, Brackets)> = Vec::new();
    for constituent in &derivation.constituents {
        let (mut open, mut words) = (Brackets::default(), Vec::new());
        for part in &constituent.parts {
            let own_word = || (constituent.word.unwrap_or(0), Brackets::default());
            let (word, inside) = part.child.map_or_else(own_word, |child| std::mem::take(&mut finished[child]));
            let arcs = open.add(&parts.get(part.op).potentials, word as u32, Some(&inside));
            let long = |(name, from, to)| Link::new(LinkKind::Long, from as usize, to as usize, Some(&valencies[name]));
            links.extend(arcs.into_iter().map(long));
            words.push(word);
        }
        let roles = || constituent.parts.iter().map(|part| &parts.get(part.op).role).zip(words.iter().copied());
        let head = roles().find(|(role, _)| matches!(role, Role::Head(_))).map_or(0, |(_, word)| word);
        for (role, word) in roles() {
            match role {
                Role::Head(arcs) => links.extend(arcs.iter().map(|arc| {
                    Link::new(LinkKind::Local, words[arc.governor], words[arc.dependent], arc.label.as_deref())
                })),
                Role::Dependent { kind, label } => links.push(Link::new(*kind, head, word, label.as_deref())),
                Role::Unattached | Role::Listed => {}
            }
        }
        categories[head] = categories[head].or(symbols[constituent.symbol as usize].name.as_deref());
        finished.push((head, open));
    }
    let node =
        |(word, category): (usize, Option<&str>)| Node { word: Some(word), category: category.unwrap_or("_").into() };
    let nodes = categories.into_iter().enumerate().map(node).collect();
    Structure::new(nodes, finished.last().map_or(0, |root| root.0), links)
}
