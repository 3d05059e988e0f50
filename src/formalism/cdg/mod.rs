//! Categorial dependency grammars, generalised and anchored (Dekhtyar and Dikovsky).

mod arguments;
mod failure;
mod fast;
mod induce;
mod notation;
mod paper;
mod projective;
mod repair;
mod rules;
mod to_dsg;
mod warnings;

use std::sync::OnceLock;

pub(super) use self::induce::induce;
pub(super) use self::repair::repairer;
use super::valencies;
use crate::engine::gaps::GapParser;
use crate::engine::heads::HeadAutomata;
use crate::engine::strategy;
use crate::grammar::{Bound, Conversion, Engine, Grammar, Parser, Piece, Size, Vocabulary, WordId};
use crate::notation::{Diagnostic, Directives, Source};

struct Cdg {
    rules: rules::Rules,
    compiled: OnceLock<valencies::Compiled>,
    /// The faster chart, if it has only plain values and no valencies.
    projective: Option<HeadAutomata>,
}

pub(super) fn load(source: &Source) -> Result<Box<dyn Grammar>, Diagnostic> {
    let rules = notation::read(source)?;
    Ok(Box::new(Cdg { projective: projective::compile(&rules), rules, compiled: OnceLock::new() }))
}

impl Cdg {
    fn compiled(&self) -> &valencies::Compiled {
        self.compiled.get_or_init(|| fast::compile(&self.rules))
    }
}

impl Grammar for Cdg {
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
        let projective = || self.projective.as_ref().map(|automata| projective::parser(automata, &self.rules));
        Ok(match engine {
            Engine::Paper => Box::new(paper::Analyst::new(&self.rules)),
            Engine::Fast => strategy::choose(projective(), || self.compiled()),
        })
    }

    fn has_long_arcs(&self) -> bool {
        self.projective.is_none()
    }

    fn warnings(&self) -> Vec<Diagnostic> {
        warnings::of(&self.rules)
    }

    fn size(&self) -> Size {
        let all = self.rules.categories.values();
        let symbols =
            all.iter().map(|category| 1 + category.symbols().iter().sum::<usize>() + category.potential.len()).sum();
        Size { rules: all.len(), categories: self.rules.names.len(), symbols }
    }

    fn bound(&self) -> Bound {
        let all = self.rules.categories.values();
        let longest = all.iter().flat_map(rules::Category::symbols).max().unwrap_or(0);
        let assignments = self.rules.lexicon.iter().map(Vec::len).sum();
        valencies::bound(assignments, longest, all.iter().map(|category| category.potential.clone()))
    }

    fn chart(&self, words: &[WordId], max_work: u64) -> Result<String, Diagnostic> {
        Ok(paper::Analyst::new(&self.rules).write(words, max_work))
    }

    fn pieces(&self, words: &[WordId], max_work: u64) -> Vec<Piece> {
        GapParser::new(self.compiled()).pieces(words, max_work)
    }

    fn convert(&self, target: &str) -> Option<Result<Conversion, Diagnostic>> {
        (target == "dsg").then(|| to_dsg::convert(&self.rules))
    }
}
