//! Runs the measurements of a study, and holds all that its report shows.

use std::collections::{BTreeMap, BTreeSet};

use super::fits::Fit;
use super::long_arcs::{self, Group};
use super::measure::{Measure, Point, Workers};
use super::sentences::{MOST_PER_LENGTH, Sentences};
use super::setup::{Source, Study};
use super::size::{self, Stage};
use super::sweep::Sweep;
use crate::error::{Error, Result};
use crate::grammar::{Engine, Options};
use crate::text::{counted, grouped, listed};

/// The measurements of one engine.
pub(super) struct Measured {
    pub engine: Engine,
    pub sentences: Sweep,
    pub wildcards: Vec<Point>,
}

#[derive(Default)]
pub(super) struct Findings {
    pub sentences: Sentences,
    pub measured: Vec<Measured>,
    /// By engine, and then by measure.
    pub fits: Vec<Fit>,
    pub by_size: Vec<Fit>,
    pub stages: Vec<Stage>,
    pub long_arcs: Vec<Group>,
    notes: Vec<String>,
}

impl Measured {
    fn of(study: &Study, engine: Engine, sentences: &Sentences) -> Result<Self> {
        let (budgets, options) = (study.budgets(engine), study.options(engine));
        let sweep = |workers: &Workers, sentences: &Sentences, what: &str| {
            let stage = format!("{engine} engine{what}");
            Sweep::run(workers, sentences, budgets.length, study.shows_progress.then_some(&stage))
        };
        let helper = (engine == Engine::Paper && study.has_long_arcs()).then(|| study.options(Engine::Fast));
        let sentences =
            Workers::with(study.grammar, &options, helper, study.threads, |workers| sweep(workers, sentences, ""))?;
        let mut wildcards = Vec::new();
        if engine == Engine::Paper || !study.has_long_arcs() {
            let longest =
                sentences.points.iter().rfind(|point| point.is_finished()).map_or(0, |point| point.case.length);
            let (series, options) =
                (Sentences::of_wildcards(longest), Options { max_work: Some(budgets.wildcards), ..options });
            wildcards =
                study.with_workers(study.grammar, options, |workers| sweep(workers, &series, ", wildcards"))?.points;
        }
        Ok(Self { engine, sentences, wildcards })
    }

    /// What the budgets kept from being measured.
    fn shortfalls(&self, study: &Study) -> Vec<String> {
        let (sweep, budget) = (&self.sentences, grouped(study.budgets(self.engine).sentence));
        let mut cut = sweep.points.iter().filter(|point| point.is_cut);
        let limits = cut.next().map(|first| {
            let stop = sweep.stopped.map_or(String::new(), |(length, untried)| {
                format!(". Half of those of {length} words did, so the curve ends there, with {} not tried", counted(untried as u64, "longer sentence"))
            });
            format!(
                "limits cut off the top of the curve: {} met a limit, the shortest with {} words{stop}. The budget is {budget} steps; see --max-work and --max-tokens",
                counted(1 + cut.count() as u64, "sentence"),
                first.case.length
            )
        });
        let thinned = (sweep.thinned > 0).then(|| {
            format!("at the costly lengths only a random sample was measured, which left out {}; a higher --max-work measures more", counted(sweep.thinned as u64, "sentence"))
        });
        let cut_short = self.wildcards.iter().find(|point| point.is_cut && point.case.length >= 10).map(|point| {
            format!("wildcards were cut off at {} words; a higher --max-work takes them further", point.case.length)
        });
        limits.into_iter().chain(thinned).chain(cut_short).collect()
    }
}

impl Findings {
    pub fn of(study: &Study) -> Result<Self> {
        let longest = study.longest.unwrap_or(usize::MAX);
        let sentences = Sentences::read(study.source.chunks(), study.column, longest, study.seed)?;
        let (bound, mut all) = (study.grammar.grammar.bound(), Self { sentences, ..Self::default() });
        for &engine in &study.engines {
            let measured = Measured::of(study, engine, &all.sentences)?;
            all.fits.extend(Measure::ALL.map(|measure| {
                let mut fit = Fit::by_length(
                    engine,
                    measure,
                    [&measured.sentences.points, &measured.wildcards],
                    &bound,
                    study.seed,
                );
                fit.warnings.splice(0..0, measured.shortfalls(study));
                fit
            }));
            all.measured.push(measured);
        }
        all.note_what_was_left_out(study);
        // That an engine cannot afford even short sentences is a finding, unless the user has set its budget.
        let is_stopped =
            |one: &Measured| one.sentences.stopped.is_some_and(|(length, _)| length <= study.options.max_tokens);
        let is_explosive = study.options.max_work.is_none() && all.measured.iter().any(is_stopped);
        if !is_explosive && all.fits.iter().all(|fit| fit.typical.slope().is_none()) {
            let causes: Vec<&str> = all.fits[0].warnings.iter().chain(&all.notes).map(String::as_str).collect();
            return Err(Error::Invalid(format!("nothing can be fitted: {}", causes.join("; "))));
        }
        let grammars = study.training.map(|training| size::grammars(study, training));
        for Measured { engine, sentences: Sweep { points, .. }, .. } in &all.measured {
            if study.has_long_arcs() {
                all.long_arcs.extend(long_arcs::needed(*engine, points));
                if *engine == Engine::Fast {
                    all.long_arcs.extend(long_arcs::allowed(study, points)?);
                }
            }
            if let Some(grammars) = &grammars {
                let stages = size::measure(study, *engine, grammars, points)?;
                all.by_size.extend(Measure::ALL.map(|measure| size::fit(study, *engine, measure, &stages)));
                all.stages.extend(stages);
            }
        }
        Ok(all)
    }

    fn note_what_was_left_out(&mut self, study: &Study) {
        let mut unusable = BTreeMap::new();
        let fullest = self.measured.iter().map(|one| &one.sentences.points).max_by_key(|points| points.len());
        for point in fullest.into_iter().flatten().filter(|point| !point.is_parsed()) {
            unusable.entry(point.status.name()).or_insert((0, &point.detail)).0 += 1;
        }
        self.notes.extend(unusable.iter().map(|(status, (count, first))| {
            format!("{} left out with the status {status}; the first cause is: {first}", counted(*count, "sentence"))
        }));
        if self.sentences.kept() + self.sentences.too_long < self.sentences.total {
            let most = grouped(MOST_PER_LENGTH as u64);
            self.notes.push(format!(
                "where a length has more than {most} sentences, a random sample of so many was measured"
            ));
        }
        if let Source::Corpus(corpus) = &study.source {
            self.notes.extend(corpus.notes());
        }
    }

    /// Each warning once, after the fits that it is about.
    pub fn warnings(&self) -> Vec<String> {
        let mut about = BTreeMap::<(&str, &str), BTreeSet<String>>::new();
        let fits = self.fits.iter().map(|fit| ("", fit)).chain(self.by_size.iter().map(|fit| (", by size", fit)));
        for (by, fit) in fits {
            for warning in &fit.warnings {
                about.entry((by, warning)).or_default().insert(fit.engine.to_string());
            }
        }
        let line =
            |((by, warning), engines)| format!("{} engine{by}: {warning}", listed(&Vec::<String>::from_iter(engines)));
        self.notes.iter().cloned().chain(about.into_iter().map(line)).collect()
    }
}
