//! Visits the items that some whole parse uses, parts first, a strongly connected component at a time (Tarjan 1972).

use std::ops::Range;

use super::items::{Items, Kind, Parsed, RuleEdge, TOP};
use crate::engine::budget::{Budget, Spent};

/// The mark of an item that has not been reached, and of one whose component has been visited.
const WAITING: u32 = 0;
const DONE: u32 = u32::MAX;

/// An item, and where its edges are kept.
#[derive(Clone)]
pub(super) struct Member {
    pub item: u32,
    pub kind: Kind,
    edges: Range<u32>,
}

/// An item on the path from the top.
struct Frame {
    /// Its place in [`Walk::open`], counted from 1.
    place: u32,
    /// The least such place that its edges lead back to, else [`DONE`].
    least: u32,
    kind: Kind,
    /// The edges yet to be followed.
    rest: Range<u32>,
}

/// Items that are each built from all the others, or one item on no cycle.
pub(super) struct Component<'a> {
    pub walk: &'a Walk,
    pub members: &'a [Member],
    pub is_cyclic: bool,
}

impl Component<'_> {
    /// The place among `members` of a part of one of them; `None` if an earlier component has it.
    pub fn place(&self, part: u32) -> Option<usize> {
        Some(self.walk.marks[part as usize]).filter(|&mark| mark != DONE).map(|mark| mark as usize)
    }
}

#[derive(Default)]
pub(super) struct Walk {
    pub items: Items,
    pub has_cycle: bool,
    /// The visited items, with their parts before them; only if edges are kept and there is no cycle.
    pub order: Vec<Member>,
    pub edges: Vec<RuleEdge>,
    /// For each item: [`WAITING`], [`DONE`], or the least place in `open` that it is known to lead to.
    marks: Vec<u32>,
    /// The items that have been reached, and whose components have not been visited.
    open: Vec<Member>,
    path: Vec<Frame>,
}

impl Walk {
    #[inline(always)]
    pub fn edges(&self, member: &Member) -> &[RuleEdge] {
        &self.edges[member.edges.start as usize..member.edges.end as usize]
    }

    /// Unless `keeps_edges` is set, an item's edges are dropped after its visit, which saves most of the memory.
    #[inline(always)]
    pub fn visit_all(
        &mut self,
        parsed: Parsed,
        keeps_edges: bool,
        budget: &mut Budget,
        mut visit: impl FnMut(Component, &mut Budget) -> Result<(), Spent>,
    ) -> Result<(), Spent> {
        self.items.clear(parsed.chart);
        self.has_cycle = false;
        self.order.clear();
        self.edges.clear();
        self.marks.clear();
        self.open.clear();
        self.path.clear();
        let (mut next, mut most_edges) = (Some(TOP), 0);
        loop {
            if let Some(item) = next {
                self.reach(parsed, item, budget)?;
                budget.hold::<RuleEdge>(self.edges.len().saturating_sub(most_edges))?;
                most_edges = most_edges.max(self.edges.len());
            }
            let Some(frame) = self.path.last_mut() else { return Ok(()) };
            next = None;
            while next.is_none() && !frame.rest.is_empty() {
                let parts = self.edges[frame.rest.start as usize].parts(frame.kind);
                match parts.map(|part| self.marks[part as usize]) {
                    [WAITING, _] => next = Some(parts[0]),
                    [_, WAITING] => next = Some(parts[1]),
                    [left, right] => {
                        (frame.least, frame.rest.start) = (frame.least.min(left).min(right), frame.rest.start + 1)
                    }
                }
            }
            if next.is_some() {
                continue;
            }
            let (first, least) = (frame.place as usize - 1, frame.least);
            self.path.pop();
            if least as usize <= first {
                self.marks[self.open[first].item as usize] = least;
                continue;
            }
            let (members, is_cyclic) = (&self.open[first..], least != DONE);
            if is_cyclic {
                self.has_cycle = true;
                (0..).zip(members).for_each(|(place, member)| self.marks[member.item as usize] = place);
            }
            visit(Component { walk: self, members, is_cyclic }, budget)?;
            members.iter().for_each(|member| self.marks[member.item as usize] = DONE);
            if keeps_edges && !self.has_cycle {
                self.order.push(members[0].clone());
            } else {
                self.edges.truncate(members[0].edges.start as usize);
            }
            self.open.truncate(first);
        }
    }

    #[inline(always)]
    fn reach(&mut self, parsed: Parsed, item: u32, budget: &mut Budget) -> Result<(), Spent> {
        let (first, kind) = (self.edges.len() as u32, self.items.all[item as usize].kind);
        self.items.edges(parsed, item, &mut self.edges, budget)?;
        let (edges, place) = (first..self.edges.len() as u32, self.open.len() as u32 + 1);
        self.marks.resize(self.items.all.len(), WAITING);
        self.marks[item as usize] = place;
        self.path.push(Frame { place, least: DONE, kind, rest: edges.clone() });
        self.open.push(Member { item, kind, edges });
        Ok(())
    }
}
