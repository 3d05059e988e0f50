//! Quantiles in bounded memory. Values are kept to three digits, so the totals of shards add up to those of the whole.

use std::fmt;

use rustc_hash::FxHashMap;

/// A natural number cut to its first three digits, or infinity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Rounded {
    zeros: u32,
    digits: u16,
}

impl Rounded {
    const INFINITE: Self = Self { zeros: u32::MAX, digits: 0 };

    /// From a number in full digits, or `inf`.
    #[inline]
    pub fn read(text: &str) -> Option<Self> {
        let (front, rest) = text.split_at_checked(text.len().min(3))?;
        if text == "inf" {
            Some(Self::INFINITE)
        } else {
            Some(Self { zeros: rest.len() as u32, digits: front.parse().ok()? })
        }
    }

    #[inline]
    pub fn of(mut value: u64) -> Self {
        let mut zeros = 0;
        while value > 999 {
            (value, zeros) = (value / 10, zeros + 1);
        }
        Self { zeros, digits: value as u16 }
    }

    pub fn log10(self) -> f64 {
        if self == Self::INFINITE { f64::INFINITY } else { f64::from(self.digits).log10() + f64::from(self.zeros) }
    }
}

/// What has lost digits is spelt so that this shows, as in `4.66e4`.
impl fmt::Display for Rounded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::INFINITE => f.write_str("inf"),
            Self { zeros: 0, digits } => write!(f, "{digits}"),
            Self { zeros, digits } => write!(f, "{}.{:02}e{}", digits / 100, digits % 100, zeros + 2),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Histogram(FxHashMap<Rounded, u64>);

impl Histogram {
    #[inline]
    pub fn add(&mut self, value: Rounded) {
        *self.0.entry(value).or_default() += 1;
    }

    pub fn merge(&mut self, other: &Self) {
        other.0.iter().for_each(|(&value, times)| *self.0.entry(value).or_default() += times);
    }

    /// For each percentage, the least value that so many of the values do not exceed.
    pub fn percentiles<const N: usize>(&self, percentages: [u64; N]) -> [Option<Rounded>; N] {
        let mut values: Vec<(Rounded, u64)> = self.0.iter().map(|(&value, &times)| (value, times)).collect();
        values.sort_unstable();
        let mut total = 0;
        for (_, times) in &mut values {
            total += *times;
            *times = total;
        }
        percentages.map(|percent| Some(values.get(values.partition_point(|value| 100 * value.1 < percent * total))?.0))
    }

    pub fn median(&self) -> Option<Rounded> {
        self.percentiles([50])[0]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_are_nearest_ranks() {
        let mut histogram = Histogram::default();
        assert_eq!(histogram.median(), None);
        ["1", "2", "2", "999", "46604", "inf"].iter().for_each(|text| histogram.add(Rounded::read(text).unwrap()));
        assert_eq!(
            histogram.percentiles([50, 51, 80, 100]).map(|v| v.unwrap().to_string()),
            ["2", "999", "4.66e4", "inf"]
        );
        assert_eq!(Rounded::read("46604"), Some(Rounded::of(46604)));
    }
}
