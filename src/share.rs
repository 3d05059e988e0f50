//! A share of sentences, with its confidence interval.

/// The 97.5th percentile of the normal distribution.
pub(crate) const Z: f64 = 1.959_963_984_540_054;

/// So many of so many. Undecided cases are in `total` and not in `hits`, so the share is what is known to hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Share {
    pub hits: u64,
    pub undecided: u64,
    pub total: u64,
}

impl Share {
    /// Counts one case; `None` is undecided.
    pub fn add(&mut self, hit: Option<bool>) {
        self.hits += u64::from(hit == Some(true));
        self.undecided += u64::from(hit.is_none());
        self.total += 1;
    }

    pub fn merged(self, other: Self) -> Self {
        let undecided = self.undecided + other.undecided;
        Self { hits: self.hits + other.hits, undecided, total: self.total + other.total }
    }

    pub fn value(self) -> Option<f64> {
        (self.total > 0).then(|| self.hits as f64 / self.total as f64)
    }

    /// Wilson's 95% interval. Its upper end counts the undecided cases as hits, so it holds however they would end.
    pub fn interval(self) -> Option<(f64, f64)> {
        self.interval_in_groups(1)
    }

    /// The same for cases that come in groups of `size`, of which only the groups are independent.
    pub fn interval_in_groups(self, size: u64) -> Option<(f64, f64)> {
        let (total, trials) = (self.total as f64, self.total as f64 / size as f64);
        let low = |hits: u64| wilson_low(hits as f64 / total, trials);
        (self.total > 0).then(|| (low(self.hits), 1.0 - low(self.total.saturating_sub(self.hits + self.undecided))))
    }
}

fn wilson_low(share: f64, trials: f64) -> f64 {
    // This form of (centre - radius) is exactly 0 for a share of 0.
    let radius = Z * (Z * Z + 4.0 * trials * share * (1.0 - share)).sqrt();
    2.0 * trials * share * share / (2.0 * trials * share + Z * Z + radius)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// From `scipy.stats.binomtest(hits, total).proportion_ci(method="wilson")`.
    #[test]
    fn intervals_agree_with_scipy() {
        let cases = [
            (0, 10, 0.0, 0.2775327999),
            (10, 10, 0.7224672001, 1.0),
            (1, 3, 0.0614919447, 0.7923403992),
            (321, 596, 0.4984491706, 0.5782377594),
            (1835, 2077, 0.8689743231, 0.8965813579),
            (999990, 1000000, 0.9999815906, 0.999994568),
        ];
        for (hits, total, low, high) in cases {
            let found = Share { hits, undecided: 0, total }.interval().unwrap();
            assert!((found.0 - low).abs() < 1e-9 && (found.1 - high).abs() < 1e-9, "{hits}/{total}: {found:?}");
        }
    }

    #[test]
    fn undecided_cases_widen_the_interval_upward() {
        let interval = |hits, undecided| Share { hits, undecided, total: 100 }.interval().unwrap();
        assert_eq!(interval(40, 10), (interval(40, 0).0, interval(50, 0).1));
    }

    #[test]
    fn nothing_has_no_share() {
        assert_eq!((Share::default().value(), Share::default().interval()), (None, None));
    }
}
