//! What a corpus tree rules out by positions alone, before any gap is looked at.

use super::tree::Tree;
use crate::engine::sets;

/// The symbols that one side of a head could read, as [bits](super::backbone::Symbol::bit).
#[derive(Clone, Copy)]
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

pub(super) struct Filter<'a> {
    pub tree: &'a Tree,
    /// If a constituent must be a connected piece of some tree, the head of each word in that tree.
    pub connected: Option<&'a [Option<u32>]>,
}

impl Filter<'_> {
    /// For the left and the right side of each word, from the symbols that each word can head.
    pub fn possible(&self, headed: &[u64]) -> Vec<[Possible; 2]> {
        let other = if self.connected.is_some() { 0 } else { u64::MAX };
        let mut sides = vec![[Possible { local: 0, other }; 2]; headed.len()];
        for (word, &symbols) in (0..).zip(headed) {
            if let Some(head) = self.tree.head(word) {
                sides[head as usize][usize::from(word > head)].local |= symbols;
            }
            let parent = |&below: &u32| self.connected?[below as usize];
            for above in std::iter::successors(parent(&word), parent) {
                sides[above as usize][usize::from(word > above)].other |= symbols;
            }
        }
        sides
    }

    /// For each start of a span up to `end`, its only word whose head lies outside it, if there is just one.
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
            found[start as usize] = (tops.0 == 1).then_some(tops.1);
        }
        Some(found)
    }

    /// One machine word of the starts from which a span up to `end` holds a dependent of `head`.
    pub fn local_starts(&self, head: u32, end: u32, word: usize) -> u64 {
        let dependents = &self.tree.dependents[head as usize];
        let Some(&last) = dependents[..dependents.partition_point(|&dependent| dependent < end)].last() else {
            return 0;
        };
        match word.cmp(&(last as usize / 64)) {
            std::cmp::Ordering::Less => u64::MAX,
            std::cmp::Ordering::Equal => sets::bit(last as usize) | (sets::bit(last as usize) - 1),
            std::cmp::Ordering::Greater => 0,
        }
    }
}
