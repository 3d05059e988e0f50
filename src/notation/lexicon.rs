//! Reads the words of a notation whose lines are `words : rule`, and the sets of words that such a line may name.

use rustc_hash::FxHashMap;

use super::diagnostic::{Diagnostic, Span};
use super::lexer::quote;
use super::statement::{Name, Statement};
use super::weights::{Weights, note_greatest};
use crate::intern::Names;
use crate::weight::Weight;

/// What stands before the colon, by its number.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Holder {
    Word(usize),
    Set(usize),
}

/// `@name = {words}`. A weight may follow each word.
#[derive(Default)]
struct Set<'a> {
    span: Span,
    written: Vec<(Name<'a>, Weight)>,
    is_weighted: bool,
    /// Empty until a line names the set, so that an unused one adds nothing to the vocabulary.
    words: Vec<(usize, Weight)>,
    rules: Vec<(u32, Weight)>,
}

#[derive(Default)]
pub(crate) struct LexiconReader<'a> {
    names: Names,
    sets: Vec<Set<'a>>,
    given: FxHashMap<(Holder, u32), Weight>,
}

impl<'a> LexiconReader<'a> {
    /// Takes the sets of words out of `statements`.
    pub fn new(statements: &mut Vec<Statement<'a>>) -> Result<Self, Diagnostic> {
        let mut reader = Self::default();
        let mut sets: Vec<Statement> = statements.extract_if(.., |statement| statement.is_set()).collect();
        // An addition may stand before the definition.
        sets.sort_by_key(|statement| statement.mark(2) == Some('|'));
        for mut statement in sets {
            let (name, adds) = statement.definition()?;
            let number = if adds { reader.number(&name)? } else { reader.names.intern(&*name.text) as usize };
            if !adds && number != reader.sets.len() {
                let error = Diagnostic::new(name.span, format!("`@{}` is defined twice", quote(&name.text)));
                return Err(error.with_help("`|=` adds words to a set"));
            }
            reader.sets.extend((!adds).then(|| Set { span: name.span, ..Set::default() }));
            statement.expect('{')?;
            let (set, mut weights) = (&mut reader.sets[number], Weights::default());
            let before = set.written.len();
            while set.written.len() == before || !statement.eat('}') {
                set.written.push((statement.name("a word")?, weights.read(&mut statement)?));
            }
            set.is_weighted |= weights.is_given;
            statement.finish()?;
        }
        Ok(reader)
    }

    fn number(&self, name: &Name) -> Result<usize, Diagnostic> {
        self.names.get(&*name.text).map(|number| number as usize).ok_or_else(|| {
            let message = format!("the set of words `@{}` is never defined", quote(&name.text));
            let help = "a set reads `@nouns = {dog cat}`, and a named pattern `@name = …`";
            Diagnostic::new(name.span, message).with_help(help).suggesting(&name.text, self.names.iter())
        })
    }

    /// Takes one word or set, or more.
    pub fn holders(
        &mut self,
        statement: &mut Statement<'a>,
        mut number_word: impl FnMut(&str) -> usize,
    ) -> Result<Vec<(Holder, Span)>, Diagnostic> {
        let mut holders = Vec::new();
        loop {
            if statement.mark(0) == Some('@') {
                let name = statement.at_name()?;
                let number = self.number(&name)?;
                let set = &mut self.sets[number];
                set.words.extend(set.written.drain(..).map(|(word, weight)| (number_word(&word.text), weight)));
                holders.push((Holder::Set(number), name.span));
            } else if statement.has_name(0) || holders.is_empty() {
                let word = statement.name("a word")?;
                holders.push((Holder::Word(number_word(&word.text)), word.span));
            } else {
                return Ok(holders);
            }
        }
    }

    /// Gives `holder` a rule, and says whether that is new.
    pub fn give(&mut self, holder: Holder, rule: u32, weight: Weight) -> bool {
        note_greatest(&mut self.given, (holder, rule), weight)
    }

    /// For each of so many `words`, its rules, sorted. Their weights go into `weights`.
    pub fn finish(mut self, words: usize, weights: &mut Weights) -> Vec<Vec<u32>> {
        weights.is_given |= self.sets.iter().any(|set| set.is_weighted);
        let mut lexicon = vec![Vec::new(); words];
        let mut give = |word: usize, (rule, weight)| {
            lexicon[word].push(rule);
            if weights.is_given {
                weights.give(word, rule, weight);
            }
        };
        for ((holder, rule), weight) in self.given {
            match holder {
                Holder::Word(word) => give(word, (rule, weight)),
                Holder::Set(set) => self.sets[set].rules.push((rule, weight)),
            }
        }
        for set in &mut self.sets {
            set.rules.sort_unstable();
            for &(word, own) in &set.words {
                set.rules.iter().for_each(|&(rule, weight)| give(word, (rule, own * weight)));
            }
        }
        for rules in &mut lexicon {
            rules.sort();
            rules.dedup();
        }
        lexicon
    }

    /// Warnings about the sets that no line names.
    pub fn warnings(&self) -> impl Iterator<Item = Diagnostic> {
        let unused = self.names.iter().zip(&self.sets).filter(|(_, set)| set.words.is_empty());
        unused.map(|(name, set)| Diagnostic::new(set.span, format!("the set `@{}` is given no rule", quote(name))))
    }
}
