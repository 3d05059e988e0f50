//! The exact McNemar test, and Holm's correction for making many of them.

use std::f64::consts::{LN_2, LN_10};
use std::fmt;

use statrs::function::factorial::ln_binomial;

use crate::text::scientific;

/// A probability, held as its logarithm: on a large corpus it is far below the least `f64`.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Probability {
    pub log10: f64,
}

impl Probability {
    pub fn is_significant(self) -> bool {
        self.log10 < 0.05f64.log10()
    }
}

/// To ten significant digits at most.
impl fmt::Display for Probability {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mantissa, power) = scientific(self.log10, 9);
        let exponential = format!("{mantissa}e{power}");
        match exponential.parse::<f64>() {
            Ok(value) if power >= -4 => value.fmt(f),
            _ => f.write_str(&exponential),
        }
    }
}

/// The two-sided chance of a split at least this uneven, if each sentence that only one grammar covers were as
/// likely to fall to either.
pub(crate) fn mcnemar(only_a: u64, only_b: u64) -> Probability {
    let (fewer, trials) = (only_a.min(only_b), only_a + only_b);
    if only_a.abs_diff(only_b) <= 1 {
        return Probability { log10: 0.0 };
    }
    // The binomial tail, as a multiple of its largest term.
    let (mut term, mut tail) = (1.0, 1.0);
    for k in (1..=fewer).rev() {
        term *= k as f64 / (trials - k + 1) as f64;
        tail += term;
    }
    let ln = ln_binomial(trials, fewer) + f64::ln(tail) - (trials - 1) as f64 * LN_2;
    Probability { log10: (ln / LN_10).min(0.0) }
}

/// The probabilities of a family of tests, raised so that the chance of any false finding stays below each.
pub(crate) fn holm(family: &[Probability]) -> Vec<Probability> {
    let mut order: Vec<usize> = (0..family.len()).collect();
    order.sort_by(|&a, &b| family[a].log10.total_cmp(&family[b].log10));
    let (mut adjusted, mut highest) = (family.to_vec(), f64::NEG_INFINITY);
    for (rank, &test) in order.iter().enumerate() {
        highest = highest.max(family[test].log10 + ((family.len() - rank) as f64).log10());
        adjusted[test].log10 = highest.min(0.0);
    }
    adjusted
}

#[cfg(test)]
mod tests {
    use super::*;

    /// From `scipy.stats.binomtest(only_a, only_a + only_b).pvalue`.
    #[test]
    fn probabilities_agree_with_scipy() {
        let cases: [(u64, u64, f64); 7] = [
            (2, 4, 6.875000000e-01),
            (5, 15, 4.138946533e-02),
            (59, 121, 4.434449264e-06),
            (0, 266, 1.686751671e-80),
            (480, 520, 2.174482932e-01),
            (1, 45, 1.335820343e-12),
            (50500, 49500, 1.582359879e-03),
        ];
        for (only_a, only_b, p) in cases {
            let found: f64 = mcnemar(only_a, only_b).to_string().parse().unwrap();
            assert!((found / p - 1.0).abs() < 1e-8, "{only_a} against {only_b}: {found}");
        }
    }

    #[test]
    fn small_cases_print_as_worked_by_hand() {
        let printed = [(0, 0), (3, 3), (0, 5), (1, 7)].map(|(a, b)| mcnemar(a, b).to_string());
        assert_eq!(printed, ["1", "1", "0.0625", "0.0703125"]);
    }

    #[test]
    fn a_probability_below_the_least_float_is_not_zero() {
        // 2 × 2^-2001
        assert_eq!(mcnemar(2001, 0).to_string(), "8.709809816e-603");
    }

    #[test]
    fn holm_multiplies_by_rank_and_keeps_the_order() {
        let family = [0.01, 0.04, 0.03, 0.005].map(|p: f64| Probability { log10: p.log10() });
        let adjusted: Vec<String> = holm(&family).iter().map(ToString::to_string).collect();
        assert_eq!(adjusted, ["0.03", "0.06", "0.06", "0.02"]);
    }
}
