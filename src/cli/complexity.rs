//! `valency complexity`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::common::{CorpusArgs, LimitArgs, ThreadsArg, formalism_parser, length_parser};
use super::induction::InduceArgs;
use super::{Context, Finish};
use crate::column::Column;
use crate::corpus::inputs_of;
use crate::error::Result;
use crate::formalism::Formalism;
use crate::grammar::{Engine, Mode, Options};
use crate::load::Loaded;
use crate::run::prepare_study;
use crate::study::compare::treebanks;
use crate::study::complexity::{self, Source, Study, Survey, series};
use crate::text::counted;

/// The default for `--max-n`, where the sentences are made for the purpose.
const SERIES_LENGTH: usize = 40;

/// Measure how the cost of parsing grows with sentence length, and compare it with the paper's bound
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("sentences").required(true), after_help = "Examples:
  valency complexity grammars/abc.cdg --pattern 'a{n+1} b{n+1} c{n+1}' --max-n 15 -o by-pattern
  valency complexity grammars/english.dg --sample -o by-sample")]
pub(super) struct Args {
    /// The grammar file. Its extension, such as .dg or .gdg, says which kind it is
    #[arg(required_unless_present = "treebanks", conflicts_with = "treebanks")]
    grammar: Option<PathBuf>,
    /// Files, folders, or `-` for standard input
    #[arg(group = "sentences")]
    corpus: Vec<PathBuf>,
    /// Make the sentences from a pattern of words that repeat with n, as in 's a{2n} (b c){n+1}'
    #[arg(long, group = "sentences")]
    pattern: Option<String>,
    /// Sample the sentences from the grammar
    #[arg(long, group = "sentences")]
    sample: bool,
    /// Folders of UD treebanks. For each, grammars are read off its train part (else dev) and measured on its test part
    #[arg(long, value_name = "DIR", group = "sentences", num_args = 1.., conflicts_with = "train")]
    treebanks: Vec<PathBuf>,
    /// The formalisms to read off --treebanks, repeated or joined by commas
    #[arg(long, value_parser = formalism_parser(), value_delimiter = ',', conflicts_with = "grammar")]
    #[arg(default_value = "dg,cast,tdg,gdg,cdg")]
    formalism: Vec<&'static Formalism>,
    /// The largest n of a pattern, or else the most words in a sentence [default: 40; for a corpus, all]
    #[arg(long, value_name = "N", value_parser = length_parser())]
    max_n: Option<usize>,
    /// The folder for the reports
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// How many sentences are sampled for each length
    #[arg(long, value_name = "K", default_value_t = 5, value_parser = length_parser())]
    per_length: usize,
    /// Measure only this engine [default: both]
    #[arg(long)]
    engine: Option<Engine>,
    /// Whether the fast engine counts too. The papers' bounds are for recognition
    #[arg(long, default_value = "recognize")]
    mode: Mode,
    /// The seed of the samples and the bootstrap
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// The column that holds the grammar's words [default: its %token, else form]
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
    /// Also fit cost against grammar size, with grammars of this formalism read off parts of the treebank
    #[arg(long, value_name = "TREEBANK")]
    train: Vec<PathBuf>,
    #[command(flatten, next_help_heading = "With --train or --treebanks")]
    induction: InduceArgs,
}

impl Args {
    pub(super) fn run(self, context: &Context) -> Result<Finish> {
        let lines = match &self.grammar {
            Some(grammar) => self.single(grammar, context)?,
            None => self.survey(context)?,
        };
        lines.iter().for_each(|line| context.say(line));
        context.point_to(&self.output);
        Ok(Finish::Passed)
    }

    /// Studies one grammar, and gives the summary.
    fn single(&self, path: &PathBuf, context: &Context) -> Result<Vec<String>> {
        let grammar = self.reading.files.load(path, context)?;
        let (column, knows) = (grammar.column(self.token), |token: &str| grammar.knows(token));
        let mut corpus = self.reading.open(&self.corpus, Some(&self.output))?.for_words(vec![column], &knows);
        corpus.spool()?;
        let most = self.max_n.unwrap_or(SERIES_LENGTH);
        let (source, longest) = match &self.pattern {
            Some(pattern) => (Source::Pattern(pattern, series::of_pattern(pattern, most)?), None),
            None if self.sample => (
                Source::Sample(series::sampled(&grammar, most, self.per_length, self.seed, self.limits.max_work)?),
                None,
            ),
            None => (Source::Corpus(&corpus), self.max_n),
        };
        let training = (!self.train.is_empty())
            .then(|| {
                self.induction.training(
                    self.reading.open(&self.train, Some(&self.output))?,
                    Some(column),
                    self.seed,
                    context,
                )
            })
            .transpose()?;
        let inputs = inputs_of(self.corpus.iter().chain(&self.train).chain([path]), Some(&self.output));
        prepare_study(&self.output, self.force, complexity::FILES, &inputs)?;
        let study = Study { longest, training: training.as_ref(), ..self.study(&grammar, source, context) };
        complexity::run(&study, &self.output)
    }

    /// Studies each formalism on each treebank.
    fn survey(&self, context: &Context) -> Result<Vec<String>> {
        let (parts, notes) = treebanks::find(&self.treebanks)?;
        let inputs = inputs_of(parts.iter().flat_map(|one| one.train.iter().chain(&one.test)), Some(&self.output));
        let mut survey = Survey::begin(&self.output, self.force, &inputs, notes)?;
        let (mut kinds, mut seen) = (self.formalism.clone(), BTreeSet::new());
        kinds.retain(|kind| seen.insert(kind.name));
        for (done, treebank) in parts.iter().enumerate() {
            let open = |paths| self.reading.open(paths, Some(&self.output));
            let training = self.induction.training(open(&treebank.train)?, self.token, self.seed, context)?;
            let corpus = open(&treebank.test)?.for_words(vec![training.settings.token], &|_| false);
            for &kind in &kinds {
                let grammar = survey.induce(&treebank.name, &training, kind)?;
                survey.add(&treebank.name, &self.study(&grammar, Source::Corpus(&corpus), context))?;
            }
            context.say(format_args!(
                "{} is done: {} of {}",
                treebank.name,
                done + 1,
                counted(parts.len() as u64, "treebank")
            ));
        }
        survey.finish(&context.arguments(), self.seed)
    }

    fn study<'a>(&self, grammar: &'a Loaded, source: Source<'a>, context: &Context) -> Study<'a> {
        Study {
            grammar,
            source,
            column: grammar.column(self.token),
            engines: self.engine.map_or(vec![Engine::Fast, Engine::Paper], |engine| vec![engine]),
            options: Options { mode: self.mode, ..self.limits.options() },
            longest: self.max_n,
            training: None,
            arguments: context.arguments(),
            seed: self.seed,
            threads: self.threads.get(),
            shows_progress: context.shows_progress(),
        }
    }
}
