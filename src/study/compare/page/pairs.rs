//! What sets two grammars apart: the tests, and drawn examples.

use crate::load::Loaded;
use crate::page::{Cell, Page};
use crate::run;
use crate::study::compare::standings::{Case, Criterion, Pair};
use crate::study::compare::view::View;
use crate::study::statistics::Probability;
use crate::text::{clipped, grouped, magnitude};
use crate::tree::{Analysis, Structure};

/// How many corpus trees are drawn, and the most words in one.
const DRAWN: usize = 4;
const MAX_DRAWN_WORDS: usize = 18;

/// With enough digits to show on which side of 0.05 it lies.
pub(super) fn probability(p: Probability) -> String {
    let text = magnitude(p.log10);
    if text == "0.050" { format!("{:.4}", 10f64.powf(p.log10)) } else { text }
}

/// The tests on one treebank.
pub(super) fn tests(page: &mut Page, view: View) {
    let (plan, standings) = (view.plan, &view.treebanks[0]);
    for (criterion, heading) in
        [(Criterion::Gold, "Pairs, on finding the corpus tree"), (Criterion::Accepted, "Pairs, on acceptance")]
    {
        let row = |(pair, adjusted): (&Pair, Probability)| {
            let (winner, [a, b]) = (usize::from(pair.only[1] > pair.only[0]), pair.grammars);
            let rung = plan.contenders[a].rung().filter(|_| plan.has_ladder());
            let mut row: Vec<Cell> = rung.iter().map(|rung| rung.to_string().into()).collect();
            let ahead = if adjusted.is_significant() { view.name(pair.grammars[winner]) } else { "unclear" };
            row.extend([view.name(a), view.name(b), ahead].map(Cell::from));
            let example = pair.examples[winner].first();
            row.push(example.map_or(Cell::none(), |case| clipped(&case.words.join(" "), 44).into()));
            row.extend(
                [pair.both, pair.only[0], pair.only[1], pair.neither, pair.undecided]
                    .map(|count| grouped(count).into()),
            );
            row.push(probability(adjusted).into());
            row
        };
        let tests = plan.rungs().into_iter().flat_map(|rung| standings.tests(&plan.on(rung), criterion));
        let rows: Vec<Vec<Cell>> = tests.map(row).collect();
        if rows.is_empty() {
            continue;
        }
        let header = [
            "Rung",
            "A",
            "B",
            "Ahead",
            "A sentence that sets them apart",
            "Both",
            "Only\u{a0}A",
            "Only\u{a0}B",
            "Neither",
            "Undecided",
        ];
        let mut header: Vec<Cell> = header[usize::from(!plan.has_ladder())..].iter().map(|&name| name.into()).collect();
        header.push(Cell::from("p").over("Holm"));
        let word_columns = header.len() - 6;
        page.heading(heading);
        // The example is left out of the LaTeX table, since its script may need fonts that a paper lacks.
        let without_example = |cells: &Vec<Cell>| [&cells[..word_columns - 1], &cells[word_columns..]].concat();
        let plain: Vec<Vec<Cell>> = rows.iter().map(without_example).collect();
        page.table(word_columns, &header, rows);
        page.latex(
            &view.file(&format!("pairs-{}", criterion.name())),
            word_columns - 1,
            &without_example(&header),
            &plain,
        );
        page.note(&format!(
            "p is from the exact McNemar test, after Holm’s correction for the pairs {}. A grammar is named as ahead if that p \
             is below 0.05. pairs.csv also has the p before the correction.",
            if plan.has_ladder() { "on the same rung" } else { "in this table" }
        ));
    }
}

/// Corpus trees that one grammar finds and another does not; or else an analysis by each grammar.
pub(super) fn examples(page: &mut Page, view: View) {
    page.heading("Example trees");
    let (plan, top, mut drawn) = (view.plan, view.plan.on_top(), Vec::<&Case>::new());
    let mut cases = Vec::new();
    for standings in view.treebanks {
        let tests = standings.tests(&top, Criterion::Gold).into_iter();
        let own =
            tests.flat_map(|(pair, _)| (0..2).filter_map(move |side| Some((pair, side, pair.examples[side].first()?))));
        cases.extend(own.enumerate().map(|(rank, case)| (rank, &plan.treebanks[standings.treebank].name, case)));
    }
    cases.sort_by_key(|(rank, _, (_, _, case))| (case.tree.as_ref().map(|tree| tree.1), *rank));
    for (_, treebank, (pair, side, case)) in cases {
        let is_new = drawn.len() < DRAWN && drawn.iter().all(|other| other.words != case.words);
        let Some((heads, is_projective)) = case.tree.as_ref().filter(|_| is_new && case.words.len() <= MAX_DRAWN_WORDS)
        else {
            continue;
        };
        let (finds, misses) = (plan.label(pair.grammars[side], " at "), view.name(pair.grammars[1 - side]));
        let source = if view.treebanks.len() > 1 { format!("tree of {treebank}") } else { "corpus tree".into() };
        let caption = format!(
            "{finds} finds this {}projective {source}, and {misses} does not",
            if *is_projective { "" } else { "non-" }
        );
        let words: Vec<&str> = case.words.iter().map(String::as_str).collect();
        page.tree(&caption, &Analysis::Dependencies(Structure::of_tree(heads)), &words);
        drawn.push(case);
    }
    for (&one, sample) in top
        .iter()
        .take(if drawn.is_empty() { DRAWN } else { 0 })
        .filter_map(|one| Some((one, view.treebanks[0].sample.as_ref()?)))
    {
        let contender = &plan.contenders[one];
        let grammar = contender
            .given()
            .cloned()
            .or_else(|| Some(Loaded::from_file(&plan.grammar_file(0, one), None).ok()?.into()));
        if let Some(example) =
            grammar.iter().flat_map(|grammar| run::examples(grammar, sample, contender.column)).next()
        {
            page.paragraph(&format!("Under {}:", plan.label(one, " at ")));
            example.draw(page);
        }
    }
    page.note("examples.csv has more sentences that one grammar covers and another does not.");
}
