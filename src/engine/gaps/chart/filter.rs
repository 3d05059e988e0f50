//! What a corpus tree rules out by positions alone, before any gap is looked at.

use std::ops::Range;

use crate::engine::gaps::tree::Tree;
use crate::engine::sets;

/// The symbols that one side of a head could read, as [bits](crate::engine::gaps::Symbol::bit).
#[derive(Clone, Copy, Default)]
pub(super) struct Possible {
    /// As dependents with an arc from that head, and as any others.
    pub local: u64,
    pub other: u64,
}

impl Possible {
    pub const ANY: Self = Self { local: u64::MAX, other: u64::MAX };

    pub fn among(self, symbols: u64) -> Self {
        Self { local: self.local & symbols, other: self.other & symbols }
    }
}

pub(in crate::engine::gaps) struct Filter<'a> {
    pub tree: &'a Tree,
    /// If a constituent must be a connected piece of some tree, the head of each word in that tree.
    connected: Option<&'a [Option<u32>]>,
    /// If it must even be a whole subtree of that tree, the subtree of each word.
    subtrees: Option<Vec<Subtree>>,
}

#[derive(Clone, Copy, Default)]
struct Subtree {
    words: u32,
    /// Whether its top word is lifted, governs a lifted word, or has one lifted to it.
    has_long_arc: bool,
}

impl<'a> Filter<'a> {
    pub fn new(tree: &'a Tree, connected: Option<&'a [Option<u32>]>) -> Self {
        Self { tree, connected, subtrees: None }
    }

    /// Holds a parse to the lift of a `tree` that has these linear `heads`. A constituent must be a whole subtree of the lift,
    /// and a word that has no part in a long arc gets only its rules with none.
    pub fn of_subtrees(tree: &'a Tree, heads: &'a [Option<u32>]) -> Self {
        let mut subtrees = vec![Subtree::default(); heads.len()];
        for (word, &may_be_long) in (0..).zip(&tree.may_be_long) {
            for top in std::iter::successors(Some(word), |&below| heads[below as usize]) {
                subtrees[top as usize].words += 1;
            }
            for top in [Some(word), tree.head(word), heads[word as usize]].into_iter().flatten() {
                subtrees[top as usize].has_long_arc |= may_be_long;
            }
        }
        Self { tree, connected: Some(heads), subtrees: Some(subtrees) }
    }

    /// Whether the rule of a word may be one that has long arcs.
    pub(super) fn allows_long_arcs(&self, word: usize) -> bool {
        self.subtrees.as_ref().is_none_or(|subtrees| subtrees[word].has_long_arc)
    }

    /// For the left and the right side of each word, from the symbols that each word can head.
    pub(super) fn possible(&self, headed: &[u64]) -> Vec<[Possible; 2]> {
        let other = if self.connected.is_some() { 0 } else { u64::MAX };
        let mut sides = vec![[Possible { local: 0, other }; 2]; headed.len()];
        for (word, &symbols) in (0..).zip(headed) {
            if let Some(head) = self.tree.head(word) {
                sides[head as usize][usize::from(word > head)].local |= symbols;
            }
            let parent = |&below: &u32| self.connected?[below as usize];
            let levels = if self.subtrees.is_some() { 1 } else { usize::MAX };
            for above in std::iter::successors(parent(&word), parent).take(levels) {
                sides[above as usize][usize::from(word > above)].other |= symbols;
            }
        }
        sides
    }

    /// For each word, the symbols that those of its dependents can head whose arcs may be long.
    pub(super) fn fillers(&self, headed: &[u64]) -> Vec<u64> {
        let of_head = |head| self.tree.long_dependents(head).fold(0, |all, word| all | headed[word as usize]);
        (0..headed.len() as u32).map(of_head).collect()
    }

    /// For each start of a span up to `end`, its only word whose head lies outside it, if there is just one and the
    /// span can be a constituent.
    pub fn tops(&self, end: u32) -> Option<Vec<Option<u32>>> {
        let heads = self.connected?;
        // For each word, how many of the later ones in the span depend on it, and the exclusive or of their places.
        let (mut waiting, mut tops, mut found) = (vec![(0, 0); end as usize], (0, 0), vec![None; end as usize]);
        for start in (0..end).rev() {
            let (count, places) = waiting[start as usize];
            tops = (tops.0 - count, tops.1 ^ places);
            let head = heads[start as usize].filter(|&head| head < end);
            if head.is_none_or(|head| head < start) {
                tops = (tops.0 + 1, tops.1 ^ start);
            }
            if let Some(head) = head.filter(|&head| head < start) {
                waiting[head as usize] = (waiting[head as usize].0 + 1, waiting[head as usize].1 ^ start);
            }
            let is_whole = |&top: &u32| self.subtrees.as_ref().is_none_or(|all| all[top as usize].words == end - start);
            found[start as usize] = (tops.0 == 1).then_some(tops.1).filter(is_whole);
        }
        Some(found)
    }

    /// One machine `word` of the starts from which a constituent of `head` is connected, by the `tops` of its end.
    pub fn connected_starts(tops: &[Option<u32>], head: Option<u32>, word: usize) -> u64 {
        let is_connected = |top: &Option<u32>| top.is_some_and(|top| head.is_none_or(|head| head == top));
        let own = tops.iter().enumerate().skip(64 * word).take(64);
        own.filter(|(_, top)| is_connected(top)).fold(0, |all, (start, _)| all | sets::bit(start))
    }

    /// The other ends of the spans that hold a dependent of `head`, and that start at `position` if they are on its left,
    /// or else end there.
    pub fn local(&self, head: u32, position: usize, is_left: bool) -> Range<usize> {
        let dependents = &self.tree.dependents[head as usize];
        let (before, after) = dependents.split_at(dependents.partition_point(|&own| (own as usize) < position));
        match is_left {
            true => after.first().map_or(0..0, |&first| first as usize + 1..head as usize + 1),
            false => before.last().map_or(0..0, |&last| 0..last as usize + 1),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_span_must_be_a_connected_piece_of_the_tree_and_hold_a_dependent() {
        // The word at 1 governs those at 0 and 3, and the word at 3 the one at 2.
        let tree = Tree::new(&[2, 0, 4, 2]);
        let filter = Filter::new(&tree, Some(tree.heads()));
        assert_eq!(filter.tops(3).unwrap(), [None, None, Some(2)]);
        let tops = filter.tops(4).unwrap();
        assert_eq!(
            [Some(1), Some(3), None].map(|head| Filter::connected_starts(&tops, head, 0)),
            [0b0011, 0b1100, 0b1111]
        );
        assert_eq!([filter.local(1, 0, true), filter.local(1, 4, false), filter.local(3, 2, true)], [1..2, 0..4, 3..4]);
    }

    #[test]
    fn in_a_standard_lift_only_whole_subtrees_and_the_words_at_a_long_arc_are_of_use() {
        // The word at 0 depends on that at 2, across the root at 1, and so is lifted to the root.
        let (lift, tree) = Tree::new(&[3, 0, 2, 3, 4]).standard_lift();
        let filter = Filter::of_subtrees(&tree, &lift);
        assert_eq!(filter.tops(5).unwrap(), [Some(1), None, Some(2), Some(3), Some(4)]);
        assert_eq!(filter.tops(4).unwrap(), [None; 4]);
        assert_eq!([0, 1, 2, 3, 4].map(|word| filter.allows_long_arcs(word)), [true, true, true, false, false]);
    }
}
