//! FB-systems (van der Hoeven 1993). Derivations are counted, and the analysis trees that they build are listed.

mod gold;
mod notation;
mod parser;
mod trees;

use self::gold::Adoptions;
use self::parser::FbParser;
use super::colours::Recognizer;
use crate::engine::rules::{RuleParser, RuleTrie};
use crate::grammar::{Bound, Engine, Grammar, Parser, Piece, Productions, Size, Vocabulary, WordId};
use crate::induce::{Induced, Settings, TrainingTree};
use crate::notation::{Diagnostic, Directives, Pattern, Source, Usage};

struct Fb {
    file: notation::File,
    recognizer: Recognizer,
    productions: Productions,
    trie: RuleTrie,
    splices: Vec<Option<u8>>,
    /// `None` if it has lifts, and so no dependency trees.
    adoptions: Option<Adoptions>,
}

pub(super) fn load(source: &Source) -> Result<Box<dyn Grammar>, Diagnostic> {
    let (system, file) = notation::read(source)?;
    let (productions, words) =
        (Productions { ln_weights: file.ln_weights(&system), ..system.productions() }, file.vocabulary.len());
    Ok(Box::new(Fb {
        trie: RuleTrie::new(&productions, words),
        splices: trees::splices(&system),
        adoptions: system.lift.is_empty().then(|| Adoptions::new(&system, &productions, words)),
        recognizer: Recognizer::new(system, words),
        productions,
        file,
    }))
}

pub(super) fn induce(trees: &[TrainingTree], settings: &Settings) -> Induced {
    super::cast::induce(trees, settings).converted(super::cast::load, "fb")
}

impl Grammar for Fb {
    fn directives(&self) -> Directives {
        self.file.directives
    }

    fn vocabulary(&self) -> &Vocabulary {
        &self.file.vocabulary
    }

    fn has_arcs(&self) -> bool {
        self.adoptions.is_some()
    }

    fn has_derivations(&self) -> bool {
        true
    }

    fn is_weighted(&self) -> bool {
        self.file.weights.is_given
    }

    fn parser(&self, engine: Engine) -> Result<Box<dyn Parser + '_>, Diagnostic> {
        Ok(match engine {
            Engine::Fast => Box::new(FbParser {
                system: &self.recognizer.system,
                productions: &self.productions,
                splices: &self.splices,
                rules: RuleParser::new(&self.trie),
                adoptions: self.adoptions.as_ref(),
            }),
            Engine::Paper => self.recognizer.parser(false),
        })
    }

    fn warnings(&self) -> Vec<Diagnostic> {
        let mut usage = Usage::new(&self.file.colours, &self.productions.starts);
        for ((made, parts), &span) in self.productions.rules.iter().zip(self.file.spans.iter().flatten()) {
            usage.rule(*made, span, Pattern::of(parts.iter().filter_map(|part| part.nonterminal())));
        }
        usage.warnings("colour").into_iter().chain(Usage::repeats(&self.file.repeats, "rule")).collect()
    }

    fn size(&self) -> Size {
        self.productions.size()
    }

    fn bound(&self) -> Bound {
        self.recognizer.system.bound()
    }

    fn chart(&self, words: &[WordId], max_work: u64) -> Result<String, Diagnostic> {
        Ok(self.recognizer.write(words, |place| self.vocabulary().word(words[place]), max_work))
    }

    fn pieces(&self, words: &[WordId], max_work: u64) -> Vec<Piece> {
        Piece::closed(
            RuleParser::new(&self.trie).constituents(words, max_work),
            &self.file.colours,
            &self.productions.starts,
        )
    }

    fn productions(&self) -> Option<Productions> {
        Some(self.productions.clone())
    }
}
