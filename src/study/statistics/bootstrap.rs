//! Confidence intervals from resampling (Efron's bootstrap).

use fastrand::Rng;
use statrs::distribution::{ContinuousCDF, StudentsT};

const REPLICATES: usize = 400;

/// The 95% interval of `estimate`, which was made from `cases` independent cases. `replicate` makes it anew from a
/// random resample. The interval is Student's, around the estimate, with the deviation of the replicates.
pub(crate) fn bootstrap(
    estimate: f64,
    cases: usize,
    seed: u64,
    mut replicate: impl FnMut(&mut Rng) -> Option<f64>,
) -> Option<(f64, f64)> {
    let (student, mut random) = (StudentsT::new(0.0, 1.0, cases.checked_sub(2)? as f64).ok()?, Rng::with_seed(seed));
    let replicates: Vec<f64> = (0..REPLICATES).filter_map(|_| replicate(&mut random)).collect();
    let mean = replicates.iter().sum::<f64>() / replicates.len() as f64;
    let variance = replicates.iter().map(|one| (one - mean).powi(2)).sum::<f64>() / (replicates.len() as f64 - 1.0);
    let radius = student.inverse_cdf(0.975) * variance.sqrt();
    (replicates.len() > 1).then_some((estimate - radius, estimate + radius))
}
