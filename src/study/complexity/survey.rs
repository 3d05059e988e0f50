//! The same study on several treebanks and formalisms: each in a folder of its own, and one report of them all.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::files::{self, FILES};
use super::fits::Fit;
use super::measure::Measure;
use super::setup::Study;
use super::{page, summary};
use crate::error::{Error, Result};
use crate::formalism::Formalism;
use crate::grammar::Engine;
use crate::guard::{self, Folder, Inputs};
use crate::load::Loaded;
use crate::page::plot::{Axis, Plot, Point, Scale, Series, Style, Trace};
use crate::page::{Cell, Page, aligned};
use crate::report::{Record, write_file};
use crate::run::prepare_study;
use crate::study::method::{self, Method};
use crate::study::training::Training;
use crate::text::counted;

/// The folder, within the output, that holds the single studies.
const STUDIES: &str = "studies";

struct Row {
    treebank: String,
    formalism: &'static str,
    fit: Fit,
}

pub(crate) struct Survey<'a> {
    folder: &'a Path,
    rows: Vec<Row>,
    /// How the single studies are made, which is the same for all.
    method: Method,
    training: Vec<String>,
    skipped: Vec<String>,
    /// For `run.json`.
    studies: Vec<Value>,
    notes: Vec<String>,
}

impl<'a> Survey<'a> {
    /// Makes the folder ready. `notes` say what a reader should know of the treebanks.
    pub fn begin(folder: &'a Path, force: bool, inputs: &Inputs, notes: Vec<String>) -> Result<Self> {
        let within = |folder: PathBuf| folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
        let earlier: Vec<PathBuf> =
            within(folder.join(STUDIES)).flat_map(within).filter(|path| path.join(guard::LIST).is_file()).collect();
        prepare_study(folder, force, FILES, inputs)?;
        earlier.iter().try_for_each(|path| Folder::check(path, FILES, inputs)?.clear(&[]))?;
        Ok(Self {
            folder,
            rows: Vec::new(),
            method: Method::new(),
            training: Vec::new(),
            skipped: Vec::new(),
            studies: Vec::new(),
            notes,
        })
    }

    /// Reads a grammar off a treebank as `compare` does, and writes it to the folder of its study.
    pub fn induce(&mut self, treebank: &str, training: &Training, formalism: &'static Formalism) -> Result<Loaded> {
        let settings = crate::induce::Settings { by_category: true, ..training.settings };
        let (grammar, skipped) =
            training.whole(formalism, settings).map_err(|why| Error::Invalid(format!("{treebank}: {why}")))?;
        let kind = formalism.name;
        guard::write(&self.folder.join(place(treebank, kind)).join(format!("induced.{kind}")), &grammar.source.text)?;
        self.training.push(training.describe());
        self.training.dedup();
        self.skipped
            .extend((!skipped.is_empty()).then(|| format!("{treebank}, {kind}: {}.", method::by_reason(&skipped))));
        self.studies.push(json!({
            "treebank": treebank,
            "formalism": kind,
            "folder": place(treebank, kind),
            "training": { "files": training.files, "trees": training.trees.len(), "settings": settings },
            "unusable_sentences": training.unusable,
            "skipped_trees": skipped,
        }));
        Ok(grammar)
    }

    /// Runs the study of the grammar that was last read off.
    pub fn add(&mut self, treebank: &str, study: &Study) -> Result<()> {
        let formalism = study.grammar.formalism.name;
        let origin = self.training.last().map(|training| ("Training data", training.clone()));
        let findings = match files::measure_and_write(study, &self.folder.join(place(treebank, formalism)), origin) {
            Err(Error::Invalid(why)) => {
                self.notes.push(format!("{treebank}, {formalism}: {why}"));
                return Ok(());
            }
            findings => findings?,
        };
        self.method = page::common_method(study, &findings);
        self.rows.extend(findings.fits.into_iter().map(|fit| Row { treebank: treebank.into(), formalism, fit }));
        Ok(())
    }

    /// The rows about steps, by formalism and engine.
    fn groups(&self) -> Vec<Vec<&Row>> {
        let mut steps: Vec<&Row> = self.rows.iter().filter(|row| row.fit.measure == Measure::Steps).collect();
        let key = |row: &Row| {
            (self.rows.iter().position(|first| first.formalism == row.formalism), row.fit.engine == Engine::Fast)
        };
        steps.sort_by_key(|row| key(row));
        steps.chunk_by(|a, b| key(a) == key(b)).map(<[_]>::to_vec).collect()
    }

    /// Writes the report of all the studies, and gives the summary for standard error.
    pub fn finish(self, arguments: &[String], seed: u64) -> Result<Vec<String>> {
        let Some(first) = self.rows.first() else { return Err(Error::Invalid(self.notes.join("\n"))) };
        let record = |row: &Row| -> Record {
            row.fit.record().text("treebank", &row.treebank).value("formalism", row.formalism)
        };
        write_file(&self.folder.join("complexity.csv"), &record(first), self.rows.iter().map(record))?;

        let groups = self.groups();
        let finding = finding(&groups.iter().flatten().map(|row| &row.fit).collect::<Vec<_>>());
        let mut page =
            Page::new(&format!("Complexity on {}", counted(self.training.len() as u64, "treebank")), &finding);
        self.notes.iter().for_each(|note| page.warning(note));
        let header =
            ["formalism", "engine", "fitted", "exponent of steps", "worst case", "bound", "within", "share used"]
                .map(Cell::from);
        let overview: Vec<Vec<Cell>> = groups.iter().map(|rows| overview(rows)).collect();
        page.latex_table("complexity", 2, &header, overview.clone());
        page.note(&format!("Exponents, the bound’s too, are the least and the greatest over the treebanks that could be fitted. The share used is the greatest on any of them: the steps of the costliest sentence, divided by the bound with its constants. {STUDIES}/TREEBANK/FORMALISM/report.html has each study in full, with its warnings."));
        if groups.iter().flatten().any(|row| row.fit.is_settling()) {
            page.note("A worst case whose exponent is above the bound’s is still counted as within it while its slope is falling and its cost is below the bound itself. A long rule fits only into a long span, so the chart at first grows faster than it will in the end.");
        }
        groups.iter().for_each(|rows| section(&mut page, rows));

        let skipped = if self.skipped.is_empty() { "None.".into() } else { self.skipped.join("\n") };
        let own = vec![("Training data", self.training.join("\n")), ("Trees skipped", skipped)];
        let method = [own, self.method.clone()].concat();
        page.heading("Method");
        page.definitions(&method);
        page.write(self.folder)?;
        let details = json!({ "studies": self.studies, "settings": { "seed": seed }, "notes": self.notes });
        method::write_manifest(self.folder, "complexity", arguments, details, Some(&method))?;
        let notes = self.notes.iter().map(|note| format!("note: {note}"));
        Ok(aligned(2, &[vec![header.into()], overview].concat()).into_iter().chain(notes).collect())
    }
}

/// The folder of one study, within the output.
fn place(treebank: &str, formalism: &str) -> String {
    format!("{STUDIES}/{treebank}/{formalism}")
}

/// A bound that no measurement could reach is set apart, since being within it shows nothing.
fn finding(fits: &[&Fit]) -> String {
    let judged = fits.iter().filter(|fit| fit.is_within().is_some());
    let (loose, tested): (Vec<&Fit>, Vec<&Fit>) =
        judged.partition(|fit| fit.is_within() == Some(true) && fit.costliest.is_some_and(summary::is_untestable));
    let unfitted = fits.len() - loose.len() - tested.len();
    let within = tested.iter().filter(|fit| fit.is_within() == Some(true)).count();
    let count = |fits: usize| counted(fits as u64, "fit");
    let parts = [
        (!tested.is_empty()).then(|| {
            format!(
                "The steps grow no faster than the paper’s bound in {within} of {} that can test it.",
                count(tested.len())
            )
        }),
        (!loose.is_empty())
            .then(|| format!("In {} the bound is too far above any measurable cost to be tested.", count(loose.len()))),
        (unfitted > 0).then(|| format!("Too few lengths were measured for {}.", count(unfitted))),
        Some(
            "A fit is one engine with one formalism on one treebank, and the tables say what was judged in each."
                .into(),
        ),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

/// One formalism and engine, over all the treebanks.
fn overview(rows: &[&Row]) -> Vec<Cell> {
    let spread = |digits: usize, exponent: fn(&Fit) -> Option<f64>| {
        let all = rows.iter().filter_map(|row| exponent(&row.fit));
        all.clone().reduce(f64::min).zip(all.reduce(f64::max)).map_or(Cell::none(), |(least, most)| {
            if least == most { format!("{least:.digits$}") } else { format!("{least:.digits$} to {most:.digits$}") }
                .into()
        })
    };
    let most_used =
        rows.iter().filter_map(|row| row.fit.costliest).max_by(|a, b| a.log10_share.total_cmp(&b.log10_share));
    let verdicts: Vec<bool> = rows.iter().filter_map(|row| row.fit.is_within()).collect();
    let within = format!("{} of {}", verdicts.iter().filter(|&&holds| holds).count(), verdicts.len());
    vec![
        rows[0].formalism.into(),
        rows[0].fit.engine.to_string().into(),
        format!("{} of {}", verdicts.len(), rows.len()).into(),
        spread(2, |fit| Some(fit.typical.slope()?.exponent())),
        spread(2, |fit| Some(fit.worst.as_ref()?.slope()?.exponent())),
        spread(0, |fit| fit.bound),
        if verdicts.is_empty() { Cell::none() } else { within.into() },
        most_used.map_or(Cell::none(), |used| summary::share(used).into()),
    ]
}

/// The table and the plot of one formalism and engine.
fn section(page: &mut Page, rows: &[&Row]) {
    let (formalism, engine) = (rows[0].formalism, rows[0].fit.engine);
    let title = format!("Steps of the {engine} engine for {formalism}");
    page.heading(&title);
    let mut table = summary::table(&rows.iter().map(|row| &row.fit).collect::<Vec<_>>(), "n");
    for (cells, name) in
        table.iter_mut().zip(["treebank"].into_iter().chain(rows.iter().map(|row| row.treebank.as_str())))
    {
        // The engine and the cost are the same throughout.
        cells.splice(..2, [name.into()]);
    }
    let header = table.remove(0);
    page.latex_table(&format!("steps-{formalism}-{engine}"), 1, &header, table);
    let series = rows.iter().enumerate().map(|(number, row)| {
        let points = row.fit.typical.curve.observations.iter().map(|one| Point::at(one.size, one.cost.log10()));
        Series::new(row.treebank.as_str(), Style::nth(number), Trace::Markers, points)
    });
    let (x, y) = (Axis::new("Sentence length n (tokens)", Scale::Log), Axis::new("Steps", Scale::Powers));
    let plot = Plot { name: format!("steps-by-length-{formalism}-{engine}"), title, x, y, series: series.collect() };
    page.plots([(plot, "The median at each length.".into())]);
}
