//! Sparse vectors of counts, kept as the blocks of four slots in which they have any, and their multiply-adds.
//!
//! Each number is held in `N` semirings side by side: one, or two where a count is likely to need a residue too.

use memmap2::MmapMut;

use super::graph::Node;
use super::slots::{BLOCK, LOW_BLOCKS};
use crate::engine::budget::{Budget, Spent};
use crate::engine::semiring::Semiring;
use crate::engine::sets;

#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(32))]
pub(super) struct Block(pub [u64; BLOCK]);

/// The first `N` of two semirings. The compiler makes vector instructions of the loops over lanes.
#[derive(Clone, Copy)]
pub(super) struct Rings<A, B, const N: usize>(pub A, pub B);

impl<A: Semiring<Value = u64>, B: Semiring<Value = u64>, const N: usize> Rings<A, B, N> {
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
pub(super) fn set_lane<const N: usize>(block: &mut [Block; N], lane: usize, value: [u64; N]) {
    (block[0].0[lane], block[N - 1].0[lane]) = (value[0], value[N - 1]);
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

#[derive(Clone, Copy)]
pub(super) struct Vector<'a, const N: usize> {
    /// The number with no long arc.
    pub plain: [u64; N],
    /// Which low blocks it has.
    pub low_set: u64,
    pub lows: &'a [[Block; N]],
    pub high_numbers: &'a [u32],
    pub highs: &'a [[Block; N]],
}

impl<const N: usize> Vector<'_, N> {
    #[inline(always)]
    pub fn has_blocks(&self) -> bool {
        self.low_set != 0 || !self.highs.is_empty()
    }

    /// A low block that it has.
    #[inline(always)]
    pub fn low(&self, number: usize) -> [Block; N] {
        self.lows[(self.low_set & (sets::bit(number) - 1)).count_ones() as usize]
    }

    /// Its slots that are not zero, with their values.
    #[inline(always)]
    pub fn list(&self, found: &mut Vec<(u32, [u64; N])>) {
        found.clear();
        let highs = self.high_numbers.iter().map(|&number| number as usize).zip(self.highs);
        for (number, block) in sets::bits(self.low_set).zip(self.lows).chain(highs) {
            for at in sets::bits(nonzero(block)) {
                found.push(((BLOCK * number + at) as u32, lane(block, at)));
            }
        }
    }
}

/// The vectors of a pass. A node is the place of a header, which its blocks follow, so it is read in one sweep.
#[derive(Default)]
pub(super) struct Arena {
    /// Joins read all over it, so it is a mapping of its own that can have huge pages.
    memory: Option<MmapMut>,
    len: usize,
    high_numbers: Vec<u32>,
}

/// The nodes that an [`Arena`] has so far.
#[derive(Clone, Copy)]
pub(super) struct Stored<'a> {
    blocks: &'a [Block],
    high_numbers: &'a [u32],
}

impl<'a> Stored<'a> {
    /// The vector of a node, less its gaps with two long arcs unless it is `whole`.
    #[inline(always)]
    pub fn get<const N: usize>(self, node: Node, whole: bool) -> Vector<'a, N> {
        let Block([low_set, highs, first, second]) = self.blocks[node.index()];
        let (first_high, highs) = if whole { ((highs >> 32) as usize, highs as u32 as usize) } else { (0, 0) };
        let (lows, rest) = self.blocks[node.index() + 1..].as_chunks().0.split_at(low_set.count_ones() as usize);
        let high_numbers = &self.high_numbers[first_high..][..highs];
        Vector { plain: value((first, second)), low_set, lows, high_numbers, highs: &rest[..highs] }
    }

    #[inline(always)]
    pub fn plain<const N: usize>(self, node: Node) -> [u64; N] {
        let Block([_, _, first, second]) = self.blocks[node.index()];
        value((first, second))
    }
}

impl Arena {
    /// Enough for nearly every sentence. Pages that are not used cost nothing.
    const USUAL_BYTES: usize = 64 << 20;

    pub fn clear(&mut self) {
        self.len = 0;
        self.high_numbers.clear();
    }

    #[inline(always)]
    pub fn stored(&self) -> Stored<'_> {
        let blocks = self.memory.as_ref().map_or(&[][..], |memory| bytemuck::cast_slice(memory));
        Stored { blocks, high_numbers: &self.high_numbers }
    }

    #[cold]
    fn grow(&mut self, more: usize, budget: &Budget) -> Result<(), Spent> {
        let room = if self.len == 0 { Self::USUAL_BYTES } else { budget.max_bytes() as usize };
        let blocks = self.len.max(room / size_of::<Block>()) + 2 * more;
        let mut memory = MmapMut::map_anon(blocks * size_of::<Block>()).map_err(|_| Spent::Memory)?;
        #[cfg(target_os = "linux")]
        let _ = memory.advise(memmap2::Advice::HugePage);
        bytemuck::cast_slice_mut(&mut memory)[..self.len].copy_from_slice(&self.stored().blocks[..self.len]);
        self.memory = Some(memory);
        Ok(())
    }

    /// Makes a node of `sum`, which is then zero again. It gives the number of its blocks too.
    #[inline(always)]
    pub fn take<const N: usize>(
        &mut self,
        sum: &mut Sum<N>,
        budget: &mut Budget,
    ) -> Result<(Option<Node>, usize), Spent> {
        let most = 1 + N * (LOW_BLOCKS + sum.highs.len());
        if self.len + most > self.stored().blocks.len() {
            self.grow(most, budget)?;
        }
        let blocks: &mut [Block] = self.memory.as_mut().map_or(&mut [], |memory| bytemuck::cast_slice_mut(memory));
        let (header, room) = blocks[self.len..].split_at_mut(1);
        let (room, first_high, mut size) = (room.as_chunks_mut().0, self.high_numbers.len(), 0);
        for number in sets::bits(sum.low_set) {
            room[size] = std::mem::replace(&mut sum.lows[number % LOW_BLOCKS], [Block::default(); N]);
            size += 1;
        }
        if std::mem::take(&mut sum.has_highs) {
            for (group, flags) in sum.is_touched.as_chunks_mut::<8>().0.iter_mut().enumerate() {
                for bit in sets::bits(u64::from_le_bytes(std::mem::take(flags))) {
                    room[size] = std::mem::replace(&mut sum.highs[8 * group + bit / 8], [Block::default(); N]);
                    size += 1;
                    self.high_numbers.push((LOW_BLOCKS + 8 * group + bit / 8) as u32);
                }
            }
        }
        let (highs, plain) = (self.high_numbers.len() - first_high, std::mem::replace(&mut sum.plain, [0; N]));
        header[0] =
            Block([std::mem::take(&mut sum.low_set), (first_high as u64) << 32 | highs as u64, plain[0], plain[N - 1]]);
        let node = (size > 0 || plain != [0; N]).then_some(Node(self.len as u32));
        self.len += node.map_or(0, |_| 1 + N * size);
        budget.hold::<u32>(8 * (1 + N * size) + highs).map(|()| (node, size))
    }
}

/// The vector under way, with a place for every block.
pub(super) struct Sum<const N: usize> {
    pub plain: [u64; N],
    pub lows: [[Block; N]; LOW_BLOCKS],
    pub low_set: u64,
    highs: Vec<[Block; N]>,
    /// For each high block, 1 if it was added to.
    is_touched: Vec<u8>,
    has_highs: bool,
}

impl<const N: usize> Sum<N> {
    pub fn new() -> Self {
        let lows = [[Block::default(); N]; LOW_BLOCKS];
        Self { plain: [0; N], lows, low_set: 0, highs: Vec::new(), is_touched: Vec::new(), has_highs: false }
    }

    /// The block of a slot, which is to be added to.
    #[inline(always)]
    pub fn block_of(&mut self, slot: usize) -> &mut [Block; N] {
        let Some(high) = (slot / BLOCK).checked_sub(LOW_BLOCKS) else {
            self.low_set |= sets::bit(slot / BLOCK);
            return &mut self.lows[slot / BLOCK];
        };
        if high >= self.highs.len() {
            self.highs.resize((high + 1).next_multiple_of(8), [Block::default(); N]);
            self.is_touched.resize(self.highs.len(), 0);
        }
        (self.is_touched[high], self.has_highs) = (1, true);
        &mut self.highs[high]
    }

    /// Adds `factor` times the blocks of a vector, and gives their number.
    #[inline(always)]
    pub fn add_scaled<A, B>(&mut self, rings: Rings<A, B, N>, vector: &Vector<N>, factor: [u64; N]) -> usize
    where
        A: Semiring<Value = u64>,
        B: Semiring<Value = u64>,
    {
        let (factor, mut rest) = (splat(factor), vector.low_set);
        for &block in vector.lows {
            rings.add_products(&mut self.lows[rest.trailing_zeros() as usize % LOW_BLOCKS], block, factor);
            rest &= rest.wrapping_sub(1);
        }
        self.low_set |= vector.low_set;
        if !vector.highs.is_empty() {
            let (highs, is_touched) = (&mut self.highs[..], &mut self.is_touched[..]);
            for (&block, &number) in vector.highs.iter().zip(vector.high_numbers) {
                rings.add_products(&mut highs[number as usize - LOW_BLOCKS], block, factor);
                is_touched[number as usize - LOW_BLOCKS] = 1;
            }
            self.has_highs = true;
        }
        vector.lows.len() + vector.highs.len()
    }
}
