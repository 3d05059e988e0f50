//! Counts of any size from sums over vector lanes: an estimate in floating point, and residues to pin it down.

use num_bigint::BigUint;
use num_traits::{FromPrimitive, ToPrimitive};

use super::Number;
use crate::grammar::Count;

pub(crate) const LANES: usize = 8;

/// Numbers of one [`Ring`], as many as the widest vector holds.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(crate) struct Block(pub [u64; LANES]);

/// Arithmetic on numbers that are kept as 64 bits, so that all rings can use one arena. All bits clear is zero.
pub(crate) trait Ring: Copy {
    const ONE: u64;

    /// A number that is not negative.
    fn of(number: i32) -> u64;

    fn add(self, left: u64, right: u64) -> u64;

    fn add_product(self, sum: u64, left: u64, right: u64) -> u64;

    #[inline(always)]
    fn add_products(self, mut sums: Block, left: Block, right: Block) -> Block {
        for lane in 0..LANES {
            sums.0[lane] = self.add_product(sums.0[lane], left.0[lane], right.0[lane]);
        }
        sums
    }

    #[inline(always)]
    fn sum(self, block: Block) -> u64 {
        fold(block, |left, right| self.add(left, right))
    }
}

/// Adds the lanes half to half, as vector instructions do.
#[inline(always)]
fn fold(Block(lanes): Block, add: impl Fn(u64, u64) -> u64) -> u64 {
    let four: [u64; 4] = std::array::from_fn(|lane| add(lanes[lane], lanes[lane + 4]));
    add(add(four[0], four[2]), add(four[1], four[3]))
}

/// Doubles. Nothing is fused, so that every machine rounds alike.
#[derive(Clone, Copy)]
pub(crate) struct Estimate;

impl Ring for Estimate {
    const ONE: u64 = 1f64.to_bits();

    #[inline(always)]
    fn of(number: i32) -> u64 {
        f64::from(number).to_bits()
    }

    #[inline(always)]
    fn add(self, left: u64, right: u64) -> u64 {
        (f64::from_bits(left) + f64::from_bits(right)).to_bits()
    }

    #[inline(always)]
    fn add_product(self, sum: u64, left: u64, right: u64) -> u64 {
        self.add(sum, (f64::from_bits(left) * f64::from_bits(right)).to_bits())
    }
}

/// Integers modulo 2^64.
#[derive(Clone, Copy)]
struct Wrapping;

impl Ring for Wrapping {
    const ONE: u64 = 1;

    #[inline(always)]
    fn of(number: i32) -> u64 {
        number as u64
    }

    #[inline(always)]
    fn add(self, left: u64, right: u64) -> u64 {
        left.wrapping_add(right)
    }

    #[inline(always)]
    fn add_product(self, sum: u64, left: u64, right: u64) -> u64 {
        sum.wrapping_add(left.wrapping_mul(right))
    }
}

/// Integers modulo a number just below 2^50, as doubles of either sign that are smaller than it.
#[derive(Clone, Copy)]
struct Modular {
    modulus: f64,
    inverse: f64,
}

impl Modular {
    const BITS: u64 = 50;

    /// Takes a multiple of the modulus from `rounded`, which may be up to its square, so as to bring `rounded + rest`
    /// below 0.9 times it: the quotient is under 2^50, so its three roundings move it by less than 3/8.
    #[inline(always)]
    fn reduce(self, rounded: f64, rest: f64) -> f64 {
        /// Adding this rounds a double of under 2^51 to an integer.
        const ROUNDER: f64 = (3u64 << 51) as f64;
        let quotient = (rounded + rest).mul_add(self.inverse, ROUNDER) - ROUNDER;
        quotient.mul_add(-self.modulus, rounded) + rest
    }
}

impl Ring for Modular {
    const ONE: u64 = Estimate::ONE;

    #[inline(always)]
    fn of(number: i32) -> u64 {
        Estimate::of(number)
    }

    #[inline(always)]
    fn add(self, left: u64, right: u64) -> u64 {
        self.reduce(f64::from_bits(left), f64::from_bits(right)).to_bits()
    }

    #[inline(always)]
    fn add_product(self, sum: u64, left: u64, right: u64) -> u64 {
        let (left, right) = (f64::from_bits(left), f64::from_bits(right));
        let rounded = left * right;
        self.reduce(rounded, left.mul_add(right, -rounded) + f64::from_bits(sum)).to_bits()
    }

    /// Eight residues add up to less than 2^53, which is exact.
    #[inline(always)]
    fn sum(self, block: Block) -> u64 {
        self.add(Estimate.sum(block), 0)
    }
}

/// A sum of products of natural numbers, which can be done in any [`Ring`].
pub(crate) trait Replay {
    type Error;

    /// Checks that the budget allows this many more totals.
    fn afford(&self, replays: usize) -> Result<(), Self::Error>;

    fn total<R: Ring>(&mut self, ring: R) -> u64;
}

/// The exact total. No term of it passes through more than `roundings` operations, and it is below 2^`most_bits()`.
pub(crate) fn exact_by_residues<S: Replay>(
    sum: &mut S,
    roundings: u64,
    most_bits: impl FnOnce() -> u64,
) -> Result<Count, S::Error> {
    sum.afford(1)?;
    let estimate = f64::from_bits(sum.total(Estimate));
    pin_down(sum, estimate, roundings, most_bits)
}

/// The same, given the total in [`Estimate`].
pub(crate) fn pin_down<S: Replay>(
    sum: &mut S,
    estimate: f64,
    roundings: u64,
    most_bits: impl FnOnce() -> u64,
) -> Result<Count, S::Error> {
    if let Some(count) = estimate.count() {
        return Ok(count);
    }
    // The total lies in the 2^bits numbers from `least` on. A rounding is off by half an epsilon at most; the other
    // half covers their compounding, and the roundings here.
    let error = (estimate * ((roundings + 8) as f64 * f64::EPSILON)).ceil();
    let (least, bits) = match (BigUint::from_f64(estimate - error), BigUint::from_f64(error)) {
        (Some(least), Some(error)) => (least, error.bits() + 2),
        _ => (BigUint::ZERO, most_bits()),
    };
    let further = bits.saturating_sub(64).div_ceil(Modular::BITS - 1) as usize;
    sum.afford(1 + further)?;

    // Garner's method: `total` has every residue so far, and stays within `product` of `least`.
    let mut total = &least + sum.total(Wrapping).wrapping_sub(least.iter_u64_digits().next().unwrap_or(0));
    let mut product = BigUint::from(1u128 << 64);
    let remainder = |number: &BigUint, modulus: u64| (number % modulus).to_i128().unwrap_or(0);
    let mut moduli = (1..1u64 << Modular::BITS).rev();
    for _ in 0..further {
        let coprime = |modulus| Some((modulus, inverse(remainder(&product, modulus) as i64, modulus as i64)?));
        let (modulus, inverse) = moduli.find_map(coprime).expect("the primes below 2^50 outlast any budget");
        let residue = f64::from_bits(sum.total(Modular { modulus: modulus as f64, inverse: (modulus as f64).recip() }));
        let digit = ((residue as i128 - remainder(&total, modulus)) * i128::from(inverse)).rem_euclid(modulus.into());
        total += &product * digit as u64;
        product *= modulus;
    }
    Ok(Count::large(total))
}

/// The inverse of `number`, if it is coprime to `modulus`, by Euclid's extended algorithm.
fn inverse(number: i64, modulus: i64) -> Option<i64> {
    let (mut larger, mut smaller) = ((modulus, 0), (number, 1));
    while smaller.0 != 0 {
        let quotient = larger.0 / smaller.0;
        (larger, smaller) = (smaller, (larger.0 - quotient * smaller.0, larger.1 - quotient * smaller.1));
    }
    (larger.0 == 1).then_some(larger.1)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A product of powers of 3, each of which is itself a sum over lanes.
    struct PowerOfThree(u32);

    impl Replay for PowerOfThree {
        type Error = ();

        fn afford(&self, _: usize) -> Result<(), ()> {
            Ok(())
        }

        fn total<R: Ring>(&mut self, ring: R) -> u64 {
            let power = |n| (0..n).fold(R::ONE, |x, _| ring.sum(Block([x, 0, 0, x, 0, 0, 0, x])));
            ring.add_product(0, power(self.0 / 2), power(self.0 - self.0 / 2))
        }
    }

    #[test]
    fn a_total_is_exact_at_every_size_up_to_and_past_the_range_of_a_double() {
        for exponent in 0..800 {
            let size = u64::from(exponent);
            let total = exact_by_residues(&mut PowerOfThree(exponent), 3 * size + 2, || 2 * size);
            assert_eq!(total, Ok(Count::large(BigUint::from(3u8).pow(exponent))));
        }
    }
}
