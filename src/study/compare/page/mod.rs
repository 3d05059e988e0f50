//! The `report.html` of a comparison.

mod pairs;
mod plots;

use std::path::Path;

use super::Comparison;
use super::curve::Stage;
use super::standings::{Entry, Standings};
use crate::error::Result;
use crate::page::{Cell, Page};
use crate::share::Share;
use crate::text::{counted, grouped, listed, magnitude, percent};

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
}
