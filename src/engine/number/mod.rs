//! Exact arithmetic for counts: a chart is summed in a narrow type first, and again in a wider one on overflow.

mod ring;

pub(crate) use ring::{Block, Estimate, LANES, Replay, Ring, pin_down};

use num_bigint::BigUint;
use num_traits::Zero;

use crate::grammar::Count;

/// A natural number as a chart holds it. The default is zero.
///
/// Sums and products never shrink, so an overflow in any item that the total depends on shows in the total. Nothing
/// need be checked before [`Self::count`].
pub(crate) trait Number: Clone + Default {
    fn one() -> Self;

    fn add(&mut self, term: &Self);

    /// Adds `left` times `right`.
    fn add_product(&mut self, left: &Self, right: &Self);

    /// `None` if this type was too narrow.
    fn count(&self) -> Option<Count>;
}

/// Exact below 2^53. Rounding never takes a larger value back below that.
impl Number for f64 {
    fn one() -> Self {
        1.0
    }

    #[inline]
    fn add(&mut self, term: &Self) {
        *self += term;
    }

    #[inline]
    fn add_product(&mut self, left: &Self, right: &Self) {
        *self += left * right;
    }

    fn count(&self) -> Option<Count> {
        (*self < (1u64 << Self::MANTISSA_DIGITS) as f64).then(|| Count::small(*self as u128))
    }
}

/// Exact below `u128::MAX`, where it saturates.
impl Number for u128 {
    fn one() -> Self {
        1
    }

    #[inline]
    fn add(&mut self, term: &Self) {
        *self = self.saturating_add(*term);
    }

    #[inline]
    fn add_product(&mut self, left: &Self, right: &Self) {
        *self = self.saturating_add(left.saturating_mul(*right));
    }

    fn count(&self) -> Option<Count> {
        (*self < Self::MAX).then(|| Count::small(*self))
    }
}

/// Always exact.
impl Number for BigUint {
    fn one() -> Self {
        Self::from(1u8)
    }

    fn add(&mut self, term: &Self) {
        *self += term;
    }

    fn add_product(&mut self, left: &Self, right: &Self) {
        if !left.is_zero() && !right.is_zero() {
            *self += left * right;
        }
    }

    fn count(&self) -> Option<Count> {
        Some(Count::large(self.clone()))
    }
}
