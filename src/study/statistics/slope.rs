//! The slope of cost against size on a log-log plot, through a quantile of the costs at each size.
//!
//! It describes the measured range and nothing beyond it. A model with lower-order terms would promise more, but on the
//! scattered costs of real sentences it extrapolates noise.

use std::ops::Range;

use super::bootstrap::bootstrap;
use super::line::Line;

/// A fit needs this many points.
pub(crate) const FEWEST_SIZES: usize = 5;
/// Small sizes are left out only while this many remain.
const AMPLE_SIZES: usize = 8;
/// A point of fewer cases than this weighs less in the fit. All others weigh alike, so that the many short sentences of
/// a corpus do not decide the slope for the long ones.
const AMPLE_CASES: usize = 5;
/// A case is resampled from at least so many.
const NEIGHBOURS: usize = 50;

/// The costs of the cases of one size.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sample {
    pub size: f64,
    pub costs: Vec<f64>,
    /// How many more cases met a limit. They count as costlier than all the others.
    pub cut: usize,
}

/// A quantile of the costs at one size, or at a few neighbouring ones.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Observation {
    pub size: f64,
    pub cost: f64,
}

/// A fitted power law.
#[derive(Clone, Debug)]
pub(crate) struct Slope {
    /// Of ln cost against ln size.
    pub line: Line,
    /// The 95% interval of the exponent.
    pub interval: Option<(f64, f64)>,
    /// The least and greatest size in the fit.
    pub range: (f64, f64),
}

impl Slope {
    pub fn exponent(&self) -> f64 {
        self.line.slope
    }

    /// The fitted cost.
    pub fn at(&self, size: f64) -> f64 {
        self.line.at(size.ln()).exp()
    }
}

/// Points of distinct, rising sizes, and the fit through the greater ones.
#[derive(Clone, Debug, Default)]
pub(crate) struct Curve {
    pub observations: Vec<Observation>,
    pub slope: Option<Slope>,
}

/// The cases behind one point.
struct Pool {
    ln_size: f64,
    sizes: (f64, f64),
    /// Rising. A case that met a limit has the greatest that is known.
    ln_costs: Vec<f64>,
}

/// The pools of rising sizes that a fit uses. Those under `from` or a quarter of the top are left out, since fixed costs weigh most
/// there; the top is a percentile, so that one very long sentence does not push all others out. So is the thin tail of
/// a corpus, where one odd sentence would be the median, and would pull hard on the line.
fn fitted(pools: &[Pool], from: f64) -> Range<usize> {
    let top = pools.get(pools.len().saturating_sub(1) * 9 / 10).map_or(0.0, |pool| pool.sizes.0);
    let first =
        pools.partition_point(|pool| pool.sizes.0 < from.max(top / 4.0)).min(pools.len().saturating_sub(AMPLE_SIZES));
    let end = pools.iter().rposition(|pool| pool.ln_costs.len() >= 3).map_or(0, |last| last + 1);
    let is_tail = end >= first + AMPLE_SIZES && 10 * cases(&pools[end..]) <= cases(&pools[first..]);
    first..if is_tail { end } else { pools.len() }
}

fn cases(pools: &[Pool]) -> usize {
    pools.iter().map(|pool| pool.ln_costs.len()).sum()
}

/// The two ranks, from 0, between which a quantile of `count` values lies, and how near it is to the second. This
/// choice (Hyndman and Fan's eighth) is about as often too low as too high, however few the values are.
fn ranks(count: usize, level: f64) -> (usize, usize, f64) {
    let place = ((count as f64 + 1.0 / 3.0) * level - 2.0 / 3.0).clamp(0.0, (count - 1) as f64);
    let place = (place * 1e9).round() / 1e9;
    (place.floor() as usize, place.ceil() as usize, place.fract())
}

impl Pool {
    /// Of neighbouring samples, whose costs are moved to their mean size along the exponent `trend`. It is `None` if
    /// limits hide the quantile.
    fn of(samples: &[Sample], level: f64, trend: f64) -> Option<Self> {
        let count: usize = samples.iter().map(Sample::len).sum();
        let ln_size = samples.iter().map(|sample| sample.len() as f64 * sample.size.ln()).sum::<f64>() / count as f64;
        let mut ln_costs = Vec::with_capacity(count);
        for sample in samples {
            // A cost of nothing has no logarithm, so it counts as half a unit.
            let ln_cost = |&cost: &f64| if cost > 0.0 { cost.ln() } else { 0.5f64.ln() };
            ln_costs.extend(sample.costs.iter().map(|cost| ln_cost(cost) + trend * (ln_size - sample.size.ln())));
        }
        ln_costs.sort_by(f64::total_cmp);
        let (known, greatest) = (ln_costs.len(), *ln_costs.last()?);
        ln_costs.resize(count, greatest);
        let sizes = (samples[0].size, samples[samples.len() - 1].size);
        (ranks(count, level).1 < known).then_some(Self { ln_size, sizes, ln_costs })
    }

    /// The point `[ln size, ln quantile, weight]` that it would have with these values as its logarithms of costs.
    fn point(&self, level: f64, values: &mut [f64]) -> [f64; 3] {
        let (low, high, share) = ranks(values.len(), level);
        let (below, &mut upper, _) = values.select_nth_unstable_by(high, f64::total_cmp);
        let lower = if low == high { upper } else { below.iter().copied().fold(f64::MIN, f64::max) };
        [self.ln_size, lower * (1.0 - share) + upper * share, self.ln_costs.len().min(AMPLE_CASES) as f64]
    }
}

/// The 95% interval of the slope of `line`, from resampling the cases. Each is drawn anew from those of its own and
/// neighbouring sizes, moved along the line. A median of draws from only three or four cases would vary more than the
/// true one does, and make the interval too wide.
fn interval(pools: &[Pool], level: f64, line: Line, seed: u64) -> Option<(f64, f64)> {
    let residuals = pools.iter().flat_map(|pool| pool.ln_costs.iter().map(|ln_cost| ln_cost - line.at(pool.ln_size)));
    let residuals: Vec<f64> = residuals.collect();
    let neighbours = |at: usize| {
        let around = |reach: usize| at.saturating_sub(reach)..(at + 1 + reach).min(pools.len());
        let near = (0..pools.len()).map(around).find(|near| cases(&pools[near.clone()]) >= NEIGHBOURS);
        let near = near.unwrap_or(0..pools.len());
        &residuals[cases(&pools[..near.start])..cases(&pools[..near.end])]
    };
    let (sources, mut drawn): (Vec<&[f64]>, _) = ((0..pools.len()).map(neighbours).collect(), Vec::new());
    bootstrap(line.slope, residuals.len(), seed, |random| {
        let point = |(pool, source): (&Pool, &&[f64])| {
            drawn.clear();
            drawn.extend(pool.ln_costs.iter().map(|_| line.at(pool.ln_size) + source[random.usize(..source.len())]));
            pool.point(level, &mut drawn)
        };
        let points: Vec<[f64; 3]> = pools.iter().zip(&sources).map(point).collect();
        Some(Line::through(points.iter().copied())?.slope)
    })
}

impl Sample {
    fn len(&self) -> usize {
        self.costs.len() + self.cut
    }

    /// Whether limits hide its median.
    pub fn is_hidden(&self) -> bool {
        2 * self.cut >= self.len()
    }
}

impl Curve {
    /// Through the median at each size. `samples` have distinct, rising sizes above zero. The curve ends before the
    /// first one whose median a limit hides, since the later ones that finished would be only the easy ones.
    pub fn of_medians(samples: &[Sample], seed: u64) -> Self {
        Self::of_medians_from(samples, 0.0, seed)
    }

    /// The same, with the sizes below `from` left out of the fit while enough remain.
    pub fn of_medians_from(samples: &[Sample], from: f64, seed: u64) -> Self {
        let has_cost = |sample: &&Sample| sample.cut > 0 || sample.costs.iter().any(|&cost| cost > 0.0);
        let pools = samples.iter().filter(has_cost).map_while(|one| Pool::of(std::slice::from_ref(one), 0.5, 0.0));
        let pools: Vec<Pool> = pools.collect();
        Self::through(&pools, fitted(&pools, from), 0.5, seed)
    }

    /// Through a high quantile, over the range of the fit through the `medians`. The quantile of a few cases would be
    /// too low, so neighbouring sizes are pooled until two cases or more lie above it.
    pub fn of_quantiles(samples: &[Sample], level: f64, medians: &Slope, seed: u64) -> Self {
        let (least, (from, to)) = ((2.0 / (1.0 - level)).round() as usize, medians.range);
        let mut rest =
            &samples[samples.partition_point(|one| one.size < from)..samples.partition_point(|one| one.size <= to)];
        let mut pools = Vec::new();
        let count = |samples: &[Sample]| samples.iter().map(Sample::len).sum::<usize>();
        while let Some(end) = (1..=rest.len()).find(|&end| count(&rest[..end]) >= least) {
            let pooled;
            (pooled, rest) = rest.split_at(if count(&rest[end..]) < least { rest.len() } else { end });
            let Some(pool) = Pool::of(pooled, level, medians.exponent()) else { break };
            pools.push(pool);
        }
        Self::through(&pools, 0..pools.len(), level, seed)
    }

    fn through(pools: &[Pool], range: Range<usize>, level: f64, seed: u64) -> Self {
        let all: Vec<[f64; 3]> = pools.iter().map(|pool| pool.point(level, &mut pool.ln_costs.clone())).collect();
        let fitted = &pools[range.clone()];
        let line = Line::through(all[range].iter().copied()).filter(|_| fitted.len() >= FEWEST_SIZES);
        let slope = line.map(|line| Slope {
            line,
            interval: interval(fitted, level, line, seed),
            range: (fitted[0].sizes.0, fitted[fitted.len() - 1].sizes.1),
        });
        let observation = |(pool, point): (&Pool, &[f64; 3])| Observation {
            size: if pool.sizes.0 == pool.sizes.1 { pool.sizes.0 } else { pool.ln_size.exp() },
            cost: point[1].exp(),
        };
        Self { observations: pools.iter().zip(&all).map(observation).collect(), slope }
    }

    /// Its points within the range of the fit.
    pub fn fitted(&self) -> &[Observation] {
        let (from, to) = self.slope.as_ref().map_or((0.0, 0.0), |slope| slope.range);
        let all = &self.observations;
        &all[all.partition_point(|point| point.size < from)..all.partition_point(|point| point.size <= to)]
    }

    /// The slopes over the lower half of those points, and over the upper half.
    pub fn halves(&self) -> Option<[f64; 2]> {
        let slope = |points: &[Observation]| {
            Some(Line::through(points.iter().map(|point| [point.size.ln(), point.cost.ln(), 1.0]))?.slope)
        };
        let (points, middle) = (self.fitted(), self.fitted().len() / 2);
        Some([slope(points.get(..=middle)?)?, slope(&points[middle..])?])
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use fastrand::Rng;

    use super::*;

    /// How many sentences of the test part of UD English-EWT have 1, 2, … 60 words.
    const LENGTHS: [usize; 60] = [
        151, 138, 154, 99, 101, 116, 111, 125, 79, 90, 78, 62, 75, 60, 60, 52, 46, 43, 42, 33, 30, 31, 20, 29, 27, 26,
        18, 17, 21, 14, 13, 10, 8, 10, 9, 6, 7, 5, 3, 4, 4, 7, 8, 3, 2, 6, 1, 2, 4, 1, 0, 2, 1, 4, 0, 0, 3, 0, 0, 0,
    ];

    type Noise = fn(&mut Rng, f64) -> f64;

    fn normal(random: &mut Rng) -> f64 {
        (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (std::f64::consts::TAU * random.f64()).cos()
    }

    /// Factors on a cost: log-normal; wider for short sentences; and with a fifth of the sentences rejected early.
    const NOISES: [Noise; 3] = [
        |random, _| (0.6 * normal(random)).exp(),
        |random, length| (3.0 / length.sqrt() * normal(random)).exp(),
        |random, _| (0.4 * normal(random)).exp() * if random.f64() < 0.2 { random.f64().powi(2) } else { 1.0 },
    ];

    /// A corpus with real lengths, whose costs grow with the exponent 2.5.
    fn simulated(random: &mut Rng, sentences: usize, noise: Noise) -> Vec<Sample> {
        let lengths: Vec<usize> = (1..).zip(LENGTHS).flat_map(|(length, times)| vec![length; times]).collect();
        let mut costs = BTreeMap::<usize, Vec<f64>>::new();
        for _ in 0..sentences {
            let length = lengths[random.usize(..lengths.len())];
            costs.entry(length).or_default().push(30.0 * (length as f64).powf(2.5) * noise(random, length as f64));
        }
        costs.into_iter().map(|(length, costs)| Sample { size: length as f64, costs, cut: 0 }).collect()
    }

    fn covers(slope: &Slope) -> bool {
        slope.interval.is_some_and(|(low, high)| (low..=high).contains(&2.5))
    }

    #[test]
    fn the_interval_holds_the_true_exponent_about_95_times_in_100() {
        let (mut random, mut total) = (Rng::with_seed(7), 0);
        for (sentences, noise) in [60, 500].into_iter().flat_map(|sentences| NOISES.map(|noise| (sentences, noise))) {
            let holds = |&seed: &u64| {
                covers(&Curve::of_medians(&simulated(&mut random, sentences, noise), seed).slope.unwrap())
            };
            let held = (0..200).filter(holds).count();
            assert!((176..=198).contains(&held), "{held} of 200 with {sentences} sentences");
            total += held;
        }
        assert!((1110..=1170).contains(&total), "{total} of 1200");
    }

    #[test]
    fn a_high_quantile_does_not_shrink_where_long_sentences_are_few() {
        let mut random = Rng::with_seed(7);
        let fit = |seed| {
            let samples = simulated(&mut random, 500, NOISES[0]);
            Curve::of_quantiles(&samples, 0.9, &Curve::of_medians(&samples, seed).slope.unwrap(), seed).slope.unwrap()
        };
        let slopes: Vec<Slope> = (0..200).map(fit).collect();
        let mean = slopes.iter().map(Slope::exponent).sum::<f64>() / 200.0;
        let held = slopes.iter().filter(|slope| covers(slope)).count();
        assert!((mean - 2.5).abs() < 0.04 && (180..=198).contains(&held), "{mean}, {held} of 200");
    }

    /// From `scipy.stats.linregress` on the logarithms.
    #[test]
    fn a_fit_agrees_with_scipy() {
        let sizes = [10.0, 12.0, 15.0, 19.0, 24.0, 30.0, 36.0, 40.0];
        let costs = [110.0, 130.0, 240.0, 350.0, 610.0, 850.0, 1400.0, 1550.0];
        let samples = sizes.into_iter().zip(costs).map(|(size, cost)| Sample { size, costs: vec![cost], cut: 0 });
        let line = Curve::of_medians(&samples.collect::<Vec<_>>(), 1).slope.unwrap().line;
        assert!((line.slope - 1.987429188).abs() < 1e-8 && (line.r2 - 0.9948931583).abs() < 1e-9, "{line:?}");
    }

    #[test]
    fn a_curve_ends_where_limits_hide_the_median() {
        let curve = |hidden: u32| {
            let sample =
                |size: u32| Sample { size: size.into(), costs: vec![7.0; 2], cut: if size == hidden { 2 } else { 1 } };
            Curve::of_medians(&(1..=20).map(sample).collect::<Vec<_>>(), 1)
        };
        let slope = curve(9).slope.unwrap();
        assert!(slope.range == (1.0, 8.0) && slope.exponent().abs() < 1e-9 && slope.line.r2 == 1.0, "{slope:?}");
        assert!(curve(5).slope.is_none());
    }
}
