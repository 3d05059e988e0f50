//! From a grammar file or a treebank to a grammar that is ready to parse.

pub(crate) mod treebank;

use std::path::Path;

use crate::error::{Error, Result};
use crate::formalism::{self, Formalism};
use crate::grammar::{Grammar, Options, Worker};
use crate::notation::{Diagnostic, Source, declared_formalism};

/// A grammar, with the text that it was read from.
pub(crate) struct Loaded {
    pub formalism: &'static Formalism,
    pub source: Source,
    pub grammar: Box<dyn Grammar>,
}

impl Loaded {
    /// `encoding` is the label that `--encoding` gave, if any.
    pub fn from_file(path: &Path, encoding: Option<&str>) -> Result<Self> {
        let text = crate::corpus::read_text(path, encoding)?;
        let source = Source::new(&path.display().to_string(), &text);
        Self::from_source(source, formalism::of_path(path))
    }

    /// A `%formalism` line in `source` overrides `default`.
    pub fn from_source(source: Source, default: Option<&'static Formalism>) -> Result<Self> {
        let render = |fault: Diagnostic| Error::Grammar(fault.render(&source));
        let formalism = match declared_formalism(&source).map_err(render)? {
            Some(name) => {
                formalism::find(&name.text).map_err(|why| render(Diagnostic::new(name.span, why.to_string())))?
            }
            None => default.ok_or_else(|| {
                Error::Grammar(format!(
                    "{}: cannot tell which kind of grammar this is; \
                     give it a `%formalism` line or one of the extensions {}",
                    source.name,
                    formalism::names()
                ))
            })?,
        };
        let grammar = (formalism.load)(&source).map_err(render)?;
        Ok(Self { formalism, source, grammar })
    }

    pub fn worker(&self, options: &Options) -> Result<Worker<'_>> {
        Worker::new(&*self.grammar, options).map_err(|fault| self.error(&fault))
    }

    /// A fault in this grammar, shown in its text.
    pub fn error(&self, fault: &Diagnostic) -> Error {
        Error::Grammar(fault.render(&self.source))
    }
}
