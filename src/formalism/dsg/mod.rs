//! `dsg` grammars: not built yet.

use crate::grammar::Grammar;
use crate::induce::{Induced, Settings, TrainingTree};
use crate::notation::{Diagnostic, Source, Span};

pub(super) fn load(_source: &Source) -> Result<Box<dyn Grammar>, Diagnostic> {
    Err(Diagnostic::new(Span::default(), "`dsg` is not built yet"))
}

pub(super) fn induce(_trees: &[TrainingTree], _settings: &Settings) -> Induced {
    Induced::default()
}
