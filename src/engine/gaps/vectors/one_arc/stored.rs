//! How a node is kept in the arena. Its first cache line has its [`Header`], and the set of its slots that may not be zero. The
//! blocks that are [present](Header::present) follow in their order. An absent block takes no line.

use crate::engine::gaps::graph::Node;
use crate::engine::gaps::vectors::arena::Nodes;
use crate::engine::gaps::vectors::blocks::{Block, PER_WORD, is_large};
use crate::engine::gaps::vectors::kernel::Header;
use crate::engine::gaps::vectors::space::CLOSED;
use crate::engine::semiring::LANES;
use crate::engine::sets;

/// The blocks of a vector. No gap has a slot in the last, which [`super::maps`] has a use for.
pub(super) const BLOCKS: usize = 32;
/// The lines that must be free for a node, so that one check of bounds serves for all its blocks.
pub(super) const LINES: usize = 1 + BLOCKS;

/// A set of the slots of a vector.
pub(super) type SlotBits = [u64; BLOCKS / PER_WORD];
/// That of a node with no vector. [`CLOSED`] always counts, and its number is in the header.
pub(super) const JUST_CLOSED: SlotBits = [1 << CLOSED, 0, 0, 0];

/// A node as it is read from the arena.
#[derive(Clone, Copy)]
pub(super) struct Stored<'a>(&'a [Block; LINES]);

impl<'a> Stored<'a> {
    #[inline(always)]
    pub fn read(nodes: Nodes<'a>, node: Node) -> Self {
        Self(nodes.first_lines(node))
    }

    #[inline(always)]
    pub fn header(self) -> &'a Header {
        Header::of(self.0)
    }

    #[inline(always)]
    pub fn nonzero(self) -> &'a SlotBits {
        &bytemuck::cast_ref::<_, [SlotBits; 2]>(&self.0[0])[1]
    }

    /// The blocks that are present, with their numbers.
    #[inline(always)]
    pub fn blocks(self) -> impl Iterator<Item = (usize, Block)> {
        sets::bits(self.header().present.into()).enumerate().map(move |(at, number)| (number, self.0[1 + at % BLOCKS]))
    }

    /// One of them.
    #[inline(always)]
    pub fn block(self, number: usize) -> &'a Block {
        let before = self.header().present & !(u32::MAX << (number % BLOCKS));
        &self.0[1 + before.count_ones() as usize]
    }

    /// The number in a slot of one of those.
    #[inline(always)]
    pub fn number(self, slot: usize) -> u64 {
        self.block(slot / LANES).0[slot % LANES]
    }
}

/// Writes a node to some free `lines`, and says whether any of its numbers is large. It clears the `blocks` it takes.
#[inline(always)]
pub(super) fn write(lines: &mut [Block], header: Header, nonzero: SlotBits, blocks: &mut [Block; BLOCKS]) -> bool {
    let lines = &mut lines[..LINES];
    let [first, second] = bytemuck::cast_mut::<_, [SlotBits; 2]>(&mut lines[0]);
    (*bytemuck::cast_mut(first), *second) = (header, nonzero);
    let mut large = Block::default();
    for (at, number) in sets::bits(header.present.into()).enumerate() {
        let block = std::mem::take(&mut blocks[number % BLOCKS]);
        (lines[1 + at % BLOCKS], large) = (block, large.or(block.large()));
    }
    is_large(header.plain) || is_large(header.closed) || header.present != 0 && large.has_large()
}

/// The numbers of the node that begins some `lines`, by slot.
pub(super) fn numbers(lines: &[Block]) -> Vec<u64> {
    let (header, mut blocks) = (Header::of(lines), [Block::default(); BLOCKS]);
    sets::bits(header.present.into()).zip(&lines[1..]).for_each(|(number, &block)| blocks[number] = block);
    let mut numbers = bytemuck::cast_slice(&blocks).to_vec();
    numbers[usize::from(CLOSED)] = header.closed;
    numbers
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_was_in_the_free_lines_is_no_part_of_a_node() {
        let [small, large] = [3f64, 1e15].map(f64::to_bits);
        for (closed, open, expected) in [(small, small, false), (large, small, true), (small, large, true)] {
            let (mut lines, mut blocks) = ([Block::splat(large); LINES], [Block::default(); BLOCKS]);
            blocks[2].0[1] = open;
            let header = Header { closed, present: 0b100, ..Header::default() };
            assert_eq!(write(&mut lines, header, JUST_CLOSED, &mut blocks), expected);
            let found = Vec::from_iter(numbers(&lines).into_iter().enumerate().filter(|own| own.1 != 0));
            assert_eq!(found, [(0, closed), (17, open)]);
            assert_eq!(Stored(&lines).number(17), open);
            assert!(blocks.iter().all(|block| block.is_zero()));
        }
    }
}
