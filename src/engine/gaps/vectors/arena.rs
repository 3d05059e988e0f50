//! The memory in which the kernels keep their nodes. A node's number is the place of its first cache line.
//!
//! The nodes that are needed only [briefly](crate::engine::gaps::graph::Place::is_brief) lie at the front, which is used
//! again and again, and so stays in the cache. The lasting nodes follow.

use std::ops::Range;

use memmap2::MmapMut;

use super::blocks::Block;
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::graph::{Edge, Node, prefetch};

#[derive(Default)]
pub(super) struct Arena {
    /// Joins read all over it, so it is a mapping of its own that can have huge pages.
    memory: Option<MmapMut>,
    /// The lines of the brief nodes, and the most that those have had, which the budget has been asked for.
    brief: usize,
    most_brief: usize,
    /// The lines of the lasting nodes, and the most that any pass has written to this memory.
    lasting: usize,
    most_used: usize,
    /// The first of the lines that [`Self::free`] last gave.
    next: usize,
}

impl Arena {
    /// The lines at the front, and at first the lines after those. They are enough for nearly every sentence, and pages that
    /// are not used cost nothing. A brief node that does not fit at the front is kept as a lasting one.
    const FRONT: usize = (128 << 20) / size_of::<Block>();

    /// Frees the memory if a sentence used more than 256 MB of it. Otherwise it is kept, since the system is slow to clear
    /// new pages.
    pub fn shrink(&mut self) {
        self.clear();
        if self.most_used > 2 * Self::FRONT {
            *self = Self::default();
        }
    }

    pub fn clear(&mut self) {
        let most_used = self.most_used.max(self.most_brief + self.lasting);
        *self = Self { memory: self.memory.take(), most_used, ..Self::default() };
    }

    /// Forgets the brief nodes.
    pub fn release(&mut self) {
        self.brief = 0;
    }

    #[inline(always)]
    pub fn is_brief(node: Node) -> bool {
        node.index() < Self::FRONT
    }

    /// The nodes so far.
    #[inline(always)]
    pub fn nodes(&self) -> Nodes<'_> {
        Nodes(self.memory.as_ref().map_or(&[], |memory| bytemuck::cast_slice(memory)))
    }

    /// The lines from the first of a node on.
    #[inline(always)]
    pub fn lines_mut(&mut self, node: Node) -> &mut [Block] {
        self.memory.as_mut().map_or(&mut [], |memory| &mut bytemuck::cast_slice_mut(memory)[node.index()..])
    }

    /// At least so many free lines.
    #[inline(always)]
    pub fn free(&mut self, is_brief: bool, lines: usize, budget: &Budget) -> Result<&mut [Block], Spent> {
        self.next = if is_brief && self.brief + lines <= Self::FRONT { self.brief } else { Self::FRONT + self.lasting };
        if self.memory.as_ref().is_none_or(|memory| memory.len() < (self.next + lines) * size_of::<Block>()) {
            self.grow(lines, budget)?;
        }
        Ok(self.lines_mut(Node(self.next as u32)))
    }

    /// Makes a node of the first so many of those. The budget keeps its number within 32 bits.
    #[inline(always)]
    pub fn take(&mut self, lines: usize, budget: &mut Budget) -> Result<Node, Spent> {
        let (node, before) = (Node(self.next as u32), self.most_brief + self.lasting);
        *if Self::is_brief(node) { &mut self.brief } else { &mut self.lasting } += lines;
        self.most_brief = self.most_brief.max(self.brief);
        budget.hold::<Block>(self.most_brief + self.lasting - before).map(|()| node)
    }

    #[cold]
    fn grow(&mut self, more: usize, budget: &Budget) -> Result<(), Spent> {
        let lasting =
            if self.memory.is_none() { Self::FRONT } else { budget.max_bytes() as usize / size_of::<Block>() };
        let lines = Self::FRONT + lasting.max(self.lasting) + 2 * more;
        let mut memory = MmapMut::map_anon(lines * size_of::<Block>()).map_err(|_| Spent::Memory)?;
        #[cfg(target_os = "linux")]
        let _ = memory.advise(memmap2::Advice::HugePage);
        for used in [0..self.brief, Self::FRONT..Self::FRONT + self.lasting].into_iter().filter(|used| !used.is_empty())
        {
            bytemuck::cast_slice_mut(&mut memory)[used.clone()].copy_from_slice(&self.nodes().0[used]);
        }
        self.memory = Some(memory);
        Ok(())
    }
}

#[derive(Clone, Copy)]
pub(super) struct Nodes<'a>(&'a [Block]);

impl<'a> Nodes<'a> {
    /// The lines from the first of a node on.
    #[inline(always)]
    pub fn lines(self, node: Node) -> &'a [Block] {
        &self.0[node.index()..]
    }

    /// So many of those. That many must have been [free](Arena::free) when it was made.
    #[inline(always)]
    pub fn first_lines<const LINES: usize>(self, node: Node) -> &'a [Block; LINES] {
        self.0[node.index()..node.index() + LINES].as_array().expect("the range has that length")
    }

    /// Begins to fetch some `lines` of the parts of a join.
    #[inline(always)]
    pub fn prefetch(self, edge: Option<&Edge>, lines: Range<usize>) {
        if let Some(&Edge::Join { left, right, .. }) = edge {
            for node in [left, right] {
                for line in lines.clone() {
                    prefetch(self.0, node.index() + line);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A node of so many lines, the last of which holds `number`.
    fn add(arena: &mut Arena, is_brief: bool, lines: usize, number: u64, budget: &mut Budget) -> Node {
        arena.free(is_brief, lines, budget).unwrap()[lines - 1] = Block::splat(number);
        arena.take(lines, budget).unwrap()
    }

    #[test]
    fn brief_nodes_share_their_memory_and_are_paid_for_once() {
        let (arena, budget) = (&mut Arena::default(), &mut Budget::new(1_000));
        let (lasting, brief) = (add(arena, false, 2, 7, budget), add(arena, true, 2, 8, budget));
        arena.release();
        assert_eq!(add(arena, true, 2, 9, budget), brief);
        assert_eq!([lasting, brief].map(|node| arena.nodes().lines(node)[1].0[0]), [7, 9]);
        assert_eq!(budget.bytes, 2 * 2 * 64);
    }

    #[test]
    fn a_brief_node_that_does_not_fit_lasts_and_growing_keeps_every_node() {
        let (arena, budget) = (&mut Arena::default(), &mut Budget::new(1_000));
        let nodes = [(true, 1, 7), (false, 1, 8), (true, Arena::FRONT + 9, 9)]
            .map(|(is_brief, lines, number)| (add(arena, is_brief, lines, number, budget), lines - 1));
        assert_eq!(nodes.map(|(node, _)| Arena::is_brief(node)), [true, false, false]);
        assert_eq!(nodes.map(|(node, last)| arena.nodes().lines(node)[last].0[0]), [7, 8, 9]);
    }
}
