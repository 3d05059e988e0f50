//! `valency induce`.

use std::path::PathBuf;

use super::common::{CorpusArgs, formalism_parser, keep_inputs, target_formalism, write_out};
use super::induction::InduceArgs;
use super::{Context, Finish};
use crate::column::Column;
use crate::error::Result;
use crate::formalism::Formalism;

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
        let name = output.map_or("the induced grammar".into(), |path| path.display().to_string());
        let (corpus, note) = (self.reading.open(&self.treebank, None)?, |note: &str| context.note(&[note.into()]));
        let (loaded, summary) = self.induction.induce((corpus, self.token), (&name, formalism), note)?;
        write_out(output, |out| out.write_all(formalism.declared(loaded.source.text.clone(), output).as_bytes()))?;
        summary.iter().for_each(|line| context.say(line));
        Ok(Finish::Passed)
    }
}
