//! An exact number of analyses.

use std::fmt;
use std::str::FromStr;

use num_bigint::BigUint;
use num_traits::ToPrimitive;

/// An exact number of analyses, of any size. It prints in full digits, or as `inf`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Count(Value);

/// `Large` holds only what `Small` cannot, so the derived order and equality are the numbers' own.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Value {
    Small(u128),
    Large(BigUint),
    Infinite,
}

impl Count {
    pub(crate) const ZERO: Self = Self::small(0);
    pub(crate) const INFINITE: Self = Self(Value::Infinite);

    pub(crate) const fn small(count: u128) -> Self {
        Self(Value::Small(count))
    }

    pub(crate) fn large(count: BigUint) -> Self {
        Self(count.to_u128().map_or(Value::Large(count), Value::Small))
    }

    /// The count, if it fits.
    pub fn to_u128(&self) -> Option<u128> {
        match self.0 {
            Value::Small(count) => Some(count),
            _ => None,
        }
    }

    /// Whether there is no end to the analyses, as with a cycle in a `cfg`.
    pub fn is_infinite(&self) -> bool {
        self.0 == Value::Infinite
    }

    /// The decimal logarithm, which stays finite where the count is past the range of an `f64`.
    pub fn log10(&self) -> f64 {
        match &self.0 {
            Value::Small(count) => (*count as f64).log10(),
            Value::Large(count) => {
                let dropped = count.bits() - 64;
                let top = (count >> dropped).to_f64().unwrap_or(f64::INFINITY);
                top.log10() + dropped as f64 * std::f64::consts::LOG10_2
            }
            Value::Infinite => f64::INFINITY,
        }
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Value::Small(count) => count.fmt(f),
            Value::Large(count) => count.fmt(f),
            Value::Infinite => f.pad("inf"),
        }
    }
}

impl FromStr for Count {
    type Err = crate::error::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let digits = text.bytes().all(|byte| byte.is_ascii_digit());
        match text.parse() {
            Ok(count) if digits => Ok(Self::large(count)),
            _ if text == "inf" => Ok(Self::INFINITE),
            _ => Err(Self::Err::Invalid(format!("`{text}` is not a count"))),
        }
    }
}
