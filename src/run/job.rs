//! Parses a corpus, or a shard of it, to a stream or into a folder.

use std::io::Write;
use std::path::Path;
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use xxhash_rust::xxh3::{Xxh3, xxh3_128};

use super::folder::{self, Reuse, SENTENCES};
use super::manifest::{Digest, Fingerprint, Manifest, Settings, State, hex};
use super::output::Output;
use super::task::{Batch, ParseTask};
use super::{Results, examples};
use crate::corpus::{Chunk, Corpus};
use crate::error::{Error, Result};
use crate::grammar::gives_arcs;
use crate::guard::Inputs;
use crate::load::Loaded;
use crate::pipeline::{self, Progress, Shard};
use crate::report::{Extra, Tally};

/// The most work that a kill can lose.
const CHECKPOINT: Duration = Duration::from_millis(500);

pub(crate) enum Target<'a> {
    /// Only the rows, to standard output.
    Stream,
    Folder(&'a Path, Reuse),
    /// The rows and the trees themselves, to a caller of the library.
    Caller(&'a mut dyn FnMut(&mut Batch) -> Result<()>),
}

pub(crate) struct Job<'a> {
    pub grammar: &'a Loaded,
    pub corpus: Corpus<'a>,
    /// The files of the grammar and the corpus.
    pub inputs: Inputs,
    pub settings: Settings,
    pub shard: Option<Shard>,
    pub threads: usize,
    pub arguments: Vec<String>,
    pub shows_progress: bool,
}

/// A hash of a corpus's text as far as it has been read.
#[derive(Default)]
struct Witness(Mutex<(Xxh3, u64)>);

impl Witness {
    fn see(&self, chunk: &Chunk) {
        let mut seen = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        seen.0.update(chunk.bytes());
        seen.1 = chunk.end();
    }

    fn digest(&self) -> Digest {
        let seen = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        Digest { bytes: seen.1, hash: hex(seen.0.digest128()) }
    }
}

pub(crate) fn fingerprint(grammar: &Loaded) -> Fingerprint {
    Fingerprint { name: grammar.source.name.clone(), hash: Some(hex(xxh3_128(grammar.source.text.as_bytes()))) }
}

impl Job<'_> {
    pub fn run(mut self, target: Target) -> Result<Results> {
        // A grammar that this engine cannot take is refused before any file is touched.
        self.grammar.worker(&self.settings.options)?;
        let mut results = Results { manifest: self.manifest(), tally: Tally::default(), notes: Vec::new() };
        match target {
            Target::Stream => self.stream(&mut results)?,
            Target::Folder(path, reuse) => self.store(&mut results, path, reuse)?,
            Target::Caller(visit) => self.hand_over(&mut results, visit)?,
        }
        Ok(results)
    }

    /// With the corpus left out, since reading it may take a while.
    pub(super) fn manifest(&self) -> Manifest {
        let (arguments, formalism) = (self.arguments.clone(), self.grammar.formalism.name);
        let manifest = Manifest::new(arguments, formalism, fingerprint(self.grammar), self.settings.clone());
        let extra = Extra::of(&*self.grammar.grammar, &self.settings.options);
        let has_arcs = gives_arcs(&*self.grammar.grammar, self.settings.options.derivations);
        Manifest {
            has_arcs,
            shard: self.shard,
            extra,
            grammar_warnings: self.grammar.likely_mistakes().to_vec(),
            ..manifest
        }
    }

    fn stream(&mut self, results: &mut Results) -> Result<()> {
        if self.shard.is_some() {
            self.corpus.spool()?;
        }
        let header = results.manifest.extra.header();
        let (began, mut out, mut header) = (Instant::now(), std::io::stdout().lock(), header.as_bytes());
        let mut write = |rows: &[u8]| out.write_all(std::mem::take(&mut header)).and_then(|()| out.write_all(rows));
        let sample =
            self.parse(0, None, false, &mut results.tally, |batch, _| write(&batch.rows).map_err(Error::stdout))?;
        write(&[]).and_then(|()| out.flush()).map_err(Error::stdout)?;
        results.manifest.checkpoint.seconds = began.elapsed().as_secs_f64();
        self.explain(results, sample.as_ref());
        Ok(())
    }

    fn hand_over(&self, results: &mut Results, visit: &mut dyn FnMut(&mut Batch) -> Result<()>) -> Result<()> {
        let began = Instant::now();
        let sample = self.parse(0, None, true, &mut results.tally, |batch, _| visit(batch))?;
        results.manifest.checkpoint.seconds = began.elapsed().as_secs_f64();
        self.explain(results, sample.as_ref());
        Ok(())
    }

    fn store(&mut self, results: &mut Results, path: &Path, reuse: Reuse) -> Result<()> {
        let began = Instant::now();
        let (folder, earlier) = folder::claim(path, reuse, &results.manifest, &self.inputs)?;
        // A corpus that is refused at once must not cost the earlier run.
        if reuse == Reuse::Overwrite && self.corpus.inputs.first().is_some_and(|first| first.regular_file().is_some()) {
            self.corpus.chunks().next().transpose()?;
        }
        let is_piped = self.identify(&mut results.manifest, earlier.is_some())?;
        if let Some(earlier) = earlier {
            self.check_resume(&results.manifest, &earlier, path)?;
            (results.manifest.checkpoint, results.manifest.notes) = (earlier.checkpoint, earlier.notes.clone());
            if earlier.state == State::Finished {
                folder::verify(path, &earlier, true)?;
            }
            // Reports that have been removed are written anew, as if the run had stopped just before them.
            if earlier.state == State::Finished && folder::REPORTS.iter().all(|name| path.join(name).exists()) {
                results.notes.push("this run was already finished".into());
                return results.recount(&path.join(SENTENCES));
            }
            results.manifest.files = earlier.files;
            results.manifest.piped = results.manifest.piped.take().or(earlier.piped);
        }
        let instead = if reuse == Reuse::Overwrite { " in place of --force" } else { "" };
        pipeline::on_interrupt(format!("the same command with --resume{instead} goes on with {}", path.display()));
        let mut output = Output::open(&folder, &results.manifest)?;
        let from = results.manifest.checkpoint;
        if from.offset > 0 {
            results.recount(&path.join(SENTENCES))?;
        }
        let Results { manifest, tally, .. } = results;
        let witness = (is_piped && self.shard.is_none()).then(Witness::default);
        let mut save = |output: &mut Output, offset: u64, state: State| {
            output.flush(manifest, offset)?;
            manifest.add_notes(self.corpus.notes());
            (manifest.state, manifest.checkpoint.seconds) = (state, from.seconds + began.elapsed().as_secs_f64());
            manifest.piped = witness.as_ref().map(Witness::digest).or(manifest.piped.take());
            manifest.write(path)
        };
        let (mut saved, mut written) = (Instant::now(), Some(from.offset));
        let parsed = self.parse(from.offset, witness.as_ref(), false, tally, |batch, end| {
            written = None;
            output.sentences.add(&batch.rows)?;
            for (log, trees) in output.trees.iter_mut().zip([&batch.trees, &batch.best]) {
                log.as_mut().map_or(Ok(()), |log| log.add(trees.as_bytes()))?;
            }
            if saved.elapsed() > CHECKPOINT {
                save(&mut output, end, State::Unfinished)?;
                saved = Instant::now();
            }
            written = Some(end);
            Ok(())
        });
        // After an error in writing, the last checkpoint must stand.
        let state = if parsed.is_ok() { State::Unfinished } else { State::Failed };
        let ended = written.map_or(Ok(()), |end| save(&mut output, end, state));
        let sample = parsed?;
        ended?;
        self.explain(results, sample.as_ref());
        let drawn = sample.map(|sample| examples(self.grammar, &sample, self.settings.token));
        results.finish(&output, &drawn.unwrap_or_default())
    }

    /// Notes the corpus in the manifest, and says whether some of it comes from a pipe.
    fn identify(&mut self, manifest: &mut Manifest, is_resumed: bool) -> Result<bool> {
        manifest.inputs = self.corpus.inputs.iter().map(Fingerprint::of).collect::<Result<_>>()?;
        let is_piped = manifest.inputs.iter().any(|input| input.hash.is_none());
        if is_piped && (is_resumed || self.shard.is_some()) {
            self.corpus.spool()?;
            manifest.piped = self.shard.map(|_| self.digest(u64::MAX)).transpose()?;
        }
        Ok(is_piped)
    }

    /// Of the blocks that begin before `length`.
    fn digest(&self, length: u64) -> Result<Digest> {
        let witness = Witness::default();
        for chunk in self.corpus.chunks().take_while(|chunk| !chunk.as_ref().is_ok_and(|chunk| chunk.offset >= length))
        {
            witness.see(&chunk?);
        }
        Ok(witness.digest())
    }

    fn check_resume(&self, now: &Manifest, earlier: &Manifest, path: &Path) -> Result<()> {
        let seen = earlier.piped.as_ref();
        let length = |seen: &Digest| if earlier.state == State::Finished { u64::MAX } else { seen.bytes };
        let why = match now.difference(earlier) {
            Some(difference) => difference,
            None if now.shard != earlier.shard => "the settings differ in --shard".into(),
            None if now.version != earlier.version && earlier.state != State::Finished => {
                format!("it was begun by valency {}", earlier.version)
            }
            None if seen.map(|seen| self.digest(length(seen))).transpose()?.as_ref() != seen => {
                "the piped corpus differs".into()
            }
            None => return Ok(()),
        };
        Err(Error::Invalid(format!("cannot resume the run in {}: {why}; --force begins again", path.display())))
    }

    /// Parses the text after the offset `from`, and gives the corpus's first sentences.
    fn parse(
        &self,
        from: u64,
        witness: Option<&Witness>,
        keeps_trees: bool,
        tally: &mut Tally,
        mut write: impl FnMut(&mut Batch, u64) -> Result<()>,
    ) -> Result<Option<Chunk>> {
        let sample = OnceLock::new();
        let blocks = self.corpus.chunks().inspect(|block| {
            if let Ok(block) = block {
                sample.get_or_init(|| block.sample());
                witness.inspect(|witness| witness.see(block));
            }
        });
        let (chunks, range): (Box<dyn Iterator<Item = Result<Chunk>> + Send>, _) = match self.shard {
            Some(shard) => {
                let length = self.corpus.chunks().try_fold(0, |_, block| block.map(|block| block.end()))?;
                (Box::new(shard.of(blocks, length)), Some(shard.range(length)))
            }
            None if self.shows_progress => (Box::new(blocks), self.corpus.rough_length().map(|length| 0..length)),
            None => (Box::new(blocks), None),
        };
        let progress = Progress::new(range.map(|range| range.start.max(from)..range.end), self.shows_progress);
        let new_task = || ParseTask::new(self.grammar, &self.settings.options, self.settings.token, keeps_trees);
        pipeline::run(pipeline::after(chunks, from), self.threads, new_task, |mut batch, end| {
            write(&mut batch, end)?;
            batch.facts.into_iter().for_each(|facts| tally.add(facts));
            progress.show(end, tally.sentences);
            Ok(())
        })?;
        Ok(sample.into_inner())
    }

    fn explain(&self, results: &mut Results, sample: Option<&Chunk>) {
        results.manifest.add_notes(self.corpus.notes());
        let totals = results.tally.totals();
        results
            .notes
            .extend(sample.and_then(|sample| super::remedy(self.grammar, sample, self.settings.token, &totals)));
    }
}
