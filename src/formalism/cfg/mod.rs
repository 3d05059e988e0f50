//! Context-free grammars in NLTK's notation, which van der Hoeven 1993 takes as a case of FB-systems.

mod cursor;
mod lines;
mod notation;
mod to_fb;

use std::sync::OnceLock;

use self::notation::Rules;
use super::colours::Recognizer;
use crate::engine::rules::{RuleParser, RuleTrie};
use crate::grammar::{Bound, Engine, Grammar, Parser, Piece, Productions, Size, Vocabulary, WordId, parser};
use crate::induce::{Induced, Settings, TrainingTree};
use crate::notation::{Diagnostic, Directives, Pattern, Source, Usage};

struct Cfg {
    rules: Rules,
    trie: RuleTrie,
    recognizer: OnceLock<Recognizer>,
}

pub(super) fn load(source: &Source) -> Result<Box<dyn Grammar>, Diagnostic> {
    let rules = notation::read(source)?;
    Ok(Box::new(Cfg {
        trie: RuleTrie::new(&rules.productions, rules.vocabulary.len()),
        rules,
        recognizer: OnceLock::new(),
    }))
}

pub(super) fn induce(trees: &[TrainingTree], settings: &Settings) -> Induced {
    let induced = super::dg::induce(trees, settings).converted(super::dg::load, "cfg");
    Induced { text: crate::notation::nltk::loadable(&induced.text), ..induced }
}

impl Cfg {
    fn recognizer(&self) -> &Recognizer {
        self.recognizer.get_or_init(|| Recognizer::new(to_fb::system(&self.rules, None), self.rules.vocabulary.len()))
    }

    /// A start symbol that derives the sentence of no words.
    fn nullable_start(&self) -> Option<u32> {
        let nullable = self.rules.productions.nullable();
        self.rules.productions.starts.iter().copied().find(|&start| nullable[start as usize])
    }

    fn to_fb(&self) -> Result<String, Diagnostic> {
        if let Some(start) = self.nullable_start() {
            let message = "its empty rules give this grammar the sentence of no words, which no `fb` system has";
            return Err(Diagnostic::new(self.rules.nonterminals.span(start), message));
        }
        let system = to_fb::system(&self.rules, Some(&to_fb::empty_trees(&self.rules)?));
        Ok(system.write(&self.rules.directives, &self.rules.vocabulary))
    }
}

impl Grammar for Cfg {
    fn directives(&self) -> Directives {
        self.rules.directives
    }

    fn vocabulary(&self) -> &Vocabulary {
        &self.rules.vocabulary
    }

    fn has_arcs(&self) -> bool {
        false
    }

    fn has_empty_rules(&self) -> bool {
        true
    }

    fn is_weighted(&self) -> bool {
        !self.rules.productions.ln_weights.is_empty()
    }

    fn parser(&self, engine: Engine) -> Result<Box<dyn Parser + '_>, Diagnostic> {
        let mut fast = RuleParser::new(&self.trie);
        let label = |rule: usize| self.rules.nonterminals[self.rules.productions.rules[rule].0].clone();
        Ok(match engine {
            Engine::Fast => parser(move |words, _, request| fast.parse(words, request, &label)),
            Engine::Paper => self.recognizer().parser(self.nullable_start().is_some()),
        })
    }

    fn warnings(&self) -> Vec<Diagnostic> {
        let Rules { nonterminals, productions, spans, repeats, doubts, .. } = &self.rules;
        let mut usage = Usage::new(nonterminals, &productions.starts);
        for ((left, right), &span) in productions.rules.iter().zip(spans) {
            usage.rule(*left, span, Pattern::of(right.iter().filter_map(|symbol| symbol.nonterminal())));
        }
        let mut warnings = usage.warnings("nonterminal");
        // A name such as `Det?` has its own warning, which says more.
        warnings.retain(|warning| doubts.iter().all(|doubt| doubt.span != warning.span));
        doubts.iter().cloned().chain(warnings).chain(Usage::repeats(repeats, "rule")).collect()
    }

    fn size(&self) -> Size {
        self.rules.productions.size()
    }

    fn bound(&self) -> Bound {
        self.recognizer().system.bound()
    }

    fn chart(&self, words: &[WordId], max_work: u64) -> Result<String, Diagnostic> {
        Ok(self.recognizer().write(words, |place| self.vocabulary().word(words[place]), max_work))
    }

    fn pieces(&self, words: &[WordId], max_work: u64) -> Vec<Piece> {
        let found = RuleParser::new(&self.trie).constituents(words, max_work);
        Piece::closed(found, &self.rules.nonterminals, &self.rules.productions.starts)
    }

    fn productions(&self) -> Option<Productions> {
        Some(self.rules.productions.clone())
    }

    fn convert(&self, target: &str) -> Option<Result<String, Diagnostic>> {
        (target == "fb").then(|| self.to_fb())
    }
}
