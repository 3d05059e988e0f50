//! A context-free grammar as a `dg` of the same sentences (Gaifman 1965), through Greibach form: the word that begins
//! a rule governs the rest of it.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use super::notation::Rules;
use crate::formalism::normal_forms::{Greibach, Proper};
use crate::grammar::{Conversion, Keeps, TooLarge, WordId};
use crate::notation::{Directives, Fresh, quote, word_lines};

/// The words that may begin just the same rules of one nonterminal.
struct Category<'a> {
    name: String,
    words: BTreeSet<WordId>,
    /// The nonterminals of each of those rules.
    dependents: Vec<&'a [u32]>,
}

pub(super) fn convert(rules: &Rules, proper: &Proper) -> Result<Conversion, TooLarge> {
    let form = Greibach::new(proper, |word| rules.vocabulary.word(word).into())?;
    let categories = categories(&form);
    let starts = form.starts.iter().flat_map(|&start| match &categories[start as usize][..] {
        [] => vec![form.names[start as usize].as_str()],
        own => own.iter().map(|category| category.name.as_str()).collect(),
    });
    let (mut text, mut size) = (Directives { deprel: None, ..rules.directives }.header(starts), 0);
    let used: BTreeSet<u32> = form.rules.iter().flatten().flat_map(|rule| &rule.1).copied().collect();
    let dependent = |&nonterminal: &u32| {
        let mark = if categories[nonterminal as usize].len() > 1 { "@" } else { "" };
        format!(" {mark}{}", quote(&form.names[nonterminal as usize]))
    };
    for (nonterminal, own) in (0..).zip(&categories) {
        if own.len() > 1 && used.contains(&nonterminal) {
            let names: Vec<_> = own.iter().map(|category| quote(&category.name)).collect();
            let _ = writeln!(text, "\n@{} = {}", quote(&form.names[nonterminal as usize]), names.join(" | "));
        }
        for Category { name, words, dependents } in own {
            let (name, lines) = (quote(name), word_lines(words.iter().map(|&word| rules.vocabulary.word(word))));
            text.push('\n');
            for rule in dependents {
                // Whoever loads the grammar spells the named patterns out.
                TooLarge::check(&mut size, 1 + rule.iter().map(|&own| categories[own as usize].len()).sum::<usize>())?;
                let _ = writeln!(text, "{name}(#{})", rule.iter().map(dependent).collect::<String>());
            }
            TooLarge::check(&mut size, words.len())?;
            text.extend(lines.iter().map(|words| format!("{name}: {words}\n")));
        }
    }
    Ok(Conversion::new(text, Keeps::LANGUAGE))
}

/// A `dg` rule holds for all words of its category, so a nonterminal whose words differ becomes several categories.
fn categories(form: &Greibach) -> Vec<Vec<Category<'_>>> {
    let mut fresh = Fresh::default();
    form.names.iter().for_each(|name| _ = fresh.name(name));
    let mut all = Vec::new();
    for (name, rules) in form.names.iter().zip(&form.rules) {
        let mut alike = BTreeMap::<Vec<&[u32]>, BTreeSet<WordId>>::new();
        for same in Vec::from_iter(rules).chunk_by(|a, b| a.0 == b.0) {
            let words = alike.entry(same.iter().map(|rule| &rule.1[..]).collect()).or_default();
            words.extend(&form.classes[same[0].0 as usize]);
        }
        let is_split = alike.len() > 1;
        let category = |(number, (dependents, words))| {
            let name = if is_split { fresh.name(&format!("{name}.{number}")) } else { name.clone() };
            Category { name, words, dependents }
        };
        all.push((1usize..).zip(alike).map(category).collect());
    }
    all
}
