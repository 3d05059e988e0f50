//! The subcat and modify rules of a `gdg` as a deterministic automaton, which reads the kinds of a head's syntactic dependents
//! in any order. A state is the set of what can be left of the subcat rules, each with its weight so far. So each further
//! modifier with a weight leads to a new state. States are built as they are needed.

use rustc_hash::FxHashMap;

use super::tables::{Subcat, Tables, Tests};
use crate::engine::automaton::{Weighted, keep_greatest};
use crate::intern::Interner;
use crate::weight::Weight;

/// A state: the dependents that a head still wants.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Wanted(u32);

/// The number of the remainder with no tests.
const SATISFIED: u32 = 0;

/// A rule is compared with at most so many shorter ones, so that the time to load a grammar stays linear in its rules.
const MOST_COMPARED: usize = 256;

#[derive(Clone)]
struct Shorter {
    test: u32,
    remainder: u32,
}

pub(super) struct Subcats<'g> {
    tables: &'g Tables,
    /// A *remainder* is the tests of a rule that no dependent has filled yet.
    remainders: Interner<Tests>,
    /// By remainder, each of its tests with the remainder that lacks it. It is empty until it is needed.
    shorter: Vec<Vec<Shorter>>,
    /// Each has its remainders, sorted by their numbers.
    states: Interner<Vec<Weighted>>,
    /// By category.
    starts: FxHashMap<u32, Wanted>,
    /// By category, state and kind; `None` if no rule allows that dependent.
    moves: FxHashMap<(u32, Wanted, u32), Option<Wanted>>,
    /// For a category and a kind, the most dependents of that kind that one of its subcat rules can ask for.
    slots: FxHashMap<[u32; 2], usize>,
    /// The remainders of all the states that moves have led to.
    members: usize,
}

/// The subcat rules of a category, less each one that only adds to another some dependents that could be modifiers,
/// and weighs no more for it. Such a rule allows nothing new, but would multiply the states of each side.
fn needed_subcats(tables: &Tables, category: u32) -> Vec<Subcat> {
    let head = &tables.heads[category as usize];
    // The least that a dependent which passes a test weighs as a modifier, if each of them can be one.
    let as_modifier = |test: u32| {
        let weight = |&member: &u32| head.modifiers.get(&tables.kinds[member as usize]).copied();
        tables.rules.members[test as usize].iter().map(weight).min().flatten()
    };
    let covers = |shorter: &Subcat, longer: &Subcat| {
        let mut rest = shorter.tests.iter().peekable();
        let mut added = longer.tests.iter().filter(|test| rest.next_if_eq(test).is_none());
        let weight = added.try_fold(shorter.weight, |all, &test| Some(all * as_modifier(test)?));
        rest.next().is_none() && weight >= Some(longer.weight)
    };
    let (mut subcats, mut by_arguments) = (head.subcats.clone(), FxHashMap::<Vec<u32>, Vec<Subcat>>::default());
    subcats.sort_by_key(|subcat| subcat.tests.len());
    subcats.retain(|subcat| {
        let arguments = subcat.tests.iter().copied().filter(|&test| as_modifier(test).is_none());
        let kept = by_arguments.entry(arguments.collect()).or_default();
        let mut shorter = kept.iter().take(MOST_COMPARED).take_while(|other| other.tests.len() < subcat.tests.len());
        let is_needed = !shorter.any(|shorter| covers(shorter, subcat));
        kept.extend(is_needed.then(|| subcat.clone()));
        is_needed
    });
    subcats
}

impl<'g> Subcats<'g> {
    pub fn new(tables: &'g Tables) -> Self {
        let (remainders, shorter, states, starts, moves, slots) = Default::default();
        let mut new = Self { tables, remainders, shorter, states, starts, moves, slots, members: 0 };
        new.remainders.intern_owned(Tests::new());
        new
    }

    /// What a head of this category wants before it has any dependent.
    pub fn start(&mut self, category: u32) -> Wanted {
        *self.starts.entry(category).or_insert_with(|| {
            let weighted = |Subcat { tests, weight }| Weighted { id: self.remainders.intern_owned(tests), weight };
            let mut remainders = Vec::from_iter(needed_subcats(self.tables, category).into_iter().map(weighted));
            keep_greatest(&mut remainders);
            Wanted(self.states.intern_owned(remainders))
        })
    }

    /// What a head of this category wants after one more dependent of `kind`, if its rules allow that.
    pub fn fill(&mut self, category: u32, wanted: Wanted, kind: u32) -> Option<Wanted> {
        if let Some(&known) = self.moves.get(&(category, wanted, kind)) {
            return known;
        }
        let (as_modifier, mut next) = (self.tables.heads[category as usize].modifiers.get(&kind), Vec::new());
        for at in 0..self.count_remainders(wanted) {
            let Weighted { id, weight } = self.states[wanted.0][at];
            next.extend(self.shorten(id, kind).map(|id| Weighted { id, weight }));
            next.extend(as_modifier.map(|&own| Weighted { id, weight: weight * own }));
        }
        keep_greatest(&mut next);
        let (members, known) = (next.len(), self.states.len());
        let next = (members > 0).then(|| Wanted(self.states.intern(&next)));
        self.members += if self.states.len() > known { members } else { 0 };
        self.moves.insert((category, wanted, kind), next);
        next
    }

    /// What can be left of a `remainder` once a dependent of `kind` has filled one of its tests.
    fn shorten(&mut self, remainder: u32, kind: u32) -> impl Iterator<Item = u32> {
        self.shorter.resize(self.remainders.len(), Vec::new());
        let shorter = &mut self.shorter[remainder as usize];
        if shorter.is_empty() {
            let tests = self.remainders[remainder].clone();
            for (at, &test) in tests.iter().enumerate().filter(|&(at, test)| tests.get(at + 1) != Some(test)) {
                let mut rest = tests.clone();
                rest.remove(at);
                shorter.push(Shorter { test, remainder: self.remainders.intern_owned(rest) });
            }
        }
        let tables = self.tables;
        shorter.iter().filter(move |own| tables.passes(kind, own.test)).map(|own| own.remainder)
    }

    /// The weight of the best rule that wants nothing more, if there is one.
    pub fn satisfied(&self, wanted: Wanted) -> Option<Weight> {
        self.states[wanted.0].first().filter(|first| first.id == SATISFIED).map(|first| first.weight)
    }

    /// As [`Backbone::size`](crate::engine::gaps::Backbone::size).
    pub fn size(&self) -> usize {
        self.members + self.moves.len() + 8 * self.remainders.len()
    }

    pub fn count_remainders(&self, wanted: Wanted) -> usize {
        self.states[wanted.0].len()
    }

    /// The weight of one more dependent of `kind` where it can only be a modifier, after so many `earlier` ones.
    pub fn as_modifier(&mut self, category: u32, kind: u32, earlier: usize) -> Option<Weight> {
        let weight = *self.tables.heads[category as usize].modifiers.get(&kind)?;
        let start = self.start(category);
        let slots =
            |own: &Weighted| self.remainders[own.id].iter().filter(|&&test| self.tables.passes(kind, test)).count();
        let most = self
            .slots
            .entry([category, kind])
            .or_insert_with(|| self.states[start.0].iter().map(slots).max().unwrap_or(0));
        (earlier >= *most).then_some(weight)
    }
}
