//! The plots of a comparison, each with its caption.

use super::Report;
use crate::page::plot::{Axis, Plot, Point, Scale, Series, Style, Trace};
use crate::report::Totals;
use crate::run::{ambiguity_points, binned, coverage_points};
use crate::study::compare::curve::Stage;
use crate::study::compare::standings::Entry;

/// Makes points of the totals for each pool of lengths.
type ByLength<'a> = &'a dyn Fn(&[(f64, Totals)]) -> Vec<Point>;

impl Report<'_> {
    fn each(&self, trace: Trace, points: impl Fn(usize, &Entry) -> Vec<Point>) -> Vec<Series> {
        self.standings
            .entries
            .iter()
            .enumerate()
            .map(|(one, entry)| Series::new(self.name(one), Style::nth(one), trace, points(one, entry)))
            .collect()
    }

    fn merit_axis(&self) -> Axis {
        Axis::new(if self.has_gold { "Corpus tree found (gold)" } else { "Sentences accepted" }, Scale::Share)
    }

    pub(super) fn plots(&self) -> [(Plot, String); 4] {
        let by_length = |name: &str, title: &str, y: Axis, points: ByLength| {
            let plain = |point: Point| Point::at(point.x, point.y);
            let series =
                self.each(Trace::Curve, |_, entry| points(&binned(&entry.tally, 12)).into_iter().map(plain).collect());
            Plot {
                name: name.into(),
                title: title.into(),
                x: Axis::new("Sentence length (tokens)", Scale::Linear),
                y,
                series,
            }
        };
        let trade = self.each(Trace::Markers, |_, entry| {
            let (x, y) = (entry.overgeneration(self.comparison.shuffles), self.merit(entry));
            let x_interval = x.interval_in_groups(self.comparison.shuffles.max(1).into());
            x.value()
                .zip(y.value())
                .map(|(x, at)| Point { x, y: at, x_interval, y_interval: y.interval() })
                .into_iter()
                .collect()
        });
        let (x, y) = (Axis::new("Shuffles accepted (overgeneration)", Scale::Share), self.merit_axis());
        let share = || Axis::new("Share of sentences", Scale::Share);
        [
            (
                Plot {
                    name: "coverage-against-overgeneration".into(),
                    title: "Coverage against overgeneration".into(),
                    x,
                    y,
                    series: trade,
                },
                "Up and to the left is better. Whiskers are 95% intervals.".into(),
            ),
            (
                by_length("coverage-by-length", "Acceptance by length", share(), &|bins| {
                    coverage_points(bins, |t| t.coverage)
                }),
                "Neighbouring lengths are pooled.".into(),
            ),
            (
                by_length("gold-by-length", "Gold coverage by length", share(), &|bins| {
                    coverage_points(bins, Totals::gold)
                }),
                "Sentences whose corpus tree is among the analyses.".into(),
            ),
            (
                by_length(
                    "ambiguity-by-length",
                    "Ambiguity by length",
                    Axis::new("Analyses (median)", Scale::Powers),
                    &|bins| ambiguity_points(bins, 50),
                ),
                "Accepted sentences only, and only the analyses within --count-long.".into(),
            ),
        ]
    }

    pub(super) fn learning(&self, curve: &[Stage]) -> (Plot, String) {
        let point = |stage: &Stage| {
            let share = if self.has_gold { stage.gold } else { stage.coverage };
            Some(Point { y_interval: share.interval(), ..Point::at(stage.trees as f64, share.value()?) })
        };
        let series = self
            .each(Trace::Curve, |one, _| curve.iter().filter(|stage| stage.grammar == one).filter_map(point).collect());
        let plot = Plot {
            name: "learning-curve".into(),
            title: "Learning curve".into(),
            x: Axis::new("Training trees", Scale::Log),
            y: self.merit_axis(),
            series,
        };
        (plot, "Each sample of the training trees holds the smaller ones. Bands are 95% intervals.".into())
    }
}
