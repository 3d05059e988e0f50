//! From values to places along an axis, and where its ticks fall.

use crate::text::grouped;

/// What the values on an axis are.
pub(crate) enum Scale {
    /// Whole numbers from 0.
    Linear,
    /// Shares from 0 to 1, shown in percent.
    Share,
    /// Shares or differences of shares, shown in percent over just the range that they take.
    Percent,
    /// Decimal numbers, over just the range that they take.
    Decimal,
    /// Positive numbers, placed by their logarithm.
    Log,
    /// Decimal logarithms, shown as the numbers that they stand for, which may be past the range of an `f64`.
    Powers,
}

impl Scale {
    /// The value on a line where equal distances look equal; `None` if it has no place there.
    pub(super) fn straighten(&self, value: f64) -> Option<f64> {
        let straight = match self {
            Self::Log => value.log10(),
            _ => value,
        };
        straight.is_finite().then_some(straight)
    }
}

/// An axis with its range chosen. The range and the ticks are straightened.
pub(super) struct Ruler {
    low: f64,
    high: f64,
    pub ticks: Vec<(f64, String)>,
}

impl Ruler {
    pub fn new(scale: &Scale, values: impl Iterator<Item = f64>) -> Self {
        let straight = values.filter_map(|value| scale.straighten(value));
        let range = straight.fold(None, |range, v| Some(range.map_or((v, v), |(a, b)| (v.min(a), v.max(b)))));
        let (low, high) = range.unwrap_or((0.0, 1.0));
        match scale {
            Scale::Linear => {
                let step = round_step(high / 7.0);
                let ticks = multiples(step, 0.0, high + step * 0.999).map(|v| (v, grouped(v as u64)));
                Self::around(0.0, high.max(1.0), 0.0, ticks.collect())
            }
            Scale::Share => {
                let ticks = multiples(20.0, 0.0, 100.0).map(|v| (v / 100.0, format!("{v}%")));
                Self::around(0.0, 1.0, 0.025, ticks.collect())
            }
            Scale::Percent => Self::fitted(low, high, "%"),
            Scale::Decimal => Self::fitted(low, high, ""),
            Scale::Log | Scale::Powers => Self::logarithmic(low, high),
        }
    }

    /// Its ticks are whole hundredths.
    fn fitted(low: f64, high: f64, unit: &str) -> Self {
        let step = round_step(100.0 * (high - low) / 7.0);
        let first = (100.0 * low / step + 1e-9).floor() * step;
        let last = ((100.0 * high / step - 1e-9).ceil() * step).max(first + step);
        let label =
            |hundredths: f64| format!("{}{unit}", if unit.is_empty() { hundredths / 100.0 } else { hundredths });
        let ticks =
            multiples(step, first, last).map(|hundredths| (hundredths / 100.0, label(hundredths).replace('-', "−")));
        Self::around(first / 100.0, last / 100.0, (last - first) / 4000.0, ticks.collect())
    }

    fn logarithmic(low: f64, high: f64) -> Self {
        // Any range of this width holds two of the ticks 1, 2, 5, 10.
        let lacking = (0.75 - (high - low)).max(0.0);
        let (low, high) = if low >= 0.0 && low < lacking { (0.0, high.max(0.75)) } else { (low - lacking, high) };
        let margin = (high - low) * 0.04;
        let plain = low >= -3.0 && high < 5.5;
        let label = |mantissa: f64, power: f64| match mantissa * 10f64.powf(power) {
            value if plain && power < 0.0 => format!("{value:.*}", -power as usize),
            value if plain || power == 0.0 || power == 1.0 => grouped(value.round() as u64),
            _ if mantissa == 1.0 => format!("10^{power}"),
            _ => format!("{mantissa}×10^{power}"),
        };
        let mantissas: &[f64] = if high - low <= 2.8 { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let powers = multiples(round_step((high - low) / 9.0), (low - margin).floor(), high + margin);
        let ticks = powers.flat_map(|power| mantissas.iter().map(move |&m| (power + m.log10(), label(m, power))));
        let ticks = ticks.filter(|(place, _)| (low - margin..=high + margin).contains(place));
        Self::around(low, high, margin, ticks.collect())
    }

    fn around(low: f64, high: f64, margin: f64, ticks: Vec<(f64, String)>) -> Self {
        let last = ticks.iter().map(|tick| tick.0).fold(high + margin, f64::max);
        Self { low: low - margin, high: last, ticks }
    }

    /// How far along the axis a straightened value lies, from 0 to 1.
    pub fn fraction(&self, straight: f64) -> f64 {
        (straight - self.low) / (self.high - self.low)
    }
}

/// The least of 1, 2, 5, 10, 20… that is at least `least`.
fn round_step(least: f64) -> f64 {
    let unit = 10f64.powf(least.max(1.0).log10().floor());
    [1.0, 2.0, 5.0].map(|m| m * unit).into_iter().find(|&step| step >= least).unwrap_or(10.0 * unit)
}

fn multiples(step: f64, from: f64, to: f64) -> impl Iterator<Item = f64> {
    ((from / step).ceil() as i64..=(to / step).floor() as i64).map(move |i| i as f64 * step)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(scale: Scale, values: &[f64]) -> String {
        let ticks = Ruler::new(&scale, values.iter().copied()).ticks;
        ticks.into_iter().map(|tick| tick.1).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_numbers() {
        assert_eq!(labels(Scale::Linear, &[3.0, 47.0]), "0 10 20 30 40 50");
        assert_eq!(labels(Scale::Percent, &[-0.01, 0.17]), "−5% 0% 5% 10% 15% 20%");
        assert_eq!(labels(Scale::Decimal, &[1.31, 2.2]), "1.2 1.4 1.6 1.8 2 2.2");
        assert_eq!(labels(Scale::Log, &[1.0, 200.0]), "1 2 5 10 20 50 100 200");
        assert_eq!(labels(Scale::Powers, &[0.0, 410.0]), "1 10^50 10^100 10^150 10^200 10^250 10^300 10^350 10^400");
    }

    #[test]
    fn one_value_or_none_still_gives_an_axis() {
        assert_eq!(labels(Scale::Log, &[1.0, 0.0, f64::INFINITY]), "1 2 5");
        assert_eq!(labels(Scale::Log, &[30.0]), "5 10 20");
        assert_eq!(labels(Scale::Linear, &[]), "0 1");
    }
}
