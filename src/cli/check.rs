//! `valency check`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::common::{CorpusArgs, write_out};
use super::{Context, Finish};
use crate::error::{Error, Result};
use crate::grammar::Grammar;
use crate::load::{Loaded, causes_first};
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
    /// The grammar file. Its extension, such as .dg or .gdg, says which kind it is
    grammar: PathBuf,
    /// For a gdg with no lexicon: the corpus whose tags and features its rules are checked against
    corpus: Vec<PathBuf>,
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    reading: CorpusArgs,
}

impl Args {
    pub(super) fn run(self, context: &Context) -> Result<Finish> {
        let loaded = match self.reading.files.load_unchecked(&self.grammar, context) {
            Err(error @ Error::Grammar(_)) => {
                super::report(&error);
                return Ok(Finish::Failed);
            }
            loaded => loaded?,
        };
        let of_corpus = self.with_corpus(&loaded, context)?;
        let grammar = of_corpus.as_ref().unwrap_or(&loaded.grammar);
        let (size, bound, warnings) = (grammar.size(), grammar.bound(), causes_first(grammar.warnings()));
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
            let words = grammar.vocabulary().len();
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

    /// The grammar with the corpus's tokens as its lexicon.
    fn with_corpus(&self, loaded: &Loaded, context: &Context) -> Result<Option<Box<dyn Grammar>>> {
        let name = &loaded.source.name;
        if self.corpus.is_empty() {
            let note = format!("{name} has no lexicon; name a treebank after it to check its features and its size");
            context.note(loaded.grammar.is_open().then_some(&note));
            return Ok(None);
        } else if !loaded.grammar.is_open() {
            let advice = "`check` takes one grammar, and `valency why` says what it lacks for a treebank";
            return Err(Error::Invalid(format!("{name} has a lexicon, and so needs no corpus; {advice}")));
        }
        let (column, knows) = (loaded.column(None), |token: &str| loaded.knows(token));
        let (corpus, mut tokens) =
            (self.reading.open(&self.corpus, None)?.for_words(vec![column], &knows), BTreeSet::new());
        corpus.for_each(|sentence| tokens.extend(sentence.tokens(column).map(String::from)))?;
        context.note(&corpus.notes());
        loaded
            .grammar
            .for_tokens(&Vec::from_iter(tokens.iter().map(String::as_str)))
            .map_err(|fault| loaded.error(&fault))
    }
}
