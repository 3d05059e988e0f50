//! Sets grammars side by side on one corpus.

mod curve;
mod page;
mod standings;
mod tables;
mod trial;

use std::path::Path;

use self::standings::Standings;
use self::trial::{Trial, Trials};
use super::Training;
use crate::column::Column;
use crate::corpus::Corpus;
use crate::error::{Error, Result};
use crate::grammar::Options;
use crate::load::Loaded;
use crate::pipeline::{self, Progress};
use crate::report::Table;

pub(crate) struct Contender {
    /// Unlike that of any other.
    pub name: String,
    pub grammar: Loaded,
    pub column: Column,
}

#[derive(Clone, Copy)]
pub(crate) struct Comparison<'a> {
    pub contenders: &'a [Contender],
    pub corpus: &'a Corpus<'a>,
    pub options: Options,
    /// How many shuffles of each sentence are tried.
    pub shuffles: u32,
    pub seed: u64,
    pub threads: usize,
    pub shows_progress: bool,
}

impl Comparison<'_> {
    /// Writes the tables and the page, and gives the summary for standard error. `training` asks for a learning curve.
    pub fn run(&self, training: Option<&Training>, folder: &Path) -> Result<Vec<String>> {
        let mut rows = Table::create(&folder.join("sentences.csv"), tables::sentence(self.contenders, None))?;
        let mut standings = self.hold(|trial| rows.add(&tables::sentence(self.contenders, Some(trial))))?;
        rows.finish()?;
        if standings.entries[0].tally.totals().coverage.total == 0 {
            let cause = standings.entries[0]
                .tally
                .faults
                .first()
                .map(|fault| format!(" that can be read; the first fault is {fault}"));
            return Err(Error::Invalid(format!("the corpus has no sentence{}", cause.unwrap_or_default())));
        }
        standings.explain(self);
        let curve = training.map(|training| curve::measure(self, training, &standings)).transpose()?;
        tables::write(self, &standings, curve.as_deref(), folder)?;
        page::write(self, &standings, curve.as_deref(), folder)?;
        Ok(tables::lines(self, &standings))
    }

    fn hold(&self, mut visit: impl FnMut(&Trial) -> Result<()>) -> Result<Standings> {
        let progress = Progress::new(self.corpus.rough_length().map(|length| 0..length), self.shows_progress);
        let (mut standings, mut sample) = (Standings::new(self.contenders.len()), None);
        let chunks = self
            .corpus
            .chunks()
            .inspect(|chunk| sample = sample.take().or(chunk.as_ref().ok().map(|chunk| chunk.sample())));
        pipeline::run(
            chunks,
            self.threads,
            || Trials::new(self),
            |trials, end| {
                for trial in trials {
                    visit(&trial)?;
                    standings.add(trial);
                }
                progress.show(end, standings.entries[0].tally.sentences);
                Ok(())
            },
        )?;
        Ok(Standings { sample, ..standings })
    }
}
