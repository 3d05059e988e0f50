//! `valency merge`.

use std::path::PathBuf;

use super::{Context, Finish};
use crate::error::Result;
use crate::run::{Identity, Reuse, merge};

/// Join the shards of a run into the reports of the unsplit run
#[derive(clap::Args)]
#[command(after_help = "Example:\n  valency merge part-0 part-1 -o run")]
pub(super) struct Args {
    /// The folders of all the shards, in any order
    #[arg(required = true, value_name = "DIR")]
    parts: Vec<PathBuf>,
    /// The folder for the reports
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Overwrite a run in that folder
    #[arg(long)]
    force: bool,
    /// Refuse parts of any other grammar, corpus or settings; the script of --slurm passes this
    #[arg(long, value_name = "HASHES")]
    expect: Option<Identity>,
}

impl Args {
    pub(super) fn run(self, context: &Context) -> Result<Finish> {
        let reuse = if self.force { Reuse::Overwrite } else { Reuse::Refuse };
        let results = merge(&self.parts, self.expect, &self.output, reuse, context.arguments())?;
        Ok(context.conclude(&results, Some(&self.output)))
    }
}
