//! Generative and pseudo-projective dependency grammars (Kahane, Nasr and Rambow 1998).

mod analysis;
mod backbone;
mod fast;
mod gaps;
mod gold;
mod induce;
mod misspelt;
mod notation;
mod paper;
mod printed;
mod projective;
mod rules;
mod tables;
mod unusable;
mod warnings;

use std::sync::{Arc, OnceLock};

pub(super) use self::induce::induce;
use self::tables::Tables;
use crate::engine::gaps::GapParser;
use crate::engine::heads::HeadAutomata;
use crate::engine::strategy;
use crate::grammar::{Bound, Engine, Grammar, Parser, Piece, Size, Vocabulary, WordId};
use crate::notation::{Diagnostic, Directives, Source};

struct Gdg {
    tables: Arc<Tables>,
    compiled: OnceLock<fast::Compiled>,
    /// The faster chart, if its order rules alone say what its trees are.
    projective: Option<HeadAutomata>,
    paper: OnceLock<paper::Compiled>,
}

pub(super) fn load(source: &Source) -> Result<Box<dyn Grammar>, Diagnostic> {
    let tables = Arc::new(Tables::new(notation::read(source)?)?);
    Ok(Box::new(Gdg {
        projective: projective::compile(&tables),
        tables,
        compiled: OnceLock::new(),
        paper: OnceLock::new(),
    }))
}

impl Gdg {
    fn compiled(&self) -> &fast::Compiled {
        self.compiled.get_or_init(|| fast::Compiled::new(Arc::clone(&self.tables)))
    }

    fn paper(&self) -> &paper::Compiled {
        self.paper.get_or_init(|| paper::Compiled::new(&self.tables.rules))
    }
}

impl Grammar for Gdg {
    fn directives(&self) -> Directives {
        self.tables.rules.directives
    }

    fn vocabulary(&self) -> &Vocabulary {
        &self.tables.rules.vocabulary
    }

    fn is_weighted(&self) -> bool {
        self.tables.rules.weights.is_given
    }

    fn parser(&self, engine: Engine) -> Result<Box<dyn Parser + '_>, Diagnostic> {
        let projective = || self.projective.as_ref().map(|automata| automata.parser(&self.tables.names));
        Ok(match engine {
            Engine::Paper => self.paper().parser(&self.tables.rules),
            Engine::Fast => strategy::choose(projective(), || self.compiled()),
        })
    }

    fn has_long_arcs(&self) -> bool {
        self.projective.is_none()
    }

    fn warnings(&self) -> Vec<Diagnostic> {
        warnings::of(&self.tables.rules)
    }

    fn size(&self) -> Size {
        let rules = &self.tables.rules;
        let lengths = (rules.subcats.iter().map(|rule| rule.body.len()))
            .chain(rules.modifiers.iter().map(|_| 1))
            .chain(rules.orders.iter().map(|rule| rule.body.symbols().len()))
            .chain(rules.lifts.iter().map(|rule| 2 + rule.body.via.symbols().len()));
        Size {
            rules: lengths.clone().count(),
            categories: rules.categories.len(),
            symbols: lengths.map(|length| length + 1).sum(),
        }
    }

    fn bound(&self) -> Bound {
        self.paper().bound()
    }

    fn chart(&self, words: &[WordId], max_work: u64) -> Result<String, Diagnostic> {
        Ok(self.paper().chart(&self.tables.rules, words, max_work))
    }

    fn pieces(&self, words: &[WordId], max_work: u64) -> Vec<Piece> {
        GapParser::new(self.compiled()).pieces(words, max_work)
    }
}
