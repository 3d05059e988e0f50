//! Names, features and values of a `gdg` that its rules and its lexicon spell differently.

use std::collections::{BTreeMap, BTreeSet};

use super::category::{Category, is_literal};
use super::rules::Rules;
use crate::column::Label;
use crate::notation::{Diagnostic, Span, likely_name, quote};

/// The values of each feature.
type Features<'r> = BTreeMap<&'r str, BTreeSet<&'r str>>;

/// The slips, and what the grammar would be without them, so that their consequences need no warnings.
pub(super) struct Slips {
    pub warnings: Vec<Diagnostic>,
    /// For each test, the categories that pass it, or that it may have been meant for.
    pub members: Vec<Vec<u32>>,
    /// For each test, whether it has a slip.
    pub is_faulty: Vec<bool>,
    /// The categories with a slip.
    pub entries: Vec<u32>,
}

fn features<'r>(categories: impl IntoIterator<Item = &'r Category>) -> Features<'r> {
    let mut all = Features::new();
    for (feature, values) in categories.into_iter().flat_map(|category| &category.features) {
        all.entry(feature).or_default().extend(values.iter().map(String::as_str).filter(|value| is_literal(value)));
    }
    all
}

pub(super) fn slips(rules: &Rules) -> Slips {
    let (categories, tests) = (rules.categories.values(), rules.tests.values());
    let (given, tested) = (features(categories), features(tests));
    let mut slips =
        Slips { warnings: Vec::new(), members: rules.members.clone(), is_faulty: Vec::new(), entries: Vec::new() };
    // The categories with their features as the rules spell them.
    let mut corrected = Vec::new();
    for ((number, category), &span) in (0..).zip(categories).zip(&rules.entries).filter(|_| !rules.is_open) {
        for (place, (feature, values)) in category.features.iter().enumerate() {
            let is_meant = |other: &&str| {
                category.value(other).is_none()
                    && (tested[other].iter())
                        .chain(given.get(other).into_iter().flatten())
                        .any(|value| *value == values[0])
            };
            let likely = likely_name(feature, tested.keys().copied().filter(is_meant));
            // If no entry has the feature as the rules spell it, the slip is more likely theirs.
            if let Some(likely) = likely.filter(|likely| !tested.contains_key(&**feature) && given.contains_key(likely))
            {
                let warning = Diagnostic::new(span, format!("no rule tests the feature `{feature}`"));
                slips.warnings.push(warning.with_help(format!("did you mean `{likely}`?")));
                slips.entries.push(number);
                let mut copy = category.clone();
                copy.features[place].0 = likely.into();
                corrected.push((number, copy));
            }
        }
    }
    let mut faulty = BTreeMap::<Span, Category>::new();
    for (number, (test, &span)) in tests.iter().zip(&rules.mentions).enumerate() {
        let members = &mut slips.members[number];
        members.extend(corrected.iter().filter(|(_, category)| category.passes(test)).map(|(number, _)| *number));
        if number < rules.written_tests
            && let Some((warning, meant)) = fault(rules, &given, test, span, members.is_empty())
        {
            slips.warnings.push(warning);
            faulty.insert(span, meant);
        }
        if let Some(meant) = faulty.get(&span) {
            let passing = |(_, category): &(u32, &Category)| meant.name.is_empty() || category.passes(meant);
            *members = (0..).zip(categories).filter(passing).map(|(number, _)| number).collect();
        }
        slips.is_faulty.push(faulty.contains_key(&span));
    }
    slips.warnings.dedup();
    slips
}

/// What is wrong with `test`, and a test that it may stand for. That has no name if it could be any.
fn fault(
    rules: &Rules,
    given: &Features,
    test: &Category,
    span: Span,
    is_empty: bool,
) -> Option<(Diagnostic, Category)> {
    let categories = rules.categories.values();
    let bare = |name: &str| Category { name: name.into(), features: Vec::new() };
    if let Some(warning) = rules.is_open.then(|| against_token(rules, test, span)).flatten() {
        return Some((warning, bare(&test.name)));
    } else if rules.ignores_features {
        return None;
    }
    let is_known = |feature: &str, value: &str| {
        value.is_empty() || given.get(feature).is_some_and(|all| !is_literal(value) || all.contains(value))
    };
    if !is_empty && test.features.iter().all(|(feature, values)| values.iter().all(|value| is_known(feature, value))) {
        return None;
    }
    let named: Vec<&Category> = categories.iter().filter(|category| category.name == test.name).collect();
    let name = quote(&test.name);
    if named.is_empty() {
        let names = || categories.iter().map(|category| category.name.as_str());
        let warning = Diagnostic::new(span, format!("category `{name}` is never defined: no word has it"));
        return Some((warning.suggesting(&test.name, names()), bare(likely_name(&test.name, names()).unwrap_or(""))));
    }
    let own = features(named.iter().copied());
    let unknown = test.features.iter().flat_map(|(feature, values)| values.iter().map(move |value| (feature, value)));
    let warning = if let Some((feature, value)) = unknown.into_iter().find(|(feature, value)| !is_known(feature, value))
    {
        let elsewhere =
            || [&own, given].into_iter().flatten().find(|(_, values)| value.len() > 1 && values.contains(&**value));
        match given.get(&**feature) {
            None => {
                let likely =
                    closest(feature, own.keys().copied()).or_else(|| likely_name(feature, given.keys().copied()));
                let help =
                    likely.or(elsewhere().map(|(other, _)| *other)).map(|other| format!("did you mean `{other}`?"));
                let help = help.or_else(|| (!own.is_empty()).then(|| format!("`{name}` has {}", quoted(own.keys()))));
                Diagnostic { help, ..Diagnostic::new(span, format!("no word has the feature `{feature}`")) }
            }
            Some(values) => {
                let moved = elsewhere().map(|(other, _)| format!("{other}={value}"));
                let help = match moved.or_else(|| closest(value, values.iter().copied()).map(String::from)) {
                    Some(likely) => format!("did you mean `{likely}`?"),
                    None => format!("the values of `{feature}` are {}", quoted(values)),
                };
                Diagnostic::new(span, format!("no word has `{feature}={value}`")).with_help(help)
            }
        }
    } else if let Some((feature, _)) =
        test.features.iter().find(|(feature, values)| !own.contains_key(&**feature) && !values[0].is_empty())
    {
        Diagnostic::new(span, format!("no `{name}` has the feature `{feature}`"))
            .with_help("a category passes a test only if it has each feature that the test names")
    } else {
        let all: Vec<String> = named.iter().map(|category| category.to_string()).collect();
        Diagnostic::new(span, format!("category `{test}` is never defined: no word has it"))
            .with_help(format!("the lexicon has {}", quoted(&all)))
    };
    Some((warning, bare(&test.name)))
}

/// What is wrong with a test of a grammar with no lexicon, as far as its `%token` tells.
fn against_token(rules: &Rules, test: &Category, span: Span) -> Option<Diagnostic> {
    const UPOS: &str = "ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB X";
    let (column, tags) = (rules.directives.token?, || UPOS.split(' '));
    let read = || column.labels().iter().filter_map(|label| label.feature());
    let is_upos = column.labels().iter().filter(|label| label.feature().is_none()).eq([&Label::Upos]);
    if rules.ignores_features && is_upos && !tags().any(|tag| tag == test.name) {
        let warning = Diagnostic::new(span, format!("`{}` is not a UPOS tag", test.name));
        return Some(warning.with_help(format!("they are {UPOS}")).suggesting(&test.name, tags()));
    }
    let (feature, _) = test.features.iter().find(|(feature, _)| read().all(|other| other != feature))?;
    let warning =
        Diagnostic::new(span, format!("no word has the feature `{feature}`, since `%token` does not name it"));
    Some(warning.with_help(format!("write `%token {column}+{feature}`")).suggesting(feature, read()))
}

/// For a category that takes no part in any analysis: a value that only its own line has and that no rule names,
/// with its feature and the value that was probably meant.
pub(super) fn odd_value(rules: &Rules, category: u32) -> Option<[&str; 3]> {
    let line = rules.entries[category as usize];
    let others = rules.categories.values().iter().zip(&rules.entries).filter(|(_, span)| **span != line);
    let given = features(others.map(|(category, _)| category));
    rules.categories[category].features.iter().find_map(|(feature, values)| {
        let (value, known) = (values[0].as_str(), given.get(&**feature)?);
        let mut tests = rules.tests.values()[..rules.written_tests].iter();
        if known.contains(value) || tests.any(|test| test.features.contains(&(feature.clone(), values.clone()))) {
            return None;
        }
        let alike = known.iter().copied().filter(|other| other.chars().next() == value.chars().next());
        Some([&**feature, value, closest(value, alike)?])
    })
}

/// Like [`likely_name`], but among so few candidates it is enough that one is nearer than all others, and shares a
/// letter.
fn closest<'a>(name: &str, candidates: impl Iterator<Item = &'a str> + Clone) -> Option<&'a str> {
    likely_name(name, candidates.clone()).or_else(|| {
        let distance = |other: &str| strsim::osa_distance(&name.to_lowercase(), &other.to_lowercase());
        let mut ranked: Vec<_> = candidates.map(|other| (distance(other), other)).collect();
        ranked.sort_unstable();
        let &(least, best) = ranked.first()?;
        let is_near = 3 * least <= 2 * name.chars().count().max(best.chars().count());
        (is_near && ranked.get(1).is_none_or(|second| second.0 > least)).then_some(best)
    })
}

fn quoted(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    const SHOWN: usize = 8;
    let names: Vec<String> = names.into_iter().map(|name| format!("`{}`", name.as_ref())).collect();
    names[..names.len().min(SHOWN)].join(", ") + if names.len() > SHOWN { ", …" } else { "" }
}
