//! `valency parse`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::ValueEnum;

use super::common::{CorpusArgs, LimitArgs, ThreadsArg, write_out};
use super::{Context, Finish};
use crate::column::Column;
use crate::error::{Error, Result};
use crate::grammar::{CountLong, Engine, Mode, Options};
use crate::pipeline::Shard;
use crate::run::slurm::Submission;
use crate::run::{Job, Reuse, Settings, Target};

/// Parse a corpus: a verdict, an exact count and a time for each sentence
#[derive(clap::Args)]
#[command(after_help = "Examples:
  valency parse grammars/english.dg corpora/english.conllu -o run
  valency parse grammars/english.dg corpora/english.suite --mode recognize > rows.csv")]
pub(super) struct Args {
    grammar: PathBuf,
    /// Files, folders, or `-` for standard input
    #[arg(required = true)]
    corpus: Vec<PathBuf>,
    /// The folder for the reports [default: the rows go to standard output]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Whether analyses are counted
    #[arg(long, default_value = "count")]
    mode: Mode,
    /// Which parser runs
    #[arg(long, default_value = "fast")]
    engine: Engine,
    #[command(flatten)]
    limits: LimitArgs,
    /// Write up to N analyses a sentence to trees.conllu, or to trees.txt for cfg and fb
    #[arg(long, value_name = "N", requires = "output")]
    trees: Option<usize>,
    #[command(flatten)]
    threads: ThreadsArg,
    /// The column that holds the grammar's words [default: its %token, else form]
    #[arg(long)]
    token: Option<Column>,
    #[command(flatten)]
    reading: CorpusArgs,
    /// Overwrite a run in the folder
    #[arg(long, requires = "output")]
    force: bool,
    /// Go on with the run that was killed in the folder
    #[arg(long, requires = "output", conflicts_with = "force")]
    resume: bool,
    /// Parse only part I of N, counted from 0
    #[arg(long, value_name = "I/N", help_heading = "Past one machine")]
    shard: Option<Shard>,
    /// Submit N shards as a Slurm job array, and their merge as a job that waits for it
    #[arg(long, value_name = "N", requires = "output", conflicts_with = "shard", help_heading = "Past one machine")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    slurm: Option<u32>,
    /// Options for sbatch, such as "--time=2:00:00 --mem=4G"; may be repeated
    #[arg(
        long,
        value_name = "OPTIONS",
        requires = "slurm",
        allow_hyphen_values = true,
        help_heading = "Past one machine"
    )]
    sbatch: Vec<String>,
    /// Print the job script, and submit nothing
    #[arg(long, requires = "slurm", help_heading = "Past one machine")]
    print_script: bool,
}

impl Args {
    pub(super) fn run(self, context: &Context) -> Result<Finish> {
        let options =
            Options { engine: self.engine, mode: self.mode, trees: self.trees.unwrap_or(0), ..self.limits.options() };
        if options.trees > 0 && options.engine == Engine::Paper {
            return Err(Error::Invalid(
                "--trees needs --engine fast, since the papers' recognisers build no trees".into(),
            ));
        }
        let grammar = self.reading.files.load(&self.grammar, context)?;
        let (token, knows) = (grammar.column(self.token), |token: &str| grammar.knows(token));
        let corpus = self.reading.open(&self.corpus, self.output.as_deref())?.for_words(vec![token], &knows);
        let encoding = self.reading.files.encoding.map(|encoding| encoding.name().into());
        let settings = Settings { options, token, format: self.reading.format, encoding };
        let reuse = match (self.force, self.resume) {
            (true, _) => Reuse::Overwrite,
            (_, true) => Reuse::Resume,
            _ => Reuse::Refuse,
        };
        if let Some((parts, folder)) = self.slurm.zip(self.output.as_deref()) {
            if let Some(pipe) = corpus.inputs.iter().find(|input| input.regular_file().is_none()) {
                return Err(Error::Invalid(format!(
                    "--slurm needs files that every node can read, and {} is a pipe",
                    pipe.name
                )));
            }
            // The files of a folder are listed now, since the run's own files may come to lie in it.
            let files = corpus.inputs.iter().filter_map(|input| input.path.as_deref());
            let submission =
                self.submission(parts, folder, &settings, [&*self.grammar].into_iter().chain(files).collect())?;
            return self.submit(&submission, reuse, context);
        }
        let (threads, arguments, shows_progress) = (self.threads.get(), context.arguments(), context.shows_progress());
        let job = Job { grammar: &grammar, corpus, settings, shard: self.shard, threads, arguments, shows_progress };
        let results = job.run(self.output.as_deref().map_or(Target::Stream, |folder| Target::Folder(folder, reuse)))?;
        Ok(context.conclude(&results, self.output.as_deref()))
    }

    fn submission<'a>(
        &self,
        parts: u32,
        folder: &'a Path,
        settings: &Settings,
        files: Vec<&'a Path>,
    ) -> Result<Submission<'a>> {
        fn name(value: impl ValueEnum) -> Option<String> {
            value.to_possible_value().map(|value| value.get_name().into())
        }
        let Settings { options, token, format, encoding } = settings.clone();
        let count_long = |bound| if let CountLong::AtMost(bound) = bound { bound.to_string() } else { "all".into() };
        let flags = [
            ("engine", name(options.engine)),
            ("mode", name(options.mode)),
            ("count-long", options.count_long.map(count_long)),
            ("max-work", options.max_work.map(|steps| steps.to_string())),
            ("max-tokens", Some(options.max_tokens.to_string())),
            ("trees", Some(options.trees.to_string())),
            ("token", name(token)),
            ("format", format.and_then(name)),
            ("encoding", encoding),
        ];
        let flags = flags.into_iter().filter_map(|(flag, value)| Some(OsString::from(format!("--{flag}={}", value?))));
        let options: Option<Vec<_>> = self.sbatch.iter().map(|options| shlex::split(options)).collect();
        let options = options.ok_or_else(|| Error::Invalid("--sbatch: a quote is never closed".into()))?.concat();
        Ok(Submission { parts, folder, flags: flags.collect(), files, threads: self.threads.chosen(), options })
    }

    fn submit(&self, submission: &Submission, reuse: Reuse, context: &Context) -> Result<Finish> {
        if self.print_script {
            let script = submission.script()?;
            write_out(None, |out| out.write_all(&script))?;
        } else {
            let ([array, merge], folder) = (submission.submit(reuse)?, submission.folder.display());
            context.say(format_args!(
                "the reports will be in {folder}; {folder}/slurm/merge.log names any part that fails"
            ));
            write_out(None, |out| writeln!(out, "array job {array}\nmerge job {merge}"))?;
        }
        Ok(Finish::Passed)
    }
}
