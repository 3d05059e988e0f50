//! Lifting conditions. One is the lifted word's whole category, with the states that all lift rules are in on its path,
//! so a word that several rules could lift still has just one.

use rustc_hash::FxHashMap;

use super::tables::Tables;
use crate::intern::Interner;

/// They are numbered afresh for each sentence, so that nothing depends on the sentences before it.
pub(super) struct Conditions<'g> {
    pub tables: &'g Tables,
    known: Interner<(u32, Vec<u32>)>,
    /// For a condition and the category of the next word up: whether it may land there, and what it is above it.
    passed: FxHashMap<(u32, u32), (bool, Option<u32>)>,
}

impl<'g> Conditions<'g> {
    pub fn new(tables: &'g Tables) -> Self {
        Self { tables, known: Interner::default(), passed: FxHashMap::default() }
    }

    /// The condition of a `dependent` that is lifted away from a `governor`.
    pub fn begin(&mut self, governor: u32, dependent: u32) -> u32 {
        let mut states = self.tables.lifts.get(&(governor, dependent)).cloned().unwrap_or_default();
        states.sort_unstable();
        states.dedup();
        self.known.intern(&(dependent, states))
    }

    /// The category of its lifted word.
    pub fn category(&self, condition: u32) -> u32 {
        self.known[condition].0
    }

    /// Whether it stands for a word of `category` that may be lifted to a `head`.
    pub fn lands(&mut self, condition: u32, category: u32, head: u32) -> bool {
        self.category(condition) == category && self.meet(condition, head).0
    }

    /// What it is once its path has gone on through a `head`, if it can.
    pub fn pass(&mut self, condition: u32, head: u32) -> Option<u32> {
        self.meet(condition, head).1
    }

    fn meet(&mut self, condition: u32, head: u32) -> (bool, Option<u32>) {
        *self.passed.entry((condition, head)).or_insert_with(|| {
            let (tables, (category, states)) = (self.tables, &self.known[condition]);
            let lands = states
                .iter()
                .flat_map(|&state| &tables.paths.tags[state as usize])
                .any(|test| tables.rules.passes(head, test.id));
            let next = (*category, tables.step(&tables.paths, states, head));
            (lands, (!next.1.is_empty()).then(|| self.known.intern(&next)))
        })
    }
}
