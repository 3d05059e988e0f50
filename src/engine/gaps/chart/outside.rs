//! The second sweep: which items lead to a root. It takes the steps of [`super::recogniser`] backwards. Only those items
//! are ever given gaps.

use super::bitsets::{Bitsets, all_if, places_where};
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
        let (count, mut spare) = (heads.len(), Vec::new());
        for head in &mut heads.all[..count] {
            head.needed.reset(self.width, head.left_sums.len());
            for side in [&mut head.left, &mut head.right] {
                side.sort_links(&mut spare);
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
                mark_left_sums(head, end, self.constituents, &self.needed.starts, self.width);
                self.budget.work(head.left_sums.len() * self.width.cover(0..head.left.origin + 1).len() / 2)?;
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
                    let new = needed.word(parent, word)
                        & constituents.found.starts.word(child, word)
                        & !needed.word(child, word);
                    *needed.word_mut(child, word) |= new;
                    has_changed |= new != 0;
                }
            }
        }
        Ok(())
    }

    /// Marks the parts of the rows of a side that are needed at `position`.
    #[inline(always)]
    fn step_back(&mut self, side: &mut Side<W>, position: usize) -> Result<(), Spent> {
        let mut has_changed = !side.empty_links.is_empty();
        while has_changed {
            has_changed = mark_empty_links(side, position) && side.has_traces;
            self.budget.work(side.empty_links.len() / 2)?;
        }
        let (found, needed) = match side.is_left {
            true => (&self.constituents.found.ends, &mut self.needed.ends),
            false => (&self.constituents.found.starts, &mut self.needed.starts),
        };
        let words = self.width.cover(side.before(position));
        let links = mark_links(side, position, self.constituents, found, needed, self.width);
        self.budget.work(1 + (side.links.len() + links * words.len()) / 4)
    }
}

// The loops below are functions of their own, since the compiler then knows that their tables do not overlap.

/// Marks the left sums and the right exits of a head's constituents that are `needed` up to `end`.
#[inline(never)]
fn mark_left_sums<W: Width>(
    head: &mut Head<W>,
    end: usize,
    constituents: &Constituents<W>,
    needed: &Bitsets<W>,
    width: W,
) {
    for (number, sum) in head.left_sums.iter().enumerate() {
        let (at, right) = (constituents.at(sum.symbol, end), sum.right.index());
        let is_reached = all_if(head.right.reached.has(right, end));
        for word in width.cover(0..head.left.origin + 1) {
            let starts = head.starts.word(number, word) & needed.word(at, word) & is_reached;
            *head.needed.word_mut(number, word) |= starts;
            head.right.needed.insert_if(starts != 0, right, end);
        }
    }
}

/// Marks the sources of the empty links whose targets are needed at `position`, and says whether any of them is new.
#[inline(never)]
fn mark_empty_links<W: Width>(side: &mut Side<W>, position: usize) -> bool {
    side.empty_links.iter().rev().fold(false, |any, link| {
        let holds = side.needed.has(link.target.index(), position) & side.reached.has(link.source.index(), position);
        any | side.needed.insert_if(holds, link.source.index(), position)
    })
}

/// For each link whose target is needed at `position`, marks its sources and dependents. It gives the number of such links.
#[inline(never)]
fn mark_links<W: Width>(
    side: &mut Side<W>,
    position: usize,
    constituents: &Constituents<W>,
    found: &Bitsets<W>,
    needed: &mut Bitsets<W>,
    width: W,
) -> usize {
    let (before, mut links) = (side.before(position), 0);
    // A link marks its source only at other positions, so the rows that are needed here stay the same.
    for first in (0..side.rows.len()).step_by(64) {
        let rows = places_where(first..side.rows.len().min(first + 64), |row| side.needed.has(row, position));
        for row in sets::bits(rows).map(|at| first + at) {
            for number in side.links_to(row) {
                let link = side.links[number];
                let (at, source) = (constituents.at(link.symbol, position), link.source.index());
                for word in width.cover(before.clone()) {
                    let splits = side.reached.word(source, word) & found.word(at, word);
                    *side.needed.word_mut(source, word) |= splits;
                    *side.splits.word_mut(number, word) |= splits;
                    *needed.word_mut(at, word) |= splits;
                }
                links += 1;
            }
        }
    }
    links
}

/// Marks the left exits of the left sums that are needed, and keeps only the joints that reach a needed start of theirs.
fn mark_left_exits<W: Width>(head: &mut Head<W>) {
    for (number, sum) in head.left_sums.iter_mut().enumerate() {
        let all = sum.joints.clone();
        sum.joints.end = all.start;
        if head.needed.is_empty(number) {
            continue;
        }
        for at in all {
            let joint = head.joints[at];
            let (starts, reached) = (head.needed.get(number), head.left.reached.get(joint.left.index()));
            let needed = head.left.needed.get_mut(joint.left.index()).iter_mut();
            needed.zip(starts.iter().zip(reached)).for_each(|(needed, (sum, own))| *needed |= sum & own);
            head.joints[sum.joints.end] = joint;
            sum.joints.end += usize::from(sets::intersect(starts, reached));
        }
    }
}
