//! The semirings in which a forest is evaluated (Goodman 1999). One pass gives a verdict, a count, the best weight or
//! the total weight, and only the arithmetic differs.

use num_bigint::BigUint;

use crate::weight::Weight;

/// How many numbers the widest vector holds.
pub(crate) const LANES: usize = 8;

pub(crate) trait Semiring: Copy {
    type Value: Copy;

    const ZERO: Self::Value;
    const ONE: Self::Value;

    fn add(self, left: Self::Value, right: Self::Value) -> Self::Value;

    fn mul(self, left: Self::Value, right: Self::Value) -> Self::Value;

    #[inline(always)]
    fn add_product(self, sum: Self::Value, left: Self::Value, right: Self::Value) -> Self::Value {
        self.add(sum, self.mul(left, right))
    }

    /// What a rule of this weight contributes. Verdicts and counts ignore weights.
    #[inline(always)]
    fn weigh(self, value: Self::Value, _weight: Weight) -> Self::Value {
        value
    }

    /// The sum of so many ones.
    fn natural(self, number: &BigUint) -> Self::Value {
        (0..number.bits()).rev().fold(Self::ZERO, |high, bit| {
            self.add(self.add(high, high), if number.bit(bit) { Self::ONE } else { Self::ZERO })
        })
    }

    /// Adds the lanes half to half, as vector instructions do.
    #[inline(always)]
    fn sum(self, lanes: [Self::Value; LANES]) -> Self::Value {
        let four: [Self::Value; 4] = std::array::from_fn(|lane| self.add(lanes[lane], lanes[lane + 4]));
        self.add(self.add(four[0], four[2]), self.add(four[1], four[3]))
    }
}

/// For verdicts. A chart holds only the items that exist, so there is nothing more to know of them.
#[derive(Clone, Copy)]
pub(crate) struct Exists;

impl Semiring for Exists {
    type Value = ();
    const ZERO: () = ();
    const ONE: () = ();

    fn add(self, (): (), (): ()) {}

    fn mul(self, (): (), (): ()) {}
}

/// Two semirings in one pass.
impl<A: Semiring, B: Semiring> Semiring for (A, B) {
    type Value = (A::Value, B::Value);
    const ZERO: Self::Value = (A::ZERO, B::ZERO);
    const ONE: Self::Value = (A::ONE, B::ONE);

    #[inline(always)]
    fn add(self, left: Self::Value, right: Self::Value) -> Self::Value {
        (self.0.add(left.0, right.0), self.1.add(left.1, right.1))
    }

    #[inline(always)]
    fn mul(self, left: Self::Value, right: Self::Value) -> Self::Value {
        (self.0.mul(left.0, right.0), self.1.mul(left.1, right.1))
    }

    #[inline(always)]
    fn weigh(self, value: Self::Value, weight: Weight) -> Self::Value {
        (self.0.weigh(value.0, weight), self.1.weigh(value.1, weight))
    }
}

/// Counts as doubles, which are exact below 2^53. Nothing is fused, so that every machine rounds alike.
///
/// Like [`Wrapping`] and [`Modular`] it keeps a number as 64 bits, all clear for zero, so that they can share an arena.
#[derive(Clone, Copy)]
pub(crate) struct Estimate;

impl Semiring for Estimate {
    type Value = u64;
    const ZERO: u64 = 0;
    const ONE: u64 = 1f64.to_bits();

    #[inline(always)]
    fn add(self, left: u64, right: u64) -> u64 {
        (f64::from_bits(left) + f64::from_bits(right)).to_bits()
    }

    #[inline(always)]
    fn mul(self, left: u64, right: u64) -> u64 {
        (f64::from_bits(left) * f64::from_bits(right)).to_bits()
    }
}

/// Counts modulo 2^64.
#[derive(Clone, Copy)]
pub(crate) struct Wrapping;

impl Semiring for Wrapping {
    type Value = u64;
    const ZERO: u64 = 0;
    const ONE: u64 = 1;

    #[inline(always)]
    fn add(self, left: u64, right: u64) -> u64 {
        left.wrapping_add(right)
    }

    #[inline(always)]
    fn mul(self, left: u64, right: u64) -> u64 {
        left.wrapping_mul(right)
    }
}

/// Counts modulo a number just below 2^50, as doubles of either sign that are smaller than it.
#[derive(Clone, Copy)]
pub(crate) struct Modular {
    modulus: f64,
    inverse: f64,
}

impl Modular {
    pub const BITS: u64 = 50;

    pub fn new(modulus: u64) -> Self {
        debug_assert!(modulus < 1 << Self::BITS);
        Self { modulus: modulus as f64, inverse: (modulus as f64).recip() }
    }

    /// Takes a multiple of the modulus from `rounded`, which may be up to its square, so as to bring it as near to zero
    /// as `whole` would come. That is within 0.875 times the modulus: the quotient is under 2^50, so its three roundings move it by
    /// less than 3/8.
    #[inline(always)]
    fn reduce(self, rounded: f64, whole: f64) -> f64 {
        /// Adding this rounds a double of under 2^51 to an integer.
        const ROUNDER: f64 = (3u64 << 51) as f64;
        let quotient = whole.mul_add(self.inverse, ROUNDER) - ROUNDER;
        quotient.mul_add(-self.modulus, rounded)
    }
}

impl Semiring for Modular {
    type Value = u64;
    const ZERO: u64 = 0;
    const ONE: u64 = Estimate::ONE;

    #[inline(always)]
    fn add(self, left: u64, right: u64) -> u64 {
        let sum = f64::from_bits(left) + f64::from_bits(right);
        self.reduce(sum, sum).to_bits()
    }

    #[inline(always)]
    fn mul(self, left: u64, right: u64) -> u64 {
        let (left, right) = (f64::from_bits(left), f64::from_bits(right));
        let rounded = left * right;
        (self.reduce(rounded, rounded) + left.mul_add(right, -rounded)).to_bits()
    }

    #[inline(always)]
    fn add_product(self, sum: u64, left: u64, right: u64) -> u64 {
        let (left, right) = (f64::from_bits(left), f64::from_bits(right));
        let rounded = left * right;
        let rest = left.mul_add(right, -rounded) + f64::from_bits(sum);
        (self.reduce(rounded, rounded + rest) + rest).to_bits()
    }

    /// Eight residues add up to less than 2^53, which is exact.
    #[inline(always)]
    fn sum(self, lanes: [u64; LANES]) -> u64 {
        self.add(Estimate.sum(lanes), 0)
    }
}

/// The weight of the best analysis.
#[derive(Clone, Copy)]
pub(crate) struct Viterbi;

impl Semiring for Viterbi {
    type Value = Weight;
    const ZERO: Weight = Weight::ZERO;
    const ONE: Weight = Weight::ONE;

    #[inline(always)]
    fn add(self, left: Weight, right: Weight) -> Weight {
        left.max(right)
    }

    #[inline(always)]
    fn mul(self, left: Weight, right: Weight) -> Weight {
        left * right
    }

    #[inline(always)]
    fn weigh(self, value: Weight, weight: Weight) -> Weight {
        value * weight
    }
}

/// The same as a natural logarithm in a double, for vector kernels. Unlike [`Viterbi`] it tells an item of weight 0 from
/// one that does not exist. Products are exact between e^-131072 and e^131072.
#[derive(Clone, Copy)]
pub(crate) struct MaxPlus;

impl Semiring for MaxPlus {
    type Value = f64;
    const ZERO: f64 = f64::NEG_INFINITY;
    const ONE: f64 = 0.0;

    #[inline(always)]
    fn add(self, left: f64, right: f64) -> f64 {
        if left > right { left } else { right }
    }

    #[inline(always)]
    fn mul(self, left: f64, right: f64) -> f64 {
        left + right
    }

    /// A weight of 0 becomes a logarithm that is finite, but which [`Weight::from_ln`] takes back to 0.
    #[inline(always)]
    fn weigh(self, value: f64, weight: Weight) -> f64 {
        value + weight.ln().max(-1e30)
    }
}

/// [`Expectation`] as two plain doubles, the sums of w and of w ln w, for vector kernels. Its user must see that no
/// product leaves their range. A weight beyond 1e±30 makes a value not a number.
#[derive(Clone, Copy)]
pub(crate) struct PlainExpectation;

impl Semiring for PlainExpectation {
    type Value = [f64; 2];
    const ZERO: [f64; 2] = [0.0; 2];
    const ONE: [f64; 2] = [1.0, 0.0];

    #[inline(always)]
    fn add(self, left: [f64; 2], right: [f64; 2]) -> [f64; 2] {
        [left[0] + right[0], left[1] + right[1]]
    }

    #[inline(always)]
    fn mul(self, left: [f64; 2], right: [f64; 2]) -> [f64; 2] {
        [left[0] * right[0], left[0] * right[1] + left[1] * right[0]]
    }

    fn weigh(self, value: [f64; 2], weight: Weight) -> [f64; 2] {
        match weight.ln() {
            f64::NEG_INFINITY => Self::ZERO,
            ln if weight.log10().abs() <= 30.0 => self.mul(value, [ln.exp(), ln.exp() * ln]),
            _ => [f64::NAN; 2],
        }
    }
}

impl From<[f64; 2]> for Moments {
    fn from([total, logarithms]: [f64; 2]) -> Self {
        Self { total, logarithms, scale: 0 }
    }
}

/// The total weight of the analyses, and their entropy: the expectation semiring (Li and Eisner 2009).
#[derive(Clone, Copy)]
pub(crate) struct Expectation;

/// The sums of w and of w ln w over some analyses, both times e^([`Self::STEP`] × `scale`) so that they cannot underflow.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Moments {
    total: f64,
    logarithms: f64,
    scale: i32,
}

impl Moments {
    const STEP: f64 = 128.0;
    /// e^128.
    const FACTOR: f64 = 3.887_708_405_994_595e55;

    pub fn total(self) -> Weight {
        Weight::from_ln(self.ln())
    }

    #[inline(always)]
    pub fn is_zero(self) -> bool {
        self.total == 0.0
    }

    /// In bits; `None` if all the weights are 0.
    pub fn entropy(self) -> Option<f64> {
        (self.total > 0.0).then(|| ((self.ln() - self.logarithms / self.total) * std::f64::consts::LOG2_E).max(0.0))
    }

    /// One analysis, from the natural logarithm of its weight.
    pub fn from_ln(ln: f64) -> Self {
        if ln == f64::NEG_INFINITY {
            return Expectation::ZERO;
        }
        let scale = (ln / Self::STEP) as i32;
        let total = (ln - Self::STEP * f64::from(scale)).exp();
        Self { total, logarithms: total * ln, scale }
    }

    /// The sum of all its powers. Its total must be less than 1.
    pub fn star(self) -> Self {
        let factor = (Self::STEP * f64::from(self.scale)).exp();
        let total = (1.0 - self.total * factor).recip();
        Self { total, logarithms: if factor > 0.0 { self.logarithms * factor * total * total } else { 0.0 }, scale: 0 }
    }

    pub fn with_infinite_entropy(self) -> Self {
        Self { logarithms: f64::NEG_INFINITY, ..self }.normalised()
    }

    pub fn ln(self) -> f64 {
        self.total.ln() + Self::STEP * f64::from(self.scale)
    }

    #[inline(always)]
    fn rescaled(self, factor: f64, steps: i32) -> Self {
        Self { total: self.total * factor, logarithms: self.logarithms * factor, scale: self.scale + steps }
    }

    /// Brings `total` back within a factor of [`Self::FACTOR`] of 1.
    #[inline(always)]
    fn normalised(self) -> Self {
        match self.total {
            0.0 => Expectation::ZERO,
            total if total > Self::FACTOR => self.rescaled(Self::FACTOR.recip(), 1),
            total if total < Self::FACTOR.recip() => self.rescaled(Self::FACTOR, -1),
            _ => self,
        }
    }
}

impl Semiring for Expectation {
    type Value = Moments;
    const ZERO: Moments = Moments { total: 0.0, logarithms: 0.0, scale: i32::MIN / 4 };
    const ONE: Moments = Moments { total: 1.0, logarithms: 0.0, scale: 0 };

    #[inline(always)]
    fn add(self, left: Moments, right: Moments) -> Moments {
        let (large, small) = if left.scale >= right.scale { (left, right) } else { (right, left) };
        let small = match large.scale - small.scale {
            0 => small,
            steps @ 1..=2 => small.rescaled(Moments::FACTOR.powi(-steps), steps),
            _ => return large,
        };
        Moments { total: large.total + small.total, logarithms: large.logarithms + small.logarithms, ..large }
            .normalised()
    }

    #[inline(always)]
    fn mul(self, left: Moments, right: Moments) -> Moments {
        let logarithms = left.total * right.logarithms + left.logarithms * right.total;
        Moments { total: left.total * right.total, logarithms, scale: left.scale + right.scale }.normalised()
    }

    #[inline(always)]
    fn weigh(self, value: Moments, weight: Weight) -> Moments {
        match weight {
            Weight::ONE => value,
            Weight::ZERO => Self::ZERO,
            _ => {
                let (ln, scale) = (weight.ln(), (weight.ln() / Moments::STEP) as i32);
                let total = (ln - Moments::STEP * f64::from(scale)).exp();
                self.mul(value, Moments { total, logarithms: total * ln, scale })
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_thousand_fair_coins_have_a_thousand_bits_however_light_they_are() {
        let side = Expectation.weigh(Expectation::ONE, Weight::from_ln(1e-200f64.ln()));
        let coins = (0..1000).fold(Expectation::ONE, |all, _| Expectation.mul(all, Expectation.add(side, side)));
        assert!((coins.entropy().unwrap() - 1000.0).abs() < 1e-5);
        assert!((coins.total().log10() - 1000.0 * (2f64.log10() - 200.0)).abs() < 1e-6);
        assert_eq!(Expectation.weigh(coins, Weight::ZERO).entropy(), None);
    }

    #[test]
    fn a_natural_number_is_a_sum_of_ones() {
        let number = BigUint::from(3u8).pow(50);
        assert_eq!(Wrapping.natural(&number), 3u64.wrapping_pow(50));
        assert_eq!(Viterbi.natural(&number), Weight::ONE);
    }
}
