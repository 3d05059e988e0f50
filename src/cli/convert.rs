//! `valency convert`.

use std::path::PathBuf;

use super::common::{EncodingArg, formalism_parser, keep_inputs, target_formalism, warn_of_mistakes, write_out};
use super::{Context, Finish};
use crate::error::Result;
use crate::formalism::Formalism;
use crate::grammar::{Conversion, Keeps};
use crate::load::Loaded;
use crate::tools::{Converted, convert};

/// Write a grammar in another formalism, and say what carries over
#[derive(clap::Args)]
#[command(
    after_help = "It converts dg to cfg, cdg, gdg or tdg; cast to dg or fb; cfg to dg, dsg or fb; cdg to dsg and back; \
and NLTK's DependencyGrammar to cast. It chains these where no single one leads to the target.

Example:
  valency convert grammars/english.dg -o english.cfg"
)]
pub(super) struct Args {
    /// The grammar file. Its extension, such as .dg or .gdg, says which kind it is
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
        let (loaded, is_nltk) = Loaded::for_conversion(&self.grammar, self.file.encoding)?;
        context.note(&loaded.note);
        warn_of_mistakes(&loaded, context);
        let Converted { conversion, chain } = if is_nltk && target.name == loaded.formalism.name {
            Converted { conversion: Conversion::new(loaded.source.text, Keeps::ALL), chain: vec![target.name] }
        } else {
            convert(&loaded, target)?
        };
        write_out(output, |out| out.write_all(target.declared(conversion.text, output).as_bytes()))?;
        let origin = if is_nltk { "NLTK's DependencyGrammar to " } else { "" };
        context.say(format_args!("{origin}{} keeps {}.", chain.join(" to "), conversion.keeps));
        conversion.notes.iter().for_each(|note| context.say(note));
        Ok(Finish::Passed)
    }
}
