//! Sparse vectors of counts, kept as the blocks in which they have any, and their multiply-adds.
//!
//! A *slot* is the place of one gap's number. The slots of one cache line make a *block*, in which each is a *lane*, and 64
//! blocks make a *page*. The *low* page has the gaps with one long arc, and the *high* pages those with two.

use std::array::from_fn;

use crate::engine::semiring::{LANES, Semiring};
use crate::engine::sets;

/// A semiring for counts, whose zero is 0.
pub(in crate::engine::gaps) trait Ring: Semiring<Value = u64> {}

impl<S: Semiring<Value = u64>> Ring for S {}

pub(super) type Slot = u16;

pub(super) const SLOTS: usize = 1 << Slot::BITS;
pub(super) const BLOCKS: usize = SLOTS / LANES;
/// The blocks of a page, a set of which is one machine word. The low page comes first.
pub(super) const PAGE: usize = 64;

/// The numbers of a block. The compiler makes vector instructions of the loops over lanes.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub(super) struct Block(pub [u64; LANES]);

impl Block {
    #[inline(always)]
    pub fn splat(number: u64) -> Self {
        Self([number; LANES])
    }

    #[inline(always)]
    pub fn zip(mut self, other: Self, combine: impl Fn(u64, u64) -> u64) -> Self {
        for lane in 0..LANES {
            self.0[lane] = combine(self.0[lane], other.0[lane]);
        }
        self
    }

    #[inline(always)]
    pub fn plus(self, ring: impl Ring, other: Self) -> Self {
        self.zip(other, |own, other| ring.add(own, other))
    }

    #[inline(always)]
    pub fn times(self, ring: impl Ring, other: Self) -> Self {
        self.zip(other, |own, other| ring.mul(own, other))
    }

    #[inline(always)]
    pub fn plus_product(mut self, ring: impl Ring, left: Self, right: Self) -> Self {
        for lane in 0..LANES {
            self.0[lane] = ring.add_product(self.0[lane], left.0[lane], right.0[lane]);
        }
        self
    }

    /// Just the lanes for which `mask` is zero.
    #[inline(always)]
    pub fn unless(self, mask: Self) -> Self {
        self.zip(mask, |own, mask| if mask == 0 { own } else { 0 })
    }

    /// Just the lanes of a set.
    #[inline(always)]
    pub fn only(self, lanes: u8) -> Self {
        self.unless(Self(from_fn(|lane| 1 << lane)).zip(Self::splat(lanes.into()), |bit, lanes| bit & !lanes))
    }

    #[inline(always)]
    pub fn is_zero(self) -> bool {
        self.0.iter().fold(0, |any, lane| any | lane) == 0
    }
}

/// The blocks that a vector has in one page.
#[derive(Clone, Copy)]
pub(super) struct Page<'a> {
    pub set: u64,
    /// They are the first of these.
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

    /// The block of this number, which it must have.
    #[inline(always)]
    pub fn get(self, number: usize) -> Block {
        debug_assert!(self.set & sets::bit(number) != 0);
        self.blocks[(self.set & (sets::bit(number) - 1)).count_ones() as usize]
    }
}

/// The numbers of a node.
#[derive(Clone, Copy)]
pub(super) struct Vector<'a> {
    /// The number with no long arc.
    pub plain: u64,
    /// The set of each page from the low one on. Their blocks are the first of `blocks`.
    pub sets: &'a [u64],
    pub blocks: &'a [Block],
}

impl<'a> Vector<'a> {
    #[inline(always)]
    pub fn low(self) -> Page<'a> {
        Page { set: self.sets[0], blocks: self.blocks }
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

/// A vector with a place for every block. Those outside its sets are zero.
pub(super) struct Dense {
    pub blocks: Box<[Block; BLOCKS]>,
    pub sets: [u64; BLOCKS / PAGE],
    /// The sets from this one on are empty.
    pub pages: usize,
}

impl Default for Dense {
    fn default() -> Self {
        let blocks = vec![Block::default(); BLOCKS].try_into().ok().expect("it has that many blocks");
        Self { blocks, sets: [0; _], pages: 0 }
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
        let block = usize::from(slot) / LANES;
        self.sets[block / PAGE] |= sets::bit(block);
        self.pages = self.pages.max(block / PAGE + 1);
        self.add(ring, slot, value);
    }

    /// Notes that the blocks of these `sets` may be added to.
    #[inline(always)]
    pub fn mark(&mut self, sets: &[u64]) {
        sets::unite(&mut self.sets, sets);
        self.pages = self.pages.max(sets.len());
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

    /// Makes it zero from this page on.
    #[inline(always)]
    pub fn truncate(&mut self, pages: usize) {
        for page in pages..self.pages {
            for number in sets::bits(std::mem::take(&mut self.sets[page])) {
                *self.block(PAGE * page + number) = Block::default();
            }
        }
        self.pages = self.pages.min(pages);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::semiring::Wrapping;

    #[test]
    fn a_sparse_vector_is_added_at_the_places_of_its_blocks() {
        let (blocks, mut sum) = ([10, 20, 30, 40].map(Block::splat), Dense::default());
        let vector = Vector { plain: 0, sets: &[1 << 1 | 1 << 63, 0, 1 << 5], blocks: &blocks };
        assert_eq!(vector.low().get(63).0[0], 20);
        for _ in 0..2 {
            assert_eq!(sum.combine(vector, |sum, own| sum.plus(Wrapping, own.only(0b10))), 3);
        }
        let numbers = |sum: &Dense| Vec::from_iter(sum.numbers().iter().copied().enumerate().filter(|own| own.1 != 0));
        assert_eq!(numbers(&sum), [(9, 20), (505, 40), (8 * 133 + 1, 60)]);
        sum.truncate(1);
        assert_eq!(numbers(&sum).len(), 2);
    }
}
