//! `valency compare`.

use std::path::PathBuf;

use super::common::{CorpusArgs, InduceArgs, LimitArgs, ThreadsArg, formalism_parser};
use super::{Context, Finish};
use crate::column::Column;
use crate::corpus::inputs_of;
use crate::error::Result;
use crate::formalism::{self, Formalism};
use crate::grammar::{Mode, Options};
use crate::notation::Fresh;
use crate::run::prepare_study;
use crate::study::compare::{Comparison, Contender};
use crate::text::counted;

/// What it writes, beside the induced grammars.
const FILES: [&str; 11] = [
    "sentences.csv",
    "coverage.csv",
    "pairs.csv",
    "examples.csv",
    "learning_curve.csv",
    "report.html",
    "coverage-by-length.svg",
    "gold-by-length.svg",
    "ambiguity-by-length.svg",
    "coverage-against-overgeneration.svg",
    "learning-curve.svg",
];

/// Compare grammars or formalisms on coverage, overgeneration, ambiguity and speed
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("grammars").required(true), after_help = "Examples:
  valency compare corpora/english.conllu --grammar grammars/english.dg --grammar grammars/titles.cast -o given
  valency compare corpora/english.conllu --train corpora/english.conllu --learning-curve -o induced")]
pub(super) struct Args {
    /// Files, folders, or `-` for standard input
    #[arg(required = true)]
    corpus: Vec<PathBuf>,
    /// A grammar to compare; may be repeated
    #[arg(long, value_name = "FILE", group = "grammars")]
    grammar: Vec<PathBuf>,
    /// Read the grammars off this treebank; may be repeated
    #[arg(long, value_name = "TREEBANK", group = "grammars")]
    train: Vec<PathBuf>,
    /// The folder for the reports
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// The formalisms to induce, repeated or joined by commas [default: dg,cast,tdg,gdg,cdg]
    #[arg(long, value_parser = formalism_parser(), value_delimiter = ',', conflicts_with = "grammar")]
    formalism: Vec<&'static Formalism>,
    /// Also measure coverage against the amount of training data
    #[arg(long, conflicts_with = "grammar")]
    learning_curve: bool,
    /// How many shuffles of each sentence are tried
    #[arg(long, value_name = "K", default_value_t = 1, value_parser = clap::value_parser!(u32).range(..=1000))]
    shuffles: u32,
    /// The seed of the shuffles, and of the learning curve's samples
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Whether analyses are counted
    #[arg(long, default_value = "count")]
    mode: Mode,
    /// The column that holds the words [default: each grammar's %token; with --train, upos]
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
    #[command(flatten, next_help_heading = "With --train")]
    induction: InduceArgs,
}

impl Args {
    pub(super) fn run(self, context: &Context) -> Result<Finish> {
        let mut corpus = self.reading.open(&self.corpus, Some(&self.output))?;
        let mut grammars: Vec<_> =
            self.grammar.iter().map(|path| self.reading.files.load(path, context)).collect::<Result<_>>()?;
        let training = (!self.train.is_empty())
            .then(|| {
                self.induction.training(
                    self.reading.open(&self.train, Some(&self.output))?,
                    self.token,
                    self.seed,
                    context,
                )
            })
            .transpose()?;
        let inputs = inputs_of([&self.corpus, &self.grammar, &self.train].into_iter().flatten(), Some(&self.output));
        let induced = formalism::FORMALISMS.iter().filter(|formalism| match &self.formalism[..] {
            [] => training.is_some(),
            chosen => chosen.iter().any(|one| one.name == formalism.name),
        });
        let files = induced.map(|formalism| format!("induced.{}", formalism.name)).chain(FILES.map(String::from));
        prepare_study(&self.output, self.force, files, &inputs)?;
        if let Some(training) = &training {
            let usual =
                ["dg", "cast", "tdg", "gdg", "cdg"].into_iter().filter_map(|name| formalism::find(name).ok()).collect();
            for &formalism in if self.formalism.is_empty() { &usual } else { &self.formalism } {
                let (loaded, skipped) = training.whole(formalism)?;
                let path = self.output.join(format!("induced.{}", formalism.name));
                crate::guard::write(&path, &loaded.source.text)?;
                context.say(format_args!("{}: {} skipped", path.display(), counted(skipped as u64, "training tree")));
                grammars.push(loaded);
            }
        }
        let mut names = Fresh::default();
        let enter = |grammar: crate::load::Loaded| Contender {
            name: names.name(&grammar.source.name),
            column: grammar.column(self.token),
            grammar,
        };
        let contenders: Vec<Contender> = grammars.into_iter().map(enter).collect();
        let knows = |token: &str| contenders.iter().any(|one| one.grammar.knows(token));
        if self.learning_curve {
            corpus.spool()?;
        }
        let comparison = Comparison {
            contenders: &contenders,
            corpus: &corpus.for_words(contenders.iter().map(|one| one.column).collect(), &knows),
            options: Options { mode: self.mode, ..self.limits.options() },
            shuffles: self.shuffles,
            seed: self.seed,
            threads: self.threads.get(),
            shows_progress: context.shows_progress(),
        };
        comparison
            .run(training.as_ref().filter(|_| self.learning_curve), &self.output)?
            .iter()
            .for_each(|line| context.say(line));
        context.point_to(&self.output);
        Ok(Finish::Passed)
    }
}
