//! Where the vectors of a pass are kept. Each is a header, an *index* and its [blocks](super::blocks), one after the
//! other, so it is read in one sweep. A node's number is the place of its header.
//!
//! The header says which blocks of the low page are there, and has the length of the index and the number with no long
//! arc. The index is empty within a bound of one. Otherwise it has the [meetings](super::pairs) of the vector's gaps,
//! and then says which blocks of each high page are there.

use memmap2::MmapMut;

use super::blocks::{self, BLOCK, Block, DensePage, PAGE, Page, Sum, Vector};
use super::graph::{Edge, Node, prefetch};
use super::slots::{Masks, PLAIN};
use crate::engine::budget::{Budget, Spent};
use crate::engine::sets;

#[derive(Default)]
pub(super) struct Arena {
    /// Joins read all over it, so it is a mapping of its own that can have huge pages.
    memory: Option<MmapMut>,
    len: usize,
}

/// The nodes that an [`Arena`] has so far.
#[derive(Clone, Copy)]
pub(super) struct Stored<'a>(&'a [Block]);

impl<'a> Stored<'a> {
    /// The vector of a node, less its gaps with more long arcs than there is `room` for.
    #[inline(always)]
    pub fn get<const N: usize>(self, node: Node, room: u32) -> Vector<'a, N> {
        let Block([low_set, length, first, second]) = self.0[node.index()];
        let (index, rest) = self.0[node.index() + 1..].split_at((length as usize).div_ceil(BLOCK));
        let (index, mut highs): (&[u64], _) = (bytemuck::cast_slice(index), rest.as_chunks().0);
        let (meetings, high_sets) = match &index[..length as usize] {
            [meetings, high_sets @ ..] if room > 1 => (*meetings, high_sets),
            _ => (0, &[][..]),
        };
        let low = Page::split_off(if room > 0 { low_set } else { 0 }, &mut highs);
        Vector { plain: blocks::value((first, second)), low, high_sets, highs, meetings }
    }

    /// Begins to fetch the parts of some edges, which in a long sentence are seldom in the cache. The processor goes on
    /// by itself after the first few cache lines of each, and with no `room` for long arcs the header is enough.
    #[inline(always)]
    pub fn prefetch(self, edges: &[Edge], room: u32) {
        const LINES: usize = 6;
        const BLOCKS_PER_LINE: usize = 2;
        let fetch = |node: Node| {
            prefetch(self.0, node.index());
            if room > 0 {
                (1..LINES).for_each(|line| prefetch(self.0, node.index() + BLOCKS_PER_LINE * line));
            }
        };
        for edge in edges {
            match *edge {
                Edge::Join { left, right, .. } => [left, right].into_iter().for_each(fetch),
                Edge::Apply { part, .. } => fetch(part),
                _ => {}
            }
        }
    }

    #[inline(always)]
    pub fn plain<const N: usize>(self, node: Node) -> [u64; N] {
        let Block([_, _, first, second]) = self.0[node.index()];
        blocks::value((first, second))
    }
}

/// Which gaps of a sum are worth storing.
pub(super) struct Wanted<'a> {
    pub bound: u32,
    /// The most long arcs that they may have, which is within the bound.
    pub room: u32,
    /// The tokens that the words outside its span offer.
    pub tokens: u128,
    /// By block.
    pub masks: &'a [Masks],
}

/// The blocks of the node that is being stored.
struct Writer<'a, const N: usize> {
    blocks: &'a mut [[Block; N]],
    len: usize,
    meetings: Block,
    /// The tokens that are not on offer, in the two halves that [`Masks::wants`] has.
    lacking: [u64; 2],
}

impl<const N: usize> Writer<'_, N> {
    /// Moves the blocks of a page in which anything is wanted, and gives their set.
    #[inline(always)]
    fn add(&mut self, page: &mut DensePage<N>, masks: &[Masks]) -> u64 {
        let (mut kept, [first_lacking, second_lacking]) = (0, self.lacking);
        for number in sets::bits(std::mem::take(&mut page.set)) {
            let Masks { wants, meetings } = masks[number];
            let is_met = |first, second| all_if(first & first_lacking | second & second_lacking == 0);
            let block = blocks::masked(page.take(number), wants[0].zip(wants[1], is_met));
            let own = meetings.zip(block[0], |meetings, value| meetings & all_if(value != 0));
            self.meetings = self.meetings.zip(own, |all, own| all | own);
            self.blocks[self.len] = block;
            let is_kept = blocks::nonzero(&block) != 0;
            self.len += usize::from(is_kept);
            kept |= u64::from(is_kept) << number;
        }
        kept
    }
}

#[inline(always)]
fn all_if(holds: bool) -> u64 {
    if holds { u64::MAX } else { 0 }
}

impl Arena {
    /// Enough for nearly every sentence. Pages that are not used cost nothing.
    const USUAL_BYTES: usize = 128 << 20;

    /// Gives back its memory if a sentence grew it past the usual size. Up to that size it is kept, since the
    /// system is slow to clear new pages.
    pub fn shrink(&mut self) {
        self.memory.take_if(|memory| memory.len() > 2 * Self::USUAL_BYTES);
        self.len = 0;
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }

    #[inline(always)]
    pub fn stored(&self) -> Stored<'_> {
        Stored(self.memory.as_ref().map_or(&[][..], |memory| bytemuck::cast_slice(memory)))
    }

    #[cold]
    fn grow(&mut self, more: usize, budget: &Budget) -> Result<(), Spent> {
        let room = if self.len == 0 { Self::USUAL_BYTES } else { budget.max_bytes() as usize };
        let blocks = self.len.max(room / size_of::<Block>()) + 2 * more;
        let mut memory = MmapMut::map_anon(blocks * size_of::<Block>()).map_err(|_| Spent::Memory)?;
        #[cfg(target_os = "linux")]
        let _ = memory.advise(memmap2::Advice::HugePage);
        bytemuck::cast_slice_mut(&mut memory)[..self.len].copy_from_slice(&self.stored().0[..self.len]);
        self.memory = Some(memory);
        Ok(())
    }

    /// Makes a node of what is wanted of `sum`, which is then zero again. It gives the number of its blocks too.
    #[inline(always)]
    pub fn store<const N: usize>(
        &mut self,
        sum: &mut Sum<N>,
        Wanted { bound, room, tokens, masks }: Wanted,
        budget: &mut Budget,
    ) -> Result<(Option<Node>, usize), Spent> {
        debug_assert!(N == 1 || bound < 2, "meetings are read off the first semiring alone");
        let plain = sum.get(PLAIN);
        let (low, highs) = sum.pages.split_first_mut().expect("a sum has its low page");
        low.take(PLAIN as usize / BLOCK);
        low.set &= !sets::bit(PLAIN as usize / BLOCK);
        if room < 2 {
            highs.iter_mut().for_each(DensePage::clear);
        }
        if room < 1 {
            low.clear();
        }
        let pages = highs.iter().rposition(|page| page.set != 0).map_or(0, |last| last + 1);
        // A node with room for one long arc needs its meetings too, since the other part of a join may have two.
        let length = if bound < 2 || room < 1 { 0 } else { 1 + pages };
        let first = 1 + length.div_ceil(BLOCK);
        if self.len + first + N * PAGE * (1 + pages) > self.stored().0.len() {
            self.grow(first + N * PAGE * (1 + pages), budget)?;
        }
        let all: &mut [Block] = self.memory.as_mut().map_or(&mut [], |memory| bytemuck::cast_slice_mut(memory));
        let (front, blocks) = all[self.len..].split_at_mut(first);
        let (header, index) = bytemuck::cast_slice_mut::<_, u64>(front).split_at_mut(BLOCK);
        let lacking = [!tokens as u64, (!tokens >> 64) as u64];
        let mut writer = Writer { blocks: blocks.as_chunks_mut().0, len: 0, meetings: Block::default(), lacking };
        header.copy_from_slice(&[writer.add(low, masks), length as u64, plain[0], plain[N - 1]]);
        for (number, page) in (1..).zip(&mut highs[..pages]) {
            index[number] = writer.add(page, &masks[number * PAGE..]);
        }
        if let Some(meetings) = index.first_mut() {
            *meetings = writer.meetings.0.into_iter().fold(0, |all, own| all | own);
        }
        if writer.len == 0 && plain == [0; N] {
            return Ok((None, 0));
        }
        let (node, size) = (Node(self.len as u32), first + N * writer.len);
        self.len += size;
        budget.hold::<Block>(size).map(|()| (Some(node), writer.len))
    }
}

#[cfg(test)]
mod tests {
    use super::super::blocks::Rings;
    use super::super::slots::LOW;
    use super::*;
    use crate::engine::semiring::Wrapping;

    const HIGH: usize = LOW + 2;

    /// Stores 7 with no long arc, and each slot's own number in the slots 8, 13 and [`HIGH`]. Slot 13 wants token 0.
    fn stored(room: u32, tokens: u128) -> Vec<u64> {
        let (rings, mut sum) = (Rings::<_, _, 1>(Wrapping, Wrapping), Sum::default());
        sum.add(rings, PLAIN, [7]);
        [8, 13, HIGH as u32].into_iter().for_each(|slot| sum.add(rings, slot, [slot.into()]));
        let (mut masks, mut arena) = (vec![Masks::default(); 2 * PAGE], Arena::default());
        masks[13 / BLOCK].wants[0].0[13 % BLOCK] = 1;
        let wanted = Wanted { bound: 2, room, tokens, masks: &masks };
        let (node, _) = arena.store(&mut sum, wanted, &mut Budget::new(1_000)).ok().unwrap();
        assert!([PLAIN, 8, 13, HIGH as u32].iter().all(|&slot| sum.get(slot) == [0]), "the sum is zero again");

        let vector = arena.stored().get::<1>(node.unwrap(), 2);
        sum.add_scaled(rings, &vector, [1]);
        let numbers = (0..2 * LOW as u32).map(|slot| sum.get(slot)[0]).filter(|&number| number != 0);
        vector.plain.into_iter().chain(numbers).collect()
    }

    #[test]
    fn a_node_keeps_the_gaps_that_have_room_and_whose_wants_are_on_offer() {
        assert_eq!(stored(2, 1), [7, 8, 13, HIGH as u64]);
        assert_eq!(stored(2, 0), [7, 8, HIGH as u64]);
        assert_eq!(stored(1, 1), [7, 8, 13]);
        assert_eq!(stored(0, 1), [7]);
    }
}
