//! Arithmetic on a [`Vector`] of integers, in as many registers as it takes on this processor.
//!
//! Plain loops over the lanes will not do: inside another loop, the compiler vectorises the outer one with gathers.

use bytemuck::{cast_slice, cast_slice_mut};
use pulp::Simd;

use super::layout::Vector;

pub(super) trait Lanes: Simd {
    #[inline(always)]
    fn parts(vector: &Vector<i32>) -> &[Self::i32s] {
        cast_slice(&vector.0)
    }

    #[inline(always)]
    fn add(self, mut left: Vector<i32>, right: Vector<i32>) -> Vector<i32> {
        for (at, part) in cast_slice_mut(&mut left.0).iter_mut().enumerate() {
            *part = self.add_i32s(*part, Self::parts(&right)[at]);
        }
        left
    }

    #[inline(always)]
    fn max(self, mut left: Vector<i32>, right: Vector<i32>) -> Vector<i32> {
        for (at, part) in cast_slice_mut(&mut left.0).iter_mut().enumerate() {
            *part = self.max_i32s(*part, Self::parts(&right)[at]);
        }
        left
    }

    /// `then` in the lanes where `left` is greater than `right`, and `otherwise` in the rest.
    #[inline(always)]
    fn if_greater(self, [left, right]: [Vector<i32>; 2], then: Vector<i32>, mut otherwise: Vector<i32>) -> Vector<i32> {
        for (at, part) in cast_slice_mut(&mut otherwise.0).iter_mut().enumerate() {
            let is_greater = self.greater_than_i32s(Self::parts(&left)[at], Self::parts(&right)[at]);
            *part = self.select_i32s(is_greater, Self::parts(&then)[at], *part);
        }
        otherwise
    }

    /// The greatest lane. All must lie within 2^29 of 0.
    #[inline(always)]
    fn greatest(self, vector: Vector<i32>) -> i32 {
        // Only floats have this operation. With the bias, the bits are those of positive floats in the same order.
        const BIAS: i32 = 1 << 30;
        let mut most = Self::parts(&vector)[0];
        for &part in &Self::parts(&vector)[1..] {
            most = self.max_i32s(most, part);
        }
        self.reduce_max_f32s(self.transmute_f32s_i32s(self.add_i32s(most, self.splat_i32s(BIAS)))).to_bits() as i32
            - BIAS
    }

    #[inline(always)]
    fn and(self, mut left: Vector<i32>, right: Vector<i32>) -> Vector<i32> {
        for (at, part) in cast_slice_mut(&mut left.0).iter_mut().enumerate() {
            *part = self.and_i32s(*part, Self::parts(&right)[at]);
        }
        left
    }
}

impl<P: Simd> Lanes for P {}
