//! A `dg` as a `cfg` with one tree for each of its analyses. Rules that could overlap go through their automaton.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::rules::Rules;
use crate::engine::automaton::{HEAD, Transition};
use crate::notation::{Diagnostic, Fresh, nltk, write_weight};
use crate::weight::Weight;

pub(super) fn write(rules: &Rules) -> Result<String, Diagnostic> {
    let mut fresh = Fresh::default();
    let names: Vec<String> = rules.categories.iter().map(|name| fresh.name(&nltk::nonterminal(name))).collect();
    let roots: Vec<&str> = rules.starts.iter().map(|&start| names[start as usize].as_str()).collect();
    // NLTK takes only one start symbol.
    let has_own_root = !matches!(rules.starts[..], [only] if rules.weights.root(only) == Weight::ONE);
    let root = if has_own_root { fresh.name("ROOT") } else { roots[0].into() };
    let mut text = format!("%start {root}\n{}\n", rules.directives.write());
    let mut add = |left: &str, right: &[&str], weight| {
        let weight = if rules.weights.is_given { format!(" {}", write_weight(weight)) } else { String::new() };
        _ = writeln!(text, "{left} -> {}{weight}", right.join(" "));
    };
    for (&start, name) in rules.starts.iter().zip(&roots).filter(|_| has_own_root) {
        add(&root, &[name], rules.weights.root(start));
    }

    for (category, words, own) in rules.usable() {
        let name = &names[category as usize];
        let spell =
            |(weight, words): (Weight, Vec<_>)| words.into_iter().map(move |word| (nltk::terminal(word), weight));
        let mut words: Vec<(String, Weight)> = words.into_iter().flat_map(spell).collect();
        let head = match words[..] {
            [(_, Weight::ONE)] => words.remove(0).0,
            _ => fresh.name(&format!("{name}_word")),
        };
        let symbol = |label: u32| if label == HEAD { head.as_str() } else { &names[label as usize] };
        let paths = own.iter().map(|rule| rule.pattern.only_path()).collect::<Option<Vec<_>>>();
        if let Some(paths) = paths.filter(|_| !rules.weights.is_given) {
            let spell =
                |path: Vec<Option<&u32>>| path.into_iter().map(|label| symbol(*label.unwrap_or(&HEAD))).collect();
            paths
                .into_iter()
                .map(spell)
                .collect::<BTreeSet<Vec<&str>>>()
                .iter()
                .for_each(|right| add(name, right, Weight::ONE));
        } else {
            // A state's nonterminal derives what may follow it, but for the empty string.
            let dfa = rules.automaton(category as usize)?;
            let rest = |state| if state == 0 { name.clone() } else { fresh.name(&format!("{name}_{state}")) };
            let rests: Vec<String> = (0..dfa.states()).map(rest).collect();
            for (left, arcs) in rests.iter().zip(&dfa.arcs) {
                for &Transition { symbol: label, target: next, weight } in arcs {
                    if let Some(end) = dfa.tags[next as usize].first() {
                        add(left, &[symbol(label)], weight * end.weight);
                    }
                    if !dfa.arcs[next as usize].is_empty() {
                        add(left, &[symbol(label), &rests[next as usize]], weight);
                    }
                }
            }
        }
        words.iter().for_each(|(word, weight)| add(&head, &[word], *weight));
    }
    Ok(text)
}
