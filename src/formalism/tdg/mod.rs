//! Lexicalised dependency grammars with traces (Lombardo and Lesmo 1998).

mod fast;
mod indices;
mod induce;
mod notation;
mod rules;

pub(super) use induce::induce;

use crate::grammar::{Bound, Engine, Grammar, Parser, Piece, Size, Vocabulary, WordId};
use crate::notation::{Diagnostic, Directives, Source, Span};

struct Tdg {
    rules: rules::Rules,
    fast: fast::Compiled,
}

pub(super) fn load(source: &Source) -> Result<Box<dyn Grammar>, Diagnostic> {
    let rules = notation::read(source)?;
    let fast = fast::Compiled::new(&rules)?;
    Ok(Box::new(Tdg { rules, fast }))
}

impl Grammar for Tdg {
    fn directives(&self) -> Directives {
        self.rules.directives
    }

    fn vocabulary(&self) -> &Vocabulary {
        &self.rules.vocabulary
    }

    fn parser(&self, engine: Engine) -> Result<Box<dyn Parser + '_>, Diagnostic> {
        match engine {
            Engine::Fast => Ok(self.fast.parser()),
            Engine::Paper => Err(Diagnostic::new(Span::default(), "the paper engine is not built yet")),
        }
    }

    fn default_work(&self, _engine: Engine) -> u64 {
        fast::DEFAULT_WORK
    }

    fn warnings(&self) -> Vec<Diagnostic> {
        Vec::new()
    }

    fn size(&self) -> Size {
        Size::default()
    }

    fn bound(&self) -> Bound {
        Bound { time: "", space: "", time_exponent: 3.0, space_exponent: 2.0, constants: Vec::new() }
    }

    fn chart(&self, _words: &[WordId], _max_work: u64) -> Result<String, Diagnostic> {
        Err(Diagnostic::new(Span::default(), "the paper engine is not built yet"))
    }

    fn pieces(&self, words: &[WordId], max_work: u64) -> Vec<Piece> {
        self.fast.pieces(words, max_work)
    }
}
