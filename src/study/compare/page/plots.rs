//! The plots of one treebank, or of the means over several, each with its caption.

use crate::page::plot::{Axis, Plot, Point, Scale, Series, Style, Trace};
use crate::report::Totals;
use crate::run::{ambiguity_points, binned, coverage_points};
use crate::study::compare::cell::Stage;
use crate::study::compare::measures::{AMBIGUITY, CEILING, Measure, SHUFFLES};
use crate::study::compare::standings::Entry;
use crate::study::compare::view::View;

fn merit_axis(view: View) -> Axis {
    Axis::new(if view.has_gold() { "Corpus trees found (gold coverage)" } else { "Sentences accepted" }, Scale::Share)
}

/// The points of one formalism along the ladder, each with the names of the rungs that lie there.
fn ladder(view: View, top: usize, against: &Measure) -> (Vec<Point>, Vec<String>) {
    let (mut points, mut names) = (Vec::<Point>::new(), Vec::<Vec<String>>::new());
    for one in view.plan.ladder(top) {
        let Some((x, y)) = view.figure(against, one).zip(view.figure(view.merit(), one)) else { continue };
        if points.last().is_none_or(|last| (last.x, last.y) != (x.value, y.value)) {
            points.push(Point { x: x.value, y: y.value, x_interval: x.interval, y_interval: y.interval });
            names.push(Vec::new());
        }
        names[points.len() - 1].extend(view.plan.contenders[one].rung().map(|rung| rung.to_string()));
    }
    let name = |rungs: Vec<String>| match &rungs[..] {
        _ if !view.plan.has_ladder() => view.name(top).into(),
        all if all.len() == view.plan.rungs().len() => format!("{}, any rung", view.name(top)),
        [first, _, .., last] => format!("{first}…{last}"),
        few => few.join(", "),
    };
    (points, names.into_iter().map(name).collect())
}

/// Coverage against its two prices.
pub(super) fn ladders(view: View) -> [(Plot, String); 2] {
    let plot = |against: &Measure, what: &str, x: Axis| {
        let (mut series, mut ceilings) = (Vec::new(), Vec::new());
        for (number, top) in view.plan.on_top().into_iter().enumerate() {
            let (points, names) = ladder(view, top, against);
            let ceiling = view.value(&CEILING, top).filter(|_| view.has_gold()).zip(points.first());
            ceilings.extend(
                ceiling.map(|(y, first)| Series::new("", Style::nth(number), Trace::Level, [Point::at(first.x, y)])),
            );
            let trace = if view.plan.has_ladder() { Trace::Path } else { Trace::Markers };
            series.push(Series::new(view.name(top), Style::nth(number), trace, points).named(names));
        }
        if !ceilings.is_empty() {
            // A point with no place gives the ceilings one entry in the legend.
            series.push(Series::new("ceilings", Style::NEUTRAL, Trace::Level, [Point::at(f64::NAN, f64::NAN)]));
        }
        series.extend(ceilings);
        let (name, title) =
            (view.file(&format!("coverage-against-{what}")), view.title(&format!("Coverage against {what}")));
        Plot { name, title, x, y: merit_axis(view), series }
    };
    let whiskers = if view.treebanks.len() == 1 { " Whiskers are 95% intervals." } else { "" };
    [
        (
            plot(&SHUFFLES, "overgeneration", Axis::new("Shuffled sentences accepted (overgeneration)", Scale::Share)),
            format!("Up and to the left is better.{whiskers}"),
        ),
        (
            plot(
                &AMBIGUITY,
                "ambiguity",
                Axis::new("Ambiguity per word (factor on the number of analyses)", Scale::Decimal),
            ),
            "Ambiguity still tells grammars apart where they accept nearly every shuffle. With long arcs it is a lower bound, since only \
             the analyses within --count-long are counted.".into(),
        ),
    ]
}

/// For one treebank, on the most general rung.
pub(super) fn by_length(view: View) -> [(Plot, String); 4] {
    let top = view.plan.on_top();
    let plot = |name: &str, title: &str, x: Axis, y: Axis, points: &dyn Fn(&Entry) -> Vec<Point>| {
        let series = top.iter().enumerate().map(|(number, &one)| {
            Series::new(
                view.plan.label(one, " at "),
                Style::nth(number),
                Trace::Curve,
                points(&view.treebanks[0].entries[one]),
            )
        });
        Plot { name: view.file(name), title: view.title(title), x, y, series: series.collect() }
    };
    type Points<'a> = &'a dyn Fn(&[(f64, Totals)]) -> Vec<Point>;
    let by_length = |name: &str, title: &str, y: Axis, points: Points| {
        let plain =
            |entry: &Entry| points(&binned(&entry.tally, 12)).iter().map(|point| Point::at(point.x, point.y)).collect();
        plot(name, title, Axis::new("Sentence length (tokens)", Scale::Linear), y, &plain)
    };
    let share = || Axis::new("Share of sentences", Scale::Share);
    let stage = |stage: &Stage| {
        let share = if view.has_gold() { stage.gold } else { stage.coverage };
        Some(Point { y_interval: share.interval(), ..Point::at(stage.trees as f64, share.value()?) })
    };
    let learning = |entry: &Entry| entry.cell.stages.iter().filter_map(stage).collect();
    let analyses = Axis::new("Analyses (median)", Scale::Powers);
    [
        (
            by_length("coverage-by-length", "Acceptance by length", share(), &|bins| {
                coverage_points(bins, |totals| totals.coverage)
            }),
            "Neighbouring lengths are pooled.",
        ),
        (
            by_length("gold-by-length", "Gold coverage by length", share(), &|bins| {
                coverage_points(bins, Totals::gold)
            }),
            "Sentences whose corpus tree is among the analyses.",
        ),
        (
            by_length("ambiguity-by-length", "Ambiguity by length", analyses, &|bins| ambiguity_points(bins, 50)),
            "Accepted sentences only, and only the analyses within --count-long.",
        ),
        (
            plot(
                "learning-curve",
                "Learning curve",
                Axis::new("Training trees", Scale::Log),
                merit_axis(view),
                &learning,
            ),
            "Each sample of the training trees holds the smaller ones. Bands are 95% intervals.",
        ),
    ]
    .map(|(plot, caption)| (plot, caption.into()))
}
