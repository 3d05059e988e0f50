//! Exact counts of any size from passes in machine arithmetic.
//!
//! A count in doubles is exact below 2^53. A larger one is reconstructed by the Chinese remainder theorem: the error
//! bound of the estimate leaves a range, and residues modulo 2^64 and modulo numbers near 2^50 single out one number
//! in it. Big integers in the chart itself would be many times slower.

use num_bigint::BigUint;
use num_traits::{FromPrimitive, ToPrimitive};

use super::budget::Spent;
use super::semiring::{Estimate, Modular, Semiring, Wrapping};
use crate::grammar::Count;

/// A sum of products of natural numbers, which can be done again in other arithmetic.
pub(crate) trait Sum {
    /// Checks that the budget allows this many more passes.
    fn afford(&self, passes: usize) -> Result<(), Spent>;

    fn total<S: Semiring<Value = u64>>(&mut self, semiring: S) -> Result<u64, Spent>;
}

/// Just the passes of such a sum that follow its estimate.
pub(crate) trait Residues {
    fn afford(&self, passes: usize) -> Result<(), Spent>;

    /// The total in [`Wrapping`].
    fn wrapped(&mut self) -> Result<u64, Spent>;

    /// The total in [`Modular`].
    fn residue(&mut self, modulus: u64) -> Result<u64, Spent>;
}

impl<S: Sum> Residues for S {
    fn afford(&self, passes: usize) -> Result<(), Spent> {
        Sum::afford(self, passes)
    }

    fn wrapped(&mut self) -> Result<u64, Spent> {
        self.total(Wrapping)
    }

    fn residue(&mut self, modulus: u64) -> Result<u64, Spent> {
        self.total(Modular::new(modulus))
    }
}

/// The binary logarithm of a count, to some six digits however large that is.
#[derive(Clone, Copy)]
pub(crate) struct Magnitude;

impl Semiring for Magnitude {
    type Value = f64;
    const ZERO: f64 = f64::NEG_INFINITY;
    const ONE: f64 = 0.0;

    fn add(self, left: f64, right: f64) -> f64 {
        let (large, small) = (left.max(right), left.min(right));
        if small == Self::ZERO { large } else { large + (1.0 + (small - large).exp2()).log2() }
    }

    fn mul(self, left: f64, right: f64) -> f64 {
        left + right
    }
}

/// What the first pass found.
#[derive(Default)]
pub(crate) struct Estimated {
    pub estimate: f64,
    /// No term of the total passed through more operations.
    pub roundings: u64,
    /// Some of the [`PRIMES`], each with the total in its [`Modular`], if the pass gave those too.
    pub residues: Vec<(u64, u64)>,
}

impl Estimated {
    pub fn is_exact(&self) -> bool {
        self.estimate < (1u64 << f64::MANTISSA_DIGITS) as f64
    }
}

/// The greatest primes below 2^50.
pub(crate) const PRIMES: [u64; 4] = [(1 << 50) - 27, (1 << 50) - 35, (1 << 50) - 51, (1 << 50) - 71];

/// The exact total. No term of it passes through more than `roundings` operations, and it is below 2^`most_bits()`.
pub(crate) fn count(sum: &mut impl Sum, roundings: u64, most_bits: impl FnOnce() -> u64) -> Result<Count, Spent> {
    Sum::afford(sum, 1)?;
    let estimate = f64::from_bits(sum.total(Estimate)?);
    reconstruct(sum, Estimated { estimate, roundings, residues: Vec::new() }, most_bits)
}

/// The same, after the first pass.
pub(crate) fn reconstruct(
    sum: &mut impl Residues,
    first: Estimated,
    most_bits: impl FnOnce() -> u64,
) -> Result<Count, Spent> {
    if first.is_exact() {
        return Ok(Count::small(first.estimate as u128));
    }
    let Estimated { estimate, roundings, residues } = first;
    // The total lies in the 2^bits numbers from `least` on. A rounding is off by half an epsilon at most; the other
    // half covers their compounding, and the roundings here.
    let error = (estimate * ((roundings + 8) as f64 * f64::EPSILON)).ceil();
    let (least, bits) = match (BigUint::from_f64(estimate - error), BigUint::from_f64(error)) {
        (Some(least), Some(error)) => (least, error.bits() + 1),
        _ => (BigUint::ZERO, most_bits()),
    };
    // The first further pass is modulo 2^64, which gives the most bits for the least work.
    let missing = bits.saturating_sub(residues.len() as u64 * (Modular::BITS - 1));
    let further = missing.saturating_sub(64).div_ceil(Modular::BITS - 1) as usize;
    sum.afford(usize::from(missing > 0) + further)?;

    // Garner's method: `total` has every residue so far, and stays within `product` of `least`.
    let (mut total, mut product) = (least.clone(), BigUint::from(1u8));
    if missing > 0 {
        total += sum.wrapped()?.wrapping_sub(least.iter_u64_digits().next().unwrap_or(0));
        product <<= 64;
    }
    let remainder = |number: &BigUint, modulus: u64| (number % modulus).to_i128().unwrap_or(0);
    let mut moduli = residues.iter().map(|&(prime, _)| prime).chain((1..1u64 << Modular::BITS).rev());
    for number in 0..residues.len() + further {
        let coprime = |modulus| Some((modulus, inverse(remainder(&product, modulus) as i64, modulus as i64)?));
        let (modulus, inverse) = moduli.find_map(coprime).expect("the primes below 2^50 outlast any budget");
        let residue = residues.get(number).map_or_else(|| sum.residue(modulus), |&(_, residue)| Ok(residue))?;
        let digit = ((f64::from_bits(residue) as i128 - remainder(&total, modulus)) * i128::from(inverse))
            .rem_euclid(modulus.into());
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

    impl Sum for PowerOfThree {
        fn afford(&self, _: usize) -> Result<(), Spent> {
            Ok(())
        }

        fn total<R: Semiring<Value = u64>>(&mut self, ring: R) -> Result<u64, Spent> {
            let power = |n| (0..n).fold(R::ONE, |x, _| ring.sum([x, 0, 0, x, 0, 0, 0, x]));
            Ok(ring.mul(power(self.0 / 2), power(self.0 - self.0 / 2)))
        }
    }

    #[test]
    fn a_total_is_exact_at_every_size_up_to_and_past_the_range_of_a_double() {
        for exponent in 0..800 {
            let size = u64::from(exponent);
            let total = count(&mut PowerOfThree(exponent), 3 * size + 2, || 2 * size);
            assert_eq!(total, Ok(Count::large(BigUint::from(3u8).pow(exponent))));

            let sum = &mut PowerOfThree(exponent);
            let residues =
                PRIMES[..=exponent as usize % 4].iter().map(|&prime| (prime, sum.residue(prime).unwrap())).collect();
            let first =
                Estimated { estimate: f64::from_bits(sum.total(Estimate).unwrap()), roundings: 3 * size + 2, residues };
            assert_eq!(reconstruct(sum, first, || 2 * size), total);
        }
    }
}
