//! Sparse vectors of counts, kept as the blocks of four slots in which they have any, and their multiply-adds.
//!
//! A *slot* is the place of one gap's number. Four slots make a *block*, in which each is a *lane*, and 64 blocks make a
//! *page*. The *low* page has the gaps with one long arc, and the *high* pages those with two.
//!
//! Each number is held in `N` semirings side by side: one, or two where a count is likely to need a residue too.

use crate::engine::semiring::Semiring;
use crate::engine::sets;

/// The slots that one vector instruction serves.
pub(super) const BLOCK: usize = 4;
/// The blocks of a page, a set of which is one machine word. The low page comes first.
pub(super) const PAGE: usize = 64;

#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(32))]
pub(super) struct Block(pub [u64; BLOCK]);

impl Block {
    #[inline(always)]
    pub fn zip(mut self, other: Self, combine: impl Fn(u64, u64) -> u64) -> Self {
        for lane in 0..BLOCK {
            self.0[lane] = combine(self.0[lane], other.0[lane]);
        }
        self
    }
}

/// A semiring for counts, whose zero is 0.
pub(super) trait Ring: Semiring<Value = u64> {}

impl<S: Semiring<Value = u64>> Ring for S {}

/// The first `N` of two semirings. The compiler makes vector instructions of the loops over lanes.
#[derive(Clone, Copy)]
pub(super) struct Rings<A, B, const N: usize>(pub A, pub B);

impl<A: Ring, B: Ring, const N: usize> Rings<A, B, N> {
    #[inline(always)]
    pub fn one(self) -> [u64; N] {
        value((A::ONE, B::ONE))
    }

    #[inline(always)]
    pub fn add(self, left: [u64; N], right: [u64; N]) -> [u64; N] {
        value((self.0.add(left[0], right[0]), self.1.add(left[N - 1], right[N - 1])))
    }

    #[inline(always)]
    pub fn add_product(self, sum: [u64; N], left: [u64; N], right: [u64; N]) -> [u64; N] {
        value((
            self.0.add_product(sum[0], left[0], right[0]),
            self.1.add_product(sum[N - 1], left[N - 1], right[N - 1]),
        ))
    }

    #[inline(always)]
    pub fn mul(self, left: [u64; N], right: [u64; N]) -> [u64; N] {
        value((self.0.mul(left[0], right[0]), self.1.mul(left[N - 1], right[N - 1])))
    }

    #[inline(always)]
    pub fn add_block(self, sum: &mut [Block; N], block: [Block; N]) {
        let first = sum[0].zip(block[0], |sum, own| self.0.add(sum, own));
        *sum = value((first, sum[N - 1].zip(block[N - 1], |sum, own| self.1.add(sum, own))));
    }

    /// Adds the products of two blocks, lane by lane.
    #[inline(always)]
    pub fn add_products(self, sum: &mut [Block; N], left: [Block; N], right: [Block; N]) {
        let mut new = *sum;
        for lane in 0..BLOCK {
            new[0].0[lane] = self.0.add_product(new[0].0[lane], left[0].0[lane], right[0].0[lane]);
        }
        for lane in 0..if N > 1 { BLOCK } else { 0 } {
            new[1].0[lane] = self.1.add_product(new[1].0[lane], left[1].0[lane], right[1].0[lane]);
        }
        *sum = new;
    }
}

/// The first `N` of a pair.
#[inline(always)]
pub(super) fn value<T: Copy, const N: usize>(pair: (T, T)) -> [T; N] {
    let mut value = [pair.1; N];
    value[0] = pair.0;
    value
}

/// A block with one number in all its lanes.
#[inline(always)]
pub(super) fn splat<const N: usize>(number: [u64; N]) -> [Block; N] {
    value((Block([number[0]; BLOCK]), Block([number[N - 1]; BLOCK])))
}

#[inline(always)]
pub(super) fn lane<const N: usize>(block: &[Block; N], lane: usize) -> [u64; N] {
    value((block[0].0[lane], block[N - 1].0[lane]))
}

#[inline(always)]
fn set_lane<const N: usize>(block: &mut [Block; N], lane: usize, value: [u64; N]) {
    (block[0].0[lane], block[N - 1].0[lane]) = (value[0], value[N - 1]);
}

/// A block with all but the `lanes` set to zero. Each of those is all ones or all zeros.
#[inline(always)]
pub(super) fn masked<const N: usize>(mut block: [Block; N], lanes: Block) -> [Block; N] {
    for half in &mut block {
        *half = half.zip(lanes, |value, mask| value & mask);
    }
    block
}

/// The lanes that are not zero, as bits.
#[inline(always)]
pub(super) fn nonzero<const N: usize>(block: &[Block; N]) -> u64 {
    let mut lanes = 0;
    for lane in 0..BLOCK {
        lanes |= u64::from(block[0].0[lane] | block[N - 1].0[lane] != 0) << lane;
    }
    lanes
}

/// The blocks that a vector has in one page.
#[derive(Clone, Copy, Default)]
pub(super) struct Page<'a, const N: usize> {
    pub set: u64,
    pub blocks: &'a [[Block; N]],
}

impl<'a, const N: usize> Page<'a, N> {
    /// Takes the blocks of `set` off the front of `blocks`.
    #[inline(always)]
    pub fn split_off(set: u64, blocks: &mut &'a [[Block; N]]) -> Self {
        let own;
        (own, *blocks) = blocks.split_at(set.count_ones() as usize);
        Self { set, blocks: own }
    }

    /// A block that it has.
    #[inline(always)]
    pub fn get(self, number: usize) -> [Block; N] {
        self.blocks[(self.set & (sets::bit(number) - 1)).count_ones() as usize]
    }

    /// Its blocks with numbers below `end`, which is at most [`PAGE`].
    #[inline(always)]
    pub fn below(self, end: usize) -> Self {
        Self::split_off(self.set & ((1u128 << end) - 1) as u64, &mut { self.blocks })
    }

    /// Each block with its number in the page.
    #[inline(always)]
    pub fn iter(self) -> impl Iterator<Item = (usize, &'a [Block; N])> {
        let mut rest = self.set;
        self.blocks.iter().map(
            #[inline(always)]
            move |block| {
                let number = rest.trailing_zeros() as usize % PAGE;
                rest &= rest.wrapping_sub(1);
                (number, block)
            },
        )
    }
}

#[derive(Clone, Copy)]
pub(super) struct Vector<'a, const N: usize> {
    /// The number with no long arc.
    pub plain: [u64; N],
    pub low: Page<'a, N>,
    /// The set of each high page. Their blocks are the first of `highs`.
    pub high_sets: &'a [u64],
    pub highs: &'a [[Block; N]],
    /// Within a bound of two, the [meetings](super::table::Facts::meetings) of all its gaps.
    pub meetings: u64,
}

impl<'a, const N: usize> Vector<'a, N> {
    /// Each high page with its number.
    #[inline(always)]
    pub fn high_pages(&self) -> impl Iterator<Item = (usize, Page<'a, N>)> {
        let mut rest = self.highs;
        self.high_sets.iter().enumerate().map(
            #[inline(always)]
            move |(at, &set)| (at + 1, Page::split_off(set, &mut rest)),
        )
    }
}

/// One page of a [`Sum`], with the set of the blocks that were added to.
#[derive(Clone)]
pub(super) struct DensePage<const N: usize> {
    pub blocks: [[Block; N]; PAGE],
    pub set: u64,
}

impl<const N: usize> DensePage<N> {
    pub const ZERO: Self = Self { blocks: [[Block([0; BLOCK]); N]; PAGE], set: 0 };

    /// Adds `factor` times the blocks of `page`.
    #[inline(always)]
    pub fn add_scaled<A: Ring, B: Ring>(&mut self, rings: Rings<A, B, N>, page: Page<N>, factor: [Block; N]) {
        for (number, &block) in page.iter() {
            rings.add_products(&mut self.blocks[number], block, factor);
        }
        self.set |= page.set;
    }

    /// Gives a block, which is then zero. The set is left as it is.
    #[inline(always)]
    pub fn take(&mut self, number: usize) -> [Block; N] {
        std::mem::replace(&mut self.blocks[number % PAGE], [Block::default(); N])
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        for number in sets::bits(std::mem::take(&mut self.set)) {
            self.take(number);
        }
    }
}

/// A vector that is being added up, with a place for every block.
#[derive(Default)]
pub(super) struct Sum<const N: usize> {
    pub pages: Vec<DensePage<N>>,
}

impl<const N: usize> Sum<N> {
    #[inline(always)]
    pub fn page(&mut self, number: usize) -> &mut DensePage<N> {
        if number >= self.pages.len() {
            self.grow(number + 1);
        }
        &mut self.pages[number]
    }

    #[cold]
    #[inline(never)]
    fn grow(&mut self, pages: usize) {
        self.pages.resize(pages, DensePage::ZERO);
    }

    /// A block that is to be added to.
    #[inline(always)]
    pub fn block(&mut self, number: usize) -> &mut [Block; N] {
        let page = self.page(number / PAGE);
        page.set |= sets::bit(number);
        &mut page.blocks[number % PAGE]
    }

    #[inline(always)]
    pub fn get(&self, slot: u32) -> [u64; N] {
        let (number, at) = (slot as usize / BLOCK, slot as usize % BLOCK);
        self.pages.get(number / PAGE).map_or([0; N], |page| lane(&page.blocks[number % PAGE], at))
    }

    #[inline(always)]
    pub fn add<A: Ring, B: Ring>(&mut self, rings: Rings<A, B, N>, slot: u32, value: [u64; N]) {
        let (block, at) = (self.block(slot as usize / BLOCK), slot as usize % BLOCK);
        set_lane(block, at, rings.add(lane(block, at), value));
    }

    /// Adds `factor` times the blocks of a vector, and gives their number.
    #[inline(always)]
    pub fn add_scaled<A: Ring, B: Ring>(
        &mut self,
        rings: Rings<A, B, N>,
        vector: &Vector<N>,
        factor: [u64; N],
    ) -> usize {
        let (factor, mut blocks) = (splat(factor), vector.low.blocks.len());
        self.page(0).add_scaled(rings, vector.low, factor);
        for (number, page) in vector.high_pages() {
            self.page(number).add_scaled(rings, page, factor);
            blocks += page.blocks.len();
        }
        blocks
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_page_finds_its_blocks_by_their_numbers() {
        let blocks = [10, 20, 30, 40].map(|number| splat([number]));
        let mut rest = &blocks[..];
        let page = Page::split_off(1 << 1 | 1 << 5 | 1 << 63, &mut rest);
        let listed = |page: Page<1>| Vec::from_iter(page.iter().map(|(number, block)| (number, lane(block, 0)[0])));
        assert_eq!(rest.len(), 1);
        assert_eq!(lane(&page.get(63), 2), [30]);
        assert_eq!(listed(page.below(PAGE)), [(1, 10), (5, 20), (63, 30)]);
        assert_eq!(listed(page.below(5)), [(1, 10)]);
    }
}
