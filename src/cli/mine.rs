//! `valency mine`.

use std::path::PathBuf;

use super::common::{keep_inputs, write_out};
use super::{Context, Finish};
use crate::error::Result;
use crate::report::write_table;
use crate::run::open_finished;
use crate::study::mine;

/// Rank the words and n-grams most to blame for a run's rejections
#[derive(clap::Args)]
#[command(after_help = "Example:\n  valency mine run --top 10")]
pub(super) struct Args {
    /// The folder of a finished run
    #[arg(value_name = "DIR")]
    run: PathBuf,
    /// The most words in an n-gram
    #[arg(long, value_name = "N", default_value_t = 4)]
    max_n: usize,
    /// How many suspects to list
    #[arg(long, value_name = "K", default_value_t = 100)]
    top: usize,
    /// The CSV file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Args {
    pub(super) fn run(self, context: &Context) -> Result<Finish> {
        let (_, rows) = open_finished(&self.run)?;
        keep_inputs(self.output.as_deref(), [&rows])?;
        let suspects = mine::suspects(&rows, self.max_n, self.top)?;
        if suspects.is_empty() {
            context.say("nothing is to blame: the run rejected no sentence");
        }
        write_out(self.output.as_deref(), |out| write_table(out, &mine::model(), suspects)).map(|()| Finish::Passed)
    }
}
