//! From the text of a `gdg` grammar to its [`Rules`].

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::category::{ABSENT, Category, variable, variable_name};
use super::lexicon::{self, Entry};
use super::rules::{Lift, Rule, Rules};
use super::{printed, variables};
use crate::grammar::Vocabulary;
use crate::notation::{Diagnostic, Document, Pattern, PatternReader, Source, Span, Statement, Weights, likely_name};

const KEYWORDS: [&str; 4] = ["subcat", "modify", "order", "lift"];

/// How a file is read.
#[derive(Clone, Copy, Default)]
pub(super) struct Reading<'t> {
    /// The words of a grammar that has no lexicon. Without them, it is read as far as the names in its rules go.
    pub tokens: Option<&'t [&'t str]>,
    pub ignores_features: bool,
}

pub(super) fn read(source: &Source, reading: Reading) -> Result<Rules, Diagnostic> {
    let (written, entries) = read_written(source)?;
    complete(written, &entries, reading)
}

/// The rules as they stand in the file, with no lexicon yet, and the entries.
pub(super) fn read_written(source: &Source) -> Result<(Rules, Vec<Entry<'_>>), Diagnostic> {
    let mut document = Document::read(source)?;
    document.require_start()?;
    let directives = document.directives;
    let mut rules = Rules { directives, vocabulary: Vocabulary::new(directives.lowercase), ..Rules::default() };
    let (mut weights, mut entries) = (Weights::default(), Vec::new());
    rules.starts = weights.read_roots(&document.starts, |line| test(&mut rules, line))?;
    rules.weights = weights;
    let mut patterns = PatternReader::new(&mut document.statements, &mut |statement| test(&mut rules, statement))?;
    for mut statement in document.statements {
        // A category may be named like a keyword, but then no name follows it.
        if statement.has_name(0) && statement.has_name(1) {
            rule(&mut rules, &mut patterns, &mut statement)?;
        } else {
            let (category, span) = category(&mut statement)?;
            statement.expect(':')?;
            let (words, weight) = (statement.last_names("a word")?, rules.weights.read_last(&mut statement)?);
            entries.push(Entry { category, span, words, weight });
        }
    }
    rules.written_tests = rules.tests.len();
    rules.is_open = entries.is_empty() && directives.token.is_some_and(|column| column.is_tag());
    rules.repeats = drop_all_repeats(&mut rules);
    rules.pattern_warnings.extend(patterns.warnings());
    rules.weights.is_given |= patterns.is_weighted();
    Ok((rules, entries))
}

/// Gives written rules their lexicon, and writes out their variables.
pub(super) fn complete(mut rules: Rules, entries: &[Entry], reading: Reading) -> Result<Rules, Diagnostic> {
    rules.ignores_features = reading.ignores_features || rules.is_open && reading.tokens.is_none();
    if rules.is_open {
        lexicon::of_tokens(&mut rules, reading.tokens);
    } else {
        lexicon::of_entries(&mut rules, entries)?;
    }
    if variables::expand(&mut rules)? {
        drop_all_repeats(&mut rules);
    }
    Ok(rules)
}

fn rule(rules: &mut Rules, patterns: &mut PatternReader<u32>, statement: &mut Statement) -> Result<(), Diagnostic> {
    let span = statement.span();
    if statement.eat_keyword("subcat") {
        let (head, mut body) = dependency_rule(rules, statement)?;
        body.sort_unstable();
        rules.subcats.push(Rule { head, body, weight: rules.weights.read_last(statement)?, span });
    } else if statement.eat_keyword("modify") {
        let (head, modifiers) = dependency_rule(rules, statement)?;
        if modifiers.is_empty() {
            return Err(statement.expected("a category"));
        }
        let weight = rules.weights.read_last(statement)?;
        rules.modifiers.extend(modifiers.into_iter().map(|body| Rule { head, body, weight, span }));
    } else if statement.eat_keyword("order") {
        let head = test(rules, statement)?;
        rules.pattern_warnings.extend(printed::idle_brackets(statement.clone()));
        let body = patterns.read(statement, &mut |statement| test(rules, statement))?;
        rules.orders.push(Rule { head, body, weight: rules.weights.read_last(statement)?, span });
    } else if statement.eat_keyword("lift") {
        let dependent = test(rules, statement)?;
        statement.expect_keyword("from")?;
        let from = test(rules, statement)?;
        let mut via = Pattern::Sequence(Vec::new());
        if statement.eat_keyword("via") {
            via = patterns.read_headless(statement, &mut |statement| test(rules, statement))?;
        }
        statement.expect_keyword("to")?;
        let head = test(rules, statement)?;
        let weight = rules.weights.read_last(statement)?;
        rules.lifts.push(Rule { head, body: Lift { dependent, from, via }, weight, span });
    } else {
        let error = statement.expected("`subcat`, `modify`, `order`, `lift` or `Category: words`");
        let help = likely_name(&statement.name("a keyword")?.text, KEYWORDS).map(|k| format!("did you mean `{k}`?"));
        return Err(Diagnostic { help, ..error });
    }
    Ok(())
}

/// Reads `X -> Y, Z`.
fn dependency_rule(rules: &mut Rules, statement: &mut Statement) -> Result<(u32, Vec<u32>), Diagnostic> {
    let head = test(rules, statement)?;
    statement.expect_arrow()?;
    let mut dependents = Vec::new();
    while !statement.is_done() && statement.mark(0) != Some('[') {
        if !dependents.is_empty() {
            statement.expect(',')?;
        }
        dependents.push(test(rules, statement)?);
    }
    Ok((head, dependents))
}

fn test(rules: &mut Rules, statement: &mut Statement) -> Result<u32, Diagnostic> {
    let (written, span) = category(statement)?;
    Ok(rules.add_test(&written, span))
}

/// Reads `N` or `N[case=nom|obj, num=?n|_, top=+]`, and leaves a weight.
fn category(statement: &mut Statement) -> Result<(Category, Span), Diagnostic> {
    let name = statement.name("a category")?;
    let mut features: Vec<(String, Vec<String>)> = Vec::new();
    if !statement.has_bracketed_number() && statement.eat('[') {
        while !statement.eat(']') {
            if !features.is_empty() {
                statement.expect(',')?;
            }
            let feature = statement.name("a feature")?;
            if features.iter().any(|(earlier, _)| *earlier == feature.text) {
                let error = Diagnostic::new(feature.span, format!("the feature `{}` is given twice", feature.text));
                return Err(error.with_help("alternatives read `feature=a|b`"));
            }
            statement.expect('=')?;
            let mut values = Vec::new();
            while values.is_empty() || statement.eat('|') {
                let start = statement.here();
                values.push(value(statement)?);
                if values.iter().filter(|value| variable_name(value).is_some()).count() > 1 {
                    return Err(Diagnostic::new(statement.since(start), "a feature can have only one variable"));
                }
            }
            values.sort_unstable();
            values.dedup();
            features.push((feature.text.into_owned(), values));
        }
    }
    features.sort_unstable();
    Ok((Category { name: name.text.into_owned(), features }, statement.since(name.span)))
}

fn value(statement: &mut Statement) -> Result<String, Diagnostic> {
    Ok(if statement.eat('+') {
        "+".into()
    } else if statement.eat('_') {
        ABSENT.into()
    } else if statement.eat('?') {
        variable(&statement.name("the name of a variable")?.text)
    } else {
        statement.name("a value")?.text.into_owned()
    })
}

/// Gives where the repeats stand.
fn drop_all_repeats(rules: &mut Rules) -> Vec<Span> {
    let mut repeats = Vec::new();
    drop_repeats(&mut rules.subcats, &mut repeats);
    drop_repeats(&mut rules.modifiers, &mut repeats);
    drop_repeats(&mut rules.orders, &mut repeats);
    drop_repeats(&mut rules.lifts, &mut repeats);
    repeats
}

/// Keeps the first of equal rules, with the greatest of their weights.
fn drop_repeats<T: Clone + Eq + Hash>(rules: &mut Vec<Rule<T>>, repeats: &mut Vec<Span>) {
    let mut places = FxHashMap::default();
    for rule in std::mem::take(rules) {
        let place = *places.entry((rule.head, rule.body.clone())).or_insert(rules.len());
        if let Some(first) = rules.get_mut(place) {
            first.weight = rule.weight.max(first.weight);
            repeats.push(rule.span);
        } else {
            rules.push(rule);
        }
    }
}
