//! The `report.html` of a run.

use std::path::Path;

use super::folder::PLOTS;
use super::{Example, Results};
use crate::error::Result;
use crate::grammar::Status;
use crate::page::plot::{Axis, Plot, Point, Scale, Series, Style, Trace};
use crate::page::{Cell, Page};
use crate::report::{Histogram, Tally, Totals};
use crate::share::Share;
use crate::text::{counted, duration, grouped, magnitude, percent};

/// Totals for about so many runs of lengths with about as many sentences each, with their mean length.
pub(crate) fn binned(tally: &Tally, points: u64) -> Vec<(f64, Totals)> {
    let least = tally.sentences / points;
    let mut bins: Vec<(f64, Totals)> = Vec::new();
    for (&length, totals) in tally.by_length.range(1..) {
        if bins.last().is_none_or(|bin| bin.1.sentences() >= least) {
            bins.push(Default::default());
        }
        let last = bins.len() - 1;
        bins[last].0 += length as f64 * totals.sentences() as f64;
        bins[last].1.merge(totals);
    }
    // A last bin of a few sentences would only show noise.
    if let [.., earlier, last] = &mut bins[..]
        && 2 * last.1.sentences() < least
    {
        earlier.0 += last.0;
        earlier.1.merge(&last.1);
        bins.pop();
    }
    bins.into_iter().map(|(tokens, totals)| (tokens / totals.sentences() as f64, totals)).collect()
}

pub(crate) fn coverage_points(bins: &[(f64, Totals)], share: impl Fn(&Totals) -> Share) -> Vec<Point> {
    let point = |(length, totals): &(f64, Totals)| {
        Some(Point { y_interval: share(totals).interval(), ..Point::at(*length, share(totals).value()?) })
    };
    bins.iter().filter_map(point).collect()
}

/// The logarithm of a percentile of the counts in each bin.
pub(crate) fn ambiguity_points(bins: &[(f64, Totals)], percent: u64) -> Vec<Point> {
    percentile_points(bins, percent, |totals| &totals.parses)
}

fn percentile_points(bins: &[(f64, Totals)], percent: u64, of: fn(&Totals) -> &Histogram) -> Vec<Point> {
    let point =
        |(length, totals): &(f64, Totals)| Some(Point::at(*length, of(totals).percentiles([percent])[0]?.log10()));
    bins.iter().filter_map(point).collect()
}

pub(super) fn write(results: &Results, totals: &Totals, examples: &[Example], folder: &Path) -> Result<()> {
    let manifest = &results.manifest;
    let corpus = match &manifest.inputs[..] {
        [only] => only.name.clone(),
        several => counted(several.len() as u64, "file"),
    };
    let shard = manifest.shard.map(|shard| format!(", shard {shard}")).unwrap_or_default();
    let mut page = Page::new(&format!("{} on {corpus}{shard}", manifest.grammar.name), &finding(totals));
    manifest.grammar_warnings.iter().chain(&results.warnings(totals)).for_each(|warning| page.warning(warning));
    let share = |status| {
        Cell::from(grouped(totals.with(status)))
            .over(percent(totals.with(status) as f64 / totals.sentences().max(1) as f64))
    };
    let summary = results.summary(totals);
    let speed = summary.speed().map(|speed| format!("{} a second", grouped(speed.round() as u64))).unwrap_or_default();
    let mut header = vec!["Sentences", "Accepted", "Rejected", "Unknown word", "Undecided", "Malformed", "Time"];
    let mut row = vec![Cell::from(grouped(totals.sentences()))];
    row.extend(Totals::STATUSES.map(share));
    row.push(Cell::from(duration(summary.seconds * 1e6)).over(speed));
    let scores = &totals.scores;
    for (name, words) in [("UAS", scores.uas), ("LAS", scores.las), ("UAS, crossing arcs", scores.crossing)] {
        if let Some(share) = words.value() {
            header.push(name);
            row.push(Cell::from(percent(share)).over(format!("of {}", counted(words.total, "word"))));
        }
    }
    if results.tally.passed + results.tally.failed > 0 {
        header.push("Expectations failed");
        row.push(grouped(results.tally.failed).into());
    }
    page.table(0, &header.into_iter().map(Cell::from).collect::<Vec<_>>(), [row]);
    page.plots(plots(&binned(&results.tally, 20)));
    if !examples.is_empty() {
        page.heading("Example analyses");
        if examples.iter().any(|example| example.is_arbitrary) {
            page.note("The grammar does not rank its analyses, so one of several need not be a reader’s choice.");
        }
        examples.iter().for_each(|example| example.draw(&mut page));
    }
    page.write(folder)
}

fn finding(totals: &Totals) -> String {
    let Some(coverage) = totals.coverage.value() else {
        return "The corpus has no sentence that could be read.".into();
    };
    let (accepted, all) = (grouped(totals.with(Status::Accepted)), counted(totals.coverage.total, "sentence"));
    let mut finding = format!("The grammar accepts {accepted} of {all} ({})", percent(coverage));
    if let Some(gold) = totals.gold().value() {
        finding += &format!(" and finds the corpus’s own tree for {} ({})", grouped(totals.gold().hits), percent(gold));
    }
    if let Some(uas) = totals.scores.uas.value() {
        finding += &format!(". Its best trees give {} of the words the corpus’s head", percent(uas));
    }
    match totals.parses.median().map(|median| median.log10()) {
        Some(0.0) => finding + ". The median accepted sentence has one analysis.",
        Some(median) => finding + &format!(". The median accepted sentence has about {} analyses.", magnitude(median)),
        None => finding + ".",
    }
}

fn plots(bins: &[(f64, Totals)]) -> [(Plot, String); 3] {
    let plot = |name: &str, title: &str, y: Axis, curves: [(&str, Vec<Point>); 2]| {
        let series = curves
            .into_iter()
            .enumerate()
            .map(|(i, (label, points))| Series::new(label, Style::nth(i), Trace::Curve, points));
        let x = Axis::new("Sentence length (tokens)", Scale::Linear);
        Plot { name: name.into(), title: title.into(), x, y, series: series.collect() }
    };
    let coverage = [
        ("accepted", coverage_points(bins, |totals| totals.coverage)),
        ("corpus tree found (gold)", coverage_points(bins, Totals::gold)),
    ];
    let spread =
        |of| [("median", percentile_points(bins, 50, of)), ("90th percentile", percentile_points(bins, 90, of))];
    [
        (
            plot(PLOTS[0], "Coverage by length", Axis::new("Share of sentences", Scale::Share), coverage),
            "Neighbouring lengths are pooled. Bands are 95% Wilson intervals.".into(),
        ),
        (
            plot(PLOTS[1], "Ambiguity by length", Axis::new("Analyses", Scale::Powers), spread(|t| &t.parses)),
            "Accepted sentences only. A straight line means exponential growth.".into(),
        ),
        (
            plot(PLOTS[2], "Time by length", Axis::new("Microseconds", Scale::Powers), spread(|t| &t.micros)),
            "A worker’s time for one sentence, without reading and writing.".into(),
        ),
    ]
}
