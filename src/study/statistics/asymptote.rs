//! The exponent towards which a noise-free series is headed.
//!
//! A log-log slope is bent by lower-order terms: n³ + 30n² over 1 to 200 gives 2.55. So this model has a term for them:
//! c nᵏ (1 + b/n + …) has the logarithm ln c + k ln n + b/n + …. Over a short range ln n and 1/n are nearly collinear,
//! so noise would throw k far off, and there is an estimate only where the model leaves next to nothing unexplained.

use super::line::Line;
use super::slope::Curve;

/// The greatest root mean square of the residuals in ln cost.
const MOST_NOISE: f64 = 0.01;
/// Three terms would go through fewer points too easily.
const FEWEST_POINTS: usize = 6;
/// Below this size, terms of still lower order matter too.
const LEAST_TOP: f64 = 16.0;

/// The k of the model, over the range of the curve's fit; `None` if the points are too few, too small or too rough to tell.
pub(crate) fn asymptotic_exponent(curve: &Curve) -> Option<f64> {
    let points = curve.fitted();
    // With the part that 1/n explains taken out of both, ln cost against ln n has the slope k (Frisch and Waugh).
    let unexplained = |values: Vec<f64>| {
        let pairs = points.iter().zip(&values).map(|(point, &value)| [point.size.recip(), value, 1.0]);
        let line = Line::through(pairs.clone())?;
        Some(pairs.map(|[x, y, _]| y - line.at(x)).collect::<Vec<f64>>())
    };
    let sizes = unexplained(points.iter().map(|point| point.size.ln()).collect())?;
    let costs = unexplained(points.iter().map(|point| point.cost.ln()).collect())?;
    let pairs = sizes.iter().zip(&costs).map(|(&size, &cost)| [size, cost, 1.0]);
    let line = Line::through(pairs.clone())?;
    let error = pairs.map(|[x, y, _]| (y - line.at(x)).powi(2)).sum::<f64>() / points.len() as f64;
    (points.len() >= FEWEST_POINTS && points.last()?.size >= LEAST_TOP && error.sqrt() <= MOST_NOISE)
        .then_some(line.slope)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::study::statistics::slope::Sample;

    fn exponent(mut cost: impl FnMut(f64) -> f64) -> Option<f64> {
        let samples = (1..=200).map(f64::from).map(|size| Sample { size, costs: vec![cost(size)], cut: 0 });
        asymptotic_exponent(&Curve::of_medians(&samples.collect::<Vec<_>>(), 1))
    }

    #[test]
    fn lower_order_terms_do_not_bend_the_exponent() {
        assert!((exponent(|n| n.powi(3) + 30.0 * n * n).unwrap() - 3.0).abs() < 0.07);
        assert!((exponent(|n| n * (n - 1.0) * (n - 2.0) / 6.0).unwrap() - 3.0).abs() < 0.01);
        assert!((exponent(|n| n * n + 5.0 * n + 40.0).unwrap() - 2.0).abs() < 0.02);
        assert!((exponent(|n| 7.0 * n.powf(1.5)).unwrap() - 1.5).abs() < 1e-9);
    }

    #[test]
    fn a_noisy_series_has_no_estimate() {
        let mut random = fastrand::Rng::with_seed(7);
        assert_eq!(exponent(|n| n * n * (1.0 + 0.2 * random.f64())), None);
    }
}
