//! What sets two grammars apart: the tests, and drawn examples.

use super::Report;
use crate::page::{Cell, Page};
use crate::run::examples;
use crate::study::compare::standings::Measure;
use crate::study::compare::trial::Case;
use crate::text::{clipped, grouped, magnitude};
use crate::tree::{Analysis, Structure};

/// How many corpus trees are drawn, and the most words in one.
const DRAWN: usize = 4;
const MAX_DRAWN_WORDS: usize = 18;

impl Report<'_> {
    pub(super) fn pairs(&self, page: &mut Page) {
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

    pub(super) fn examples(&self, page: &mut Page) {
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
