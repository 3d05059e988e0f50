//! From a derivation to a tree of words and traces.

use std::collections::BTreeMap;

use super::gaps::Action;
use super::rules::{Role, Rules, Slot};
use crate::engine::gaps::{Derivation, Part};
use crate::intern::Interner;
use crate::tree::{Link, LinkKind, Node, Structure};

/// For each constituent, how many words and traces come before it, and how many it has.
fn offsets(derivation: &Derivation) -> (Vec<usize>, Vec<usize>) {
    let mut sizes: Vec<usize> = Vec::new();
    for constituent in &derivation.constituents {
        sizes.push(1 + constituent.parts.iter().map(|part| part.child.map_or(1, |child| sizes[child])).sum::<usize>());
    }
    let mut offsets = vec![0; sizes.len()];
    for (number, constituent) in derivation.constituents.iter().enumerate().rev() {
        let mut place = offsets[number];
        for (at, part) in constituent.parts.iter().enumerate() {
            place += usize::from(at == constituent.parts_before);
            part.child.into_iter().for_each(|child| offsets[child] = place);
            place += part.child.map_or(1, |child| sizes[child]);
        }
    }
    (offsets, sizes)
}

pub(super) fn of(derivation: &Derivation, rules: &Rules, slots: &Interner<Slot>) -> Structure {
    // By a node's place: the node, its head and slot, and the trace that it fills.
    let (mut nodes, mut attached, mut traces) = (BTreeMap::new(), BTreeMap::new(), BTreeMap::new());
    // For each constituent, the place of its head, and its traces that lack a triple.
    let mut finished: Vec<(usize, Vec<(Role, usize)>)> = Vec::new();
    let (offsets, sizes) = offsets(derivation);
    for (constituent, mut next) in derivation.constituents.iter().zip(offsets) {
        let size = |part: &Part| part.child.map_or(1, |child| sizes[child]);
        let head = next + constituent.parts[..constituent.parts_before].iter().map(size).sum::<usize>();
        nodes.insert(head, Node { word: constituent.word, category: rules.categories[constituent.symbol].clone() });
        let (mut pending, mut fillers, mut bound) = (Vec::new(), Vec::new(), Vec::new());
        for part in &constituent.parts {
            let (Action::Plain(slot) | Action::Carrier(slot) | Action::Trace(slot)) = Action::of(part.op) else {
                continue;
            };
            let slot = &slots[slot];
            next += usize::from(next == head);
            let (place, below) = part.child.map(|child| std::mem::take(&mut finished[child])).unwrap_or_else(|| {
                nodes.insert(next, Node { word: None, category: rules.categories[slot.role.category].clone() });
                (next, vec![(slot.role, next)])
            });
            next += size(part);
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
        finished.push((head, pending));
    }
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
    Structure::new(nodes.into_values().collect(), finished.last().map_or(0, |root| root.0), links)
}
