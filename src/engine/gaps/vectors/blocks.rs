//! The unit of the kernels' arithmetic. A *slot* is the place of one gap's number in a vector. The slots of one cache line
//! make a *block*, in which each is a *lane*, and 64 blocks make a *page*. The first page is the *low* one, and has the gaps
//! with one long arc. The *high* pages have those with two.

use crate::engine::semiring::{Estimate, LANES, Modular, Semiring};

/// A semiring for counts whose values are the bits of doubles.
pub(super) trait Ring: Semiring<Value = u64> {
    /// Whether it adds up a node that [`Estimate`] has added up just before.
    const IS_RESIDUE: bool;
}

impl Ring for Estimate {
    const IS_RESIDUE: bool = false;
}

impl Ring for Modular {
    const IS_RESIDUE: bool = true;
}

pub(super) type Slot = u16;

pub(super) const SLOTS: usize = 1 << Slot::BITS;
/// The blocks of a page, a set of which is one machine word.
pub(super) const PAGE: usize = 64;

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
        self.zip(mask.zeros(), |own, zeros| own & zeros)
    }

    /// Just the lanes of a set.
    #[inline(always)]
    pub fn only(self, lanes: u8) -> Self {
        self.unless(Self::BITS.zip(Self::splat(lanes.into()), |bit, lanes| bit & !lanes))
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

    /// It sets the highest bit of each lane whose estimate is too large to serve as a residue, or is not a number.
    #[inline(always)]
    pub fn large(self) -> Self {
        const MOST: u64 = ((1u64 << (Modular::BITS - 1)) as f64).to_bits();
        self.zip(self, |own, _| MOST.wrapping_sub(own) | own)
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
