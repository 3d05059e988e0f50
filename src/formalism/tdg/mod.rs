//! Lexicalised dependency grammars with traces (Lombardo and Lesmo 1998).

mod analysis;
mod fast;
mod gaps;
mod gold;
mod indices;
mod induce;
mod item_sets;
mod notation;
mod paper;
mod projective;
mod repair;
mod rules;
mod sieve;

use std::sync::{Arc, OnceLock};

pub(super) use self::induce::induce;
use self::projective::Projective;
pub(super) use self::repair::repairer;
use crate::engine::gaps::GapParser;
use crate::engine::strategy;
use crate::grammar::{Bound, Engine, Grammar, Parser, Piece, Size, Vocabulary, WordId};
use crate::notation::{Diagnostic, Directives, Source};

struct Tdg {
    rules: Arc<rules::Rules>,
    compiled: OnceLock<fast::Compiled>,
    /// The faster chart, if it has no triples.
    projective: Option<Projective>,
}

pub(super) fn load(source: &Source) -> Result<Box<dyn Grammar>, Diagnostic> {
    let rules = Arc::new(notation::read(source)?);
    Ok(Box::new(Tdg { projective: Projective::new(&rules), rules, compiled: OnceLock::new() }))
}

impl Tdg {
    fn compiled(&self) -> &fast::Compiled {
        self.compiled.get_or_init(|| fast::Compiled::new(Arc::clone(&self.rules)))
    }
}

impl Grammar for Tdg {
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
        let projective = || self.projective.as_ref().map(|projective| projective.parser(&self.rules));
        Ok(match engine {
            Engine::Paper => Box::new(paper::Recognizer::new(&self.rules)),
            Engine::Fast => strategy::choose(projective(), || self.compiled()),
        })
    }

    fn has_long_arcs(&self) -> bool {
        self.projective.is_none()
    }

    fn warnings(&self) -> Vec<Diagnostic> {
        self.rules.warnings()
    }

    fn size(&self) -> Size {
        let rules = self.rules.rules.len();
        let slots: usize = self.rules.rules.iter().map(|rule| rule.pattern.symbols().len()).sum();
        Size { rules, categories: self.rules.categories.len(), symbols: rules + slots }
    }

    fn bound(&self) -> Bound {
        // The paper's D holds VISITOR, even if no rule has a dependent.
        let (relations, categories) = (self.rules.relations.len().max(1), self.rules.categories.len());
        Bound {
            time: "n^(7+3|D||C|)",
            space: "n^(3+|D||C|)",
            time_exponent: (7 + 3 * relations * categories) as f64,
            space_exponent: (3 + relations * categories) as f64,
            log10_factors: [0.0; 2],
            is_derived: [false; 2],
            size_exponents: None,
            constants: vec![("|D|", relations), ("|C|", categories)],
        }
    }

    fn chart(&self, words: &[WordId], max_work: u64) -> Result<String, Diagnostic> {
        Ok(item_sets::write(&self.rules, words, max_work))
    }

    fn pieces(&self, words: &[WordId], max_work: u64) -> Vec<Piece> {
        GapParser::new(self.compiled()).pieces(words, max_work)
    }
}
