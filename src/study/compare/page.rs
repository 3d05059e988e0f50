//! The `report.html` of a comparison.

use std::path::Path;

use super::Comparison;
use super::curve::Stage;
use super::standings::{Entry, Measure, Standings};
use super::trial::Case;
use crate::error::Result;
use crate::page::plot::{Axis, Plot, Point, Scale, Series, Style, Trace};
use crate::page::text::{clipped, counted, grouped, listed, magnitude, percent};
use crate::page::{Cell, Page, Share};
use crate::report::Totals;
use crate::run::{ambiguity_points, binned, coverage_points, examples};
use crate::tree::{Analysis, Structure};

/// How many corpus trees are drawn, and the most words in one.
const DRAWN: usize = 4;
const MAX_DRAWN_WORDS: usize = 18;

struct Report<'a> {
    comparison: &'a Comparison<'a>,
    standings: &'a Standings,
    /// Whether any grammar was held against the corpus's trees.
    has_gold: bool,
}

pub(super) fn write(
    comparison: &Comparison,
    standings: &Standings,
    curve: Option<&[Stage]>,
    folder: &Path,
) -> Result<()> {
    let report =
        Report { comparison, standings, has_gold: standings.entries.iter().any(|entry| entry.gold(None).total > 0) };
    let sentences = counted(standings.entries[0].tally.totals().coverage.total, "sentence");
    let title = format!(
        "{} on {sentences} of {}",
        counted(standings.entries.len() as u64, "grammar"),
        comparison.corpus.name()
    );
    let mut page = Page::new(&title, &report.finding());
    standings.notes.iter().for_each(|note| page.warning(note));
    report.overview(&mut page);
    page.plots(report.plots().into_iter().chain(curve.map(|curve| report.learning(curve))));
    report.pairs(&mut page);
    report.examples(&mut page);
    page.write(folder)
}

fn cell(share: Share, interval: Option<(f64, f64)>) -> Cell {
    let Some((value, (low, high))) = share.value().zip(interval) else { return Cell::none() };
    let cell = Cell::from(percent(value)).over(format!("{:.1}–{:.1}", 100.0 * low, 100.0 * high));
    if share.undecided > 0 { cell.over(format!("{} undecided", grouped(share.undecided))) } else { cell }
}

impl Report<'_> {
    fn name(&self, grammar: usize) -> &str {
        &self.comparison.contenders[grammar].name
    }

    /// The measure that says most: gold coverage, where there is any.
    fn merit(&self, entry: &Entry) -> Share {
        if self.has_gold { entry.gold(None) } else { entry.tally.totals().coverage }
    }

    fn finding(&self) -> String {
        let entries = &self.standings.entries;
        let shuffles = |grammar: usize| entries[grammar].overgeneration(self.comparison.shuffles).value();
        let best = entries.iter().map(|entry| self.merit(entry).hits).max().unwrap_or(0);
        let leaders: Vec<usize> = (0..entries.len())
            .filter(|&one| self.merit(&entries[one]).hits == best && self.merit(&entries[one]).total > 0)
            .collect();
        let names: Vec<&str> = leaders.iter().map(|&one| self.name(one)).collect();
        let share = percent(self.merit(&entries[leaders[0]]).value().unwrap_or(0.0));
        let (s, most) = (
            if leaders.len() == 1 { "s" } else { "" },
            if entries.len() > leaders.len() { "the most sentences, " } else { "" },
        );
        let deed = if self.has_gold { format!("find{s} the corpus’s own tree for") } else { format!("accept{s}") };
        let mut finding = format!("{} {deed} {most}{share}", listed(&names));
        finding += if most.is_empty() { " of the sentences" } else { "" };
        if let ([leader], Some(own)) = (&leaders[..], shuffles(leaders[0])) {
            finding += &format!(", and accepts {} of their shuffles", percent(own));
            let others =
                (0..entries.len()).filter(|&one| one != *leader && shuffles(one).is_some_and(|other| other < own));
            if let Some(next) = others
                .filter(|&one| self.merit(&entries[one]).total > 0)
                .max_by_key(|&one| self.merit(&entries[one]).hits)
            {
                let [merit, shuffled] =
                    [self.merit(&entries[next]).value(), shuffles(next)].map(|share| percent(share.unwrap_or(0.0)));
                finding += &format!(
                    ". Of the stricter grammars, {} does best, with {merit} against {shuffled} of shuffles",
                    self.name(next)
                );
            }
        }
        finding + "."
    }

    fn overview(&self, page: &mut Page) {
        let shuffles = self.comparison.shuffles;
        let mut header = vec![Cell::from("Grammar"), "Accepted".into()];
        let golds = [("all trees", None), ("projective", Some(true)), ("non-projective", Some(false))];
        let golds = &golds[..if self.has_gold { 3 } else { 0 }];
        header.extend(golds.iter().map(|(which, _)| Cell::from("Gold found").over(*which)));
        header.extend(
            [("Shuffles", "accepted"), ("Analyses", "median"), ("Rules", ""), ("Sentences", "a second")]
                .map(|(name, more)| Cell::from(name).over(more)),
        );
        let rows = self.comparison.contenders.iter().zip(&self.standings.entries).map(|(one, entry)| {
            let (totals, shuffled) = (entry.tally.totals(), entry.overgeneration(shuffles));
            let mut row = vec![one.name.as_str().into(), cell(totals.coverage, totals.coverage.interval())];
            row.extend(golds.iter().map(|&(_, kind)| cell(entry.gold(kind), entry.gold(kind).interval())));
            row.push(cell(shuffled, shuffled.interval_in_groups(shuffles.max(1).into())));
            let median = totals.parses.median().map_or(Cell::none(), |median| magnitude(median.log10()).into());
            row.push(if totals.inexact > 0 { median.over("or more") } else { median });
            row.push(grouped(one.grammar.grammar.size().rules as u64).into());
            row.push(
                super::tables::summary(one, &totals)
                    .speed()
                    .map_or(Cell::none(), |speed| magnitude(speed.log10()).into()),
            );
            row
        });
        page.table(1, &header, rows);
        page.note(
            "Small figures are 95% Wilson intervals. A grammar that accepts everything wins on acceptance, so read it beside the \
             shuffles. An undecided sentence is no rejection: it only widens the interval upward. Speed is that of one worker.",
        );
    }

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

    fn plots(&self) -> [(Plot, String); 4] {
        let by_length = |name: &str, title: &str, y: Axis, points: &dyn Fn(&[(f64, Totals)]) -> Vec<Point>| {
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

    fn learning(&self, curve: &[Stage]) -> (Plot, String) {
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

    fn pairs(&self, page: &mut Page) {
        for (measure, heading) in
            [(Measure::Gold, "Pairs, on finding the corpus tree"), (Measure::Accepted, "Pairs, on acceptance")]
        {
            let tests = self.standings.tests(measure);
            if tests.is_empty() {
                continue;
            }
            page.heading(heading);
            let rows = tests.iter().map(|&(pair, adjusted)| {
                let winner = usize::from(pair.only[1] > pair.only[0]);
                let ahead = if adjusted.is_significant() {
                    self.name(pair.grammars[winner]).into()
                } else {
                    Cell::from("unclear")
                };
                let example = pair.examples[winner]
                    .first()
                    .map_or(Cell::none(), |case| clipped(&case.words.join(" "), 70).into());
                let mut row =
                    vec![self.name(pair.grammars[0]).into(), self.name(pair.grammars[1]).into(), ahead, example];
                row.extend(
                    [pair.both, pair.only[0], pair.only[1], pair.neither, pair.undecided]
                        .map(|count| grouped(count).into()),
                );
                row.push(magnitude(pair.p().log10).into());
                row
            });
            let header = [
                "A",
                "B",
                "Ahead",
                "A sentence that sets them apart",
                "Both",
                "Only\u{a0}A",
                "Only\u{a0}B",
                "Neither",
                "Undecided",
                "p",
            ];
            page.table(4, &header.map(Cell::from), rows);
            page.note("p is from the exact McNemar test. A grammar is named as ahead if p stays below 0.05 after Holm’s correction for this table.");
        }
    }

    fn examples(&self, page: &mut Page) {
        page.heading("Example trees");
        let mut drawn: Vec<&Case> = Vec::new();
        let tests = self.standings.tests(Measure::Gold);
        let mut cases: Vec<_> = tests
            .iter()
            .flat_map(|(pair, _)| (0..2).filter_map(move |side| Some((*pair, side, pair.examples[side].first()?))))
            .collect();
        cases.sort_by_key(|(_, _, case)| case.tree.as_ref().map(|tree| tree.1));
        for (pair, side, case) in cases.into_iter().filter(|(_, _, case)| case.words.len() <= MAX_DRAWN_WORDS) {
            if let Some((heads, is_projective)) = case
                .tree
                .as_ref()
                .filter(|_| drawn.len() < DRAWN && drawn.iter().all(|other| other.words != case.words))
            {
                let (finds, misses) = (self.name(pair.grammars[side]), self.name(pair.grammars[1 - side]));
                let caption = format!(
                    "{finds} finds this {}projective corpus tree, and {misses} does not",
                    if *is_projective { "" } else { "non-" }
                );
                page.tree(
                    &caption,
                    &Analysis::Dependencies(Structure::of_tree(heads)),
                    &case.words.iter().map(String::as_str).collect::<Vec<_>>(),
                );
                drawn.push(case);
            }
        }
        for (one, sample) in self
            .comparison
            .contenders
            .iter()
            .filter(|_| drawn.is_empty())
            .take(DRAWN)
            .filter_map(|one| Some((one, self.standings.sample.as_ref()?)))
        {
            if let Some(example) = examples(&one.grammar, sample, one.column).first() {
                page.paragraph(&format!("Under {}:", one.name));
                example.draw(page);
            }
        }
        page.note("examples.csv has more sentences that one grammar covers and another does not.");
    }
}
