//! A `dsg` as a `cdg` of the same sentences (Dekhtyar and Dikovsky, Theorem 2), through Greibach form.
//!
//! A `cdg` has potentials only on words, so each potential is first handed down to the word beside it. That never ends
//! for one on the outer side of a recursive first or last symbol, where each round adds it to the same word again. Such
//! a valency is moved to the symbol's other side if that changes no pairing, and otherwise the grammar is refused.

use std::collections::BTreeMap;
use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::rules::{Part, Rule, Rules};
use crate::formalism::normal_forms::{Greibach, Proper, components, useful};
use crate::formalism::valencies::{Valency, normal_form, write_potential};
use crate::grammar::{Conversion, Keeps, Productions, Symbol, TooLarge, WordId};
use crate::intern::Interner;
use crate::notation::{Diagnostic, Directives, Span, quote, word_lines};

/// A word with its potential. They are the terminals of the context-free grammar.
type Terminals = Interner<(WordId, Vec<Valency>)>;

pub(super) fn convert(rules: &Rules) -> Result<Conversion, Diagnostic> {
    let mut kept = useful_rules(rules);
    clear_recursive_edges(rules, &mut kept)?;
    let text =
        write(rules, &kept).map_err(|large| large.at(rules.nonterminals.span(rules.starts[0]), "Greibach form"))?;
    Ok(Conversion::new(text, Keeps::LANGUAGE))
}

fn useful_rules(rules: &Rules) -> Vec<(Rule, Span)> {
    let all = rules.rules.values();
    let bare = all.iter().map(|rule| (rule.nonterminal, rule.parts.iter().map(|part| part.symbol).collect()));
    let bare = Productions {
        nonterminals: rules.nonterminals.len(),
        starts: rules.starts.clone(),
        rules: bare.collect(),
        ..Productions::default()
    };
    let with_spans = all.iter().cloned().zip(rules.spans.iter().copied());
    with_spans.zip(useful(&bare)).filter_map(|(rule, is_useful)| is_useful.then_some(rule)).collect()
}

/// The first symbol of a rule for end 0, and the last for end 1.
fn edge(rule: &Rule, end: usize) -> usize {
    end * (rule.parts.len() - 1)
}

/// Leaves no potential before a left-recursive symbol, or after a right-recursive one.
fn clear_recursive_edges(rules: &Rules, kept: &mut [(Rule, Span)]) -> Result<(), Diagnostic> {
    let arc = |rule: &Rule, end| Some((rule.nonterminal, rule.parts[edge(rule, end)].symbol.nonterminal()?));
    let cycles =
        [0, 1].map(|end| components(rules.nonterminals.len(), kept.iter().filter_map(|rule| arc(&rule.0, end))));
    let recursive = |rule: &Rule, end: usize| {
        arc(rule, end).filter(|&(left, below)| cycles[end][left as usize] == cycles[end][below as usize])
    };
    let mut holders = FxHashMap::default();
    for (number, end) in (0..kept.len()).flat_map(|number| [(number, 0), (number, 1)]) {
        let (rule, span) = &kept[number];
        let Some((_, below)) = recursive(rule, end) else { continue };
        let (at, has_no_inner_side) = (edge(rule, end), rule.parts.len() == 1 && recursive(rule, 1 - end).is_some());
        let outer = normal_form([&rule.parts[at].left, &rule.parts[at].right][end]);
        for valency in &outer {
            let dual = valency.dual();
            let derives_dual = holders.entry(dual).or_insert_with(|| holders_of(dual, rules, kept))[below as usize];
            if derives_dual || has_no_inner_side {
                return Err(refusal(rules, *span, *valency, below, end));
            }
        }
        let Part { left, right, .. } = &mut kept[number].0.parts[at];
        if end == 0 {
            (*left, *right) = (Vec::new(), [&outer[..], right].concat());
        } else {
            (*left, *right) = ([&left[..], &outer].concat(), Vec::new());
        }
    }
    Ok(())
}

/// For each nonterminal, whether `valency` can stand within it.
fn holders_of(valency: Valency, rules: &Rules, kept: &[(Rule, Span)]) -> Vec<bool> {
    let (mut users, mut pending) = (vec![Vec::new(); rules.nonterminals.len()], Vec::new());
    for (rule, _) in kept {
        pending.extend(rule.potential().contains(&valency).then_some(rule.nonterminal));
        let below = rule.parts.iter().filter_map(|part| part.symbol.nonterminal());
        below.for_each(|below| users[below as usize].push(rule.nonterminal));
    }
    let mut holds = vec![false; users.len()];
    while let Some(nonterminal) = pending.pop() {
        holds[nonterminal as usize] = true;
        pending.append(&mut users[nonterminal as usize]);
    }
    holds
}

fn refusal(rules: &Rules, span: Span, valency: Valency, symbol: u32, end: usize) -> Diagnostic {
    let (valency, symbol) = (valency.write(&rules.valencies), &rules.nonterminals[symbol]);
    let [place, side] = [["before", "left"], ["after", "right"]][end];
    let message = format!(
        "this potential defeats Greibach form: `{valency}` stands {place} the {side}-recursive `{symbol}`, so one word \
         would need any number of them, and a `cdg` category has a fixed potential"
    );
    Diagnostic::new(span, message).with_help("a potential on a word, or between two symbols, always converts")
}

/// The grammar with all potentials on its words. A nonterminal becomes one for each pair of potentials around it.
fn hand_down(rules: &Rules, kept: &[(Rule, Span)]) -> Result<(Proper, Terminals), TooLarge> {
    let mut by_left = vec![Vec::new(); rules.nonterminals.len()];
    kept.iter().for_each(|(rule, _)| by_left[rule.nonterminal as usize].push(&rule.parts));
    let (mut variants, mut terminals) = (Interner::<(u32, [Vec<Valency>; 2])>::default(), Terminals::default());
    let starts = rules.starts.iter().map(|&start| variants.intern(&(start, Default::default()))).collect();
    let (mut grammar, mut names, mut size) = (Productions { starts, ..Productions::default() }, Vec::new(), 0);
    while let Some((nonterminal, [before, after])) = variants.values().get(names.len()).cloned() {
        for parts in &by_left[nonterminal as usize] {
            TooLarge::check(&mut size, parts.len() + before.len() + after.len())?;
            let symbol = |(at, part): (usize, &Part)| {
                let left = [if at == 0 { &before[..] } else { &[] }, &part.left].concat();
                let right = [&part.right[..], if at + 1 == parts.len() { &after } else { &[] }].concat();
                match part.symbol {
                    Symbol::Word(word) => {
                        Symbol::Word(WordId(terminals.intern(&(word, normal_form(&[left, right].concat())))))
                    }
                    Symbol::Nonterminal(own) => {
                        Symbol::Nonterminal(variants.intern(&(own, [normal_form(&left), normal_form(&right)])))
                    }
                }
            };
            grammar.rules.push((names.len() as u32, parts.iter().enumerate().map(symbol).collect()));
        }
        names.push(rules.nonterminals[nonterminal].clone());
    }
    grammar.nonterminals = names.len();
    Ok((Proper::new(grammar, names), terminals))
}

/// The rule `A -> w B C` becomes the category `[A/C/B]` of `w`.
fn write(rules: &Rules, kept: &[(Rule, Span)]) -> Result<String, TooLarge> {
    let (proper, terminals) = hand_down(rules, kept)?;
    let word = |terminal: WordId| rules.vocabulary.word(terminals[terminal.0].0);
    let form = Greibach::new(&proper, |terminal| word(terminal).into())?;
    let name = |nonterminal: &u32| form.names[*nonterminal as usize].as_str();
    // The new arcs are not the grammar's own, so their names hold no relations.
    let directives = Directives { deprel: None, ..rules.directives };
    let (mut text, mut size) = (directives.header(form.starts.iter().map(name)) + "\n", 0);
    for (value, own) in (0..).zip(&form.rules) {
        for (class, arguments) in own {
            let class = &form.classes[*class as usize];
            let mut by_potential = BTreeMap::<&[Valency], Vec<&str>>::new();
            class.iter().for_each(|&own| by_potential.entry(&terminals[own.0].1).or_default().push(word(own)));
            TooLarge::check(&mut size, class.len() + by_potential.len() * (1 + arguments.len()))?;
            let arguments: String = arguments.iter().rev().map(|own| format!("/{}", quote(name(own)))).collect();
            for (potential, words) in by_potential {
                let potential = write_potential(potential, &rules.valencies);
                for words in word_lines(words) {
                    let _ = writeln!(text, "{words} : [{}{arguments}]{potential}", quote(name(&value)));
                }
            }
        }
    }
    Ok(text)
}
