//! The memory in which the kernels keep their nodes. A node's number is the place of its first cache line.
//!
//! The nodes that are needed only [briefly](crate::engine::gaps::graph::Place::is_brief) have a region of their own, which
//! is used again and again, and so stays in the cache.

use memmap2::MmapMut;

use super::blocks::Block;
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::graph::{Edge, Node, prefetch};

/// Joins read all over a region, so it is a mapping of its own that can have huge pages.
#[derive(Default)]
struct Region {
    memory: Option<MmapMut>,
    /// The first free line, and how many the budget has been asked for.
    next: usize,
    paid: usize,
}

impl Region {
    /// Enough for nearly every sentence. Pages that are not used cost nothing.
    const USUAL_BYTES: usize = 128 << 20;

    #[inline(always)]
    fn lines(&self) -> &[Block] {
        self.memory.as_ref().map_or(&[], |memory| bytemuck::cast_slice(memory))
    }

    #[inline(always)]
    fn lines_mut(&mut self) -> &mut [Block] {
        self.memory.as_mut().map_or(&mut [], |memory| bytemuck::cast_slice_mut(memory))
    }

    #[cold]
    fn grow(&mut self, more: usize, budget: &Budget) -> Result<(), Spent> {
        let bytes = if self.memory.is_none() { Self::USUAL_BYTES } else { budget.max_bytes() as usize };
        let lines = self.next.max(bytes / size_of::<Block>()) + 2 * more;
        let mut memory = MmapMut::map_anon(lines * size_of::<Block>()).map_err(|_| Spent::Memory)?;
        #[cfg(target_os = "linux")]
        let _ = memory.advise(memmap2::Advice::HugePage);
        bytemuck::cast_slice_mut(&mut memory)[..self.next].copy_from_slice(&self.lines()[..self.next]);
        self.memory = Some(memory);
        Ok(())
    }
}

/// The region of the lasting nodes, and that of the brief ones.
#[derive(Default)]
pub(super) struct Arena([Region; 2]);

impl Arena {
    /// The bit of a node's number that says its region. The budget keeps a region below so many lines.
    const BRIEF: u32 = 1 << 30;

    /// Frees a region that a sentence grew past twice the usual size. A smaller one is kept, since the system is slow to
    /// clear new pages.
    pub fn shrink(&mut self) {
        self.0.iter_mut().for_each(|region| _ = region.memory.take_if(|memory| memory.len() > 2 * Region::USUAL_BYTES));
    }

    pub fn clear(&mut self) {
        self.0.iter_mut().for_each(|region| (region.next, region.paid) = (0, 0));
    }

    /// Forgets the brief nodes.
    pub fn release(&mut self) {
        self.0[1].next = 0;
    }

    #[inline(always)]
    pub fn is_brief(node: Node) -> bool {
        node.0 & Self::BRIEF != 0
    }

    pub fn first_line(&mut self, node: Node) -> &mut Block {
        &mut self.0[usize::from(Self::is_brief(node))].lines_mut()[(node.0 % Self::BRIEF) as usize]
    }

    /// The nodes so far.
    #[inline(always)]
    pub fn nodes(&self) -> Nodes<'_> {
        Nodes([self.0[0].lines(), self.0[1].lines()])
    }

    /// The free lines of a region, which are at least so many.
    #[inline(always)]
    pub fn free(&mut self, is_brief: bool, lines: usize, budget: &Budget) -> Result<&mut [Block], Spent> {
        let region = &mut self.0[usize::from(is_brief)];
        if region.next + lines > region.lines().len() {
            region.grow(lines, budget)?;
        }
        let next = region.next;
        Ok(&mut region.lines_mut()[next..])
    }

    /// Makes a node of the first so many of those.
    #[inline(always)]
    pub fn take(&mut self, is_brief: bool, lines: usize, budget: &mut Budget) -> Result<Node, Spent> {
        let region = &mut self.0[usize::from(is_brief)];
        let node = Node(region.next as u32 | if is_brief { Self::BRIEF } else { 0 });
        region.next += lines;
        budget.hold::<Block>(region.next.saturating_sub(region.paid))?;
        region.paid = region.paid.max(region.next);
        Ok(node)
    }
}

/// It is passed by reference, since a copy that is indexed at once stalls the processor.
pub(super) struct Nodes<'a>([&'a [Block]; 2]);

impl<'a> Nodes<'a> {
    /// The lines from the first of a node on.
    #[inline(always)]
    pub fn lines(&self, node: Node) -> &'a [Block] {
        &self.0[usize::from(Arena::is_brief(node))][(node.0 % Arena::BRIEF) as usize..]
    }

    /// Begins to fetch the first `few` lines of the parts of a join. After those, the processor goes on by itself.
    #[inline(always)]
    pub fn prefetch(&self, edge: Option<&Edge>, few: usize) {
        if let Some(&Edge::Join { left, right, .. }) = edge {
            for lines in [self.lines(left), self.lines(right)] {
                for line in 0..few {
                    prefetch(lines, line);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brief_nodes_share_their_memory_and_are_paid_for_once() {
        let (mut arena, mut budget) = (Arena::default(), Budget::new(1_000));
        let mut add = |arena: &mut Arena, is_brief, number| {
            arena.free(is_brief, 2, &budget).unwrap()[1] = Block::splat(number);
            arena.take(is_brief, 2, &mut budget).unwrap()
        };
        let (lasting, brief) = (add(&mut arena, false, 7), add(&mut arena, true, 8));
        arena.release();
        assert_eq!(add(&mut arena, true, 9), brief);
        assert_eq!([lasting, brief].map(|node| arena.nodes().lines(node)[1].0[0]), [7, 9]);
        assert_eq!(budget.bytes, 2 * 2 * 64);
    }
}
