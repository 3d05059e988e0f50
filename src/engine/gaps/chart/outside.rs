//! The second sweep: which items lead to a root. It takes the steps of [`super::recogniser`] backwards. Only those items
//! are ever given gaps.

use super::bitsets::{Bitsets, all_if};
use super::constituents::{Constituents, Spans};
use super::items::{Head, Heads, Side};
use crate::engine::budget::{Budget, Spent};
use crate::engine::sets::{self, Width};

pub(super) struct Pruner<'a, W> {
    pub constituents: &'a Constituents<W>,
    /// The constituents that lead to a root. At first `starts` has just the roots, and in the end all of them.
    pub needed: &'a mut Spans<W>,
    pub budget: &'a mut Budget,
    pub width: W,
}

impl<W: Width> Pruner<'_, W> {
    pub fn mark(&mut self, heads: &mut Heads<W>) -> Result<(), Spent> {
        let count = heads.len();
        for head in &mut heads.all[..count] {
            head.needed.reset(self.width, head.left_sums.len());
            for side in [&mut head.left, &mut head.right] {
                side.needed.reset(self.width, side.rows.len());
                side.splits.reset(self.width, side.links.len());
            }
        }
        for end in (1..heads.counts.len()).rev() {
            self.add_left_dependents(end);
            for head in &mut heads.all[..heads.counts[end]] {
                if head.word.is_none() {
                    // The first part of such a rule may be one of the head's own constituents.
                    self.step_back(&mut head.right, end)?;
                }
                self.add_units(end)?;
                self.mark_left_sums(head, end)?;
                self.step_back(&mut head.right, end)?;
            }
            let own = heads.of(end - 1);
            for head in &mut heads.all[own] {
                mark_left_exits(head);
                for start in 0..end {
                    self.step_back(&mut head.left, start)?;
                }
            }
        }
        Ok(())
    }

    /// Adds the constituents up to `end` that the left sides of later words have noted by their starts.
    fn add_left_dependents(&mut self, end: usize) {
        let constituents = self.constituents;
        for &symbol in &constituents.columns[end].symbols {
            let at = constituents.at(symbol, end);
            for start in sets::positions(constituents.found.starts.get(at)) {
                self.needed.starts.insert_if(self.needed.ends.has(constituents.at(symbol, start), end), at, start);
            }
        }
    }

    /// Adds the children of the rules of one symbol whose parents are needed up to `end`.
    #[inline(always)]
    fn add_units(&mut self, end: usize) -> Result<(), Spent> {
        let (constituents, needed) = (self.constituents, &mut self.needed.starts);
        let units = &constituents.columns[end].units;
        let mut has_changed = !units.is_empty();
        while std::mem::take(&mut has_changed) {
            self.budget.work(units.len() * self.width.words())?;
            for link in units.iter().rev() {
                let (child, parent) = (constituents.at(link.child, end), constituents.at(link.parent, end));
                for word in 0..self.width.words() {
                    let new = needed.get(parent)[word]
                        & constituents.found.starts.get(child)[word]
                        & !needed.get(child)[word];
                    needed.get_mut(child)[word] |= new;
                    has_changed |= new != 0;
                }
            }
        }
        Ok(())
    }

    /// Marks the left sums and the right exits of a head's constituents that are needed up to `end`.
    #[inline(always)]
    fn mark_left_sums(&mut self, head: &mut Head<W>, end: usize) -> Result<(), Spent> {
        let words = self.width.cover(0..head.left.origin + 1);
        for (number, sum) in head.left_sums.iter().enumerate() {
            let (needed, right) = (self.needed.starts.get(self.constituents.at(sum.symbol, end)), sum.right.index());
            for word in words.clone() {
                let starts = head.starts.get(number)[word] & needed[word] & all_if(head.right.reached.has(right, end));
                head.needed.get_mut(number)[word] |= starts;
                head.right.needed.insert_if(starts != 0, right, end);
            }
        }
        self.budget.work(head.left_sums.len() * words.len() / 2)
    }

    /// Marks the parts of the rows of a side that are needed at `position`.
    #[inline(always)]
    fn step_back(&mut self, side: &mut Side<W>, position: usize) -> Result<(), Spent> {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for link in side.empty_links.iter().rev() {
                let holds =
                    side.needed.has(link.target.index(), position) & side.reached.has(link.source.index(), position);
                has_changed |= side.needed.insert_if(holds, link.source.index(), position) & side.has_traces;
            }
            self.budget.work(1 + side.empty_links.len() / 2)?;
        }
        let (found, needed) = match side.is_left {
            true => (&self.constituents.found.ends, &mut self.needed.ends),
            false => (&self.constituents.found.starts, &mut self.needed.starts),
        };
        let words = self.width.cover(side.before(position));
        mark_links(side, position, self.constituents, found, needed, self.width);
        self.budget.work(side.links.len() * words.len() / 2)
    }
}

/// Marks the sources and the dependents of the links whose targets are needed at `position`.
#[inline(never)]
fn mark_links<W: Width>(
    side: &mut Side<W>,
    position: usize,
    constituents: &Constituents<W>,
    found: &Bitsets<W>,
    needed: &mut Bitsets<W>,
    width: W,
) {
    for (number, link) in side.links.iter().enumerate() {
        let (at, source) = (constituents.at(link.symbol, position), link.source.index());
        let is_needed = all_if(side.needed.has(link.target.index(), position));
        for word in width.cover(side.before(position)) {
            let splits = side.reached.get(source)[word] & found.get(at)[word] & is_needed;
            side.needed.get_mut(source)[word] |= splits;
            side.splits.get_mut(number)[word] |= splits;
            needed.get_mut(at)[word] |= splits;
        }
    }
}

/// Marks the left exits of the left sums that are needed.
fn mark_left_exits<W: Width>(head: &mut Head<W>) {
    for (number, sum) in head.left_sums.iter().enumerate().filter(|&(number, _)| !head.needed.is_empty(number)) {
        for left in head.joints[sum.joints.clone()].iter().map(|joint| joint.left.index()) {
            let both = head.needed.get(number).iter().zip(head.left.reached.get(left));
            head.left.needed.get_mut(left).iter_mut().zip(both).for_each(|(needed, (sum, own))| *needed |= sum & own);
        }
    }
}
