//! The exponent with which a cost grows.
//!
//! A plain log-log slope is bent by lower-order terms: n³ + 30n² over 1 to 200 gives 2.55. So the smallest sizes are
//! left out, and the model has a term for the rest: c nᵏ (1 + b/n + …) has the logarithm ln c + k ln n + b/n + ….

use statrs::distribution::{ContinuousCDF, StudentsT};

use super::regression::{Design, Model};

/// A fit needs this many distinct sizes.
pub(crate) const FEWEST_SIZES: usize = 5;
/// Small sizes are left out only while this many remain.
const AMPLE_SIZES: usize = 8;
const REPLICATES: usize = 2000;

/// The cost at one size.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Observation {
    pub size: f64,
    pub cost: f64,
    /// How many measurements it stands for.
    pub weight: f64,
}

/// A fitted power law.
#[derive(Clone, Debug)]
pub(crate) struct Growth {
    model: Model,
    /// The 95% bootstrap interval of the exponent.
    pub interval: (f64, f64),
    /// The share of the variance in ln cost that the fit explains.
    pub r2: f64,
    /// The least and greatest size in the fit.
    pub range: (f64, f64),
}

impl Growth {
    /// Fits observations of distinct, rising sizes; `None` if too few have a cost above zero.
    pub fn fit(observations: &[Observation], seed: u64) -> Option<Self> {
        let usable: Vec<_> = observations.iter().filter(|o| o.size > 0.0 && o.cost > 0.0).copied().collect();
        if usable.len() < FEWEST_SIZES {
            return None;
        }
        // The top is a percentile, so that one very long sentence does not push all others out.
        let top = usable[(usable.len() - 1) * 9 / 10].size;
        let small = usable.partition_point(|o| o.size < top / 4.0);
        let kept = &usable[small.min(usable.len().saturating_sub(AMPLE_SIZES))..];

        let design = Design::new(kept.iter().map(|o| o.size).collect(), kept.iter().map(|o| o.weight).collect());
        let logs: Vec<f64> = kept.iter().map(|o| o.cost.ln()).collect();
        let estimator = Estimator::new(design, kept.len())?;
        let model = estimator.estimate(&logs);
        let (low, high) = estimator.bootstrap(&logs, seed);
        let spread = estimator.design.error(&logs, &estimator.design.fit(&logs, 1));
        Some(Self {
            model,
            interval: (low.min(model.exponent), high.max(model.exponent)),
            r2: if spread < 1e-18 { 1.0 } else { 1.0 - estimator.design.error(&logs, &model) / spread },
            range: (kept[0].size, kept[kept.len() - 1].size),
        })
    }

    pub fn exponent(&self) -> f64 {
        self.model.exponent
    }

    /// The slope of the fit at the greatest size. The exponent is where it is headed.
    pub fn last_slope(&self) -> f64 {
        self.model.exponent - self.model.bend / self.range.1
    }

    /// The fitted cost.
    pub fn at(&self, size: f64) -> f64 {
        self.model.at(size).exp()
    }
}

struct Estimator {
    design: Design,
    /// The b/n term stays if it divides the error by more than this, which is a t-test at 1%.
    least_gain: f64,
    /// Student's 97.5th percentile over the normal one. Few residuals understate the noise by about this much.
    widening: f64,
}

impl Estimator {
    fn new(design: Design, points: usize) -> Option<Self> {
        let freedom = (points - 3) as f64;
        let student = StudentsT::new(0.0, 1.0, freedom).ok()?;
        let least_gain = 1.0 + student.inverse_cdf(0.995).powi(2) / freedom;
        Some(Self { design, least_gain, widening: student.inverse_cdf(0.975) / 1.96 })
    }

    /// Where the data show no bend, a term for one would only add noise to the exponent.
    fn estimate(&self, logs: &[f64]) -> Model {
        let (straight, bent) = (self.design.fit(logs, 2), self.design.fit(logs, 3));
        let is_bent = self.design.error(logs, &straight) > self.least_gain * self.design.error(logs, &bent);
        if is_bent { bent } else { straight }
    }

    /// A wild bootstrap: each residual keeps its size and gets a random sign. It always fits the bend, so that the
    /// interval allows for one that is too slight to show.
    fn bootstrap(&self, logs: &[f64], seed: u64) -> (f64, f64) {
        let model = self.design.fit(logs, 3);
        let residuals = self.design.residuals(logs, &model).into_iter().zip(self.design.leverages());
        let noise: Vec<f64> =
            residuals.map(|(residual, leverage)| residual / (1.0 - leverage).max(1e-4).sqrt()).collect();
        let mut random = fastrand::Rng::with_seed(seed);
        // The fit is linear, so the exponent of the noise alone is what it adds to the exponent of the model.
        let replicate = |_| {
            let signed: Vec<f64> = noise.iter().map(|&size| if random.bool() { size } else { -size }).collect();
            model.exponent + self.widening * self.design.fit(&signed, 3).exponent
        };
        let mut exponents: Vec<f64> = (0..REPLICATES).map(replicate).collect();
        exponents.sort_by(f64::total_cmp);
        (exponents[REPLICATES / 40], exponents[REPLICATES - 1 - REPLICATES / 40])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fit(sizes: impl IntoIterator<Item = u32>, mut cost: impl FnMut(f64) -> f64) -> Option<Growth> {
        let observe = |size| Observation { size, cost: cost(size), weight: 1.0 };
        Growth::fit(&sizes.into_iter().map(f64::from).map(observe).collect::<Vec<_>>(), 1)
    }

    #[test]
    fn lower_order_terms_do_not_bend_the_exponent() {
        let exponent = |cost: fn(f64) -> f64| fit(1..=200, cost).unwrap().exponent();
        assert!((exponent(|n| n.powi(3) + 30.0 * n * n) - 3.0).abs() < 0.07);
        assert!((exponent(|n| n * (n - 1.0) * (n - 2.0) / 6.0) - 3.0).abs() < 0.01);
        assert!((exponent(|n| n * n + 5.0 * n + 40.0) - 2.0).abs() < 0.02);
        assert!((exponent(|n| 7.0 * n.powf(1.5)) - 1.5).abs() < 1e-9);
    }

    /// From `numpy.linalg.lstsq` on the rows scaled by the root of their weights, and `scipy.stats.linregress`.
    #[test]
    fn fits_agree_with_scipy() {
        let sizes = [10.0, 12.0, 15.0, 19.0, 24.0, 30.0, 36.0, 40.0];
        let bent = [4010.0, 6030.0, 10150.0, 17650.0, 31200.0, 53900.0, 85700.0, 111800.0];
        let weighted = (0..8).map(|i| Observation { size: sizes[i], cost: bent[i], weight: 8.0 - i as f64 });
        let growth = Growth::fit(&weighted.collect::<Vec<_>>(), 1).unwrap();
        assert!(
            (growth.exponent() - 2.627461280).abs() < 1e-8 && (growth.r2 - 0.9999915671).abs() < 1e-9,
            "{growth:?}"
        );

        let mut noisy = [110.0, 130.0, 240.0, 350.0, 610.0, 850.0, 1400.0, 1550.0].into_iter();
        let growth = fit(sizes.map(|size| size as u32), |_| noisy.next().unwrap()).unwrap();
        assert!(
            (growth.exponent() - 1.987429188).abs() < 1e-8 && (growth.r2 - 0.9948931583).abs() < 1e-9,
            "{growth:?}"
        );
    }

    #[test]
    fn the_interval_holds_the_true_exponent_about_95_times_in_100() {
        let mut random = fastrand::Rng::with_seed(7);
        for top in [6, 12, 40] {
            let holds = |_: &u32| {
                let growth = fit(1..=top, |n| n * n * (0.4 * (random.f64() + random.f64() - 1.0)).exp()).unwrap();
                (growth.interval.0..=growth.interval.1).contains(&2.0)
            };
            let held = (0..200).filter(holds).count();
            assert!((180..200).contains(&held), "{held} of 200 up to {top}");
        }
    }

    #[test]
    fn a_constant_cost_has_exponent_zero() {
        let growth = fit(1..=20, |_| 7.0).unwrap();
        assert!(growth.exponent().abs() < 1e-9 && growth.interval.1 < 1e-9 && growth.r2 == 1.0, "{growth:?}");
    }

    #[test]
    fn too_few_sizes_with_a_cost_give_no_fit() {
        assert!(fit(1..=4, |n| n).is_none());
        assert!(fit(1..=20, |_| 0.0).is_none());
    }
}
