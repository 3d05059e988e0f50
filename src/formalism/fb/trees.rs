//! The analysis trees of van der Hoeven 1993, Definition 5.

use crate::formalism::colours::System;
use crate::tree::{Link, LinkKind, Node, Phrase, Structure};

/// The [`Splices`](crate::engine::rules::Splices) that turn the derivations of `system` into its analysis trees.
///
/// A word gives Single(c), and a lift Adopt(Single(c), t), which are nodes as in any parse tree. An adoption gives
/// Recolor(Adopt(t, t'), c): a node of the new colour with the daughters of the adopting tree t, and t' beside them.
pub(super) fn splices(system: &System) -> Vec<Option<u8>> {
    let relations = [(system.represent.len(), None), (system.forward.len(), Some(0)), (system.backward.len(), Some(1))];
    relations.into_iter().flat_map(|(tuples, adopter)| std::iter::repeat_n(adopter, tuples)).collect()
}

/// The dependency tree that an analysis tree is, if nothing in it was lifted. Each word has its last colour.
pub(super) fn structure(tree: &Phrase) -> Structure {
    let (mut nodes, mut links) = (Vec::new(), Vec::new());
    let root = flatten(tree, "", &mut nodes, &mut links);
    Structure::new(nodes, root, links)
}

/// Adds the words of a tree from left to right, and gives the one at its root. `colour` is that of the node above it.
fn flatten(tree: &Phrase, colour: &str, nodes: &mut Vec<Node>, links: &mut Vec<Link>) -> usize {
    match tree {
        Phrase::Word(word) => {
            nodes.push(Node { word: Some(*word), category: colour.into() });
            *word
        }
        Phrase::Branch(colour, daughters) => {
            let words: Vec<usize> = daughters.iter().map(|daughter| flatten(daughter, colour, nodes, links)).collect();
            let head = words[daughters.iter().position(|daughter| matches!(daughter, Phrase::Word(_))).unwrap_or(0)];
            let dependents = words.into_iter().filter(|&word| word != head);
            links.extend(dependents.map(|dependent| Link::new(LinkKind::Local, head, dependent, None)));
            head
        }
    }
}
