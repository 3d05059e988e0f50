//! Runs a study of complexity, and writes its files.

use std::path::Path;

use serde_json::{Value, json};

use super::findings::{Findings, Measured};
use super::fits::Fit;
use super::long_arcs::Group;
use super::measure::{Costs, Point};
use super::setup::{Source, Study};
use super::size::Stage;
use super::{page, summary};
use crate::error::Result;
use crate::grammar::Engine;
use crate::report::{Record, write_file};
use crate::run::fingerprint;
use crate::study::method;

/// Those that every study writes.
pub(crate) const FILES: [&str; 9] = [
    method::MANIFEST,
    "report.html",
    "complexity.csv",
    "complexity.tex",
    "points.csv",
    "wildcards.csv",
    "steps-by-length.svg",
    "items-by-length.svg",
    "time-by-length.svg",
];

/// Writes the tables and the page, and gives the summary for standard error.
pub(crate) fn run(study: &Study, folder: &Path) -> Result<Vec<String>> {
    Ok(summary::lines(&measure_and_write(study, folder, None)?, &study.grammar.grammar.bound()))
}

/// `origin` is an entry of the method that says where the grammar comes from.
pub(super) fn measure_and_write(
    study: &Study,
    folder: &Path,
    origin: Option<(&'static str, String)>,
) -> Result<Findings> {
    let findings = Findings::of(study)?;
    let points = |name: &str, of: fn(&Measured) -> &[Point]| {
        let rows = findings.measured.iter().flat_map(|one| {
            let mut points: Vec<&Point> = of(one).iter().collect();
            points.sort_by_key(|point| point.case.number);
            points.into_iter().map(|point| record(one.engine, Some(point)))
        });
        write_file(&folder.join(name), &record(Engine::Fast, None), rows)
    };
    points("points.csv", |one| &one.sentences.points)?;
    points("wildcards.csv", |one| &one.wildcards)?;
    let fits =
        |name: &str, fits: &[Fit]| write_file(&folder.join(name), &fits[0].record(), fits.iter().map(Fit::record));
    fits("complexity.csv", &findings.fits)?;
    if study.training.is_some() {
        fits("size.csv", &findings.by_size)?;
        write_file(
            &folder.join("size_points.csv"),
            &Stage::default().record(),
            findings.stages.iter().map(Stage::record),
        )?;
    }
    if study.has_long_arcs() {
        write_file(
            &folder.join("long_arcs.csv"),
            &Group::default().record(),
            findings.long_arcs.iter().map(Group::record),
        )?;
    }
    let method = origin.into_iter().chain(page::method(study, &findings)).collect();
    page::page(study, &findings, &method).write(folder)?;
    method::write_manifest(folder, "complexity", &study.arguments, details(study, &findings)?, Some(&method))?;
    Ok(findings)
}

/// A row of `points.csv`; with no point, just its columns.
fn record(engine: Engine, point: Option<&Point>) -> Record {
    let case = point.map(|point| &point.case);
    let record = Record::default()
        .value("engine", engine)
        .text("file", case.map_or("", |case| &case.file))
        .optional("line", case.map(|case| case.line).filter(|&line| line > 0))
        .optional("tokens", case.map(|case| case.length))
        .optional("status", point.map(|point| point.status));
    point
        .map_or(Costs::default(), |point| point.costs)
        .record(record)
        .optional("long", point.and_then(|point| point.long))
}

fn details(study: &Study, findings: &Findings) -> Result<Value> {
    let engine = |one: &Measured| {
        let Measured { engine, sentences, .. } = one;
        json!({
            "engine": engine,
            "budgets": study.budgets(*engine),
            "measured": sentences.points.iter().filter(|point| point.is_parsed()).count(),
            "at_a_limit": sentences.points.iter().filter(|point| point.is_cut).count(),
            "skipped": {
                "unknown_word_or_malformed": sentences.points.iter().filter(|point| !point.is_parsed()).count(),
                "not_in_the_sample": findings.sentences.total - findings.sentences.too_long - findings.sentences.kept() + sentences.thinned,
                "longer_than_max_n": findings.sentences.too_long,
                "past_the_limits": sentences.stopped.map_or(0, |(_, untried)| untried),
            },
        })
    };
    Ok(json!({
        "formalism": study.grammar.formalism.name,
        "grammar": fingerprint(study.grammar),
        "source": study.source.name(),
        "inputs": if let Source::Corpus(corpus) = study.source { method::fingerprints(corpus)? } else { Vec::new() },
        "sentences": findings.sentences.total,
        "settings": { "token": study.column, "seed": study.seed, "max_n": study.longest, "options": study.options },
        "engines": findings.measured.iter().map(engine).collect::<Vec<_>>(),
        "training": study.training.map(|training| json!({
            "files": training.files,
            "trees": training.trees.len(),
            "skipped": training.unusable,
            "settings": training.settings,
        })),
    }))
}
