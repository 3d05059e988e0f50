//! Measures how cost grows with the length of a sentence, and with the size of the grammar.

mod fits;
mod measure;
mod page;
pub(crate) mod series;
mod size;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use self::fits::{Costs, Fit};
use self::measure::{Measurer, Point};
use super::Training;
use crate::column::Column;
use crate::corpus::{Chunk, Corpus};
use crate::error::{Error, Result};
use crate::grammar::{Engine, Options, Status};
use crate::load::Loaded;
use crate::pipeline::{self, Progress};
use crate::report::{Table, write_file};
use crate::run::examples;
use crate::text::listed;

/// Where the sentences come from.
pub(crate) enum Source<'a> {
    Corpus(&'a Corpus<'a>),
    /// Made for the purpose, in rising length.
    Series(Chunk),
}

pub(crate) struct Study<'a> {
    pub grammar: &'a Loaded,
    pub source: Source<'a>,
    pub column: Column,
    pub engines: Vec<Engine>,
    pub options: Options,
    /// Longer sentences are left out.
    pub longest: usize,
    pub seed: u64,
    pub threads: usize,
    pub shows_progress: bool,
}

/// All that a report shows.
struct Findings {
    /// By engine, and then by measure.
    fits: Vec<Fit>,
    by_size: Vec<Fit>,
    notes: Vec<String>,
}

impl Study<'_> {
    /// Writes the tables and the page, and gives the summary for standard error. `training` asks for the fit by size.
    pub fn run(&self, training: Option<&Training>, folder: &Path) -> Result<Vec<String>> {
        let mut points = Table::create(&folder.join("points.csv"), Point::default().record())?;
        let mut findings = Findings { fits: Vec::new(), by_size: Vec::new(), notes: Vec::new() };
        let (mut sample, mut unusable) = (None, BTreeMap::new());
        for &engine in &self.engines {
            let mut costs = Costs::default();
            unusable.clear();
            let chunks =
                self.chunks().inspect(|chunk| sample = sample.take().or(chunk.as_ref().ok().map(Chunk::sample)));
            self.measure(self.grammar, engine, chunks, |point| {
                match point.status {
                    Some(status @ (Status::UnknownWord | Status::Malformed)) => {
                        unusable.entry(status.name()).or_insert((0, point.detail.clone())).0 += 1
                    }
                    _ => costs.add(point.tokens as f64, &point),
                }
                points.add(&point.record())
            })?;
            findings.fits.extend(costs.fit(engine, self.grammar.grammar.bound().exponents(), self.seed));
        }
        points.finish()?;
        findings.notes.extend(
            unusable
                .iter()
                .map(|(status, (count, first))| format!("{count} left out as {status}, the first for: {first}")),
        );
        if findings.fits.iter().all(|fit| fit.typical.growth.is_none()) {
            let causes: Vec<&str> = findings
                .fits
                .iter()
                .take(1)
                .flat_map(|fit| &fit.warnings)
                .chain(&findings.notes)
                .map(String::as_str)
                .collect();
            return Err(Error::Invalid(format!("nothing can be fitted: {}", causes.join("; "))));
        }
        if let Source::Corpus(corpus) = &self.source {
            findings.notes.extend(corpus.notes());
        }
        let write =
            |name: &str, fits: &[Fit]| write_file(&folder.join(name), &fits[0].record(), fits.iter().map(Fit::record));
        write("complexity.csv", &findings.fits)?;
        if let Some((training, sample)) = training.zip(sample.as_ref()) {
            findings.by_size = size::fit(self, training, sample, &folder.join("size_points.csv"))?;
            write("size.csv", &findings.by_size)?;
        }
        page::write(
            self,
            &findings,
            &sample.map(|sample| examples(self.grammar, &sample, self.column)).unwrap_or_default(),
            folder,
        )?;
        Ok(findings.lines())
    }

    fn chunks(&self) -> Box<dyn Iterator<Item = Result<Chunk>> + Send + '_> {
        match &self.source {
            Source::Corpus(corpus) => Box::new(corpus.chunks()),
            Source::Series(chunk) => Box::new([Ok(chunk.clone())].into_iter().filter(|_| !chunk.bytes().is_empty())),
        }
    }

    fn measure(
        &self,
        grammar: &Loaded,
        engine: Engine,
        chunks: impl Iterator<Item = Result<Chunk>> + Send,
        mut visit: impl FnMut(Point) -> Result<()>,
    ) -> Result<()> {
        let (progress, mut done) = (Progress::new(None, self.shows_progress), 0);
        // Once a series has met a limit, its longer sentences would only spend the whole budget too.
        let (is_series, longest) = (matches!(self.source, Source::Series(_)), self.longest.into());
        let (options, mut limit) = (Options { engine, ..self.options }, usize::MAX);
        pipeline::run(
            chunks,
            self.threads,
            || Measurer::new(grammar, &options, self.column, (&longest, is_series)),
            |points, end| {
                for point in points {
                    if point.tokens <= limit {
                        limit = if is_series && point.is_cut { point.tokens } else { limit };
                        done += 1;
                        visit(point)?;
                    }
                }
                progress.show(end, done);
                Ok(())
            },
        )
    }
}

impl Findings {
    fn lines(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for (title, fits) in
            [("in n", &self.fits), ("in size", &self.by_size)].into_iter().filter(|(_, fits)| !fits.is_empty())
        {
            let line = |[engine, measure, cells @ ..]: [&str; 8]| {
                let cells = cells.iter().zip([17, 16, 12, 16, 7, 8]).map(|(cell, width)| format!("{cell:>width$}"));
                format!("{engine:<7}{measure:<7}{}", cells.collect::<String>())
            };
            let (exponent, interval) = (format!("exponent {title}"), "95% interval");
            lines.push(line(["engine", "", &exponent, interval, "worst case", interval, "bound", "within"]));
            lines.extend(fits.iter().map(|fit| line(fit.cells().each_ref().map(String::as_str))));
        }
        lines.into_iter().chain(self.warnings().iter().map(|warning| format!("note: {warning}"))).collect()
    }

    /// Each warning once, after the fits that it is about.
    fn warnings(&self) -> Vec<String> {
        let mut about = BTreeMap::<(&str, &str), BTreeSet<String>>::new();
        for (by, fit) in self.fits.iter().map(|fit| ("", fit)).chain(self.by_size.iter().map(|fit| (", by size", fit)))
        {
            fit.warnings
                .iter()
                .for_each(|warning| _ = about.entry((by, warning)).or_default().insert(fit.engine.to_string()));
        }
        let line =
            |((by, warning), engines)| format!("{} engine{by}: {warning}", listed(&Vec::<String>::from_iter(engines)));
        self.notes.iter().cloned().chain(about.into_iter().map(line)).collect()
    }
}
