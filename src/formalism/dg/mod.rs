//! Gaifman dependency grammars (Lombardo and Lesmo 1996).

mod convert;
mod induce;
mod notation;
mod paper;
mod repair;
mod rules;
mod tables;
mod to_cfg;

use std::sync::OnceLock;

pub(super) use self::induce::induce;
pub(super) use self::repair::repairer;
use self::rules::Rules;
use self::tables::Tables;
use crate::engine::heads::HeadAutomata;
use crate::grammar::{
    Bound, Conversion, Engine, Grammar, Keeps, Parser, Piece, Productions, Size, Vocabulary, WordId, parser,
};
use crate::notation::{Diagnostic, Directives, Source};

struct Dg {
    rules: Rules,
    automata: HeadAutomata,
    tables: OnceLock<Result<Tables, Diagnostic>>,
}

pub(super) fn load(source: &Source) -> Result<Box<dyn Grammar>, Diagnostic> {
    let rules = notation::read(source)?;
    Ok(Box::new(Dg { automata: rules.compile()?, rules, tables: OnceLock::new() }))
}

impl Dg {
    fn tables(&self) -> Result<&Tables, Diagnostic> {
        self.tables.get_or_init(|| Tables::new(&self.rules)).as_ref().map_err(Clone::clone)
    }
}

impl Grammar for Dg {
    fn directives(&self) -> Directives {
        self.rules.directives
    }

    fn vocabulary(&self) -> &Vocabulary {
        &self.rules.vocabulary
    }

    fn is_weighted(&self) -> bool {
        self.rules.weights.is_given
    }

    fn parser(&self, engine: Engine) -> Result<Box<dyn Parser + '_>, Diagnostic> {
        if engine == Engine::Fast {
            return Ok(self.automata.parser(&self.rules.categories));
        }
        let mut recognizer = paper::Recognizer::new(&self.rules, self.tables()?);
        Ok(parser(move |words, _, request| recognizer.run(words, request.max_work)))
    }

    fn warnings(&self) -> Vec<Diagnostic> {
        self.rules.warnings()
    }

    fn size(&self) -> Size {
        let patterns = || self.rules.by_category.iter().flatten();
        let symbols = patterns().map(|rule| rule.pattern.symbols().len() + 1).sum();
        Size { rules: patterns().count(), categories: self.rules.categories.len(), symbols }
    }

    fn bound(&self) -> Bound {
        Bound::cubic("|G|² n³", "|G| n²", ("|G|", self.size().symbols))
    }

    fn chart(&self, words: &[WordId], max_work: u64) -> Result<String, Diagnostic> {
        let tables = self.tables()?;
        Ok(tables.write(&self.rules) + &paper::Recognizer::new(&self.rules, tables).write(words, max_work))
    }

    fn pieces(&self, words: &[WordId], max_work: u64) -> Vec<Piece> {
        Piece::closed(self.automata.constituents(words, max_work), &self.rules.categories, &self.rules.starts)
    }

    fn productions(&self) -> Option<Productions> {
        Some(self.rules.productions())
    }

    fn convert(&self, target: &str) -> Option<Result<Conversion, Diagnostic>> {
        let text = match target {
            "cfg" => return Some(to_cfg::write(&self.rules).map(|text| Conversion::new(text, Keeps::COUNTS))),
            "tdg" => convert::to_tdg(&self.rules),
            "gdg" => convert::to_gdg(&self.rules),
            "cdg" => convert::to_cdg(&self.rules),
            _ => return None,
        };
        Some(Ok(Conversion::new(text, Keeps::ALL)))
    }
}
