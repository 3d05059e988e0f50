//! `valency parse`.

use std::path::{Path, PathBuf};

use clap::ValueEnum;

use super::common::{CorpusArgs, DerivationsArg, LimitArgs, ThreadsArg};
use super::slurm::SlurmArgs;
use super::{Context, Finish};
use crate::column::Column;
use crate::corpus::inputs_of;
use crate::error::{Error, Result};
use crate::grammar::{CountLong, Engine, Mode, Options};
use crate::pipeline::Shard;
use crate::run::slurm::Argument;
use crate::run::{Job, Reuse, Settings, Split, Target};

/// Parse a corpus: a verdict, an exact count and a time for each sentence
#[derive(clap::Args)]
#[command(after_help = "Examples:
  valency parse grammars/english.dg corpora/english.conllu -o run
  valency parse grammars/english.dg corpora/english.suite --mode recognize > rows.csv")]
pub(super) struct Args {
    /// The grammar file. Its extension, such as .dg or .gdg, says which kind it is
    grammar: PathBuf,
    /// Files, folders, or `-` for standard input
    #[arg(required = true)]
    corpus: Vec<PathBuf>,
    /// The folder for the reports [default: the rows go to standard output]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// What to find out about each sentence
    #[arg(long, default_value = "count")]
    mode: Mode,
    /// Which parser runs
    #[arg(long, default_value = "fast")]
    engine: Engine,
    #[command(flatten)]
    limits: LimitArgs,
    /// Write up to N analyses a sentence, the best first, to trees.conllu, or to trees.txt if they are phrase trees
    #[arg(long, value_name = "N", requires = "output")]
    trees: Option<usize>,
    #[command(flatten)]
    listing: DerivationsArg,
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
    /// Continue the interrupted run in the folder
    #[arg(long, requires = "output", conflicts_with = "force")]
    resume: bool,
    /// Parse only part I of N, counted from 0
    #[arg(long, value_name = "I/N", conflicts_with = "slurm", help_heading = "Past one machine")]
    shard: Option<Shard>,
    #[command(flatten)]
    cluster: SlurmArgs,
}

impl Args {
    pub(super) fn run(self, context: &Context) -> Result<Finish> {
        let options =
            Options { engine: self.engine, mode: self.mode, trees: self.trees.unwrap_or(0), ..self.limits.options() };
        options.check()?;
        self.cluster.check_inputs(self.corpus.iter().chain([&self.grammar]))?;
        let grammar = self.reading.files.load(&self.grammar, context)?;
        let resumed = self.output.as_deref().filter(|_| self.resume && grammar.grammar.has_derivations());
        let derivations = self.listing.of(&grammar)? || resumed.is_some_and(crate::run::lists_derivations);
        let options = Options { derivations, ..options };
        let (token, knows) = (grammar.column(self.token), |token: &str| grammar.knows(token));
        let corpus = self.reading.open(&self.corpus, self.output.as_deref())?.for_words(vec![token], &knows);
        let settings = Settings::new(options, token, self.reading.get());
        let reuse = match (self.force, self.resume) {
            (true, _) => Reuse::Overwrite,
            (_, true) => Reuse::Resume,
            _ => Reuse::Refuse,
        };
        let (threads, arguments, shows_progress) = (self.threads.get(), context.arguments(), context.shows_progress());
        let inputs = inputs_of(self.corpus.iter().chain([&self.grammar]), self.output.as_deref());
        let job =
            Job { grammar: &grammar, corpus, inputs, settings, shard: self.shard, threads, arguments, shows_progress };
        if let Some(folder) = self.output.as_deref().filter(|_| self.cluster.slurm.is_some()) {
            return self.submit(&job, folder, reuse, context);
        }
        let results = job.run(self.output.as_deref().map_or(Target::Stream, |folder| Target::Folder(folder, reuse)))?;
        Ok(context.conclude(&results, self.output.as_deref()))
    }

    fn submit(&self, job: &Job, folder: &Path, reuse: Reuse, context: &Context) -> Result<Finish> {
        let split = Split::new(job)?;
        // The files of a folder are listed now, since the run's own files may come to lie in it.
        let corpus = job.corpus.inputs.iter().filter_map(|input| input.path.clone());
        let files: Vec<PathBuf> = [self.grammar.clone()].into_iter().chain(corpus).collect();
        let mut task: Vec<Argument> = vec!["parse".into(), "--shard".into(), Argument::Shard, "--resume".into()];
        task.extend(["-o".into(), Argument::Part, "--threads".into(), Argument::Threads]);
        task.extend(
            flags(&job.settings).map(Argument::from).chain(["--".into()]).chain(files.iter().map(Argument::from)),
        );
        let output = std::path::absolute(folder).map_err(Error::at(folder))?;
        let expected = format!("--expect={}", split.identity());
        let merge = vec![
            "merge".into(),
            "--force".into(),
            expected.into(),
            "-o".into(),
            output.into(),
            "--".into(),
            Argument::Parts,
        ];
        let Some(submission) = self.cluster.submission(folder, self.threads.chosen(), &files, task, merge)? else {
            return Ok(Finish::Passed);
        };
        let overwritten =
            if self.cluster.print_script { Vec::new() } else { split.claim(folder, submission.parts, reuse)? };
        self.cluster.submit(&submission, &overwritten, context)
    }
}

/// The flags that give another `parse` these settings.
fn flags(settings: &Settings) -> impl Iterator<Item = String> {
    fn name(value: impl ValueEnum) -> Option<String> {
        value.to_possible_value().map(|value| value.get_name().into())
    }
    let Settings { options, token, format, columns, encoding } = settings.clone();
    let count_long = |bound| if let CountLong::AtMost(bound) = bound { bound.to_string() } else { "all".into() };
    let flags = [
        ("engine", name(options.engine)),
        ("mode", name(options.mode)),
        ("count-long", options.count_long.map(count_long)),
        ("max-work", options.max_work.map(|steps| steps.to_string())),
        ("max-tokens", Some(options.max_tokens.to_string())),
        ("trees", Some(options.trees.to_string())),
        ("token", Some(token.to_string())),
        ("format", format.and_then(name)),
        ("columns", columns),
        ("encoding", encoding),
    ];
    let valued = flags.into_iter().filter_map(|(flag, value)| Some(format!("--{flag}={}", value?)));
    valued.chain(options.derivations.then(|| "--derivations".into()))
}
