//! Vectors of counts that are kept as the blocks in which they have any, and the dense vector in which they are added up.

use std::ops::Range;

use crate::engine::gaps::vectors::blocks::{Block, PAGE, Ring, SLOTS, Slot};
use crate::engine::gaps::vectors::space::locate;
use crate::engine::semiring::LANES;
use crate::engine::sets;

const BLOCKS: usize = SLOTS / LANES;
pub(super) const PAGES: usize = BLOCKS / PAGE;

/// The blocks that a vector has in one page.
#[derive(Clone, Copy)]
pub(super) struct Page<'a> {
    pub set: u64,
    /// It begins with the blocks of `set`, in their order.
    pub blocks: &'a [Block],
}

impl<'a> Page<'a> {
    /// Each block with its number in the page.
    #[inline(always)]
    pub fn iter(self) -> impl Iterator<Item = (usize, &'a Block)> {
        let mut rest = self.set;
        self.blocks[..self.set.count_ones() as usize].iter().map(
            #[inline(always)]
            move |block| {
                let number = rest.trailing_zeros() as usize % PAGE;
                rest &= rest.wrapping_sub(1);
                (number, block)
            },
        )
    }

    /// One of the blocks of its set.
    #[inline(always)]
    pub fn at(self, number: usize) -> &'a Block {
        &self.blocks[(self.set & (sets::bit(number) - 1)).count_ones() as usize]
    }
}

/// The numbers of a node that have long arcs.
#[derive(Clone, Copy)]
pub(super) struct Vector<'a> {
    /// The set of each page from the low one on. Their blocks are the first of `blocks`.
    pub sets: &'a [u64],
    pub blocks: &'a [Block],
}

impl<'a> Vector<'a> {
    #[inline(always)]
    pub fn low(self) -> Page<'a> {
        Page { set: self.sets[0], blocks: self.blocks }
    }

    /// The same with only its low page.
    #[inline(always)]
    pub fn lows(self) -> Self {
        Self { sets: &self.sets[..1], ..self }
    }

    /// Each page with its number.
    #[inline(always)]
    pub fn pages(self) -> impl Iterator<Item = (usize, Page<'a>)> {
        let mut rest = self.blocks;
        self.sets.iter().enumerate().map(
            #[inline(always)]
            move |(number, &set)| {
                let page = Page { set, blocks: rest };
                rest = &rest[set.count_ones() as usize..];
                (number, page)
            },
        )
    }
}

/// By page, a set of its blocks.
#[derive(Default)]
pub(super) struct BlockSet(pub Vec<u64>);

impl BlockSet {
    /// Adds the block of a slot.
    pub fn insert(&mut self, slot: Slot) {
        let block = locate(slot).0;
        self.0.resize(self.0.len().max(block / PAGE + 1), 0);
        self.0[block / PAGE] |= sets::bit(block);
    }

    #[inline(always)]
    pub fn page(&self, page: usize) -> u64 {
        self.0.get(page).copied().unwrap_or(0)
    }

    /// Whether a vector has any of them.
    #[inline(always)]
    pub fn intersects(&self, vector: Vector) -> bool {
        sets::intersect(&self.0, vector.sets)
    }

    /// Calls `visit` with the number and the contents of each that a vector has, and gives how many those are.
    #[inline(always)]
    pub fn visit(&self, vector: Vector, mut visit: impl FnMut(usize, &Block)) -> usize {
        let mut blocks = 0;
        for ((first, page), own) in vector.pages().zip(&self.0) {
            blocks += (page.set & own).count_ones() as usize;
            for number in sets::bits(page.set & own) {
                visit(PAGE * first + number, page.at(number));
            }
        }
        blocks
    }
}

/// By block, a set of its lanes.
#[derive(Default)]
pub(super) struct SlotSet(Vec<u8>);

impl SlotSet {
    /// Whether it has each slot in which a vector has a number.
    #[inline(always)]
    pub fn covers(&self, vector: Vector) -> bool {
        let mut others = Block::default();
        for (first, page) in vector.pages() {
            for (number, block) in page.iter() {
                let lanes = self.0.get(PAGE * first + number).copied().unwrap_or(0);
                others = others.or(block.only(!lanes));
            }
        }
        others.is_zero()
    }

    /// Adds those slots, and gives the ones that are new.
    pub fn add(&mut self, vector: Vector) -> Vec<Slot> {
        let mut new = Vec::new();
        self.0.resize(self.0.len().max(PAGE * vector.sets.len()), 0);
        for (first, page) in vector.pages() {
            for (number, block) in page.iter().map(|(number, block)| (PAGE * first + number, block)) {
                for lane in (0..LANES).filter(|&lane| block.0[lane] != 0) {
                    new.extend((self.0[number] >> lane & 1 == 0).then_some((LANES * number + lane) as Slot));
                    self.0[number] |= 1 << lane;
                }
            }
        }
        new
    }
}

/// A vector with a place for every block. Those outside its sets are zero.
pub(super) struct Dense {
    pub blocks: Box<[Block; BLOCKS]>,
    pub sets: [u64; PAGES],
}

impl Default for Dense {
    fn default() -> Self {
        let blocks = vec![Block::default(); BLOCKS].try_into().ok().expect("it has that many blocks");
        Self { blocks, sets: [0; _] }
    }
}

impl Dense {
    #[inline(always)]
    pub fn numbers(&self) -> &[u64; SLOTS] {
        bytemuck::cast_slice(&self.blocks[..]).try_into().expect("the blocks have that many slots")
    }

    #[inline(always)]
    pub fn block(&mut self, number: usize) -> &mut Block {
        &mut self.blocks[number % BLOCKS]
    }

    /// Adds to a slot. Its block must be [marked](Self::mark).
    #[inline(always)]
    pub fn add(&mut self, ring: impl Ring, slot: Slot, value: u64) {
        let sum = &mut self.blocks[usize::from(slot) / LANES].0[usize::from(slot) % LANES];
        *sum = ring.add(*sum, value);
    }

    /// The same, and marks that block.
    #[inline(always)]
    pub fn add_and_mark(&mut self, ring: impl Ring, slot: Slot, value: u64) {
        self.marked(locate(slot).0);
        self.add(ring, slot, value);
    }

    /// A block, which is marked first.
    #[inline(always)]
    pub fn marked(&mut self, number: usize) -> &mut Block {
        self.sets[number / PAGE % PAGES] |= sets::bit(number);
        self.block(number)
    }

    /// Notes that the blocks of these `sets` may be added to.
    #[inline(always)]
    pub fn mark(&mut self, sets: &[u64]) {
        for (own, more) in self.sets.iter_mut().zip(sets) {
            *own |= more;
        }
    }

    /// Sets each block of `vector` to what `change` makes of the old one and the vector's, and gives their number.
    #[inline(always)]
    pub fn combine(&mut self, vector: Vector, change: impl Fn(Block, Block) -> Block) -> usize {
        let mut blocks = 0;
        for (first, page) in vector.pages() {
            for (number, &block) in page.iter() {
                let own = self.block(PAGE * first + number);
                *own = change(*own, block);
            }
            blocks += page.set.count_ones() as usize;
        }
        self.mark(vector.sets);
        blocks
    }

    /// Makes some of its pages zero.
    #[inline(always)]
    pub fn clear(&mut self, pages: Range<usize>) {
        for page in pages {
            for number in sets::bits(std::mem::take(&mut self.sets[page])) {
                *self.block(PAGE * page + number) = Block::default();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sparse_vector_is_added_at_the_places_of_its_blocks() {
        let (blocks, mut sum) = ([10, 20, 30, 40].map(Block::splat), Dense::default());
        let vector = Vector { sets: &[1 << 1 | 1 << 63, 0, 1 << 5], blocks: &blocks };
        assert_eq!(vector.low().at(63).0[0], 20);
        for _ in 0..2 {
            assert_eq!(sum.combine(vector, |sum, own| sum.zip(own.only(0b10), |sum, own| sum + own)), 3);
        }
        let numbers = |sum: &Dense| Vec::from_iter(sum.numbers().iter().copied().enumerate().filter(|own| own.1 != 0));
        assert_eq!(numbers(&sum), [(9, 20), (505, 40), (8 * 133 + 1, 60)]);
        sum.clear(1..3);
        assert_eq!(numbers(&sum).len(), 2);
    }
}
