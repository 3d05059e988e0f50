//! From costs to exponents, and to a verdict on the bound.

use super::measure::{Measure, Point};
use super::sweep::samples;
use crate::grammar::{Bound, Engine};
use crate::report::Record;
use crate::report::cell::Answer;
use crate::study::statistics::{Curve, FEWEST_SIZES, Slope, asymptotic_exponent};
use crate::text::scientific;

/// The quantile that stands for the worst case where wildcards cannot.
const HIGH_QUANTILE: f64 = 0.9;
/// How far above the bound's exponent a cost may seem to grow. A count keeps a trace of its lower-order terms, and time
/// also rises as a chart outgrows the caches.
const COUNT_MARGIN: f64 = 0.15;
const TIME_MARGIN: f64 = 0.35;
/// A slope that is falling is not excused if it is headed this far above the bound's exponent.
const FLAGRANT: f64 = 0.75;

/// Which costs a curve goes through.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Basis {
    Median,
    Percentile,
    Wildcards,
    Mean,
}

impl Basis {
    pub fn name(self) -> &'static str {
        ["median", "percentile_90", "wildcards", "mean"][self as usize]
    }

    pub fn title(self) -> &'static str {
        ["median", "90th percentile", "wildcards", "mean"][self as usize]
    }
}

#[derive(Clone)]
pub(super) struct Trend {
    pub basis: Basis,
    pub curve: Curve,
    /// The exponent towards which it is headed, if it is free of noise.
    pub asymptote: Option<f64>,
}

/// A sentence's cost beside the bound for its length.
#[derive(Clone, Copy)]
pub(super) struct Use {
    pub length: usize,
    pub cost: f64,
    /// Of the cost divided by the bound, with its constants.
    pub log10_share: f64,
}

pub(super) struct Fit {
    pub engine: Engine,
    pub measure: Measure,
    pub typical: Trend,
    pub worst: Option<Trend>,
    /// The exponent of the paper's bound.
    pub bound: Option<f64>,
    /// For time, the judged exponent of the steps, if they are within the bound. Time may grow as fast as they do.
    steps_exponent: Option<f64>,
    pub costliest: Option<Use>,
    pub costliest_wildcards: Option<Use>,
    pub warnings: Vec<String>,
}

impl Trend {
    /// Through the median cost of `points` at each length. The fit begins no earlier than `from`, if that leaves enough.
    fn new(basis: Basis, points: &[Point], measure: Measure, from: f64, seed: u64) -> Self {
        let samples = samples(points, measure);
        let curve = Curve::of_medians_from(&samples, from, seed);
        let is_exact =
            measure != Measure::Time && samples.iter().all(|one| one.costs.iter().all(|&cost| cost == one.costs[0]));
        Self { basis, asymptote: asymptotic_exponent(&curve).filter(|_| is_exact), curve }
    }

    pub fn slope(&self) -> Option<&Slope> {
        self.curve.slope.as_ref()
    }
}

impl Use {
    fn costliest(points: &[Point], measure: Measure, bound: &Bound) -> Option<Self> {
        // For one word the powers of n vanish, and only the constant factor that a bound hides is left.
        let finished = points.iter().filter(|point| point.is_finished() && point.case.length > 1);
        let point = finished.max_by_key(|point| point.costs.of(measure) as u64)?;
        let (length, cost) = (point.case.length, point.costs.of(measure));
        let allowed = match measure {
            Measure::Items => bound.log10_space(length as f64),
            Measure::Steps => bound.log10_time(length as f64),
            Measure::Time => return None,
        };
        Some(Self { length, cost, log10_share: cost.log10() - allowed }).filter(|_| cost > 0.0 && allowed.is_finite())
    }

    /// The share for a CSV file. It may be far below the least `f64`.
    fn share(self) -> String {
        let (mantissa, power) = scientific(self.log10_share, 5);
        format!("{mantissa}e{power}")
    }
}

/// Why the wildcards are no worst case for these sentences, if they are not.
fn objection(wildcards: &[Point], sentences: &[Point], measure: Measure, typical: &Slope) -> Option<&'static str> {
    // Time is too noisy to compare sentence by sentence, so it follows the steps.
    let measure = if measure == Measure::Time { Measure::Steps } else { measure };
    let curve = Curve::of_medians(&samples(wildcards, measure), 0);
    let reaches = curve.slope.as_ref().is_some_and(|slope| slope.range.1 >= (typical.range.1 / 2.0).min(20.0));
    let is_costlier = |point: &Point| {
        let length = point.case.length as f64;
        let no_shorter = curve.observations.iter().find(|wildcards| wildcards.size >= length);
        length >= typical.range.0 && no_shorter.is_some_and(|wildcards| point.costs.of(measure) > 1.01 * wildcards.cost)
    };
    if wildcards.is_empty() {
        Some("it stops at the fewest long arcs that give an analysis, and wildcards seldom need any")
    } else if !reaches {
        Some("wildcards run out of budget after a few words")
    } else {
        sentences.iter().any(is_costlier).then_some("some sentences cost more than wildcards do")
    }
}

impl Fit {
    /// Of cost against length. Both lists of points are sorted by it.
    pub fn by_length(
        engine: Engine,
        measure: Measure,
        [sentences, wildcards]: [&[Point]; 2],
        bound: &Bound,
        seed: u64,
    ) -> Self {
        let typical = Trend::new(Basis::Median, sentences, measure, 0.0, seed);
        let mut fit = Self::new(engine, measure, typical, bound.exponents());
        fit.costliest = Use::costliest(sentences, measure, bound);
        fit.costliest_wildcards = Use::costliest(wildcards, measure, bound);
        if measure == Measure::Time {
            let steps = Self::by_length(engine, Measure::Steps, [sentences, wildcards], bound, seed);
            fit.steps_exponent =
                steps.judged().slope().filter(|_| steps.is_within() == Some(true)).map(Slope::exponent);
        }
        let Some(typical) = fit.typical.slope() else { return fit };
        match objection(wildcards, sentences, measure, typical) {
            None => fit.worst = Some(Trend::new(Basis::Wildcards, wildcards, measure, typical.range.0, seed)),
            Some(why) => {
                let samples = samples(sentences, measure);
                let curve = Curve::of_quantiles(&samples, HIGH_QUANTILE, typical, seed);
                let instead = if samples.iter().all(|sample| sample.costs.len() <= 1) {
                    fit.worst = Some(fit.typical.clone());
                    "the sentences themselves are judged"
                } else if curve.slope.is_some() {
                    fit.worst = Some(Trend { basis: Basis::Percentile, curve, asymptote: None });
                    "the worst case is the 90th percentile"
                } else {
                    "too few sentences finished to give a 90th percentile, so the median is judged"
                };
                fit.warnings.push(format!("{why}; {instead}"));
            }
        }
        fit.warnings.extend(fit.comparison());
        fit
    }

    /// With no worst case yet. `bounds` are the exponents of space and of time.
    pub fn new(engine: Engine, measure: Measure, typical: Trend, bounds: Option<[f64; 2]>) -> Self {
        let bound = bounds.map(|[space, time]| if measure == Measure::Items { space } else { time });
        let warnings = doubts(&typical.curve, measure);
        Self {
            engine,
            measure,
            typical,
            worst: None,
            bound,
            steps_exponent: None,
            costliest: None,
            costliest_wildcards: None,
            warnings,
        }
    }

    /// The curve that is held against the bound.
    pub fn judged(&self) -> &Trend {
        self.worst.as_ref().filter(|worst| worst.slope().is_some()).unwrap_or(&self.typical)
    }

    /// Whether `trend` is shown to grow faster than the bound.
    fn outgrows(&self, trend: &Trend) -> Option<bool> {
        let (bound, slope) = self.bound.zip(trend.slope())?;
        let least = slope.interval.map_or(slope.exponent(), |interval| interval.0);
        let most = match self.measure {
            Measure::Time => bound.max(self.steps_exponent.unwrap_or(0.0)) + TIME_MARGIN,
            _ => bound + COUNT_MARGIN,
        };
        Some(trend.asymptote.map_or(least, |asymptote| asymptote.min(least)) > most)
    }

    /// Whether the costliest sentences, wildcards included, cost less than the bound with its constants.
    fn is_below(&self) -> bool {
        self.costliest.is_some()
            && self.costliest.iter().chain(&self.costliest_wildcards).all(|used| used.log10_share < 0.0)
    }

    /// Whether the wildcards' slope is still falling, at a cost below the bound. A long rule fits only into a long span,
    /// so the chart of a treebank's grammar at first grows faster than it will in the end.
    pub fn is_settling(&self) -> bool {
        let judged = self.judged();
        let is_falling = judged.curve.halves().is_some_and(|[lower, upper]| upper < lower - 0.05);
        let is_flagrant =
            judged.asymptote.zip(self.bound).is_some_and(|(asymptote, bound)| asymptote > bound + FLAGRANT);
        judged.basis == Basis::Wildcards && is_falling && self.is_below() && !is_flagrant
    }

    pub fn is_within(&self) -> Option<bool> {
        // One pause of the machine spoils the time of the wildcards, so there the sentences must agree.
        let is_doubtful = self.measure == Measure::Time && self.outgrows(&self.typical) == Some(false);
        Some(!self.outgrows(self.judged())? || self.is_settling() || is_doubtful)
    }

    /// What a reader would wonder at, in the exponents beside each other and beside the bound.
    fn comparison(&self) -> Option<String> {
        let (typical, worst) = self.typical.slope().zip(self.judged().slope())?;
        if self.measure == Measure::Time {
            None
        } else if self.is_within() == Some(false) {
            let but = ", though they stay below the bound itself, with its constants";
            let name = self.measure.name();
            Some(format!(
                "the {name} outgrow the bound's exponent in this range{}",
                if self.is_below() { but } else { "" }
            ))
        } else {
            let why = "the median cost is lower than the worst case but rises more steeply, since longer sentences \
                       fill more of the chart";
            typical.interval.is_some_and(|(low, _)| low > worst.exponent() + 0.1).then(|| why.into())
        }
    }

    pub fn record(&self) -> Record {
        let fitted = |record: Record, prefix: &str, slope: Option<&Slope>| {
            record
                .decimal(&format!("{prefix}exponent"), slope.map(Slope::exponent))
                .interval(&format!("{prefix}ci"), slope.and_then(|slope| slope.interval))
                .decimal(&format!("{prefix}r2"), slope.map(|slope| slope.line.r2))
        };
        let (typical, worst) = (self.typical.slope(), self.worst.as_ref().and_then(Trend::slope));
        let record = Record::default().value("engine", self.engine).value("measure", self.measure.name());
        let record = fitted(record, "", typical)
            .decimal("bound_exponent", self.bound)
            .optional("within_bound", self.is_within().map(Answer::from));
        fitted(record, "worst_", worst)
            .decimal("fitted_from", typical.map(|slope| slope.range.0))
            .decimal("fitted_to", typical.map(|slope| slope.range.1))
            .value("warning", self.warnings.join("; "))
            .optional("judged", self.is_within().map(|_| self.judged().basis.name()))
            .decimal("worst_fitted_from", worst.map(|slope| slope.range.0))
            .decimal("worst_fitted_to", worst.map(|slope| slope.range.1))
            .decimal("asymptotic_exponent", self.typical.asymptote)
            .decimal("worst_asymptotic_exponent", self.worst.as_ref().and_then(|worst| worst.asymptote))
            .optional("costliest_tokens", self.costliest.map(|used| used.length))
            .decimal("costliest_cost", self.costliest.map(|used| used.cost))
            .optional("bound_share", self.costliest.map(Use::share))
            .decimal("log10_bound_share", self.costliest.map(|used| used.log10_share))
            .optional("wildcards_bound_share", self.costliest_wildcards.map(Use::share))
    }
}

/// Reasons to trust a fit less.
fn doubts(curve: &Curve, measure: Measure) -> Vec<String> {
    let Some(slope) = &curve.slope else {
        let sizes = curve.observations.len();
        return vec![format!(
            "too few lengths or sizes: a fit needs {FEWEST_SIZES}, and only {sizes} could be measured"
        )];
    };
    let ((least, most), mut doubts) = (slope.range, Vec::new());
    let is_wide = slope.interval.is_none_or(|(low, high)| high - low > 1.0);
    if most < 3.0 * least || most < 16.0 {
        doubts.push(format!("the range from {least} to {most} is too short to trust an exponent"));
    }
    if measure == Measure::Time && (slope.line.r2 < 0.9 || is_wide || slope.at(most) < 10.0) {
        doubts.push("the times are too noisy at these sizes; trust the steps".into());
    } else if is_wide {
        doubts.push("the costs scatter widely around a straight line, or bend away from it".into());
    }
    doubts
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grammar::Status;
    use crate::study::complexity::measure::Costs;
    use crate::study::complexity::sentences::{Case, Content};

    fn points(each: usize, cost: impl Fn(f64, usize) -> f64) -> Vec<Point> {
        let point = |(length, number): (usize, usize)| Point {
            case: Case { number, file: "".into(), line: 0, length, content: Content::Wildcards },
            status: Status::Accepted,
            detail: String::new(),
            is_cut: false,
            long: None,
            costs: Costs([cost(length as f64, number); 3]),
        };
        (1..=60).flat_map(|length| (0..each).map(move |number| (length, number))).map(point).collect()
    }

    fn verdict(sentences: &[Point], wildcards: &[Point]) -> (Basis, Option<bool>) {
        let grammar = crate::notation::Source::new("", "%formalism dg\n%start X\nX(X* # X*)\nX: x\n");
        let bound = crate::load::Loaded::from_source(grammar, None).unwrap().grammar.bound();
        let fit = Fit::by_length(Engine::Paper, Measure::Steps, [sentences, wildcards], &bound, 0);
        (fit.judged().basis, fit.is_within())
    }

    #[test]
    fn the_worst_case_is_judged_and_not_a_typical_cost_that_catches_up_with_it() {
        let sentences = points(1, |n, _| n.powi(4));
        assert_eq!(verdict(&sentences, &points(1, |n, _| 60.0 * n.powi(3))), (Basis::Wildcards, Some(true)));
        assert_eq!(verdict(&sentences, &sentences), (Basis::Wildcards, Some(false)));
    }

    #[test]
    fn a_slope_that_is_falling_to_the_bound_is_within_it() {
        let verdict = |power: i32| {
            let wildcards = points(1, |n, _| n.powi(power) * (-20.0 / n).exp());
            let wildcards = &wildcards[9..];
            verdict(wildcards, wildcards).1
        };
        assert_eq!([3, 4].map(verdict), [Some(true), Some(false)]);
    }

    #[test]
    fn wildcards_that_cost_less_than_sentences_are_no_worst_case() {
        let sentences = points(10, |n, number| n.powi(4) * (1.0 + number as f64));
        assert_eq!(verdict(&sentences, &points(1, |n, _| n.powi(3))), (Basis::Percentile, Some(false)));
    }
}
