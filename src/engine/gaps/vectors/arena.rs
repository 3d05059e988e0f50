//! The memory in which the kernel keeps its nodes. Each is a [`Header`] with the set of each page, and then its blocks. A
//! node's number is the place of its first cache line.
//!
//! The nodes that are [brief](crate::engine::gaps::graph::Place::is_brief) have a region of their own, which is used again
//! and again, and so stays in the cache.

use memmap2::MmapMut;

use super::blocks::{Block, Dense, PAGE, Vector};
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::graph::{Node, prefetch};
use crate::engine::semiring::LANES;
use crate::engine::sets;

#[derive(Clone, Copy, Default)]
pub(super) struct Header {
    /// The number with no long arc.
    pub plain: u64,
    /// No term of its numbers has been through more operations.
    pub roundings: u64,
    /// The number of the [space](super::space) that its slots belong to.
    pub space: usize,
}

/// The numbers before the sets: those of a [`Header`], and how many pages there are.
const FIELDS: usize = 4;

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
    const USUAL_BYTES: usize = 64 << 20;

    #[inline(always)]
    fn lines(&self) -> &[Block] {
        self.memory.as_ref().map_or(&[], |memory| bytemuck::cast_slice(memory))
    }

    /// Its free lines, which are at least so many.
    #[inline(always)]
    fn free(&mut self, lines: usize, budget: &Budget) -> Result<&mut [Block], Spent> {
        if self.next + lines > self.lines().len() {
            self.grow(lines, budget)?;
        }
        Ok(self.memory.as_mut().map_or(&mut [], |memory| &mut bytemuck::cast_slice_mut(memory)[self.next..]))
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

    /// Gives back the memory that a sentence grew past the usual size. Up to that size it is kept, since the system is
    /// slow to clear new pages.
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

    /// The nodes so far.
    #[inline(always)]
    pub fn nodes(&self) -> Nodes<'_> {
        Nodes([self.0[0].lines(), self.0[1].lines()])
    }

    /// Makes a node of a `header` and of what `keep` leaves of each block of `sum`, which is then zero again. It gives
    /// the number of its blocks too.
    #[inline(always)]
    pub fn store(
        &mut self,
        (header, sum): (Header, &mut Dense),
        is_brief: bool,
        keep: impl Fn(usize, Block) -> Block,
        budget: &mut Budget,
    ) -> Result<(Option<Node>, usize), Spent> {
        let (region, pages) = (&mut self.0[usize::from(is_brief)], std::mem::take(&mut sum.pages).max(1));
        let (first, mut len) = ((FIELDS + pages).div_ceil(LANES), 0);
        let (fields, blocks) = region.free(first + PAGE * pages, budget)?.split_at_mut(first);
        let fields: &mut [u64] = bytemuck::cast_slice_mut(fields);
        fields[..FIELDS].copy_from_slice(&[header.plain, header.roundings, header.space as u64, pages as u64]);
        for (page, set) in fields[FIELDS..][..pages].iter_mut().enumerate() {
            *set = 0;
            for number in sets::bits(std::mem::take(&mut sum.sets[page])) {
                let block = keep(PAGE * page + number, std::mem::take(sum.block(PAGE * page + number)));
                blocks[len] = block;
                len += usize::from(!block.is_zero());
                *set |= u64::from(!block.is_zero()) << number;
            }
        }
        if len == 0 && header.plain == 0 {
            return Ok((None, 0));
        }
        let node = Node(region.next as u32 | if is_brief { Self::BRIEF } else { 0 });
        region.next += first + len;
        budget.hold::<Block>(region.next.saturating_sub(region.paid))?;
        region.paid = region.paid.max(region.next);
        Ok((Some(node), len))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Nodes<'a>([&'a [Block]; 2]);

impl<'a> Nodes<'a> {
    #[inline(always)]
    fn place(self, node: Node) -> (&'a [Block], usize) {
        (self.0[usize::from(Arena::is_brief(node))], (node.0 % Arena::BRIEF) as usize)
    }

    /// A node with its low page, and with its high ones if it `has_high` pages and they are `wanted`.
    #[inline(always)]
    pub fn get(self, node: Node, has_high: bool, wanted: bool) -> (Header, Vector<'a>) {
        let (lines, at) = self.place(node);
        let Block([plain, roundings, space, pages, ..]) = lines[at];
        let pages = if has_high { pages as usize } else { 1 };
        let (fields, blocks) = lines[at..].split_at((FIELDS + pages).div_ceil(LANES));
        let sets = &bytemuck::cast_slice(fields)[FIELDS..][..if wanted { pages } else { 1 }];
        (Header { plain, roundings, space: space as usize }, Vector { plain, sets, blocks })
    }

    /// Begins to fetch the first so many `lines` of a node. After a few, the processor goes on by itself.
    #[inline(always)]
    pub fn prefetch(self, node: Node, lines: usize) {
        let (all, at) = self.place(node);
        (0..lines).for_each(|line| prefetch(all, at + line));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::semiring::Wrapping;

    #[test]
    fn a_node_keeps_its_blocks_that_are_not_zero_and_brief_ones_share_their_memory() {
        let (mut arena, mut sum, mut budget) = (Arena::default(), Dense::default(), Budget::new(1_000));
        let mut store = |arena: &mut Arena, is_brief| {
            sum.mark(&[0b111, 0, 0, 0, 0, 1]);
            [3, 17, 5 * 512].into_iter().for_each(|slot| sum.add(Wrapping, slot, slot.into()));
            let keep = |number, block| if number == 2 { Block::default() } else { block };
            arena
                .store((Header { plain: 7, ..Header::default() }, &mut sum), is_brief, keep, &mut budget)
                .unwrap()
                .0
                .unwrap()
        };
        let (lasting, brief) = (store(&mut arena, false), store(&mut arena, true));
        arena.release();
        assert_eq!(store(&mut arena, true), brief);
        let (_, vector) = arena.nodes().get(lasting, true, true);
        assert_eq!((vector.plain, vector.sets), (7, &[1, 0, 0, 0, 0, 1][..]));
        assert_eq!((vector.blocks[0].0[3], vector.blocks[1].0[0]), (3, 5 * 512));
        assert_eq!(budget.bytes, 2 * 4 * 64);
    }
}
