//! The lexicon of a `gdg`: from its entries, or else from the tokens that it is to parse.

use std::collections::{BTreeMap, BTreeSet};

use super::category::{Category, is_literal};
use super::rules::Rules;
use crate::notation::{Diagnostic, Name, Span};
use crate::weight::Weight;

/// How many whole categories one line may stand for.
const MAX_ALTERNATIVES: usize = 4096;

/// `Category: words`.
pub(super) struct Entry<'a> {
    pub category: Category,
    pub span: Span,
    pub words: Vec<Name<'a>>,
    pub weight: Weight,
}

pub(super) fn of_entries(rules: &mut Rules, entries: &[Entry]) -> Result<(), Diagnostic> {
    let mut given = BTreeMap::<&str, BTreeSet<&str>>::new();
    for (feature, values) in entries.iter().flat_map(|entry| &entry.category.features) {
        given.entry(feature).or_default().extend(values.iter().map(String::as_str).filter(|value| is_literal(value)));
    }
    for Entry { category, span, words, weight } in entries {
        let too_many = || Diagnostic::new(*span, format!("this stands for more than {MAX_ALTERNATIVES} categories"));
        let mut ranges = BTreeMap::<&str, BTreeSet<&str>>::new();
        for (feature, name) in category.variables() {
            if given[feature].is_empty() {
                let error =
                    Diagnostic::new(*span, format!("no entry gives `{feature}` a value, so `?{name}` has none"));
                return Err(error.suggesting(feature, given.keys().copied()));
            }
            ranges.entry(name).or_default().extend(&given[feature]);
        }
        if ranges.values().fold(category.alternatives(), |count, range| count.saturating_mul(range.len()))
            > MAX_ALTERNATIVES
        {
            return Err(too_many());
        }
        let instances = ranges.iter().fold(vec![category.clone()], |instances, (&name, range)| {
            let bound = |instance: &Category, value| instance.bind(|own| (own == name).then_some(value));
            instances.iter().flat_map(|instance| range.iter().map(|&value| bound(instance, value))).collect()
        });
        let categories = number(rules, instances.iter().flat_map(Category::wholes), *span);
        for word in words {
            if !give(rules, &word.text, &categories, *weight) {
                rules.repeats.push(word.span);
            }
        }
    }
    rules.lexicon.iter_mut().for_each(|of_word| of_word.sort_unstable());
    Ok(())
}

/// Each token is its own category, or several if FEATS gives it alternatives, as in `Case=Acc,Nom`. Without tokens,
/// each name in the rules is a word.
pub(super) fn of_tokens(rules: &mut Rules, tokens: Option<&[&str]>) {
    rules.vocabulary.ignores_features = tokens.is_none();
    let names: Vec<String> = rules.tests.values().iter().map(|test| test.name.clone()).collect();
    let tokens: BTreeSet<&str> =
        tokens.map_or_else(|| names.iter().map(String::as_str).collect(), |tokens| tokens.iter().copied().collect());
    for token in tokens {
        let whole = Category::of_tag(token);
        let mut split = whole.clone();
        for (_, values) in &mut split.features {
            *values = values[0].split(',').map(String::from).collect();
        }
        let wholes = if split.alternatives() > MAX_ALTERNATIVES { vec![whole] } else { split.wholes() };
        let categories = number(rules, wholes.into_iter(), Span::default());
        give(rules, token, &categories, Weight::ONE);
    }
    rules.lexicon.iter_mut().for_each(|of_word| of_word.sort_unstable());
}

fn number(rules: &mut Rules, categories: impl Iterator<Item = Category>, span: Span) -> Vec<u32> {
    let numbers = categories.map(|category| rules.categories.intern(&category)).collect();
    rules.entries.resize(rules.categories.len(), span);
    numbers
}

/// Says whether any of the categories is new to the word.
fn give(rules: &mut Rules, word: &str, categories: &[u32], weight: Weight) -> bool {
    let word = rules.vocabulary.add(word).index();
    rules.lexicon.resize_with(rules.vocabulary.len(), Vec::new);
    let before = rules.lexicon[word].len();
    rules.lexicon[word].extend(categories.iter().filter(|&&category| rules.weights.give(word, category, weight)));
    rules.lexicon[word].len() > before
}
