//! From the text of a `gdg` grammar to its [`Rules`].

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::printed;
use super::rules::{Category, Lift, Rule, Rules};
use crate::grammar::Vocabulary;
use crate::notation::{Diagnostic, Document, Pattern, PatternReader, Source, Span, Statement, Weights, likely_name};

const KEYWORDS: [&str; 4] = ["subcat", "modify", "order", "lift"];

/// How many whole categories the alternatives of one lexicon line may stand for.
const MAX_ALTERNATIVES: usize = 4096;

pub(super) fn read(source: &Source) -> Result<Rules, Diagnostic> {
    let mut document = Document::read(source)?;
    document.require_start()?;
    let directives = document.directives;
    let mut rules = Rules { directives, vocabulary: Vocabulary::new(directives.lowercase), ..Rules::default() };
    let mut weights = Weights::default();
    rules.starts = weights.read_roots(&document.starts, |line| test(&mut rules, line))?;
    rules.weights = weights;
    let mut patterns = PatternReader::new(&mut document.statements, &mut |statement| test(&mut rules, statement))?;
    for mut statement in document.statements {
        // A category may be named like a keyword, but then no name follows it.
        if statement.has_name(0) && statement.has_name(1) {
            rule(&mut rules, &mut patterns, &mut statement)?;
        } else {
            entry(&mut rules, &mut statement)?;
        }
    }

    drop_repeats(&mut rules.subcats, &mut rules.repeats);
    drop_repeats(&mut rules.modifiers, &mut rules.repeats);
    drop_repeats(&mut rules.orders, &mut rules.repeats);
    drop_repeats(&mut rules.lifts, &mut rules.repeats);
    rules.lexicon.iter_mut().for_each(|of_word| of_word.sort_unstable());
    rules.pattern_warnings.extend(patterns.warnings());
    rules.weights.is_given |= patterns.is_weighted();
    rules.members = members(&rules);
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

/// Reads `Category: words`.
fn entry(rules: &mut Rules, statement: &mut Statement) -> Result<(), Diagnostic> {
    let (written, span) = category(statement)?;
    statement.expect(':')?;
    let mut whole = vec![Category { name: written.name, features: Vec::new() }];
    for (feature, values) in written.features {
        if whole.len() * values.len() > MAX_ALTERNATIVES {
            return Err(Diagnostic::new(span, format!("this stands for more than {MAX_ALTERNATIVES} categories")));
        }
        let with = |mut category: Category, value: &String| {
            category.features.push((feature.clone(), vec![value.clone()]));
            category
        };
        whole = whole.iter().flat_map(|category| values.iter().map(|value| with(category.clone(), value))).collect();
    }
    let categories: Vec<u32> = whole.iter().map(|category| rules.categories.intern(category)).collect();
    rules.entries.resize(rules.categories.len(), span);
    let (names, weight) = (statement.last_names("a word")?, rules.weights.read_last(statement)?);
    for name in names {
        let word = rules.vocabulary.add(&name.text);
        rules.lexicon.resize_with(rules.vocabulary.len(), Vec::new);
        let of_word = &mut rules.lexicon[word.index()];
        let before = of_word.len();
        of_word.extend(categories.iter().filter(|&&category| rules.weights.give(word.index(), category, weight)));
        if of_word.len() == before {
            rules.repeats.push(name.span);
        }
    }
    Ok(())
}

fn test(rules: &mut Rules, statement: &mut Statement) -> Result<u32, Diagnostic> {
    let (written, span) = category(statement)?;
    let test = rules.tests.intern(&written);
    rules.mentions.resize(rules.tests.len(), span);
    Ok(test)
}

/// Reads `N` or `N[case=nom|obj, top=+]`, and leaves a weight.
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
                values.push(if statement.eat('+') { "+".into() } else { statement.name("a value")?.text.into_owned() });
            }
            values.sort_unstable();
            values.dedup();
            features.push((feature.text.into_owned(), values));
        }
    }
    features.sort_unstable();
    Ok((Category { name: name.text.into_owned(), features }, statement.since(name.span)))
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

fn members(rules: &Rules) -> Vec<Vec<u32>> {
    let mut by_name: FxHashMap<&str, Vec<u32>> = FxHashMap::default();
    for (number, category) in (0..).zip(rules.categories.values()) {
        by_name.entry(&category.name).or_default().push(number);
    }
    let passing = |test: &Category| {
        let named = by_name.get(&*test.name).into_iter().flatten().copied();
        named.filter(|&category| rules.categories[category].passes(test)).collect()
    };
    rules.tests.values().iter().map(passing).collect()
}
