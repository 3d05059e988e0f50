//! From a grammar file or a treebank to a grammar that is ready to parse.

mod errors;
mod mistakes;
mod nltk_dependencies;
pub(crate) mod recipe;
pub(crate) mod treebank;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::OnceLock;

pub(crate) use self::mistakes::causes_first;
use crate::column::Column;
use crate::error::{Error, Result};
use crate::formalism::{self, Formalism};
use crate::grammar::{Grammar, Options, Worker};
use crate::induce::{Induced, Settings, TrainingTree, merge_rare_relations};
use crate::notation::{Diagnostic, Source, declared_formalism};

/// A grammar, with the text that it was read from.
pub(crate) struct Loaded {
    pub formalism: &'static Formalism,
    pub source: Source,
    pub grammar: Box<dyn Grammar>,
    /// What the user should know of how its file was read.
    pub note: Option<String>,
    mistakes: OnceLock<Vec<String>>,
}

/// A grammar file's text, and what the user should know of how it was read.
fn read(path: &Path, encoding: Option<&'static encoding_rs::Encoding>) -> Result<(Source, Option<String>)> {
    let (text, note) = crate::corpus::read_text(path, encoding)?;
    if let Some(why) = crate::notation::nltk::unread_kind(path) {
        return Err(Error::Grammar(format!("{}: {why}", path.display())));
    }
    Ok((Source::new(&path.display().to_string(), &text), note))
}

impl Loaded {
    /// `encoding` is for a file that is not UTF-8.
    pub fn from_file(path: &Path, encoding: Option<&'static encoding_rs::Encoding>) -> Result<Self> {
        let (source, note) = read(path, encoding)?;
        Ok(Self { note, ..Self::from_source(source, formalism::of_path(path))? })
    }

    /// As [`Self::from_file`], but it takes NLTK's `DependencyGrammar` too, as a `cast`. Says whether the file is one.
    pub fn for_conversion(path: &Path, encoding: Option<&'static encoding_rs::Encoding>) -> Result<(Self, bool)> {
        let (source, note) = read(path, encoding)?;
        let cast =
            nltk_dependencies::to_cast(&source).transpose().map_err(|fault| Error::Grammar(fault.render(&source)))?;
        let loaded = match &cast {
            Some(text) => Self::from_source(Source::new(&source.name, text), Some(formalism::find("cast")?)),
            None => Self::from_source(source, formalism::of_path(path)),
        };
        Ok((Self { note, ..loaded? }, cast.is_some()))
    }

    /// A `%formalism` line in `source` overrides `default`.
    pub fn from_source(source: Source, default: Option<&'static Formalism>) -> Result<Self> {
        let render = |fault: Diagnostic| Error::Grammar(fault.render(&source));
        if let Some(refusal) = nltk_dependencies::refusal(&source) {
            return Err(render(refusal));
        }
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
        let grammar = (formalism.load)(&source).map_err(|first| {
            let all: Vec<String> =
                errors::all(formalism, &source, first).iter().map(|one| one.render(&source)).collect();
            Error::Grammar(all.join("\n\nerror: "))
        })?;
        Ok(Self::new(formalism, source, grammar))
    }

    pub fn new(formalism: &'static Formalism, source: Source, grammar: Box<dyn Grammar>) -> Self {
        Self { formalism, source, grammar, note: None, mistakes: OnceLock::new() }
    }

    /// Reads a grammar off `trees`, and gives how many of them it cannot express, by reason.
    pub fn induced(
        name: &str,
        formalism: &'static Formalism,
        trees: &[TrainingTree],
        settings: &Settings,
    ) -> Result<(Self, BTreeMap<&'static str, usize>)> {
        let Induced { text, skipped } = (formalism.induce)(&merge_rare_relations(trees, settings), settings);
        if skipped.values().sum::<usize>() == trees.len() {
            let reasons = skipped.keys().copied().collect::<Vec<_>>().join("; ");
            return Err(Error::Invalid(format!("{} can express none of the trees: {reasons}", formalism.name)));
        }
        let source = Source::new(name, &text);
        let loaded = Self::from_source(source, Some(formalism)).map_err(|error| match settings.min_count {
            0 | 1 => error,
            least => Error::Invalid(format!("--min-count {least} leaves no usable grammar: {error}")),
        })?;
        Ok((loaded, skipped))
    }

    /// Its first few warnings, a line each.
    pub fn likely_mistakes(&self) -> &[String] {
        self.mistakes.get_or_init(|| mistakes::in_brief(self.grammar.warnings(), &self.source))
    }

    pub fn worker(&self, options: &Options) -> Result<Worker<'_>> {
        Worker::new(&*self.grammar, options).map_err(|fault| self.error(&fault))
    }

    /// The column that it reads, unless the user has `chosen` one.
    pub fn column(&self, chosen: Option<Column>) -> Column {
        chosen.or(self.grammar.directives().token).unwrap_or_default()
    }

    pub fn knows(&self, token: &str) -> bool {
        self.grammar.vocabulary().listed(token).is_some()
    }

    /// A fault in this grammar, shown in its text.
    pub fn error(&self, fault: &Diagnostic) -> Error {
        Error::Grammar(fault.render(&self.source))
    }
}
