//! From costs to exponents, and to a verdict on the bound.

use std::collections::BTreeMap;

use super::measure::Point;
use crate::grammar::Engine;
use crate::report::Record;
use crate::report::cell::Answer;
use crate::study::statistics::{FEWEST_SIZES, Growth, Observation};

pub(super) const MEASURES: [&str; 3] = ["items", "steps", "time"];

/// How far above the bound an interval may begin. A count keeps a trace of its lower-order terms, and time also rises
/// as a chart outgrows the caches.
const TOLERANCES: [f64; 3] = [0.15, 0.15, 0.35];
/// An exponent this far above the bound breaks it, however wide its interval is.
const FLAGRANT: f64 = 1.0;
/// An exponent this far from the slope at the top of the range is worth a warning.
const EXTRAPOLATED: f64 = 0.25;
/// The median at a size is that of its first so many sentences.
const KEPT: usize = 1001;

const OUTGROWN: &str = "a cost outgrows the bound's exponent in this range. That does not yet refute the bound, whose \
                        constant is for the whole grammar: longer sentences use more of it";

/// The costs at each size. A sentence that met a limit counts as endless.
#[derive(Default)]
pub(super) struct Costs(BTreeMap<u64, AtSize>);

#[derive(Default)]
struct AtSize {
    kept: Vec<[f64; 3]>,
    most: [f64; 3],
    cut: u64,
}

/// The costs that one curve goes through, and its fit.
pub(super) struct Curve {
    pub observations: Vec<Observation>,
    pub growth: Option<Growth>,
}

pub(super) struct Fit {
    pub engine: Engine,
    /// Its place in [`MEASURES`].
    pub measure: usize,
    /// Through the median, and through the greatest cost, at each size.
    pub typical: Curve,
    pub worst: Curve,
    pub bound: Option<f64>,
    pub warnings: Vec<String>,
}

impl Costs {
    pub fn add(&mut self, size: f64, point: &Point) {
        let (at, costs) =
            (self.0.entry(size as u64).or_default(), if point.is_cut { [f64::INFINITY; 3] } else { point.costs });
        at.kept.extend((at.kept.len() < KEPT).then_some(costs));
        at.most = std::array::from_fn(|measure| at.most[measure].max(costs[measure]));
        at.cut += u64::from(point.is_cut);
    }

    /// A curve ends before the first size at which a limit hides its cost, since the later ones that finished would be
    /// only the easy ones.
    fn curve(&self, seed: u64, cost: impl Fn(&AtSize) -> f64) -> Curve {
        let all = self.0.iter().map(|(&size, at)| Observation {
            size: size as f64,
            cost: cost(at),
            weight: at.kept.len() as f64,
        });
        let observations: Vec<Observation> = all.take_while(|observation| observation.cost.is_finite()).collect();
        Curve { growth: Growth::fit(&observations, seed), observations }
    }

    /// `bounds` are the exponents of space and of time.
    pub fn fit(&self, engine: Engine, bounds: Option<[f64; 2]>, seed: u64) -> [Fit; 3] {
        std::array::from_fn(|measure| {
            let median = |at: &AtSize| {
                let mut costs: Vec<f64> = at.kept.iter().map(|costs| costs[measure]).collect();
                *costs.select_nth_unstable_by(at.kept.len() / 2, f64::total_cmp).1
            };
            let (typical, worst) = (self.curve(seed, median), self.curve(seed, |at| at.most[measure]));
            let warnings = self.warnings(&typical, MEASURES[measure]);
            let bound = bounds.map(|bounds| bounds[measure.min(1)]);
            let mut fit = Fit { engine, measure, typical, worst, bound, warnings };
            fit.warnings.extend((fit.is_within() == Some(false)).then(|| OUTGROWN.into()));
            fit
        })
    }

    fn warnings(&self, typical: &Curve, measure: &str) -> Vec<String> {
        let mut warnings = Vec::new();
        if let Some((first, _)) = self.0.iter().find(|(_, at)| at.cut > 0) {
            let cut: u64 = self.0.values().map(|at| at.cut).sum();
            warnings.push(format!(
                "limits cut off the top: {cut} met one, from size {first} on; see --max-work and --max-tokens"
            ));
        }
        let Some(growth) = &typical.growth else {
            let sizes = typical.observations.len();
            return [
                vec![format!("too few lengths or sizes: a fit needs {FEWEST_SIZES}, and there are {sizes}")],
                warnings,
            ]
            .concat();
        };
        let ((least, most), (low, high)) = (growth.range, growth.interval);
        if most < 3.0 * least || most < 16.0 {
            warnings.push(format!("the range from {least} to {most} is too short to trust an exponent"));
        }
        if measure != "time" && (growth.exponent() - growth.last_slope()).abs() > EXTRAPOLATED {
            let slope = growth.last_slope();
            warnings.push(format!(
                "the {measure} still bend at {most}, where their slope is {slope:.2}; their exponent is an extrapolation"
            ));
        }
        if measure == "time" && (growth.r2 < 0.9 || high - low > 1.0 || growth.at(most) < 10.0) {
            warnings.push("the timer is too noisy at these sizes; trust the steps".into());
        } else if high - low > 1.0 {
            warnings.push("the costs scatter widely around the fit".into());
        }
        warnings
    }
}

impl Fit {
    /// Whether the cost is not shown to grow faster than the bound. That is one on the worst case, and the typical cost
    /// may grow faster while it catches up. But one pause of the machine spoils a greatest time, so there both must agree.
    pub fn is_within(&self) -> Option<bool> {
        let (bound, typical) = self.bound.zip(self.typical.growth.as_ref())?;
        let worst = self.worst.growth.as_ref().unwrap_or(typical);
        let is_above = |growth: &Growth| growth.interval.0 > bound + TOLERANCES[self.measure];
        Some(match MEASURES[self.measure] {
            "time" => !(is_above(worst) && is_above(typical)),
            _ => !is_above(worst) && worst.exponent().min(typical.exponent()) <= bound + FLAGRANT,
        })
    }

    pub fn record(&self) -> Record {
        let curve = |record: Record, prefix: &str, curve: &Curve| {
            let growth = curve.growth.as_ref();
            let record = record.decimal(&format!("{prefix}exponent"), growth.map(Growth::exponent));
            record
                .interval(&format!("{prefix}ci"), growth.map(|growth| growth.interval))
                .decimal(&format!("{prefix}r2"), growth.map(|growth| growth.r2))
        };
        let record = Record::default().value("engine", self.engine).value("measure", MEASURES[self.measure]);
        let record = curve(record, "", &self.typical)
            .decimal("bound_exponent", self.bound)
            .optional("within_bound", self.is_within().map(Answer::from));
        let (from, to) = self.typical.growth.as_ref().map(|growth| growth.range).unzip();
        curve(record, "worst_", &self.worst)
            .decimal("fitted_from", from)
            .decimal("fitted_to", to)
            .value("warning", self.warnings.join("; "))
    }

    /// The engine, the measure, the exponent and the interval of each curve, the bound and the verdict.
    pub fn cells(&self) -> [String; 8] {
        let exponent = |curve: &Curve| curve.growth.as_ref().map(|growth| format!("{:.2}", growth.exponent()));
        let interval = |curve: &Curve| {
            curve.growth.as_ref().map(|growth| format!("{:.2} to {:.2}", growth.interval.0, growth.interval.1))
        };
        let (bound, within) =
            (self.bound.map(|bound| bound.to_string()), self.is_within().map(|holds| Answer::from(holds).to_string()));
        [
            Some(self.engine.to_string()),
            Some(MEASURES[self.measure].into()),
            exponent(&self.typical),
            interval(&self.typical),
            exponent(&self.worst),
            interval(&self.worst),
            bound,
            within,
        ]
        .map(|cell| cell.unwrap_or("-".into()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn verdicts(power: i32) -> [Option<bool>; 3] {
        let mut costs = Costs::default();
        for size in (1..=60).map(f64::from) {
            let mut point = Point::default();
            point.costs = [size * size, size.powi(power) + 20.0 * size * size, 50.0 * size.powi(power)];
            costs.add(size, &point);
        }
        costs.fit(Engine::Paper, Some([2.0, 3.0]), 0).map(|fit| fit.is_within())
    }

    #[test]
    fn a_typical_cost_that_catches_up_with_the_worst_case_is_within_the_bound() {
        let mut costs = Costs::default();
        for size in (1..=60).map(f64::from) {
            for cost in [size.powi(4), size.powi(4), 60.0 * size.powi(3)] {
                let mut point = Point::default();
                point.costs = [cost; 3];
                costs.add(size, &point);
            }
        }
        assert_eq!(
            costs.fit(Engine::Paper, Some([2.0, 3.0]), 0).map(|fit| fit.is_within()),
            [false, true, true].map(Some)
        );
    }

    #[test]
    fn a_series_that_outgrows_its_bound_is_not_within_it() {
        assert_eq!(verdicts(3), [Some(true); 3]);
        assert_eq!(verdicts(4), [Some(true), Some(false), Some(false)]);
    }
}
