//! `valency stats`.

use std::path::PathBuf;

use super::common::{CorpusArgs, keep_inputs, write_out};
use super::{Context, Finish};
use crate::error::Result;
use crate::report::write_table;
use crate::study::stats;

/// Count a treebank's lengths, crossing arcs, lifts and classes of trees
#[derive(clap::Args)]
#[command(after_help = "Example:\n  valency stats corpora/english.conllu")]
pub(super) struct Args {
    /// Files, folders, or `-` for standard input
    #[arg(required = true)]
    treebank: Vec<PathBuf>,
    /// The CSV file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    reading: CorpusArgs,
}

impl Args {
    pub(super) fn run(self, context: &Context) -> Result<Finish> {
        keep_inputs(self.output.as_deref(), &self.treebank)?;
        let corpus = self.reading.open(&self.treebank, None)?;
        let rows = stats::table(&corpus)?;
        context.note(&corpus.notes());
        write_out(self.output.as_deref(), |out| write_table(out, &rows[0], rows.clone())).map(|()| Finish::Passed)
    }
}
