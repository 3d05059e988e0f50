//! `valency induce`.

use std::path::PathBuf;

use super::common::{CorpusArgs, formalism_parser, keep_inputs, target_formalism, write_out};
use super::induction::InduceArgs;
use super::{Context, Finish};
use crate::column::Column;
use crate::error::Result;
use crate::formalism::Formalism;
use crate::induce::Generalize;
use crate::load::Loaded;
use crate::text::{counted, grouped};

/// Read a grammar off a treebank
#[derive(clap::Args)]
#[command(after_help = "Examples:
  valency induce corpora/english.conllu -o tags.dg
  valency induce corpora/english.conllu --formalism gdg --token form --rare 1")]
pub(super) struct Args {
    /// Files, folders, or `-` for standard input
    #[arg(required = true)]
    treebank: Vec<PathBuf>,
    /// The kind of grammar [default: the extension of -o]
    #[arg(long, value_parser = formalism_parser())]
    formalism: Option<&'static Formalism>,
    /// The grammar file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The column that gives the grammar's words [default: upos]
    #[arg(long)]
    token: Option<Column>,
    #[command(flatten)]
    induction: InduceArgs,
    #[command(flatten)]
    reading: CorpusArgs,
}

impl Args {
    pub(super) fn run(self, context: &Context) -> Result<Finish> {
        let output = self.output.as_deref();
        let formalism = target_formalism(self.formalism, output)?;
        keep_inputs(output, &self.treebank)?;
        let (treebank, settings) =
            self.induction.read(self.reading.open(&self.treebank, None)?, self.token, context)?;
        if matches!(formalism.name, "cast" | "fb")
            && (Generalize::Sides..Generalize::Markov0).contains(&settings.generalize)
        {
            context.note(&[format!("{} cannot order sisters, so this grammar is that of markov0", formalism.name)]);
        }
        let name = output.map_or("the induced grammar".into(), |path| path.display().to_string());
        let (loaded, skipped) = Loaded::induced(&name, formalism, &treebank.trees, &settings)?;
        write_out(output, |out| out.write_all(formalism.declared(loaded.source.text.clone(), output).as_bytes()))?;
        let used = treebank.trees.len() - skipped.values().sum::<usize>();
        let rules = counted(loaded.grammar.size().rules as u64, "rule");
        context.say(format_args!("{}: {rules} from {}", formalism.name, counted(used as u64, "tree")));
        for (reason, &count) in treebank.skipped.iter().chain(&skipped) {
            context.say(format_args!("  {} skipped: {reason}", grouped(count as u64)));
        }
        Ok(Finish::Passed)
    }
}
