//! Gathers the finished cells of a comparison into its reports.

use serde_json::{Value, json};

use super::cell::Cell;
use super::gains::gains;
use super::plan::Plan;
use super::standings::Standings;
use super::tables::{self, SentenceRows};
use super::view::View;
use super::{page, work};
use crate::error::{Error, Result};
use crate::report::Table;
use crate::study::method::write_manifest;
use crate::text::counted;

/// The cells of each treebank, which must all be finished.
fn finished(plan: &Plan) -> Result<Vec<Vec<Cell>>> {
    let (identity, mut missing) = (plan.identity(), Vec::new());
    let mut cells = vec![Vec::new(); plan.treebanks.len()];
    for (treebank, one) in work::cells(plan) {
        match Cell::read(plan, &identity, treebank, one) {
            Some(cell) => cells[treebank].push(cell),
            None => missing.push(format!("\n  {}", plan.cell_file(treebank, one, "json").display())),
        }
    }
    if missing.is_empty() {
        return Ok(cells);
    }
    let (count, names) = (counted(missing.len() as u64, "cell"), missing.concat());
    Err(Error::Invalid(format!(
        "{count} did not finish; the same command with --resume does only what is left:{names}"
    )))
}

/// Writes the tables and the page, and gives the summary for standard error.
pub(crate) fn report(plan: &Plan) -> Result<Vec<String>> {
    let (cells, columns, mut treebanks) = (finished(plan)?, SentenceRows::new(plan), Vec::new());
    let mut table = Table::create(&plan.folder.join("sentences.csv"), columns.record("", None, &[]))?;
    for (treebank, cells) in cells.into_iter().enumerate() {
        let name = &plan.treebanks[treebank].name;
        treebanks.push(Standings::read(plan, treebank, cells, |case, rows| {
            table.add(&columns.record(name, Some(case), rows))
        })?);
    }
    table.finish()?;
    let (view, gains) = (View { plan, treebanks: &treebanks }, gains(plan, &treebanks));
    let (method, notes) = (page::method(view), notes(view));
    tables::write(plan, &treebanks, &gains)?;
    page::page(view, &gains, &method, &notes).write(plan.folder)?;
    write_manifest(plan.folder, "compare", &plan.arguments, details(view, &notes), Some(&method))?;
    Ok(view.lines().into_iter().chain(notes.iter().map(|note| format!("note: {note}"))).collect())
}

/// What a reader should know before trusting the figures.
fn notes(View { plan, treebanks }: View) -> Vec<String> {
    let mut notes = plan.notes.clone();
    let too_long: u64 = treebanks.iter().map(|standings| standings.too_long).sum();
    notes.extend(plan.longest.filter(|_| too_long > 0).map(|longest| {
        format!(
            "all figures are for sentences of at most {}; --max-n left out {}",
            counted(longest as u64, "word"),
            counted(too_long, "longer sentence")
        )
    }));
    if plan.contenders.iter().any(|one| one.column != plan.contenders[0].column) {
        let columns: Vec<String> =
            plan.contenders.iter().map(|one| format!("{} reads {}", one.name, one.column)).collect();
        notes.push(format!("the grammars read different columns: {}", columns.join(", ")));
    }
    for standings in treebanks {
        let name =
            if treebanks.len() > 1 { format!("{}: ", plan.treebanks[standings.treebank].name) } else { String::new() };
        notes.extend(standings.notes.iter().map(|note| format!("{name}{note}")));
    }
    notes
}

/// The plan, and what went into each induced grammar.
fn details(View { plan, treebanks }: View, notes: &[String]) -> Value {
    let induced = work::cells(plan).into_iter().filter_map(|(treebank, one)| {
        let induction = treebanks[treebank].entries[one].cell.induction.as_ref()?;
        Some(json!({
            "treebank": plan.treebanks[treebank].name,
            "formalism": plan.contenders[one].formalism.name,
            "generalize": plan.contenders[one].rung(),
            "file": plan.grammar_file(treebank, one).strip_prefix(plan.folder).ok()?.to_string_lossy(),
            "training_trees": induction.training_trees,
            "unusable_sentences": induction.unusable,
            "skipped_trees": induction.skipped,
        }))
    });
    let mut details = plan.description();
    details["induced"] = induced.collect();
    details["notes"] = json!(notes);
    details
}
