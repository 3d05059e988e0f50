//! The CSV files of a comparison, and its summary for a terminal.

use std::path::Path;

use super::curve::Stage;
use super::standings::{Entry, Measure, Pair, Standings};
use super::trial::{Case, Trial};
use super::{Comparison, Contender};
use crate::error::Result;
use crate::grammar::Engine;
use crate::report::cell::{Answer, guard};
use crate::report::{Record, Subject, Summary, Totals, write_file};
use crate::share::Share;
use crate::text::{grouped, percent};

fn place(record: Record, case: Option<&Case>) -> Record {
    let record = record.text("file", case.map_or("", |case| &case.file)).optional("line", case.map(|case| case.line));
    record.text("id", case.map_or("", |case| &case.id)).optional("tokens", case.map(|case| case.words.len()))
}

fn words(record: Record, case: Option<&Case>) -> Record {
    record.text("text", &case.map(|case| case.words.join(" ")).unwrap_or_default())
}

/// A row of `sentences.csv`; with no trial, just its columns.
pub(super) fn sentence(contenders: &[Contender], trial: Option<&Trial>) -> Record {
    let case = trial.map(|trial| &trial.case);
    let mut record = place(Record::default(), case)
        .optional("projective", case.and_then(|case| Some(Answer::from(case.tree.as_ref()?.1))));
    for (number, one) in contenders.iter().enumerate() {
        let (verdict, name) = (trial.map(|trial| &trial.verdicts[number]), guard(&one.name));
        record = record
            .optional(&format!("{name}_status"), verdict.map(|verdict| verdict.facts.status()))
            .optional(&format!("{name}_gold"), verdict.and_then(|verdict| verdict.gold).map(Answer::from))
            .optional(&format!("{name}_parses"), verdict.map(|verdict| &verdict.parses));
    }
    words(record, case)
}

pub(super) fn summary<'a>(one: &'a Contender, totals: &'a Totals) -> Summary<'a> {
    let subject = Subject { grammar: &one.name, formalism: one.grammar.formalism.name, engine: Engine::Fast };
    Summary { subject, totals, seconds: totals.total_micros as f64 / 1e6 }
}

fn coverage(one: &Contender, entry: &Entry, shuffles: u32) -> Record {
    let (totals, size, shuffled) = (entry.tally.totals(), one.grammar.grammar.size(), entry.overgeneration(shuffles));
    let part = |record: Record, name: &str, share: Share| {
        let known = |count| (share.total > 0).then_some(count);
        let record = record
            .optional(&format!("{name}_trees"), known(share.total))
            .optional(&format!("gold_{name}"), known(share.hits));
        record.share(&format!("gold_coverage_{name}"), share)
    };
    let record = summary(one, &totals)
        .record(Record::default())
        .decimal("overgeneration", shuffled.value())
        .interval("overgeneration", shuffled.interval_in_groups(shuffles.max(1).into()))
        .value("shuffles", shuffled.total)
        .value("shuffles_undecided", shuffled.undecided)
        .interval("coverage", totals.coverage.interval())
        .interval("gold_coverage", totals.gold().interval());
    part(part(record, "projective", entry.gold(Some(true))), "non_projective", entry.gold(Some(false)))
        .value("rules", size.rules)
        .value("symbols", size.symbols)
        .value("token", one.column)
}

pub(super) fn write(
    comparison: &Comparison,
    standings: &Standings,
    curve: Option<&[Stage]>,
    folder: &Path,
) -> Result<()> {
    let contenders = comparison.contenders;
    let rows: Vec<Record> = contenders
        .iter()
        .zip(&standings.entries)
        .map(|(one, entry)| coverage(one, entry, comparison.shuffles))
        .collect();
    write_file(&folder.join("coverage.csv"), &rows[0], rows.clone())?;

    let tests = || [Measure::Accepted, Measure::Gold].into_iter().flat_map(|measure| standings.tests(measure));
    let names = |pair: Option<&Pair>| {
        let name = |side: usize| pair.map_or("", |pair| &contenders[pair.grammars[side]].name);
        Record::default()
            .text("a", name(0))
            .text("b", name(1))
            .optional("measure", pair.map(|pair| pair.measure.name()))
    };
    let test = |test: Option<(&Pair, _)>| {
        let (pair, adjusted) = test.unzip();
        let counts = pair.map_or([0; 5], |pair| [pair.both, pair.only[0], pair.only[1], pair.neither, pair.undecided]);
        let counts = ["both", "only_a", "only_b", "neither", "undecided"].into_iter().zip(counts);
        counts
            .fold(names(pair), |record, (column, count)| record.value(column, count))
            .optional("p", pair.map(Pair::p))
            .optional("p_holm", adjusted)
    };
    write_file(&folder.join("pairs.csv"), &test(None), tests().map(Some).map(test))?;

    let example = |pair, side: usize, case| words(place(names(pair).value("only", ["a", "b"][side]), case), case);
    let examples = tests().flat_map(|(pair, _)| {
        (0..2).flat_map(move |side| pair.examples[side].iter().map(move |case| example(Some(pair), side, Some(case))))
    });
    write_file(&folder.join("examples.csv"), &example(None, 0, None), examples)?;

    let stage = |stage: &Stage| {
        let record = Record::default()
            .text("grammar", &contenders[stage.grammar].name)
            .value("trees", stage.trees)
            .value("rules", stage.rules);
        let record = record
            .value("accepted", stage.coverage.hits)
            .value("limit", stage.coverage.undecided)
            .share("coverage", stage.coverage);
        record.optional("gold", (stage.gold.total > 0).then_some(stage.gold.hits)).share("gold_coverage", stage.gold)
    };
    curve.map_or(Ok(()), |curve| {
        write_file(&folder.join("learning_curve.csv"), &stage(&curve[0]), curve.iter().map(stage))
    })
}

pub(super) fn lines(comparison: &Comparison, standings: &Standings) -> Vec<String> {
    let width = comparison.contenders.iter().map(|one| one.name.chars().count()).fold(7, usize::max);
    let line = |cells: [&str; 6]| {
        format!("{:<width$}{:>10}{:>8}{:>10}{:>11}{:>9}", cells[0], cells[1], cells[2], cells[3], cells[4], cells[5])
    };
    let mut lines = vec![line(["grammar", "accepted", "gold", "shuffles", "undecided", "rules"])];
    for (one, entry) in comparison.contenders.iter().zip(&standings.entries) {
        let coverage = entry.tally.totals().coverage;
        let shares = [coverage, entry.gold(None), entry.overgeneration(comparison.shuffles)]
            .map(|share| share.value().map_or("-".into(), percent));
        let rules = grouped(one.grammar.grammar.size().rules as u64);
        lines.push(line([&one.name, &shares[0], &shares[1], &shares[2], &grouped(coverage.undecided), &rules]));
    }
    lines.into_iter().chain(standings.notes.iter().map(|note| format!("note: {note}"))).collect()
}
