//! Dependency structure grammars (Dekhtyar and Dikovsky). An analysis is a derivation tree.

mod fast;
mod induce;
mod notation;
mod paper;
mod repair;
mod rules;
mod to_cdg;

pub(super) use self::induce::induce;
pub(super) use self::repair::repairer;
use super::valencies;
use crate::engine::gaps::GapParser;
use crate::engine::strategy;
use crate::grammar::{Bound, Conversion, Engine, Grammar, Parser, Piece, Size, Vocabulary, WordId};
use crate::notation::{Diagnostic, Directives, Pattern, Source, Usage};

struct Dsg {
    rules: rules::Rules,
    compiled: valencies::Compiled,
}

pub(super) fn load(source: &Source) -> Result<Box<dyn Grammar>, Diagnostic> {
    let rules = notation::read(source)?;
    Ok(Box::new(Dsg { compiled: fast::compile(&rules), rules }))
}

impl Grammar for Dsg {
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
        Ok(match engine {
            Engine::Fast => strategy::choose(None, || &self.compiled),
            Engine::Paper => Box::new(paper::Chart::new(&self.rules)),
        })
    }

    fn has_long_arcs(&self) -> bool {
        true
    }

    fn warnings(&self) -> Vec<Diagnostic> {
        let (rules, mut usage) = (&self.rules, Usage::new(&self.rules.nonterminals, &self.rules.starts));
        let all = || rules.rules.values().iter().zip(rules.spans.iter().copied());
        for (rule, span) in all() {
            usage.rule(
                rule.nonterminal,
                span,
                Pattern::of(rule.parts.iter().filter_map(|part| part.symbol.nonterminal())),
            );
        }
        let used = all().flat_map(|(rule, span)| rule.potential().into_iter().map(move |valency| (valency, span)));
        let unpaired = valencies::unpaired(used, &rules.valencies);
        usage
            .warnings("nonterminal")
            .into_iter()
            .chain(unpaired)
            .chain(Usage::repeats(&rules.repeats, "rule"))
            .collect()
    }

    fn size(&self) -> Size {
        let all = self.rules.rules.values();
        let symbols = all.iter().map(|rule| rule.parts.len() + rule.potential().len()).sum();
        Size { rules: all.len(), categories: self.rules.nonterminals.len(), symbols }
    }

    fn bound(&self) -> Bound {
        let all = self.rules.rules.values();
        let longest = all.iter().map(|rule| rule.parts.len()).max().unwrap_or(0);
        // The paper has no parser for these grammars, and so no bound either.
        Bound { is_derived: [true; 2], ..valencies::bound(all.len(), longest, all.iter().map(rules::Rule::potential)) }
    }

    fn chart(&self, words: &[WordId], max_work: u64) -> Result<String, Diagnostic> {
        Ok(paper::Chart::new(&self.rules).write(words, max_work))
    }

    fn pieces(&self, words: &[WordId], max_work: u64) -> Vec<Piece> {
        GapParser::new(&self.compiled).pieces(words, max_work)
    }

    fn convert(&self, target: &str) -> Option<Result<Conversion, Diagnostic>> {
        (target == "cdg").then(|| to_cdg::convert(&self.rules))
    }
}
