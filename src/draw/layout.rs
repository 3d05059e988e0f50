//! Where the words, arcs and branches of an analysis stand, in no particular unit.

use crate::tree::{Link, LinkKind, Phrase, Structure};

/// How a trace is shown.
const TRACE: &str = "ε";

/// The word of each node.
pub(super) fn words<'a>(structure: &Structure, tokens: &[&'a str]) -> Vec<&'a str> {
    structure.nodes.iter().map(|node| node.word.map_or(TRACE, |word| tokens[word])).collect()
}

/// Whether an arc is drawn below the words. Those above are then a projective tree, or part of one.
pub(super) fn is_below(link: &Link) -> bool {
    matches!(link.kind, LinkKind::Long | LinkKind::Filler)
}

pub(super) fn label(link: &Link) -> &str {
    link.label.as_deref().unwrap_or(match link.kind {
        LinkKind::Local => "",
        LinkKind::Long => "long",
        LinkKind::Linear => "linear",
        LinkKind::Filler => "trace",
    })
}

/// The arcs on one side of the words, each with its level from 1: above that of every shorter arc that it overlaps.
pub(super) fn levels(structure: &Structure, below: bool) -> Vec<(&Link, usize)> {
    let mut links: Vec<&Link> = structure.links.iter().filter(|link| is_below(link) == below).collect();
    links.sort_by_key(|link| link.governor.abs_diff(link.dependent));
    let mut highest = vec![0; structure.nodes.len()];
    let place = |link: &'_ Link| {
        let covered = &mut highest[link.governor.min(link.dependent)..link.governor.max(link.dependent)];
        let level = 1 + covered.iter().max().unwrap_or(&0);
        covered.fill(level);
        level
    };
    let levels: Vec<usize> = links.iter().copied().map(place).collect();
    links.into_iter().zip(levels).collect()
}

/// A node of a parse tree, in preorder.
pub(super) struct Branch<'a> {
    pub text: &'a str,
    pub is_word: bool,
    pub depth: usize,
    pub parent: Option<usize>,
    pub is_last: bool,
}

pub(super) fn branches<'a>(phrase: &'a Phrase, tokens: &[&'a str]) -> Vec<Branch<'a>> {
    let (mut branches, mut pending) = (Vec::<Branch>::new(), vec![(phrase, None, true)]);
    while let Some((phrase, parent, is_last)) = pending.pop() {
        let (text, is_word) = match phrase {
            Phrase::Word(word) => (tokens[*word], true),
            Phrase::Branch(label, children) => {
                pending.extend(
                    children.iter().rev().enumerate().map(|(place, child)| (child, Some(branches.len()), place == 0)),
                );
                (label.as_str(), false)
            }
        };
        let depth = parent.map_or(0, |parent: usize| branches[parent].depth + 1);
        branches.push(Branch { text, is_word, depth, parent, is_last });
    }
    branches
}
