//! What a corpus tree rules out by positions alone, before any gap is looked at.

use super::algebra::Op;
use super::tree::Tree;
use crate::engine::sets;

pub(super) struct Filter<'a> {
    pub tree: &'a Tree,
    /// If a constituent must be a connected piece of some tree, the head of each word in that tree.
    pub connected: Option<&'a [Option<u32>]>,
    /// Whether an operation reads a dependent that must have its arc from the rule's head.
    pub is_local: &'a dyn Fn(Op) -> bool,
}

impl Filter<'_> {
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
