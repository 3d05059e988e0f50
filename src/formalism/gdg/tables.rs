//! The subcat, modify and lift rules of a `gdg`, gathered by the whole categories that they apply to.
//!
//! Those rules see a dependent only through their tests. Categories that pass the same ones are therefore one *kind* of
//! dependent, and one kind of long arc, however many features tell them apart.

use std::collections::{BTreeMap, BTreeSet};

use smallvec::SmallVec;

use super::rules::Rules;
use crate::engine::automaton::{Dfa, Nfa};
use crate::grammar::WordId;
use crate::intern::{Interner, Names};
use crate::notation::{Diagnostic, Fresh};
use crate::weight::Weight;

pub(super) struct Tables {
    pub rules: Rules,
    /// By category.
    pub names: Names,
    pub heads: Vec<Head>,
    pub kinds: Vec<u32>,
    /// For each kind, the tests that it passes, sorted.
    tests: Interner<Vec<u32>>,
    /// Reads the categories on a lift's way up, for all lift rules at once. A tag is the test of a linear governor.
    pub paths: Dfa,
}

/// What the rules say of a head of one category.
#[derive(Default)]
pub(super) struct Head {
    /// Its order rules; with none, it takes no linear dependent.
    pub orders: Vec<u32>,
    pub subcats: Vec<Subcat>,
    /// The kinds that can modify it.
    pub modifiers: BTreeMap<u32, Weight>,
    /// The kinds that can be lifted away from it, each with its start in [`Tables::paths`].
    pub departures: BTreeMap<u32, u32>,
    /// The kinds that can be lifted to it.
    pub arrivals: BTreeSet<u32>,
}

/// The tests that the dependents of a subcat rule must pass, sorted.
pub(super) type Tests = SmallVec<[u32; 8]>;

#[derive(Clone, Default)]
pub(super) struct Subcat {
    pub tests: Tests,
    pub weight: Weight,
}

/// A word that is lifted out of a constituent: its kind, and the state that the lift rules are in on its path. So a
/// word that several rules could lift still has just one condition.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Condition {
    pub kind: u32,
    pub state: u32,
}

/// All that matters of a condition at one head. Conditions that differ only in where they came from are the same here.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Prospect {
    pub kind: u32,
    /// The weight with which its word may be lifted to this head.
    pub lands: Option<Weight>,
    /// The state and the weight with which its path may go on through this head.
    pub passes: Option<(u32, Weight)>,
}

impl Prospect {
    /// Its condition above the head, if it can go on.
    pub fn above(self) -> Option<Condition> {
        self.passes.map(|(state, _)| Condition { kind: self.kind, state })
    }
}

impl Tables {
    pub fn new(rules: Rules) -> Result<Self, Diagnostic> {
        let members = |test: u32| rules.members[test as usize].iter().copied();
        let (tests, kinds) = kinds(&rules);
        let mut kinds_of = vec![Vec::new(); rules.members.len()];
        (0..)
            .zip(tests.values())
            .for_each(|(kind, own)| own.iter().for_each(|&test| kinds_of[test as usize].push(kind)));
        let mut heads: Vec<Head> = std::iter::repeat_with(Head::default).take(kinds.len()).collect();
        for (number, rule) in (0..).zip(&rules.orders) {
            members(rule.head).for_each(|head| heads[head as usize].orders.push(number));
        }
        for rule in &rules.subcats {
            let subcat = Subcat { tests: SmallVec::from_slice(&rule.body), weight: rule.weight };
            members(rule.head).for_each(|head| heads[head as usize].subcats.push(subcat.clone()));
        }
        heads.iter_mut().filter(|head| head.subcats.is_empty()).for_each(|head| head.subcats.push(Subcat::default()));
        for rule in &rules.modifiers {
            for (head, &kind) in
                members(rule.head).flat_map(|head| kinds_of[rule.body as usize].iter().map(move |kind| (head, kind)))
            {
                let weight = heads[head as usize].modifiers.entry(kind).or_insert(rule.weight);
                *weight = rule.weight.max(*weight);
            }
        }

        let (mut nfa, mut firsts) = (Nfa::default(), BTreeMap::<(u32, u32), Vec<u32>>::new());
        for (number, rule) in (0..).zip(&rules.lifts) {
            let via = nfa.add_pattern(&rule.body.via, number, rule.head);
            let (first, lifted) = (nfa.weigh(rule.weight, via), &kinds_of[rule.body.dependent as usize]);
            for from in members(rule.body.from) {
                lifted.iter().for_each(|&kind| firsts.entry((from, kind)).or_default().push(first));
            }
            members(rule.head).for_each(|to| heads[to as usize].arrivals.extend(lifted));
        }
        let paths = nfa.determinise_as(&Vec::from_iter(firsts.values().cloned()), members);
        let paths = paths.map_err(|large| large.diagnostic(|rule| rules.lifts[rule].span))?.minimise();
        for (&(from, kind), &start) in firsts.keys().zip(&paths.starts) {
            heads[from as usize].departures.insert(kind, start);
        }
        let (mut names, mut fresh) = (Interner::default(), Fresh::default());
        rules.categories.values().iter().for_each(|category| _ = names.intern(&fresh.name(&format!("{category:#}"))));
        Ok(Self { rules, names, heads, kinds, tests, paths })
    }

    /// The kinds that a word can be, with repeats.
    pub fn kinds_of(&self, word: WordId) -> impl Iterator<Item = u32> + Clone {
        self.rules.categories_of(word).iter().map(|&category| self.kinds[category as usize])
    }

    pub fn passes(&self, kind: u32, test: u32) -> bool {
        self.tests[kind].binary_search(&test).is_ok()
    }

    /// The condition of a word of `kind` that is lifted away from a `governor` of that category.
    pub fn departure(&self, governor: u32, kind: u32) -> Condition {
        Condition { kind, state: self.heads[governor as usize].departures[&kind] }
    }

    /// A condition as one number, and back.
    pub fn entry(&self, condition: Condition) -> u32 {
        condition.kind * self.paths.states() as u32 + condition.state
    }

    pub fn condition(&self, entry: u32) -> Condition {
        Condition { kind: entry / self.paths.states() as u32, state: entry % self.paths.states() as u32 }
    }

    /// `None` if the condition can neither land on a `head` of that category nor pass it.
    pub fn prospect(&self, Condition { kind, state }: Condition, head: u32) -> Option<Prospect> {
        let (tags, arcs) = (&self.paths.tags[state as usize], &self.paths.arcs[state as usize]);
        let lands = tags.iter().filter(|tag| self.rules.passes(head, tag.id)).map(|tag| tag.weight).max();
        let passes =
            arcs.binary_search_by_key(&head, |arc| arc.symbol).ok().map(|at| (arcs[at].target, arcs[at].weight));
        (lands.is_some() || passes.is_some()).then_some(Prospect { kind, lands, passes })
    }
}

/// The tests of each kind, and the kind of each category.
fn kinds(rules: &Rules) -> (Interner<Vec<u32>>, Vec<u32>) {
    let of_subcats = rules.subcats.iter().flat_map(|rule| rule.body.iter().copied());
    let others = rules.modifiers.iter().map(|rule| rule.body).chain(rules.lifts.iter().map(|rule| rule.body.dependent));
    let mut passed = vec![Vec::new(); rules.categories.len()];
    for test in of_subcats.chain(others).collect::<BTreeSet<u32>>() {
        rules.members[test as usize].iter().for_each(|&category| passed[category as usize].push(test));
    }
    let mut tests = Interner::default();
    let kinds = passed.iter().map(|own| tests.intern(own)).collect();
    (tests, kinds)
}
