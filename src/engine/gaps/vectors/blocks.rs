//! The unit of the kernels' arithmetic. A *slot* is the place of one gap's number in a vector. The slots of one cache line
//! make a *block*, in which each is a *lane*, and 64 blocks make a *page*. The first page is the *low* one, and has the gaps
//! with one long arc. The *high* pages have those with two.

use crate::engine::semiring::{Estimate, LANES, Modular, Semiring, Wrapping};

/// A semiring for counts whose numbers have 64 bits, all clear for zero.
pub(super) trait Ring: Semiring<Value = u64> {
    /// A multiplicity as one of its numbers.
    fn number(self, count: u32) -> u64;

    /// A product with a multiplicity, which is mostly one.
    #[inline(always)]
    fn scale(self, number: u64, count: u64) -> u64 {
        self.mul(number, count)
    }
}

impl Ring for Estimate {
    #[inline(always)]
    fn number(self, count: u32) -> u64 {
        f64::from(count).to_bits()
    }
}

impl Ring for Wrapping {
    #[inline(always)]
    fn number(self, count: u32) -> u64 {
        count.into()
    }
}

impl Ring for Modular {
    #[inline(always)]
    fn number(self, count: u32) -> u64 {
        Estimate.number(count)
    }

    #[inline(always)]
    fn scale(self, number: u64, count: u64) -> u64 {
        if count == Self::ONE { number } else { self.mul(number, count) }
    }
}

const MOST_SMALL: u64 = ((1u64 << (Modular::BITS - 1)) as f64).to_bits();

/// Whether an estimate is too large to serve as a residue, or is not a number.
#[inline(always)]
pub(super) fn is_large(estimate: u64) -> bool {
    estimate > MOST_SMALL
}

pub(super) type Slot = u16;

pub(super) const SLOTS: usize = 1 << Slot::BITS;
/// The blocks of a page, a set of which is one machine word.
pub(super) const PAGE: usize = 64;
/// The blocks whose slots make one machine word of a set of slots.
pub(super) const PER_WORD: usize = 64 / LANES;

/// The numbers of a block. The compiler makes vector instructions of the loops over lanes.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub(super) struct Block(pub [u64; LANES]);

impl Block {
    /// Each lane has its bit in a set of lanes.
    pub const BITS: Self = Self([1, 2, 4, 8, 16, 32, 64, 128]);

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

    /// A product with a multiplicity, as in [`Ring::scale`].
    #[inline(always)]
    pub fn scale<R: Ring>(self, ring: R, count: u64) -> Self {
        if count == R::ONE { self } else { self.times(ring, Self::splat(count)) }
    }

    #[inline(always)]
    pub fn plus_product(mut self, ring: impl Ring, left: Self, right: Self) -> Self {
        for lane in 0..LANES {
            self.0[lane] = ring.add_product(self.0[lane], left.0[lane], right.0[lane]);
        }
        self
    }

    /// Just the lanes of a set.
    #[inline(always)]
    pub fn only(self, lanes: u8) -> Self {
        static MASKS: [Block; 256] = {
            let (mut masks, mut at) = ([Block([0; LANES]); 256], 0);
            while at < 256 * LANES {
                masks[at / LANES].0[at % LANES] = (((at / LANES) >> (at % LANES)) as u64 & 1).wrapping_neg();
                at += 1;
            }
            masks
        };
        self.zip(MASKS[usize::from(lanes)], |own, mask| own & mask)
    }

    /// The set of the lanes that are zero.
    #[inline(always)]
    pub fn zero_lanes(self) -> u8 {
        self.zeros().zip(Self::BITS, |zeros, bit| zeros & bit).any() as u8
    }

    #[inline(always)]
    pub fn or(self, other: Self) -> Self {
        self.zip(other, |own, other| own | other)
    }

    /// All bits in the lanes that are zero, and none in the others.
    #[inline(always)]
    pub fn zeros(self) -> Self {
        self.zip(self, |own, _| ((own.wrapping_sub(1) & !own) as i64 >> 63) as u64)
    }

    /// It sets the highest bit of each lane that [is large](is_large).
    #[inline(always)]
    pub fn large(self) -> Self {
        self.zip(self, |own, _| MOST_SMALL.wrapping_sub(own) | own)
    }

    /// Whether a union of such blocks has a large lane.
    #[inline(always)]
    pub fn has_large(self) -> bool {
        self.any() >> 63 != 0
    }

    /// The bits that any lane has.
    #[inline(always)]
    pub fn any(self) -> u64 {
        self.0.iter().fold(0, |any, lane| any | lane)
    }

    #[inline(always)]
    pub fn is_zero(self) -> bool {
        self.any() == 0
    }
}
