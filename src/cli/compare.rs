//! `valency compare`.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde_json::{Value, json};

use super::common::{CorpusArgs, LimitArgs, ThreadsArg, formalism_parser, length_parser};
use super::induction::InduceArgs;
use super::slurm::SlurmArgs;
use super::{Context, Finish};
use crate::column::Column;
use crate::corpus::{Corpus, inputs_of};
use crate::error::{Error, Result};
use crate::formalism::{self, Formalism};
use crate::grammar::{Mode, Options};
use crate::guard::Inputs;
use crate::induce::TrainingTree;
use crate::load::Loaded;
use crate::notation::Fresh;
use crate::pipeline::Shard;
use crate::run::Reuse;
use crate::run::slurm::Argument;
use crate::study::compare::treebanks::{self, Parts};
use crate::study::compare::{self, Contender, Origin, Plan, Treebank, Trees};
use crate::study::{Training, fingerprints};

const USUAL: [&str; 5] = ["dg", "cast", "tdg", "gdg", "cdg"];

/// Compare grammars or formalisms on coverage, overgeneration, ambiguity and speed
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("grammars").required(true), after_help = "Examples:
  valency compare corpora/english.conllu --grammar grammars/english.dg --grammar grammars/titles.cast -o given
  valency compare corpora/english.conllu --train corpora/english.conllu --generalize none,markov1 -o induced

With folders of Universal Dependencies treebanks, use --treebanks UD_* in place of the corpus and --train.")]
#[command(mut_arg("generalize", |flag| flag.action(clap::ArgAction::Append).value_delimiter(',').value_name("RUNGS")
    .help("How far the grammars go beyond the rules that were seen; several rungs are joined by commas")))]
#[command(mut_arg("by_category", |flag| flag.hide(true)))]
#[command(mut_arg("slurm", |flag| flag.help("Spread the cells over a Slurm job array of N tasks, and write the reports in a job that waits for it")))]
pub(super) struct Args {
    /// The corpus to parse: files, folders, or `-` for standard input
    #[arg(required_unless_present = "treebanks", conflicts_with = "treebanks")]
    corpus: Vec<PathBuf>,
    /// A grammar to compare; may be repeated
    #[arg(long, value_name = "FILE", group = "grammars", conflicts_with = "generalize")]
    grammar: Vec<PathBuf>,
    /// Read the grammars off this treebank; may be repeated, for its several files
    #[arg(long, value_name = "TREEBANK", group = "grammars")]
    train: Vec<PathBuf>,
    /// Folders of UD treebanks. For each, grammars are read off its train part (else dev) and parse its test part
    #[arg(long, value_name = "DIR", group = "grammars", num_args = 1..)]
    treebanks: Vec<PathBuf>,
    /// The folder for the reports
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// The formalisms to induce, repeated or joined by commas [default: dg,cast,tdg,gdg,cdg]
    #[arg(long, value_parser = formalism_parser(), value_delimiter = ',', conflicts_with = "grammar")]
    formalism: Vec<&'static Formalism>,
    /// Also measure coverage against the amount of training data
    #[arg(long, conflicts_with = "grammar")]
    learning_curve: bool,
    /// Test only on sentences of at most N words, and leave longer ones out of every figure. Training uses all [default: no limit]
    #[arg(long, value_name = "N", value_parser = length_parser())]
    max_n: Option<usize>,
    /// How many shuffles of each sentence are tried
    #[arg(long, value_name = "K", default_value_t = 1, value_parser = clap::value_parser!(u32).range(..=1000))]
    shuffles: u32,
    /// The seed of the shuffles, and of the learning curve's samples
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Whether analyses are counted
    #[arg(long, default_value = "count")]
    mode: Mode,
    /// The column that holds the words [default: each grammar's %token; for induced grammars, upos]
    #[arg(long)]
    token: Option<Column>,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    threads: ThreadsArg,
    #[command(flatten)]
    reading: CorpusArgs,
    /// Overwrite a report in the folder
    #[arg(long)]
    force: bool,
    /// Go on with an interrupted comparison, and keep its finished cells. A cell is one grammar on one treebank
    #[arg(long, conflicts_with = "force")]
    resume: bool,
    /// Work out only part I of N of the cells, counted from 0. Once all parts have run, --resume writes the reports
    #[arg(long, value_name = "I/N", conflicts_with_all = ["force", "slurm"], help_heading = "Past one machine")]
    shard: Option<Shard>,
    #[command(flatten)]
    slurm: SlurmArgs,
    /// The hash of the comparison that was submitted. With it and no --shard, the cells are only gathered
    #[arg(long, hide = true, conflicts_with = "slurm")]
    expect: Option<String>,
    #[command(flatten, next_help_heading = "With --train or --treebanks")]
    induction: InduceArgs,
}

/// Reads trees when the comparison comes to them, so that only those of one treebank are in memory.
struct Reader<'a> {
    args: &'a Args,
    context: &'a Context,
    parts: &'a [Parts],
    /// Those of `--train`, which may come from a pipe, and so were read at once.
    training: Option<Arc<Training>>,
    /// The files of each test part, with each pipe replaced by its copy.
    tests: Vec<Vec<PathBuf>>,
}

impl Trees for Reader<'_> {
    fn training(&self, treebank: usize) -> Result<Arc<Training>> {
        self.training.clone().map_or_else(|| self.args.training(&self.parts[treebank].train, self.context), Ok)
    }

    fn test(&self, treebank: usize) -> Option<Vec<TrainingTree>> {
        Some(self.args.induction.trees(self.args.open(&self.tests[treebank]).ok()?, self.args.token).ok()?.trees)
    }
}

impl Args {
    pub(super) fn run(self, context: &Context) -> Result<Finish> {
        let (parts, mut notes) =
            if self.treebanks.is_empty() { Default::default() } else { treebanks::find(&self.treebanks)? };
        let named = [&self.corpus, &self.grammar, &self.train]
            .into_iter()
            .chain(parts.iter().flat_map(|one| [&one.train, &one.test]));
        let paths: Vec<PathBuf> = named.flatten().cloned().collect();
        self.slurm.check_inputs(&paths)?;
        let grammars = self.grammar.iter().map(|path| self.reading.files.load(path, context));
        let contenders = self.contenders(grammars.collect::<Result<_>>()?);
        let training = (!self.train.is_empty()).then(|| self.training(&self.train, context)).transpose()?;
        let words: FxHashSet<&str> =
            training.iter().flat_map(|all| &all.trees).flat_map(|tree| &tree.words).map(|word| &**word).collect();
        let given: Vec<Arc<Loaded>> = contenders.iter().filter_map(Contender::given).cloned().collect();
        let knows = |token: &str| words.contains(token) || given.iter().any(|grammar| grammar.knows(token));
        let treebanks = self.treebanks(&parts, training.as_deref(), &contenders, &knows)?;
        notes.extend(pooling(&treebanks));
        let tests = treebanks.iter().map(|one| files(&one.test)).collect();
        let plan = Plan {
            treebanks,
            contenders,
            trees: &Reader { args: &self, context, parts: &parts, training: training.clone(), tests },
            options: Options { mode: self.mode, ..self.limits.options() },
            shuffles: self.shuffles,
            seed: self.seed,
            learning_curve: self.learning_curve,
            longest: self.max_n,
            flags: self.flags(),
            notes,
            folder: &self.output,
            arguments: context.arguments(),
            threads: self.threads.get(),
            shows_progress: context.shows_progress(),
        };
        self.carry_out(&plan, &paths, &inputs_of(&paths, Some(&self.output)), context)
    }

    fn carry_out(&self, plan: &Plan, paths: &[PathBuf], inputs: &Inputs, context: &Context) -> Result<Finish> {
        let reuse = match () {
            () if self.force => Reuse::Overwrite,
            () if self.resume || self.shard.is_some() => Reuse::Resume,
            () => Reuse::Refuse,
        };
        // For the jobs of `--slurm`, the folder was made ready when they were submitted.
        let stale = if self.expect.is_some() { Vec::new() } else { compare::claim(plan, reuse, inputs)? };
        let [task, last] = job_arguments(context, &plan.identity());
        if let Some(job) = self.slurm.submission(&self.output, self.threads.chosen(), paths, task, last)? {
            return self.slurm.submit(&job, &stale, context);
        }
        match &self.expect {
            Some(identity) if *identity == plan.identity() => {}
            Some(_) => return Err(Error::Invalid(
                "an input or valency itself has changed since the jobs were submitted; submit them again with --force"
                    .into(),
            )),
            None => stale.iter().try_for_each(|folder| folder.clear(&[]))?,
        }
        if self.shard.is_some() || self.expect.is_none() {
            compare::measure(plan, self.shard, &|line| context.say(line))?;
        }
        if let Some(shard) = self.shard {
            context.say(format_args!("the cells of shard {shard} are finished"));
        } else {
            compare::report(plan)?.iter().for_each(|line| context.say(line));
            context.point_to(&self.output);
        }
        Ok(Finish::Passed)
    }

    fn open<'a>(&self, paths: &[PathBuf]) -> Result<Corpus<'a>> {
        self.reading.open(paths, Some(&self.output))
    }

    fn training(&self, paths: &[PathBuf], context: &Context) -> Result<Arc<Training>> {
        self.induction.training(self.open(paths)?, self.token, self.seed, context).map(Arc::new)
    }

    /// The grammars that were given, or else each formalism on each rung.
    fn contenders(&self, given: Vec<Loaded>) -> Vec<Contender> {
        let mut names = Fresh::default();
        let enter = |grammar: Loaded| Contender {
            name: names.name(&grammar.source.name),
            formalism: grammar.formalism,
            column: grammar.column(self.token),
            origin: Origin::Given(grammar.into()),
        };
        if !given.is_empty() {
            return given.into_iter().map(enter).collect();
        }
        let usual = USUAL.into_iter().filter_map(|name| formalism::find(name).ok()).collect();
        let (mut kinds, mut seen) =
            (if self.formalism.is_empty() { usual } else { self.formalism.clone() }, BTreeSet::new());
        kinds.retain(|kind| seen.insert(kind.name));
        let column = self.induction.settings(self.token).token;
        let on = |&rung| {
            kinds.iter().map(move |&formalism| Contender {
                name: formalism.name.into(),
                formalism,
                column,
                origin: Origin::Induced(rung),
            })
        };
        self.induction.rungs().iter().flat_map(on).collect()
    }

    /// Those of `--treebanks`, or else the one corpus.
    fn treebanks<'a>(
        &self,
        parts: &[Parts],
        training: Option<&Training>,
        contenders: &[Contender],
        knows: &'a (dyn Fn(&str) -> bool + Sync),
    ) -> Result<Vec<Treebank<'a>>> {
        let treebank = |name: Option<&str>, test: &[PathBuf], train_files| {
            let mut test = self.open(test)?.for_words(contenders.iter().map(|one| one.column).collect(), knows);
            let name = name.map_or_else(|| treebanks::shared_folder(&files(&test)), String::from);
            test.spool()?;
            Ok(Treebank { name, test_files: fingerprints(&test)?, test, train_files })
        };
        if parts.is_empty() {
            return Ok(vec![treebank(None, &self.corpus, training.map(|all| all.files.clone()).unwrap_or_default())?]);
        }
        parts.iter().map(|one| treebank(Some(&one.name), &one.test, fingerprints(&self.open(&one.train)?)?)).collect()
    }

    /// Those that bear on the results, and that the plan does not know of.
    fn flags(&self) -> Value {
        let mut flags = if self.grammar.is_empty() { self.induction.flags() } else { json!({}) };
        flags["format"] = json!(self.reading.format);
        flags["columns"] = json!(self.reading.columns.map(|columns| columns.to_string()));
        flags["encoding"] = json!(self.reading.files.encoding.map(|encoding| encoding.name()));
        flags
    }
}

fn files(corpus: &Corpus) -> Vec<PathBuf> {
    corpus.inputs.iter().filter_map(|input| input.path.clone()).collect()
}

/// A warning if the files of several treebanks are taken as one.
fn pooling(all: &[Treebank]) -> Option<String> {
    let parts = all.iter().flat_map(|one| [("corpus", &one.test_files), ("training data", &one.train_files)]);
    let pooled = parts.filter(|(_, files)| {
        treebanks::several(&files.iter().map(|file| file.name.as_str().into()).collect::<Vec<PathBuf>>())
    });
    let pooled: Vec<String> = pooled.map(|(part, _)| format!("the {part}")).collect();
    (!pooled.is_empty())
        .then(|| format!("several treebanks are pooled in {}; --treebanks keeps them apart", pooled.join(" and in ")))
}

/// The arguments of an array's tasks and of the job after them: this command's own, without those that are about the
/// submission or that the jobs set for themselves.
fn job_arguments(context: &Context, identity: &str) -> [Vec<Argument>; 2] {
    let mut given = context.arguments.iter().skip_while(|word| *word != "compare").skip(1);
    let mut kept: Vec<Argument> = Vec::new();
    while let Some(word) = given.next() {
        let text = word.to_string_lossy();
        let (flag, value) = text.split_once('=').map_or((&*text, None), |(flag, value)| (flag, Some(value)));
        match flag {
            "--" => kept.extend([word].into_iter().chain(&mut given).map(Argument::from)),
            "--slurm" | "--sbatch" | "--threads" if value.is_none() => _ = given.next(),
            "--slurm" | "--sbatch" | "--threads" | "--print-script" | "--force" | "--resume" => {}
            _ => kept.push(word.into()),
        }
    }
    let command = |own: Vec<Argument>| {
        [vec!["compare".into(), format!("--expect={identity}").into()], own, kept.clone()].concat()
    };
    [command(vec!["--shard".into(), Argument::Shard, "--threads".into(), Argument::Threads]), command(Vec::new())]
}
