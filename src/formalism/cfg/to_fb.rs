//! A context-free grammar as an FB-system (van der Hoeven 1993, section 2.1), with its empty rules removed.
//!
//! The colours are the words, the rules and the partial rules. A nonterminal only abbreviates the colours of its rules,
//! which keeps the relations linear in the grammar. A partial rule skips a nullable symbol by a lift, along as many
//! paths as that symbol has empty trees, so that counts carry over. Weights do so only where nothing is nullable.

use rustc_hash::FxHashMap;

use super::notation::Rules;
use crate::formalism::colours::{System, Tuple};
use crate::grammar::{Conversion, Keeps, Symbol, WordId};
use crate::notation::Diagnostic;
use crate::weight::Weight;

/// The most tuples that a converted system spells out as the paper does.
const MOST_TUPLES: usize = 100_000;

/// How many empty trees a nonterminal has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Trees {
    Finite(u128),
    Endless,
}

pub(super) fn convert(rules: &Rules) -> Result<Conversion, Diagnostic> {
    let short = system(rules, Some(&empty_trees(rules)?));
    let full = short.spelt_out(MOST_TUPLES);
    let text = full.as_ref().unwrap_or(&short).write(&rules.directives, &rules.vocabulary);
    let note =
        "Each rule is lifted to a colour for its nonterminal, so the trees have one more level than the paper's.";
    Ok(Conversion { text, keeps: Keeps::COUNTS, notes: Vec::from_iter(full.is_none().then_some(note)) })
}

fn empty_trees(rules: &Rules) -> Result<Vec<Trees>, Diagnostic> {
    let (grammar, nullable) = (&rules.productions, rules.productions.nullable());
    let parts = |right: &[Symbol]| {
        right.iter().map(|s| s.nonterminal().filter(|&n| nullable[n as usize])).collect::<Option<Vec<_>>>()
    };
    let empty: Vec<(usize, Vec<u32>)> =
        grammar.rules.iter().filter_map(|(left, right)| Some((*left as usize, parts(right)?))).collect();
    // A nonterminal is counted once all its parts are. What is never counted uses a cycle.
    let (mut own, mut users, mut lacking) =
        (vec![vec![]; nullable.len()], vec![vec![]; nullable.len()], vec![0; nullable.len()]);
    for (left, parts) in &empty {
        own[*left].push(parts);
        lacking[*left] += parts.len();
        parts.iter().for_each(|&part| users[part as usize].push(*left));
    }
    let mut counts: Vec<Option<u128>> = vec![None; nullable.len()];
    let mut ready: Vec<usize> = (0..nullable.len()).filter(|&symbol| lacking[symbol] == 0).collect();
    while let Some(symbol) = ready.pop() {
        let product =
            |parts: &[u32]| parts.iter().try_fold(1u128, |product, &part| product.checked_mul(counts[part as usize]?));
        let Some(sum) = own[symbol].iter().try_fold(0u128, |sum, parts| sum.checked_add(product(parts)?)) else {
            let message = "this nonterminal has more empty trees than an `fb` system can match";
            return Err(Diagnostic::new(rules.nonterminals.span(symbol as u32), message));
        };
        counts[symbol] = Some(sum);
        for &user in &users[symbol] {
            lacking[user] -= 1;
            ready.extend((lacking[user] == 0).then_some(user));
        }
    }
    Ok(counts.into_iter().map(|count| count.map_or(Trees::Endless, Trees::Finite)).collect())
}

/// Without `empty_trees`, only the verdicts carry over.
pub(super) fn system(rules: &Rules, empty_trees: Option<&[Trees]>) -> System {
    let (grammar, nullable) = (&rules.productions, rules.productions.nullable());
    let mut system = System::default();
    rules.nonterminals.iter().for_each(|name| _ = system.colour(name));
    system.abbreviations = grammar.nonterminals as u32;
    let has_empty_rules = nullable.contains(&true);
    let weights = || grammar.all_ln_weights().map(|ln| if has_empty_rules { Weight::ONE } else { Weight::from_ln(ln) });
    for (&start, weight) in grammar.starts.iter().zip(weights().skip(grammar.rules.len())) {
        system.add(Tuple::Root(start), weight);
    }
    for (number, word) in (0..).zip(rules.vocabulary.words()) {
        let colour = system.colour(&format!("{word}→{word}"));
        system.represent.push((colour, WordId(number)));
    }
    // For a shorter partial rule, or the left side, and one more symbol: that partial rule.
    let mut partials = FxHashMap::default();
    for ((left, right), weight) in grammar.rules.iter().zip(weights()).filter(|(rule, _)| !rule.1.is_empty()) {
        // The partial rule so far, and the empty trees of each of its symbols if all are nullable.
        let (mut partial, mut skipped) = (*left, Some(Vec::new()));
        for (place, &symbol) in right.iter().enumerate() {
            let (colour, last, trees) = match symbol {
                Symbol::Word(word) => (grammar.nonterminals as u32 + word.0, rules.vocabulary.word(word), None),
                Symbol::Nonterminal(n) => {
                    let trees = empty_trees.map_or(Trees::Finite(1), |all| all[n as usize]);
                    (n, &*rules.nonterminals[n], nullable[n as usize].then_some(trees))
                }
            };
            partial = *partials.entry((partial, colour)).or_insert_with(|| {
                let shorter = &system.colours[partial as usize];
                let longer = system.colour(&format!("{shorter:.200}{}{last}", if place == 0 { "→" } else { " " }));
                if place > 0 {
                    system.forward.push([partial, colour, longer]);
                    trees.inspect(|&trees| lift(&mut system, partial, longer, empty_trees.map(|_| trees).as_slice()));
                }
                skipped.as_ref().inspect(|skipped| lift(&mut system, colour, longer, skipped));
                longer
            });
            skipped = skipped.zip(trees).map(|(mut skipped, trees)| {
                skipped.extend((trees != Trees::Finite(1)).then_some(trees));
                skipped
            });
        }
        system.add(Tuple::Lift([partial, *left]), weight);
    }
    system
}

/// Adds lifts that lead from one colour to the other along as many paths as the product of `factors`.
fn lift(system: &mut System, from: u32, to: u32, factors: &[Trees]) {
    let name = format!("{} (skip)", system.colours[to as usize]);
    let mut step = |sources: &[u32]| {
        let colour = system.colour(&name);
        system.lift.extend(sources.iter().map(|&source| [source, colour]));
        colour
    };
    let (mut last, mut cycles) = (from, Vec::new());
    for &factor in factors {
        let first = last;
        last = step(&[first]);
        match factor {
            Trees::Endless => cycles.push([last, last]),
            // Each further bit doubles the paths, and adds one if it is set.
            Trees::Finite(count) => (0..count.ilog2()).rev().for_each(|bit| {
                let twin = step(&[last]);
                last = step(&[last, twin, first][..2 + (count >> bit & 1) as usize]);
            }),
        }
    }
    system.lift.extend(cycles);
    system.lift.push([last, to]);
}
