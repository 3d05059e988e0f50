//! From the text of a `dg` grammar to its [`Rules`].

use rustc_hash::FxHashMap;

use super::rules::{Rule, Rules};
use crate::grammar::Vocabulary;
use crate::notation::{Diagnostic, Document, Mentions, PatternReader, Source, Statement};

pub(super) fn read(source: &Source) -> Result<Rules, Diagnostic> {
    let mut document = Document::read(source)?;
    let directives = document.directives;
    let mut rules = Rules { directives, vocabulary: Vocabulary::new(directives.lowercase), ..Rules::default() };
    rules.starts = rules.weights.read_named_roots(&document.starts, &mut rules.categories)?;
    let (has_start, mut places) = (document.require_start(), FxHashMap::default());
    rules.patterns = PatternReader::new(&mut document.statements, &mut |at| dependent(&mut rules.categories, at))?;
    for mut statement in document.statements {
        let name = statement.name("a category")?;
        let category = rules.categories.add(&name);
        fit(&mut rules);
        if statement.eat(':') {
            rules.entries[category as usize].get_or_insert(name.span);
            let (names, weight) = (statement.last_names("a word")?, rules.weights.read_last(&mut statement)?);
            for name in names {
                let word = rules.vocabulary.add(&name.text);
                rules.lexicon.resize_with(rules.vocabulary.len(), Vec::new);
                if rules.weights.give(word.index(), category, weight) {
                    rules.lexicon[word.index()].push(category);
                    rules.words[category as usize].push(word);
                } else {
                    rules.repeated_words.push(name.span);
                }
            }
        } else if statement.mark(0) == Some('(') {
            let pattern = rules.patterns.read(&mut statement, &mut |at| dependent(&mut rules.categories, at))?;
            let (weight, own) = (rules.weights.read_last(&mut statement)?, &mut rules.by_category[category as usize]);
            let place = *places.entry((category, pattern.clone())).or_insert(own.len());
            if place == own.len() {
                own.push(Rule { pattern, weight, span: statement.span() });
            } else {
                own[place].weight = weight.max(own[place].weight);
                rules.repeated_rules.push(statement.span());
            }
        } else {
            return Err(statement.expected("`(` or `:`").with_help("a rule reads `V(N # N)`, and words `V: saw sees`"));
        }
    }
    fit(&mut rules);
    rules.weights.is_given |= rules.patterns.is_weighted();
    has_start.map(|()| rules)
}

fn dependent(categories: &mut Mentions, statement: &mut Statement) -> Result<u32, Diagnostic> {
    Ok(categories.add(&statement.name("a category")?))
}

/// Makes room for every category so far.
fn fit(rules: &mut Rules) {
    rules.by_category.resize_with(rules.categories.len(), Vec::new);
    rules.words.resize_with(rules.categories.len(), Vec::new);
    rules.entries.resize(rules.categories.len(), None);
}
