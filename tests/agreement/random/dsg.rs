//! Random `dsg` grammars, with potentials on any symbol and arcs that need not be a tree.

use fastrand::Rng;

use super::{brackets, chance, first, pick, potential, some};
use crate::brute::dsg::{Dsg, Part, Rule, Symbol};

pub fn grammar(rng: &mut Rng) -> Dsg {
    let (names, words, brackets) = (first(rng, &["S", "A", "B"]), pick(rng, &[2, 2, 3]), brackets(rng));
    let (on_terminals_only, is_tidy) = (chance(rng, 30), chance(rng, 50));
    let part = |rng: &mut Rng, symbol| {
        let is_bare = on_terminals_only && matches!(symbol, Symbol::Nonterminal(_));
        let lengths: &[usize] = if is_bare { &[0] } else { &[0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 2] };
        Part { symbol, left: potential(rng, &brackets, lengths), right: potential(rng, &brackets, lengths) }
    };
    let mut rules = Vec::new();
    for word in (0..words).chain(0..names.len().min(words)) {
        rules.push(Rule {
            left: pick(rng, &names),
            parts: vec![part(rng, Symbol::Word(word))],
            head: 0,
            arcs: Vec::new(),
        });
    }
    for at in (0..names.len()).cycle().take(names.len() + rng.usize(1..4)) {
        let mut parts = some(rng, &[2, 2, 2, 3], |rng| {
            let symbol =
                if chance(rng, 35) { Symbol::Word(rng.usize(..words)) } else { Symbol::Nonterminal(pick(rng, &names)) };
            part(rng, symbol)
        });
        // A one-symbol rule leads only to a later nonterminal, so there is no cycle.
        if at + 1 < names.len() && chance(rng, 30) {
            let below = pick(rng, &names[at + 1..]);
            parts = vec![part(rng, Symbol::Nonterminal(below))];
        }
        let head = rng.usize(..parts.len());
        let mut arcs = Vec::new();
        for to in 0..parts.len() {
            let from = if is_tidy { head } else { rng.usize(..parts.len()) };
            arcs.extend(some(rng, &[0, 0, 1, 1, 1, 1, 2], |rng| {
                (from, pick(rng, &[Some("x"), Some("x"), Some("y"), None]), to)
            }));
        }
        arcs.retain(|(from, _, to)| from != to);
        rules.push(Rule { left: names[at], parts, head, arcs });
    }
    // The same rule again, or one that differs only in the side of a potential.
    let mut again = pick(rng, &rules);
    rng.shuffle(&mut again.arcs);
    if rng.bool() {
        let Part { left, right, .. } = &mut again.parts[0];
        std::mem::swap(left, right);
    }
    rules.push(again);
    Dsg { words, starts: first(rng, &names).into_iter().collect(), rules }
}
