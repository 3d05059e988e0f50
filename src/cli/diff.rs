//! `valency diff`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::{Context, Finish};
use crate::error::Result;
use crate::report::Table;
use crate::study::diff;
use crate::text::grouped;

/// List the sentences that a grammar change gained, lost or made more ambiguous
#[derive(clap::Args)]
#[command(after_help = "The exit status is 1 if any sentence changed.\n\nExample:\n  valency diff run run")]
pub(super) struct Args {
    /// The run before the change
    #[arg(value_name = "DIR_A")]
    before: PathBuf,
    /// The run after it, over the same corpus
    #[arg(value_name = "DIR_B")]
    after: PathBuf,
}

impl Args {
    pub(super) fn run(self, context: &Context) -> Result<Finish> {
        let mut table = Table::new(std::io::stdout().lock(), "standard output", diff::model());
        let mut counts = BTreeMap::<&str, u64>::new();
        diff::changes(&self.before, &self.after, |kinds, record| {
            kinds.iter().for_each(|kind| *counts.entry(kind).or_default() += 1);
            table.add(&record)
        })?;
        table.finish()?;
        let counts: Vec<String> =
            diff::KINDS.iter().filter_map(|kind| Some(format!("{} {kind}", grouped(*counts.get(kind)?)))).collect();
        context.say(if counts.is_empty() { "no sentence changed".into() } else { counts.join(", ") });
        Ok(if counts.is_empty() { Finish::Passed } else { Finish::Failed })
    }
}
