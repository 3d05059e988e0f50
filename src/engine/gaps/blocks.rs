//! Sparse vectors of counts, kept as the blocks of four slots in which they have any, and their multiply-adds.
//!
//! Each number is held in `N` semirings side by side: one, or two where a count is likely to need a residue too.

use memmap2::MmapMut;

use super::graph::Node;
use super::slots::{BLOCK, LOW};
use crate::engine::budget::{Budget, Spent};
use crate::engine::semiring::Semiring;
use crate::engine::sets;

/// The blocks of the low slots, a set of which is one machine word.
pub(super) const LOW_BLOCKS: usize = LOW / BLOCK;

#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(32))]
pub(super) struct Block(pub [u64; BLOCK]);

/// The first `N` of two semirings.
#[derive(Clone, Copy)]
pub(super) struct Rings<A, B, const N: usize>(pub A, pub B);

impl<A: Semiring<Value = u64>, B: Semiring<Value = u64>, const N: usize> Rings<A, B, N> {
    #[inline(always)]
    pub fn value(self, pair: (u64, u64)) -> [u64; N] {
        let mut value = [pair.1; N];
        value[0] = pair.0;
        value
    }

    #[inline(always)]
    pub fn add_product(self, mut sum: [u64; N], left: [u64; N], right: [u64; N]) -> [u64; N] {
        sum[0] = self.0.add_product(sum[0], left[0], right[0]);
        if N > 1 {
            sum[1] = self.1.add_product(sum[1], left[1], right[1]);
        }
        sum
    }

    #[inline(always)]
    pub fn mul(self, left: [u64; N], right: [u64; N]) -> [u64; N] {
        self.add_product([0; N], left, right)
    }

    /// The compiler makes vector instructions of these loops.
    #[inline(always)]
    pub fn add_scaled(self, sum: &mut [Block; N], block: &[Block; N], factor: [u64; N]) {
        let (mut new, block) = (*sum, *block);
        for lane in 0..BLOCK {
            new[0].0[lane] = self.0.add_product(new[0].0[lane], block[0].0[lane], factor[0]);
        }
        for lane in 0..if N > 1 { BLOCK } else { 0 } {
            new[1].0[lane] = self.1.add_product(new[1].0[lane], block[1].0[lane], factor[1]);
        }
        *sum = new;
    }
}

#[inline(always)]
pub(super) fn lane<const N: usize>(block: &[Block; N], lane: usize) -> [u64; N] {
    let mut value = [block[N - 1].0[lane]; N];
    value[0] = block[0].0[lane];
    value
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
    /// Which low blocks it has.
    pub low_set: u64,
    /// The meetings of all its gaps, as in [`super::table::Facts`].
    pub meetings: u64,
    pub lows: &'a [[Block; N]],
    pub high_numbers: &'a [u32],
    pub highs: &'a [[Block; N]],
}

impl<const N: usize> Vector<'_, N> {
    /// The value with no long arc.
    #[inline(always)]
    pub fn plain(&self) -> [u64; N] {
        if self.low_set & 1 == 0 { [0; N] } else { lane(&self.lows[0], 0) }
    }

    /// A low block that it has.
    #[inline(always)]
    pub fn low(&self, number: usize) -> &[Block; N] {
        &self.lows[(self.low_set & (sets::bit(number) - 1)).count_ones() as usize]
    }

    /// Puts its slots that are not zero, with their values, at the start of `found`, and gives their number.
    #[inline(always)]
    pub fn list(&self, found: &mut Vec<(u32, [u64; N])>) -> usize {
        let most = BLOCK * (self.lows.len() + self.highs.len());
        if found.len() < most {
            found.resize(most, (0, [0; N]));
        }
        let numbers = sets::bits(self.low_set).chain(self.high_numbers.iter().map(|&number| number as usize));
        let mut len = 0;
        for (block, number) in self.lows.iter().chain(self.highs).zip(numbers) {
            for at in 0..BLOCK {
                found[len] = ((BLOCK * number + at) as u32, lane(block, at));
                len += usize::from(block[0].0[at] | block[N - 1].0[at] != 0);
            }
        }
        len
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

impl Arena {
    /// Enough for nearly every sentence. Pages that are not used cost nothing.
    const USUAL_BYTES: usize = 32 << 20;

    pub fn clear(&mut self) {
        self.len = 0;
        self.high_numbers.clear();
    }

    #[inline(always)]
    fn blocks(&self) -> &[Block] {
        self.memory.as_ref().map_or(&[], |memory| bytemuck::cast_slice(memory))
    }

    /// The vector of a node, less most of the gaps with more long arcs than there is `room` for.
    #[inline(always)]
    pub fn get<const N: usize>(&self, node: Node, room: u32) -> Vector<'_, N> {
        let blocks = self.blocks();
        let Block([low_set, meetings, first_high, highs]) = blocks[node.index()];
        let (low_set, highs) =
            (if room > 0 { low_set } else { low_set & 1 }, if room > 1 { highs as usize } else { 0 });
        let (lows, rest) = blocks[node.index() + 1..].as_chunks().0.split_at(low_set.count_ones() as usize);
        let high_numbers = if highs > 0 { &self.high_numbers[first_high as usize..][..highs] } else { &[] };
        Vector { low_set, meetings, lows, high_numbers, highs: &rest[..highs] }
    }

    /// Reads the start of a vector, so that it is on its way to the cache while others are.
    #[inline(always)]
    pub fn touch(&self, node: Node) -> u64 {
        self.blocks()[node.index()].0[0] ^ self.blocks()[node.index() + 2].0[0]
    }

    #[inline(always)]
    pub fn make_room<const N: usize>(&mut self, sum: &Sum<N>, budget: &Budget) -> Result<(), Spent> {
        let most = 1 + N * sum.blocks.len();
        if self.len + most <= self.blocks().len() { Ok(()) } else { self.grow(most, budget) }
    }

    #[cold]
    fn grow(&mut self, more: usize, budget: &Budget) -> Result<(), Spent> {
        let room = if self.len == 0 { Self::USUAL_BYTES } else { budget.max_bytes() as usize };
        let blocks = self.len.max(room / size_of::<Block>()) + 2 * more;
        let mut memory = MmapMut::map_anon(blocks * size_of::<Block>()).map_err(|_| Spent::Memory)?;
        #[cfg(target_os = "linux")]
        let _ = memory.advise(memmap2::Advice::HugePage);
        bytemuck::cast_slice_mut(&mut memory)[..self.len].copy_from_slice(&self.blocks()[..self.len]);
        self.memory = Some(memory);
        Ok(())
    }

    /// Makes a node of `sum`, which is then zero again, and gives the number of its blocks too. There must be room.
    #[inline(always)]
    pub fn take<const N: usize>(&mut self, sum: &mut Sum<N>) -> (Option<Node>, usize) {
        let blocks: &mut [Block] = self.memory.as_mut().map_or(&mut [], |memory| bytemuck::cast_slice_mut(memory));
        let (header, room) = blocks[self.len..].split_at_mut(1);
        let (room, first_high, mut size) = (room.as_chunks_mut().0, self.high_numbers.len(), 0);
        for number in sets::bits(sum.low_set) {
            room[size] = std::mem::replace(&mut sum.blocks[number], [Block::default(); N]);
            size += 1;
        }
        if std::mem::take(&mut sum.has_highs) {
            for (group, flags) in sum.is_touched.as_chunks_mut::<8>().0.iter_mut().enumerate() {
                for number in sets::bits(u64::from_le_bytes(std::mem::take(flags))).map(|bit| 8 * group + bit / 8) {
                    room[size] = std::mem::replace(&mut sum.blocks[number], [Block::default(); N]);
                    size += 1;
                    self.high_numbers.push(number as u32);
                }
            }
        }
        let highs = (self.high_numbers.len() - first_high) as u64;
        header[0] =
            Block([std::mem::take(&mut sum.low_set), std::mem::take(&mut sum.meetings), first_high as u64, highs]);
        let node = (size > 0).then_some(Node(self.len as u32));
        self.len += node.map_or(0, |_| 1 + N * size);
        (node, size)
    }
}

/// The vector under way, with a place for every block.
pub(super) struct Sum<const N: usize> {
    pub blocks: Vec<[Block; N]>,
    pub low_set: u64,
    pub meetings: u64,
    /// By block: 1 for the high ones that were added to.
    is_touched: Vec<u8>,
    has_highs: bool,
}

impl<const N: usize> Sum<N> {
    pub fn new() -> Self {
        let blocks = vec![[Block::default(); N]; LOW_BLOCKS];
        Self { blocks, low_set: 0, meetings: 0, is_touched: vec![0; LOW_BLOCKS], has_highs: false }
    }

    /// The block of a slot, which is to be added to.
    #[inline(always)]
    pub fn block_of(&mut self, slot: usize) -> &mut [Block; N] {
        let number = slot / BLOCK;
        if number < LOW_BLOCKS {
            self.low_set |= sets::bit(number);
        } else {
            if number >= self.blocks.len() {
                self.blocks.resize((number + 1).next_multiple_of(8), [Block::default(); N]);
                self.is_touched.resize(self.blocks.len(), 0);
            }
            (self.is_touched[number], self.has_highs) = (1, true);
        }
        &mut self.blocks[number]
    }

    /// Adds `factor` times a vector, and gives the number of its blocks.
    #[inline(always)]
    pub fn add_scaled<A, B>(&mut self, rings: Rings<A, B, N>, vector: &Vector<N>, factor: [u64; N]) -> usize
    where
        A: Semiring<Value = u64>,
        B: Semiring<Value = u64>,
    {
        let (lows, mut rest) = (&mut self.blocks[..LOW_BLOCKS], vector.low_set);
        for block in vector.lows {
            rings.add_scaled(&mut lows[rest.trailing_zeros() as usize % LOW_BLOCKS], block, factor);
            rest &= rest.wrapping_sub(1);
        }
        let (blocks, is_touched) = (&mut self.blocks[..], &mut self.is_touched[..]);
        for (block, &number) in vector.highs.iter().zip(vector.high_numbers) {
            rings.add_scaled(&mut blocks[number as usize], block, factor);
            is_touched[number as usize] = 1;
        }
        self.low_set |= vector.low_set;
        self.meetings |= vector.meetings;
        self.has_highs |= !vector.highs.is_empty();
        vector.lows.len() + vector.highs.len()
    }
}
