//! `valency check`.

use std::path::PathBuf;

use super::common::{EncodingArg, write_out};
use super::{Context, Finish};
use crate::error::{Error, Result};
use crate::text::{counted, grouped, printable};

/// More than these would bury the summary.
const MAX_WARNINGS: usize = 200;

const DERIVED: &str = " (derived by us: the paper does not state it)";

/// Show a grammar's errors and warnings, its size, and its paper's bounds
#[derive(clap::Args)]
#[command(
    after_help = "The exit status is 1 if the grammar has an error.\n\nExample:\n  valency check grammars/english.dg"
)]
pub(super) struct Args {
    grammar: PathBuf,
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    file: EncodingArg,
}

impl Args {
    pub(super) fn run(self, context: &Context) -> Result<Finish> {
        let loaded = match self.file.load_unchecked(&self.grammar, context) {
            Err(error @ Error::Grammar(_)) => {
                super::report(&error);
                return Ok(Finish::Failed);
            }
            loaded => loaded?,
        };
        let (size, bound, mut warnings) = (loaded.grammar.size(), loaded.grammar.bound(), loaded.grammar.warnings());
        warnings.sort_by_key(|warning| warning.span);
        warnings.dedup();
        let constants: Vec<String> = bound.constants.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        write_out(None, |out| {
            for warning in warnings.iter().take(MAX_WARNINGS) {
                writeln!(out, "warning: {}\n", warning.render(&loaded.source))?;
            }
            let shown = if warnings.len() > MAX_WARNINGS {
                format!(", of which {MAX_WARNINGS} are shown")
            } else {
                String::new()
            };
            let warnings =
                if warnings.is_empty() { "no faults".into() } else { counted(warnings.len() as u64, "warning") };
            writeln!(out, "{}: {}, {warnings}{shown}", printable(&loaded.source.name), loaded.formalism.name)?;
            let words = loaded.grammar.vocabulary().len();
            let [rules, symbols, categories, words] =
                [size.rules, size.symbols, size.categories, words].map(|n| grouped(n as u64));
            writeln!(out, "  size   rules {rules}, symbols {symbols}, categories {categories}, words {words}")?;
            let [space, time] = bound.is_derived.map(|is_derived| if is_derived { DERIVED } else { "" });
            writeln!(out, "  time   {}, here n^{}{time}", bound.time, bound.time_exponent)?;
            writeln!(out, "  space  {}, here n^{}{space}", bound.space, bound.space_exponent)?;
            writeln!(out, "  where  {}", constants.join(", "))
        })?;
        Ok(if self.strict && !warnings.is_empty() { Finish::Failed } else { Finish::Passed })
    }
}
