//! From the text of a `tdg` grammar to its [`Rules`].

use super::indices::{Written, number_indices};
use super::rules::{Role, Rule, Rules};
use crate::grammar::Vocabulary;
use crate::intern::Interner;
use crate::notation::{Diagnostic, Document, Expander, LexiconReader, Name, PatternReader, Source, Statement};

pub(super) fn read(source: &Source) -> Result<Rules, Diagnostic> {
    let mut document = Document::read(source)?;
    document.require_start()?;
    let directives = document.directives;
    let mut rules = Rules { directives, vocabulary: Vocabulary::new(directives.lowercase), ..Rules::default() };
    rules.starts = rules.weights.read_named_roots(&document.starts, &mut rules.categories)?;

    let mut lexicon = LexiconReader::new(&mut document.statements)?;
    let mut patterns = PatternReader::new(&mut document.statements, &mut |statement| slot(&mut rules, statement))?;
    let (mut distinct, mut expander) = (Interner::default(), Expander::default());
    for mut statement in document.statements {
        let words = lexicon.holders(&mut statement, |word| rules.vocabulary.add(word).index())?;
        statement.expect(':').map_err(|e| e.with_help("a rule reads `words : Category(… # …)`"))?;
        let name = statement.name("a category")?;
        let category = rules.categories.add(&name);
        let written = patterns.read(&mut statement, &mut |statement| slot(&mut rules, statement))?;
        let weight = rules.weights.read_last(&mut statement)?;

        let key = (category, number_indices(&written, &mut expander)?);
        let rule = distinct.intern(&key);
        if rule as usize == rules.rules.len() {
            rules.rules.push(Rule { category, pattern: key.1, span: statement.since(name.span) });
        }
        rules
            .repeats
            .extend(words.into_iter().filter(|&(holder, _)| !lexicon.give(holder, rule, weight)).map(|(_, span)| span));
    }
    rules.pattern_warnings = patterns.warnings().into_iter().chain(lexicon.warnings()).collect();
    rules.weights.is_given |= patterns.is_weighted();
    Ok(Rules { lexicon: lexicon.finish(rules.vocabulary.len(), &mut rules.weights), ..rules })
}

/// Reads `<relation, category, index, {triples}>`, of which the last two may be left out. As in the paper, no
/// triples may be written `∅`, and a single one needs no braces.
fn slot<'a>(rules: &mut Rules, statement: &mut Statement<'a>) -> Result<Written<'a>, Diagnostic> {
    let start = statement.here();
    statement.expect('<').map_err(|e| e.with_help("a dependent reads `<relation, category>`"))?;
    let (role, mut closed) = role(rules, statement)?;
    let (mut index, mut triples) = (None, Vec::new());
    let mut more = !closed && statement.eat(',');
    if more && !matches!(statement.mark(0), Some('{' | '<' | '∅')) {
        let (name, ends) = last_name(statement, "an index or a set of triples")?;
        (index, closed) = (Some(name), ends);
        more = !closed && statement.eat(',');
    }
    if more && statement.mark(0) == Some('<') {
        triples.push(triple(rules, statement)?);
    } else if more && !statement.eat('∅') && !statement.eat_keyword("Ø") {
        statement.expect('{')?;
        while !statement.eat('}') {
            if !triples.is_empty() {
                statement.expect(',')?;
            }
            triples.push(triple(rules, statement)?);
        }
    }
    if !closed {
        statement.expect('>')?;
    }
    let span = (index.is_some() || !triples.is_empty()).then(|| statement.since(start));
    Ok(Written { role, index, triples, span })
}

fn triple<'a>(rules: &mut Rules, statement: &mut Statement<'a>) -> Result<(Name<'a>, Role), Diagnostic> {
    let mut read = || {
        statement.expect('<')?;
        let index = statement.name("an index")?;
        statement.expect(',')?;
        match role(rules, statement)? {
            (role, true) => Ok((index, role)),
            (role, false) => statement.expect('>').map(|()| (index, role)),
        }
    };
    read().map_err(|e| e.with_help("a triple reads `<index, relation, category>`"))
}

/// Reads `relation, category`, and says whether it took a `>` with them.
fn role(rules: &mut Rules, statement: &mut Statement) -> Result<(Role, bool), Diagnostic> {
    let relation = rules.relations.intern(&*statement.name("a relation")?.text);
    statement.expect(',')?;
    let (name, closed) = last_name(statement, "a category")?;
    Ok((Role { relation, category: rules.categories.add(&name) }, closed))
}

/// Reads a name that `>` may follow, and says whether it took the `>`: the lexer sees an arrow in `-LRB->`.
fn last_name<'a>(statement: &mut Statement<'a>, what: &str) -> Result<(Name<'a>, bool), Diagnostic> {
    let span = statement.here();
    if statement.eat_arrow() {
        return Ok((Name { text: "-".into(), quoted: false, span }, true));
    }
    let mut name = statement.name(what)?;
    let closed = !name.quoted && statement.here().start == name.span.end && statement.eat_arrow();
    if closed {
        name.text.to_mut().push('-');
    }
    Ok((name, closed))
}
