//! Context-free grammars in NLTK's notation, which van der Hoeven 1993 takes as a case of FB-systems.

mod cursor;
mod lines;
mod notation;
mod to_dg;
mod to_dsg;
mod to_fb;

use std::sync::OnceLock;

use self::notation::Rules;
use super::colours::Recognizer;
use super::normal_forms::Proper;
use crate::engine::rules::{RuleParser, RuleTrie};
use crate::grammar::{
    Bound, Conversion, Engine, Grammar, Parser, Piece, Productions, Size, TooLarge, Vocabulary, WordId, parser,
};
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

    fn has_empty_sentence(&self) -> bool {
        let nullable = self.rules.productions.nullable();
        self.rules.productions.starts.iter().any(|&start| nullable[start as usize])
    }

    /// Converts its proper form. `result` names what may grow too large.
    fn convert_proper(
        &self,
        convert: fn(&Rules, &Proper) -> Result<Conversion, TooLarge>,
        result: &str,
    ) -> Result<Conversion, Diagnostic> {
        let Rules { productions, nonterminals, .. } = &self.rules;
        let proper = Proper::new(productions.clone(), nonterminals.iter().map(String::from).collect());
        convert(&self.rules, &proper).map_err(|large| large.at(nonterminals.span(productions.starts[0]), result))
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
            Engine::Fast => parser(move |words, _, request| fast.parse(words, request, &label, &[])),
            Engine::Paper => self.recognizer().parser(self.has_empty_sentence()),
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

    fn convert(&self, target: &str) -> Option<Result<Conversion, Diagnostic>> {
        let converted = match target {
            "fb" => to_fb::convert(&self.rules),
            "dg" => self.convert_proper(to_dg::convert, "Greibach form"),
            "dsg" => self.convert_proper(to_dsg::convert, "`dsg`"),
            _ => return None,
        };
        Some(converted.map(|mut conversion| {
            let note = "The empty sentence is left out, since only a cfg can have it.";
            conversion.notes.extend(self.has_empty_sentence().then_some(note));
            conversion
        }))
    }
}
