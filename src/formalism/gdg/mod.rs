//! Generative and pseudo-projective dependency grammars (Kahane, Nasr and Rambow 1998).

mod analysis;
mod backbone;
mod category;
mod counting;
mod fast;
mod features;
mod gaps;
mod gold;
mod induce;
mod lexicon;
mod misspelt;
mod notation;
mod paper;
mod printed;
mod projective;
mod repair;
mod rules;
mod subcats;
mod tables;
mod unusable;
mod variables;
mod warnings;

use std::sync::{Arc, OnceLock};

pub(super) use self::induce::induce;
use self::notation::Reading;
pub(super) use self::repair::repairer;
use self::rules::Rules;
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
    /// If it has no lexicon: its rules before they are given one.
    open: Option<Rules>,
}

pub(super) fn load(source: &Source) -> Result<Box<dyn Grammar>, Diagnostic> {
    let (written, entries) = notation::read_written(source)?;
    let open = written.is_open.then(|| written.clone());
    Ok(Box::new(Gdg { open, ..Gdg::new(notation::complete(written, &entries, Reading::default())?)? }))
}

impl Gdg {
    fn new(rules: Rules) -> Result<Self, Diagnostic> {
        let (tables, compiled, paper) = (Arc::new(Tables::new(rules)?), OnceLock::new(), OnceLock::new());
        Ok(Self { projective: projective::compile(&tables), tables, compiled, paper, open: None })
    }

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

    fn is_open(&self) -> bool {
        self.open.is_some()
    }

    fn for_tokens(&self, tokens: &[&str]) -> Result<Option<Box<dyn Grammar>>, Diagnostic> {
        let Some(written) = self.open.clone() else { return Ok(None) };
        let rules = notation::complete(written, &[], Reading { tokens: Some(tokens), ..Reading::default() })?;
        Ok(Some(Box::new(Self::new(rules)?)))
    }

    fn without_features(&self, source: &Source) -> Option<Box<dyn Grammar>> {
        self.tables.rules.tests.values().iter().find(|test| !test.features.is_empty())?;
        let rules = notation::read(source, Reading { ignores_features: true, ..Reading::default() });
        Some(Box::new(rules.and_then(Self::new).ok()?))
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
