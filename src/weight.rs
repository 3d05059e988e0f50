//! The weight of a rule or of an analysis.

use std::ops::{Div, Mul, MulAssign};

/// How many units of a [`Weight`] make a natural logarithm of 1.
const SCALE: f64 = (1u64 << 36) as f64;

/// A number that is not negative: the weight of an analysis, or a total of such weights. It cannot underflow.
///
/// It is kept as a logarithm in fixed point, to about eleven digits. Products are then exact, so equal weights stay
/// equal in whatever order they are multiplied, and ties fall the same way on every machine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Weight(i64);

impl Weight {
    pub(crate) const ZERO: Self = Self(i64::MIN);
    /// The default.
    pub(crate) const ONE: Self = Self(0);
    /// A total that diverges.
    pub(crate) const INFINITE: Self = Self(i64::MAX);

    pub(crate) fn from_ln(ln: f64) -> Self {
        debug_assert!(!ln.is_nan());
        // The cast saturates, which turns the two infinities into `ZERO` and `INFINITE`.
        Self((ln * SCALE).round() as i64)
    }

    /// The nearest weight whose logarithm is a multiple of 2^-`bits`.
    #[inline]
    pub(crate) fn rounded(self, bits: u32) -> Self {
        let unit = (SCALE as i64 >> bits).max(1);
        if matches!(self, Self::ZERO | Self::INFINITE) { self } else { Self(self.0.saturating_add(unit / 2) & -unit) }
    }

    /// The natural logarithm: negative infinity for a weight of 0, and infinity for a total that diverges.
    pub fn ln(self) -> f64 {
        match self {
            Self::ZERO => f64::NEG_INFINITY,
            Self::INFINITE => f64::INFINITY,
            Self(units) => units as f64 / SCALE,
        }
    }

    /// The decimal logarithm, as the reports give it.
    pub fn log10(self) -> f64 {
        self.ln() * std::f64::consts::LOG10_E
    }
}

impl Mul for Weight {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        match (self.min(other), self.max(other)) {
            (Self::ZERO, _) => Self::ZERO,
            (_, Self::INFINITE) => Self::INFINITE,
            _ => Self(self.0.saturating_add(other.0)),
        }
    }
}

impl MulAssign for Weight {
    #[inline]
    fn mul_assign(&mut self, other: Self) {
        *self = *self * other;
    }
}

/// Takes a common factor out of a weight. A factor of 0 is common only to weights of 0, and leaves 1 of them.
impl Div for Weight {
    type Output = Self;

    #[inline]
    fn div(self, factor: Self) -> Self {
        match self {
            _ if self == factor => Self::ONE,
            Self::ZERO => Self::ZERO,
            _ => Self(self.0.saturating_sub(factor.0)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn products_are_exact_and_do_not_underflow() {
        let [tenth, third] = [0.1f64, 1.0 / 3.0].map(|weight| Weight::from_ln(weight.ln()));
        assert_eq!(tenth * third / tenth, third);
        let tiny = (0..5000).fold(Weight::ONE, |product, _| product * tenth);
        assert!((tiny.log10() + 5000.0).abs() < 1e-7);
        assert_eq!((Weight::ZERO * Weight::INFINITE, Weight::ZERO / tenth), (Weight::ZERO, Weight::ZERO));
        assert_eq!(Weight::from_ln(0f64.ln()), Weight::ZERO);
    }
}
