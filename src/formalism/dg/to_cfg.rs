//! A `dg` as a `cfg` with one tree for each of its analyses. Rules that could overlap go through their automaton.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::rules::Rules;
use crate::engine::automaton::{HEAD, Transition};
use crate::notation::{Diagnostic, Fresh, nltk};

pub(super) fn write(rules: &Rules) -> Result<String, Diagnostic> {
    let mut fresh = Fresh::default();
    let names: Vec<String> = rules.categories.iter().map(|name| fresh.name(&nltk::nonterminal(name))).collect();
    let roots: Vec<&str> = rules.starts.iter().map(|&start| names[start as usize].as_str()).collect();
    // NLTK takes only one start symbol.
    let root = if let [only] = roots[..] { only.into() } else { fresh.name("ROOT") };
    let mut text = format!("%start {root}\n{}\n", rules.directives.write());
    let mut add = |left: &str, right: &[&str]| _ = writeln!(text, "{left} -> {}", right.join(" "));
    roots.iter().filter(|_| roots.len() > 1).for_each(|name| add(&root, &[name]));

    for (category, words, own) in rules.usable() {
        let name = &names[category as usize];
        let words: Vec<String> = words.into_iter().map(nltk::terminal).collect();
        let head = if let [only] = &words[..] { only.clone() } else { fresh.name(&format!("{name}_word")) };
        let symbol = |label: u32| if label == HEAD { head.as_str() } else { &names[label as usize] };
        if let Some(paths) = own.iter().map(|rule| rule.pattern.only_path()).collect::<Option<Vec<_>>>() {
            let spell =
                |path: Vec<Option<&u32>>| path.into_iter().map(|label| symbol(*label.unwrap_or(&HEAD))).collect();
            paths.into_iter().map(spell).collect::<BTreeSet<Vec<&str>>>().iter().for_each(|right| add(name, right));
        } else {
            // A state's nonterminal derives what may follow it, but for the empty string.
            let dfa = rules.automaton(category as usize)?;
            let rest = |state| if state == 0 { name.clone() } else { fresh.name(&format!("{name}_{state}")) };
            let rests: Vec<String> = (0..dfa.states()).map(rest).collect();
            for (left, arcs) in rests.iter().zip(&dfa.arcs) {
                for &Transition { symbol: label, target: next, .. } in arcs {
                    if dfa.is_final(next) {
                        add(left, &[symbol(label)]);
                    }
                    if !dfa.arcs[next as usize].is_empty() {
                        add(left, &[symbol(label), &rests[next as usize]]);
                    }
                }
            }
        }
        words.iter().filter(|_| words.len() > 1).for_each(|word| add(&head, &[word]));
    }
    Ok(text)
}
