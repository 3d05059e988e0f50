//! The rules of a `gdg`, gathered by the whole categories that they apply to.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashMap;

use super::rules::{Rule, Rules};
use crate::engine::automaton::{Dfa, Explosion, HEAD, Nfa, Transition};
use crate::engine::charged::Alphabet;
use crate::intern::{Interner, Names};
use crate::notation::{Diagnostic, Pattern};

pub(super) struct Tables {
    pub rules: Rules,
    pub names: Names,
    pub alphabet: Alphabet,
    /// By category.
    pub heads: Vec<Head>,
    /// The order rules over tests, with a start for each category.
    pub orders: Dfa,
    /// For each state of `orders`, the fewest words that must follow, and whether the head is among them.
    pub remainders: Vec<(u32, bool)>,
    /// The `via` patterns over tests, with a start for each lift rule. A tag is the test of a linear governor.
    pub paths: Dfa,
    /// For the categories of a syntactic governor and its lifted dependent, the starts in `paths`.
    pub lifts: FxHashMap<(u32, u32), Vec<u32>>,
}

/// What the rules say of a head of one category. All lists are sorted.
#[derive(Default)]
pub(super) struct Head {
    /// The classes of its words.
    pub classes: Vec<u32>,
    /// Its order rules; with none, it takes no linear dependent.
    pub orders: Vec<u32>,
    /// The tests of each of its subcat rules.
    pub subcats: Vec<Vec<u32>>,
    /// The categories that can modify it, be lifted away from it, and be lifted to it.
    pub modifiers: BTreeSet<u32>,
    pub departures: BTreeSet<u32>,
    pub arrivals: BTreeSet<u32>,
}

impl Tables {
    pub fn new(rules: Rules) -> Result<Self, Diagnostic> {
        let count = rules.categories.len();
        let roots = (0..count as u32).map(|category| rules.is_start(category)).collect();
        let mut alphabet = Alphabet { roots, ranks: vec![0; count], ..Alphabet::default() };
        let classes = alphabet.classify(&rules.lexicon, count);
        let mut heads: Vec<Head> = classes.into_iter().map(|classes| Head { classes, ..Head::default() }).collect();
        let members = |test: u32| rules.members[test as usize].iter().copied();
        for (number, rule) in (0..).zip(&rules.orders) {
            members(rule.head).for_each(|head| heads[head as usize].orders.push(number));
        }
        for rule in &rules.subcats {
            members(rule.head).for_each(|head| heads[head as usize].subcats.push(rule.body.clone()));
        }
        heads.iter_mut().filter(|head| head.subcats.is_empty()).for_each(|head| head.subcats.push(Vec::new()));
        for rule in &rules.modifiers {
            members(rule.head).for_each(|head| heads[head as usize].modifiers.extend(members(rule.body)));
        }

        let mut nfa = Nfa::default();
        let starts: Vec<_> = (0..)
            .zip(&rules.lifts)
            .map(|(number, rule)| vec![nfa.add_pattern(&rule.body.via, number, rule.head)])
            .collect();
        let paths = minimal(&nfa, &starts, &rules.lifts)?;
        let mut lifts = FxHashMap::<_, Vec<u32>>::default();
        for (rule, &start) in rules.lifts.iter().zip(&paths.starts) {
            for from in members(rule.body.from) {
                heads[from as usize].departures.extend(members(rule.body.dependent));
                members(rule.body.dependent)
                    .for_each(|dependent| lifts.entry((from, dependent)).or_default().push(start));
            }
            members(rule.head).for_each(|to| heads[to as usize].arrivals.extend(members(rule.body.dependent)));
        }

        let mut nfa = Nfa::default();
        let alone = nfa.add_pattern(&Pattern::Head, 0, 0);
        let firsts: Vec<u32> =
            (0..).zip(&rules.orders).map(|(number, rule)| nfa.add_pattern(&rule.body, number, 0)).collect();
        let start = |head: &Head| {
            if head.orders.is_empty() {
                vec![alone]
            } else {
                head.orders.iter().map(|&rule| firsts[rule as usize]).collect()
            }
        };
        let orders = minimal(&nfa, &heads.iter().map(start).collect::<Vec<_>>(), &rules.orders)?;
        let mut names = Interner::default();
        let mut fresh = crate::notation::Fresh::default();
        rules.categories.values().iter().for_each(|category| _ = names.intern(&fresh.name(&format!("{category:#}"))));
        Ok(Self { remainders: remainders(&orders), rules, names, alphabet, heads, orders, paths, lifts })
    }

    /// The states of `automaton` after a word of `category`, from any of `states`.
    pub fn step(&self, automaton: &Dfa, states: &[u32], category: u32) -> Vec<u32> {
        let arcs = states.iter().flat_map(|&state| &automaton.arcs[state as usize]);
        let passed = arcs.filter(|&&Transition { symbol: test, .. }| {
            if category == HEAD || test == HEAD { test == category } else { self.rules.passes(category, test) }
        });
        let mut next: Vec<u32> = passed.map(|arc| arc.target).collect();
        next.sort_unstable();
        next.dedup();
        next
    }

    /// What can be left of the subcat rule `tests` of a `head` once it has a syntactic dependent of `category`.
    pub fn fill<'a>(&'a self, head: u32, tests: &'a [u32], category: u32) -> impl Iterator<Item = Vec<u32>> + 'a {
        let filled = (0..tests.len())
            .filter(move |&at| self.rules.passes(category, tests[at]) && tests.get(at + 1) != Some(&tests[at]));
        let unchanged = self.heads[head as usize].modifiers.contains(&category).then(|| tests.to_vec());
        filled.map(|at| [&tests[..at], &tests[at + 1..]].concat()).chain(unchanged)
    }
}

fn minimal<T>(nfa: &Nfa, starts: &[Vec<u32>], rules: &[Rule<T>]) -> Result<Dfa, Diagnostic> {
    Ok(nfa.determinise(starts).map_err(|large| Explosion::diagnostic(rules[large.rule as usize].span))?.minimise())
}

/// Breadth first from the final states, against the arcs.
fn remainders(orders: &Dfa) -> Vec<(u32, bool)> {
    let mut entering = vec![Vec::new(); orders.states()];
    for (state, arcs) in orders.arcs.iter().enumerate() {
        arcs.iter().for_each(|arc| entering[arc.target as usize].push((state, arc.symbol == HEAD)));
    }
    let mut found = vec![(u32::MAX, false); orders.states()];
    let mut queue: VecDeque<_> =
        (0..orders.states()).filter(|&state| orders.is_final(state as u32)).map(|state| (state, (0, false))).collect();
    while let Some((state, (words, has_head))) = queue.pop_front() {
        if found[state].0 == u32::MAX {
            found[state] = (words, has_head);
            queue.extend(entering[state].iter().map(|&(earlier, is_head)| (earlier, (words + 1, has_head || is_head))));
        }
    }
    found
}
