//! From a run of the automaton to a tree of words and traces.

use std::collections::BTreeMap;

use super::rules::{Role, Rules, Slot};
use crate::engine::charged::{Derivation, Reads};
use crate::intern::Interner;
use crate::tree::{Link, LinkKind, Node, Structure};

pub(super) fn of(derivation: &Derivation, rules: &Rules, slots: &Interner<Slot>) -> Option<Structure> {
    // By a node's place: the node, its head and slot, and the trace that it fills.
    let (mut nodes, mut attached, mut traces) = (BTreeMap::new(), BTreeMap::new(), BTreeMap::new());
    let (root, _) = derivation.fold(|parts, finish, _| {
        let head = parts.iter().find(|part| matches!(part.step.reads, Reads::Word(_))).map_or(0, |part| part.place);
        let (mut pending, mut fillers, mut bound): (Vec<(Role, usize)>, Vec<usize>, Vec<_>) = Default::default();
        for part in parts {
            let mut node = |word, category: u32| {
                _ = nodes.insert(part.place, Node { word, category: rules.categories[category].clone() })
            };
            if let (Reads::Word(_), Reads::Finish(category)) = (part.step.reads, finish.reads) {
                node(Some(part.word), category);
                continue;
            }
            let slot = &slots[part.step.label];
            let (place, below) = part.child.unwrap_or_else(|| {
                node(None, slot.role.category);
                (part.place, vec![(slot.role, part.place)])
            });
            attached.insert(place, (head, slot));
            fillers.extend(slot.index.map(|_| place));
            for (role, trace) in below {
                match slot.triples.iter().find(|triple| triple.role == role) {
                    Some(triple) => bound.push((triple.index as usize, trace)),
                    None => pending.push((role, trace)),
                }
            }
        }
        traces.extend(bound.into_iter().map(|(index, trace)| (fillers[index], trace)));
        (head, pending)
    })?;
    let arc = |kind, from: usize, dependent| {
        Link::new(kind, attached[&from].0, dependent, Some(&rules.relations[attached[&from].1.role.relation]))
    };
    let trace_of = |place: &usize| rules.is_displaced(attached[place].1).then(|| traces[place]);
    let mut links: Vec<Link> =
        traces.iter().map(|(&filler, &trace)| Link::new(LinkKind::Filler, filler, trace, None)).collect();
    for &place in attached.keys() {
        match std::iter::successors(trace_of(&place), trace_of).last().filter(|_| nodes[&place].word.is_some()) {
            Some(last) => links.extend([arc(LinkKind::Linear, place, place), arc(LinkKind::Long, last, place)]),
            None => links.push(arc(LinkKind::Local, place, place)),
        }
    }
    Some(Structure::new(nodes.into_values().collect(), root, links))
}
