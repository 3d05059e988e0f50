//! The plots of a study of complexity, each with its caption.

use super::fits::{Fit, Trend};
use super::long_arcs::{Group, Kind};
use super::measure::Measure;
use crate::grammar::Engine;
use crate::page::plot::{Axis, Plot, Point, Scale, Series, Style, Trace};

/// A bound's exponent above this would be drawn as an upright line.
const STEEPEST_DRAWN: f64 = 12.0;

fn style(engine: Engine, is_worst: bool) -> Style {
    Style::nth(usize::from(engine == Engine::Paper) + 2 * usize::from(is_worst))
}

/// `by` ends the names of their files, and `variable` their titles.
pub(super) fn of_fits(fits: &[Fit], by: &str, x: &str, variable: &str) -> Vec<(Plot, String)> {
    let plot = |(measure, title, unit): (Measure, &str, &str)| {
        let (own, mut series) = (fits.iter().filter(|fit| fit.measure == measure), Vec::new());
        for fit in own.clone() {
            series.extend(trend(&fit.typical, fit.engine, false));
            let worst = fit.worst.iter().filter(|worst| worst.basis != fit.typical.basis);
            series.extend(worst.flat_map(|worst| trend(worst, fit.engine, true)));
        }
        let mut caption = "Lines show the fits over the range that they use, and the legend their slopes.".to_owned();
        let judged = own.rev().find_map(|fit| fit.bound.zip(fit.judged().slope()));
        if let Some((bound, slope)) = judged.filter(|&(bound, _)| bound <= STEEPEST_DRAWN) {
            let (from, to) = slope.range;
            let line = [from, to].map(|size| Point::at(size, slope.at(from).log10() + bound * (size / from).log10()));
            series.push(Series::new(format!("slope of the bound: {bound}"), Style::NEUTRAL, Trace::Guide, line));
            caption += " The dashes have the bound’s slope, but not its height.";
        }
        let (name, title) = (format!("{}-by-{by}", measure.name()), format!("{title} against {variable}"));
        (Plot { name, title, x: Axis::new(x, Scale::Log), y: Axis::new(unit, Scale::Powers), series }, caption)
    };
    [(Measure::Steps, "Steps", "Steps"), (Measure::Items, "Items", "Items"), (Measure::Time, "Time", "Microseconds")]
        .map(plot)
        .into()
}

fn trend(trend: &Trend, engine: Engine, is_worst: bool) -> [Series; 2] {
    let exponent = trend.slope().map_or(String::new(), |slope| format!(": {:.2}", slope.exponent()));
    let line = trend
        .slope()
        .into_iter()
        .flat_map(|slope| [slope.range.0, slope.range.1].map(|size| Point::at(size, slope.at(size).log10())));
    let points = trend.curve.observations.iter().map(|one| Point::at(one.size, one.cost.log10()));
    let (label, style) = (format!("{engine}, {}{exponent}", trend.basis.title()), style(engine, is_worst));
    [Series::new(label, style, Trace::Markers, points), Series::new("", style, Trace::Line, line)]
}

pub(super) fn of_long_arcs(groups: &[Group]) -> [(Plot, String); 2] {
    let plot = |kind: Kind, name: &str, x: &str| {
        let series = [Engine::Fast, Engine::Paper].map(|engine| {
            let own = groups.iter().filter(|group| (group.engine, group.kind) == (engine, kind));
            let points =
                own.filter_map(|group| Some(Point::at(group.long.into(), group.costs?.of(Measure::Steps).log10())));
            Series::new(engine.to_string(), style(engine, false), Trace::Curve, points)
        });
        let (title, y) =
            (format!("Steps against the long arcs {}", kind.name()), Axis::new("Steps (median)", Scale::Powers));
        Plot { name: name.into(), title, x: Axis::new(x, Scale::Linear), y, series: series.into() }
    };
    [
        (
            plot(Kind::Needed, "steps-by-long-arcs", "Fewest long arcs in any analysis of the sentence"),
            "Accepted sentences only. Those that need more long arcs tend to be longer; the table’s last column allows for that.".into(),
        ),
        (
            plot(Kind::Allowed, "steps-by-allowed-long-arcs", "Most long arcs in a counted analysis (--count-long)"),
            "The same few sentences at each point, with their analyses counted.".into(),
        ),
    ]
}
