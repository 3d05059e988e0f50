//! A `dg` as a `tdg`, a `gdg` or a `cdg` with no long arcs. Those count trees, so its rules may overlap there too.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::rules::{Rules, Words};
use crate::notation::{Pattern, quote, weight_suffix, word_lines};
use crate::weight::Weight;

/// `words` in groups short enough for one line each, each with its weight.
fn lines(words: Words) -> Vec<(String, Weight)> {
    let with_weight = |(weight, words)| word_lines(words).into_iter().map(move |line| (line, weight));
    words.into_iter().flat_map(with_weight).collect()
}

pub(super) fn to_tdg(rules: &Rules) -> String {
    let slot = |&dependent: &u32| {
        let category = &rules.categories[dependent];
        let relation = rules.directives.deprel.map(|part| part.of(category)).filter(|relation| !relation.is_empty());
        format!("<{}, {}>", quote(relation.unwrap_or("dep")), quote(category))
    };
    let mut text = rules.header() + "\n" + &rules.patterns.write(&slot);
    for (category, words, own) in rules.usable() {
        let (name, lines) = (quote(&rules.categories[category]), lines(words));
        for rule in own {
            let pattern = rule.pattern.write(&slot);
            for (words, weight) in &lines {
                _ = writeln!(text, "{words} : {name}{pattern}{}", weight_suffix(*weight * rule.weight));
            }
        }
    }
    text
}

/// Order rules do all the work, and any dependent that they name is a modifier.
pub(super) fn to_gdg(rules: &Rules) -> String {
    let spell = |&category: &u32| quote(&rules.categories[category]).into_owned();
    let mut text = rules.header() + &rules.patterns.write(&spell);
    for (category, words, own) in rules.usable() {
        let name = spell(&category);
        text.push('\n');
        text.extend(lines(words).iter().map(|(words, weight)| format!("{name}: {words}{}\n", weight_suffix(*weight))));
        let dependents: BTreeSet<&u32> = own.iter().flat_map(|rule| rule.pattern.symbols()).collect();
        text.extend(dependents.into_iter().map(|dependent| format!("modify {name} -> {}\n", spell(dependent))));
        text.extend(
            own.iter()
                .map(|rule| format!("order {name} {}{}\n", rule.pattern.write(&spell), weight_suffix(rule.weight))),
        );
    }
    text
}

pub(super) fn to_cdg(rules: &Rules) -> String {
    let spell = |&category: &u32| quote(&rules.categories[category]).into_owned();
    let mut text = rules.header() + "\n" + &rules.patterns.write(&spell);
    for (category, words, own) in rules.usable() {
        let (name, lines) = (spell(&category), lines(words));
        for (rule, [left, right]) in own.iter().flat_map(|rule| std::iter::repeat(rule).zip(arguments(&rule.pattern))) {
            // On both sides, the outermost argument is the nearest dependent.
            let left: String = left.iter().map(|argument| argument.write_part(&spell) + "\\").collect();
            let right: String =
                right.iter().rev().map(|argument| format!("/{}", argument.write_part(&spell))).collect();
            for (words, weight) in &lines {
                _ = writeln!(text, "{words} : [{left}{name}{right}]{}", weight_suffix(*weight * rule.weight));
            }
        }
    }
    text
}

/// For each `#` in `pattern`, the parts to its left and to its right, nearest first.
fn arguments(pattern: &Pattern<u32>) -> Vec<[Vec<&Pattern<u32>>; 2]> {
    match pattern {
        Pattern::Head => vec![Default::default()],
        Pattern::Choice(parts) => parts.iter().flat_map(arguments).collect(),
        Pattern::Sequence(parts) => {
            let Some(at) = parts.iter().position(|part| part.heads() == Some(1)) else { return Vec::new() };
            let mut found = arguments(&parts[at]);
            for [left, right] in &mut found {
                left.extend(parts[..at].iter().rev());
                right.extend(&parts[at + 1..]);
            }
            found
        }
        _ => Vec::new(),
    }
}
