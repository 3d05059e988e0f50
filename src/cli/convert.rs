//! `valency convert`.

use std::path::PathBuf;

use super::common::{EncodingArg, formalism_parser, keep_inputs, target_formalism, write_out};
use super::{Context, Finish};
use crate::error::{Error, Result};
use crate::formalism::Formalism;
use crate::notation::Source;

const CONVERSIONS: &str = "dg to cfg, cdg, gdg or tdg; cast to dg or fb; cfg to fb";

/// Write a grammar in another formalism, with the same counts
#[derive(clap::Args)]
#[command(after_help = format!("It converts {CONVERSIONS}.\n\nExample:\n  valency convert grammars/english.dg -o english.cfg"))]
pub(super) struct Args {
    grammar: PathBuf,
    /// The kind of grammar to write [default: the extension of -o]
    #[arg(long, value_parser = formalism_parser())]
    formalism: Option<&'static Formalism>,
    /// The new grammar's file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    file: EncodingArg,
}

impl Args {
    pub(super) fn run(self, context: &Context) -> Result<Finish> {
        let output = self.output.as_deref();
        let target = target_formalism(self.formalism, output)?;
        keep_inputs(output, [&self.grammar])?;
        let loaded = self.file.load(&self.grammar, context)?;
        let Some(text) = loaded.grammar.convert(target.name) else {
            let (from, to) = (loaded.formalism.name, target.name);
            return Err(Error::Invalid(format!(
                "{from} cannot be converted to {to}; the conversions are {CONVERSIONS}"
            )));
        };
        let text = target.declared(text.map_err(|fault| loaded.error(&fault))?, output);
        let is_plain = || (target.load)(&Source::new("", &text)).is_ok_and(|converted| !converted.is_weighted());
        if loaded.grammar.is_weighted() && is_plain() {
            context.say(format!("note: the weights are dropped; this {} has none", target.name));
        }
        write_out(output, |out| out.write_all(text.as_bytes())).map(|()| Finish::Passed)
    }
}
