//! What the lanes of the chart hold: an estimate, an exact count, or derivations.

use std::marker::PhantomData;

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use crate::engine::number::Number;
use crate::grammar::Count;

/// Rows are this many lanes long, or a multiple of it.
pub(super) const WIDTH: usize = 4;

/// The values for whole analyses, with their long arcs.
pub(super) type Totals<V> = Vec<(u32, V)>;

/// A move, by its place in the table, and the tally that it led to.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Mark {
    pub by: u32,
    pub tally: u32,
}

pub(super) trait Semiring {
    /// The default is zero.
    type Value: Clone + Default + PartialEq;

    /// How many steps one row of [`WIDTH`] lanes costs, in quarters.
    const EFFORT: usize;

    fn one(&self) -> Self::Value;

    fn times(&self, value: &Self::Value, ways: &BigUint) -> Self::Value;

    fn scaled(&self, value: &Self::Value, ways: u32) -> Self::Value {
        self.times(value, &ways.into())
    }

    /// Adds to `sum` the runs that go on from `left` by reading `right`.
    fn add_product(&mut self, sum: &mut Self::Value, left: &Self::Value, right: &Self::Value, mark: Mark);

    #[inline(always)]
    fn add_row(&mut self, sums: &mut [Self::Value], left: &Self::Value, right: &[Self::Value], mark: Mark) {
        let zero = Self::Value::default();
        for (sum, right) in sums.iter_mut().zip(right).filter(|(_, right)| **right != zero) {
            self.add_product(sum, left, right, mark);
        }
    }

    /// The memory that it holds outside so many lanes.
    fn bytes(&self, _lanes: usize) -> usize {
        0
    }
}

/// A count that is exact below 2^53, and never zero unless the count is.
pub(super) struct Estimate;

impl Estimate {
    /// Factors stop growing here, since an infinite one times an empty lane would be no number.
    pub const MOST: f64 = 1e100;
}

impl Semiring for Estimate {
    type Value = f64;
    const EFFORT: usize = 1;

    fn one(&self) -> f64 {
        1.0
    }

    fn times(&self, value: &f64, ways: &BigUint) -> f64 {
        (value * ways.to_f64().unwrap_or(f64::INFINITY)).min(Self::MOST)
    }

    #[inline(always)]
    fn scaled(&self, value: &f64, ways: u32) -> f64 {
        (value * f64::from(ways)).min(Self::MOST)
    }

    #[inline(always)]
    fn add_product(&mut self, sum: &mut f64, left: &f64, right: &f64, _: Mark) {
        *sum = (*sum + left * right).min(Self::MOST);
    }

    #[inline(always)]
    fn add_row(&mut self, sums: &mut [f64], left: &f64, right: &[f64], _: Mark) {
        let left = left.min(Self::MOST);
        for (sums, right) in sums.as_chunks_mut::<WIDTH>().0.iter_mut().zip(right.as_chunks::<WIDTH>().0) {
            *sums = std::array::from_fn(|lane| sums[lane] + left * right[lane]);
        }
    }
}

/// An [`Estimate`] beside the count modulo 2^64. Together they pin down counts far past either.
pub(super) struct Pinned;

impl Pinned {
    /// The count, if an estimate that went through at most `roundings` operations leaves only one number for it.
    pub fn count((estimate, residue): (f64, u64), roundings: u64) -> Option<Count> {
        let error = estimate * roundings as f64 * f64::EPSILON;
        let least = (estimate - error).max(0.0) as u128;
        let pinned = || Count::small(least + u128::from(residue.wrapping_sub(least as u64)));
        estimate.count().or((error < (1u64 << 62) as f64 && estimate < 1e37).then(pinned))
    }
}

impl Semiring for Pinned {
    type Value = (f64, u64);
    const EFFORT: usize = 2;

    fn one(&self) -> Self::Value {
        (1.0, 1)
    }

    fn times(&self, value: &Self::Value, ways: &BigUint) -> Self::Value {
        (Estimate.times(&value.0, ways), value.1.wrapping_mul(ways.iter_u64_digits().next().unwrap_or(0)))
    }

    #[inline(always)]
    fn scaled(&self, value: &Self::Value, ways: u32) -> Self::Value {
        (Estimate.scaled(&value.0, ways), value.1.wrapping_mul(ways.into()))
    }

    #[inline(always)]
    fn add_product(&mut self, sum: &mut Self::Value, left: &Self::Value, right: &Self::Value, mark: Mark) {
        Estimate.add_product(&mut sum.0, &left.0, &right.0, mark);
        sum.1 = sum.1.wrapping_add(left.1.wrapping_mul(right.1));
    }

    #[inline(always)]
    fn add_row(&mut self, sums: &mut [Self::Value], left: &Self::Value, right: &[Self::Value], _: Mark) {
        let estimate = left.0.min(Estimate::MOST);
        for (sums, right) in sums.as_chunks_mut::<WIDTH>().0.iter_mut().zip(right.as_chunks::<WIDTH>().0) {
            let (old, right) = (*sums, *right);
            let estimates: [f64; WIDTH] = std::array::from_fn(|lane| old[lane].0 + estimate * right[lane].0);
            let residues: [u64; WIDTH] =
                std::array::from_fn(|lane| old[lane].1.wrapping_add(left.1.wrapping_mul(right[lane].1)));
            *sums = std::array::from_fn(|lane| (estimates[lane], residues[lane]));
        }
    }
}

/// A count in the type `N`, each number of which holds about `heap` bytes outside itself.
pub(super) struct Exact<N> {
    heap: usize,
    number: PhantomData<N>,
}

impl<N> Exact<N> {
    pub fn new(heap: usize) -> Self {
        Self { heap, number: PhantomData }
    }
}

impl<N: Number + PartialEq + From<u64>> Semiring for Exact<N> {
    type Value = N;
    const EFFORT: usize = size_of::<N>() / 4;

    fn one(&self) -> N {
        N::one()
    }

    fn times(&self, value: &N, ways: &BigUint) -> N {
        ways.iter_u32_digits().rev().fold(N::default(), |high, digit| {
            let mut product = N::default();
            product.add_product(&high, &N::from(1 << 32));
            product.add_product(value, &N::from(digit.into()));
            product
        })
    }

    #[inline(always)]
    fn add_product(&mut self, sum: &mut N, left: &N, right: &N, _: Mark) {
        sum.add_product(left, right);
    }

    fn bytes(&self, lanes: usize) -> usize {
        lanes * self.heap
    }
}
