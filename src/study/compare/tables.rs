//! The CSV files of a comparison.

use super::cell::Stage;
use super::gains::Gain;
use super::measures::{MEASURES, SHUFFLES};
use super::plan::Plan;
use super::standings::{Case, Criterion, Pair, Standings};
use crate::error::Result;
use crate::grammar::Engine;
use crate::report::cell::{Answer, guard};
use crate::report::{Record, Row, Subject, Summary, write_file};
use crate::share::Share;
use crate::study::statistics::Probability;

fn place(record: Record, case: Option<&Case>) -> Record {
    let record = record.text("file", case.map_or("", |case| &case.file)).optional("line", case.map(|case| case.line));
    record.text("id", case.map_or("", |case| &case.id)).optional("tokens", case.map(|case| case.words.len()))
}

fn words(record: Record, case: Option<&Case>) -> Record {
    record.text("text", &case.map(|case| case.words.join(" ")).unwrap_or_default())
}

/// Adds the columns that say which cell a row is about.
fn cell(record: Record, plan: &Plan, treebank: usize, one: usize) -> Record {
    record.text("treebank", &plan.treebanks[treebank].name).optional("generalize", plan.contenders[one].rung())
}

/// The rows of `sentences.csv`.
pub(super) struct SentenceRows(Vec<[String; 3]>);

impl SentenceRows {
    pub fn new(plan: &Plan) -> Self {
        let columns = |one| ["status", "gold", "parses"].map(|what| format!("{}_{what}", guard(&plan.label(one, "_"))));
        Self((0..plan.contenders.len()).map(columns).collect())
    }

    /// With no case and no rows, just the columns.
    pub fn record(&self, treebank: &str, case: Option<&Case>, rows: &[Row]) -> Record {
        let mut record = place(Record::default(), case)
            .optional("projective", case.and_then(|case| Some(Answer::from(case.tree.as_ref()?.1))));
        for (one, [status, gold, parses]) in self.0.iter().enumerate() {
            let row = rows.get(one);
            record = record
                .optional(status, row.map(|row| row.status))
                .optional(gold, row.and_then(|row| row.gold))
                .optional(parses, row.map(|row| row.parses));
        }
        words(record, case).text("treebank", treebank)
    }
}

fn coverage(plan: &Plan, standings: &Standings, one: usize) -> Record {
    let (contender, entry) = (&plan.contenders[one], &standings.entries[one]);
    let (totals, shuffled, induction) = (&entry.totals, entry.overgeneration(), entry.cell.induction.as_ref());
    let part = |record: Record, name: &str, share: Share| {
        let known = |count| (share.total > 0).then_some(count);
        let record = record
            .optional(&format!("{name}_trees"), known(share.total))
            .optional(&format!("gold_{name}"), known(share.hits));
        record.share(&format!("gold_coverage_{name}"), share)
    };
    let subject = Subject { grammar: &contender.name, formalism: contender.formalism.name, engine: Engine::Fast };
    let record = Summary { subject, totals, seconds: totals.total_micros as f64 / 1e6 }
        .record(Record::default())
        .decimal("overgeneration", shuffled.value())
        .interval("overgeneration", (SHUFFLES.of)(entry).and_then(|figure| figure.interval))
        .value("shuffles", shuffled.total)
        .value("shuffles_undecided", shuffled.undecided)
        .interval("coverage", totals.coverage.interval())
        .interval("gold_coverage", totals.gold().interval());
    let record = part(part(record, "projective", entry.gold(Some(true))), "non_projective", entry.gold(Some(false)))
        .value("rules", entry.cell.rules)
        .value("symbols", entry.cell.symbols)
        .value("token", contender.column);
    let record = cell(record, plan, standings.treebank, one)
        .optional("training_trees", induction.map(|induction| induction.training_trees))
        .optional("training_skipped", induction.map(|induction| induction.skipped.values().sum::<usize>()))
        .decimal("non_projective_share", standings.crossing.value())
        .optional("ceiling_trees", entry.ceiling().value().map(|_| entry.ceiling().hits));
    let more = MEASURES.iter().filter_map(|measure| Some((measure.column?, (measure.of)(entry))));
    more.fold(record, |record, (column, figure)| record.decimal(column, figure.map(|figure| figure.value)))
}

fn pairs(plan: &Plan, treebanks: &[Standings]) -> Result<()> {
    let mut tests = Vec::new();
    for (standings, rung) in
        treebanks.iter().flat_map(|standings| plan.rungs().into_iter().map(move |rung| (standings, rung)))
    {
        let own = [Criterion::Accepted, Criterion::Gold]
            .into_iter()
            .flat_map(|criterion| standings.tests(&plan.on(rung), criterion));
        tests.extend(own.map(|(pair, adjusted)| (standings.treebank, pair, adjusted)));
    }
    let names = |pair: Option<&Pair>| {
        let name = |side: usize| pair.map_or("", |pair| &plan.contenders[pair.grammars[side]].name);
        Record::default()
            .text("a", name(0))
            .text("b", name(1))
            .optional("measure", pair.map(|pair| pair.criterion.name()))
    };
    let about =
        |record, treebank, pair: Option<&Pair>| cell(record, plan, treebank, pair.map_or(0, |pair| pair.grammars[0]));
    let test = |treebank, pair: Option<&Pair>, adjusted: Option<Probability>| {
        let counts = pair.map_or([0; 5], |pair| [pair.both, pair.only[0], pair.only[1], pair.neither, pair.undecided]);
        let counts = ["both", "only_a", "only_b", "neither", "undecided"].into_iter().zip(counts);
        let record = counts.fold(names(pair), |record, (column, count)| record.value(column, count));
        about(record.optional("p", pair.map(Pair::p)).optional("p_holm", adjusted), treebank, pair)
    };
    let rows = tests.iter().map(|&(treebank, pair, adjusted)| test(treebank, Some(pair), Some(adjusted)));
    write_file(&plan.folder.join("pairs.csv"), &test(0, None, None), rows)?;

    let example = |treebank, pair, side: usize, case| {
        about(words(place(names(pair).value("only", ["a", "b"][side]), case), case), treebank, pair)
    };
    let examples = tests.iter().flat_map(|&(treebank, pair, _)| {
        (0..2).flat_map(move |side| {
            pair.examples[side].iter().map(move |case| example(treebank, Some(pair), side, Some(case)))
        })
    });
    write_file(&plan.folder.join("examples.csv"), &example(0, None, 0, None), examples)
}

fn stage(plan: &Plan, treebank: usize, one: usize, stage: &Stage) -> Record {
    let record = Record::default()
        .text("grammar", &plan.contenders[one].name)
        .value("trees", stage.trees)
        .value("rules", stage.rules)
        .value("accepted", stage.coverage.hits)
        .value("limit", stage.coverage.undecided)
        .share("coverage", stage.coverage)
        .optional("gold", (stage.gold.total > 0).then_some(stage.gold.hits))
        .share("gold_coverage", stage.gold);
    cell(record, plan, treebank, one)
}

fn gain(plan: &Plan, gain: &Gain) -> Record {
    cell(Record::default(), plan, gain.standings.treebank, gain.one)
        .value("formalism", plan.contenders[gain.one].formalism.name)
        .decimal("non_projective_share", gain.standings.crossing.value())
        .decimal("gain", gain.value())
        .interval("gain", Some(gain.interval()))
        .value("won", gain.won)
        .value("lost", gain.lost)
        .value("undecided", gain.pair.undecided)
        .value("gold_non_projective", gain.crossing_found())
        .value("p", gain.pair.p())
        .value("p_holm", gain.p_holm)
}

/// All but `sentences.csv`.
pub(super) fn write(plan: &Plan, treebanks: &[Standings], gains: &[Gain]) -> Result<()> {
    let write = |name: &str, rows: Vec<Record>| match rows.first().cloned() {
        Some(model) => write_file(&plan.folder.join(name), &model, rows),
        None => Ok(()),
    };
    let cells = || treebanks.iter().flat_map(|standings| (0..standings.entries.len()).map(move |one| (standings, one)));
    write("coverage.csv", cells().map(|(standings, one)| coverage(plan, standings, one)).collect())?;
    let stages = cells().flat_map(|(standings, one)| {
        standings.entries[one].cell.stages.iter().map(move |point| stage(plan, standings.treebank, one, point))
    });
    write("learning_curve.csv", stages.collect())?;
    write("gains.csv", gains.iter().map(|one| gain(plan, one)).collect())?;
    pairs(plan, treebanks)
}
