//! Arguments that several commands share.

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use encoding_rs::Encoding;

use super::Context;
use crate::corpus::{Columns, Corpus, Format, Reading, find_encoding};
use crate::error::{Error, Result};
use crate::formalism::{self, FORMALISMS, Formalism};
use crate::grammar::{CountLong, DEFAULT_MAX_TOKENS, Options};
use crate::load::Loaded;

pub(super) fn formalism_parser() -> impl TypedValueParser<Value = &'static Formalism> {
    PossibleValuesParser::new(FORMALISMS.iter().map(|formalism| formalism.name)).try_map(|name| formalism::find(&name))
}

/// A number of words, or of sentences to make.
pub(super) fn length_parser() -> impl TypedValueParser<Value = usize> {
    clap::builder::RangedU64ValueParser::new().range(1..=10_000)
}

#[derive(clap::Args)]
pub(super) struct EncodingArg {
    /// The files' encoding, such as utf-8, latin1 or windows-1250 [default: detected]
    #[arg(long, value_name = "NAME", value_parser = find_encoding)]
    pub encoding: Option<&'static Encoding>,
}

impl EncodingArg {
    /// Loads a grammar, and names its likely mistakes in brief.
    pub fn load(&self, grammar: &Path, context: &Context) -> Result<Loaded> {
        self.load_unchecked(grammar, context).inspect(|loaded| warn_of_mistakes(loaded, context))
    }

    pub fn load_unchecked(&self, grammar: &Path, context: &Context) -> Result<Loaded> {
        let given = context.host.as_ref().and_then(|host| host.grammar(grammar));
        let loaded = given.unwrap_or_else(|| Loaded::from_file(grammar, self.encoding))?;
        context.note(&loaded.note);
        Ok(loaded)
    }
}

pub(super) fn warn_of_mistakes(grammar: &Loaded, context: &Context) {
    if !context.quiet {
        grammar.likely_mistakes().iter().for_each(|mistake| context.say(format_args!("warning: {mistake}")));
    }
}

#[derive(clap::Args)]
pub(super) struct CorpusArgs {
    /// The corpus's format [default: from each file's content and name]
    #[arg(long)]
    pub format: Option<Format>,
    /// The corpus's columns, as in id,form,lemma,upos,head,deprel; `_` skips one [default: from each file]
    #[arg(long, value_name = "NAMES", conflicts_with = "format")]
    pub columns: Option<Columns>,
    #[command(flatten)]
    pub files: EncodingArg,
}

impl CorpusArgs {
    pub fn open<'a>(&self, paths: &[PathBuf], output: Option<&Path>) -> Result<Corpus<'a>> {
        Corpus::new(paths, self.get(), output)
    }

    pub fn get(&self) -> Reading {
        Reading { format: self.format, columns: self.columns, encoding: self.files.encoding }
    }
}

#[derive(clap::Args)]
pub(super) struct LimitArgs {
    /// Count only analyses with at most K long arcs (traces, lifts or pairs of valencies). If a sentence has no such
    /// analysis, count those with the fewest [default: the grammar's %count-long, else all]
    #[arg(long, value_name = "K|all")]
    pub count_long: Option<CountLong>,
    /// The most parsing steps for one sentence; one that is still undecided then gets the status `limit` [default:
    /// under a minute's work]
    #[arg(long, value_name = "N")]
    pub max_work: Option<u64>,
    /// Do not parse sentences of more than N words, but give them the status `limit`
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_TOKENS)]
    pub max_tokens: usize,
}

impl LimitArgs {
    pub fn options(&self) -> Options {
        Options {
            count_long: self.count_long,
            max_work: self.max_work,
            max_tokens: self.max_tokens,
            derivations: false,
            ..Options::default()
        }
    }
}

#[derive(clap::Args)]
pub(super) struct DerivationsArg {
    /// For fb, give the binary derivations in place of the analysis trees
    #[arg(long)]
    derivations: bool,
}

impl DerivationsArg {
    pub fn of(&self, grammar: &Loaded) -> Result<bool> {
        if self.derivations && !grammar.grammar.has_derivations() {
            let kind = grammar.formalism.name;
            return Err(Error::Invalid(format!("--derivations is only for fb, and this grammar is a {kind}")));
        }
        Ok(self.derivations)
    }
}

#[derive(clap::Args)]
pub(super) struct ThreadsArg {
    /// How many sentences to parse at once [default: the cores that the process may use]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

impl ThreadsArg {
    pub fn chosen(&self) -> Option<usize> {
        self.threads.map(|_| self.get())
    }

    pub fn get(&self) -> usize {
        crate::pipeline::threads(self.threads)
    }
}

/// Writes to a file, or else to standard output.
pub(super) fn write_out(path: Option<&Path>, write: impl FnOnce(&mut dyn Write) -> std::io::Result<()>) -> Result<()> {
    if let Some(path) = path.filter(|path| path.as_os_str() != "-") {
        return crate::guard::replace(path, write);
    }
    let mut out = std::io::BufWriter::new(std::io::stdout().lock());
    write(&mut out).and_then(|()| out.flush()).map_err(Error::stdout)
}

/// Refuses to write over one of the command's own inputs.
pub(super) fn keep_inputs<'a>(output: Option<&Path>, inputs: impl IntoIterator<Item = &'a PathBuf>) -> Result<()> {
    output.map_or(Ok(()), |output| crate::corpus::inputs_of(inputs, None).keep(output))
}

/// The formalism that a flag names, or else the extension of the output.
pub(super) fn target_formalism(named: Option<&'static Formalism>, output: Option<&Path>) -> Result<&'static Formalism> {
    named.or_else(|| formalism::of_path(output?)).ok_or_else(|| {
        Error::Invalid(format!(
            "name the formalism with --formalism, or by the extension of -o: {}",
            formalism::names()
        ))
    })
}
