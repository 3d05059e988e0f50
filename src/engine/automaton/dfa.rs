//! Deterministic automata.

use crate::weight::Weight;

/// A number with a weight: a state of a subset, a tag, or a rule of a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Weighted {
    pub id: u32,
    pub weight: Weight,
}

impl Weighted {
    pub fn one(id: u32) -> Self {
        Self { id, weight: Weight::ONE }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Transition {
    pub symbol: u32,
    pub target: u32,
    pub weight: Weight,
}

/// A deterministic automaton. It may have many starts, which then share their states. A missing arc rejects.
#[derive(Clone, Debug, Default)]
pub(crate) struct Dfa {
    /// A state for each start that was asked for, in that order.
    pub starts: Vec<u32>,
    /// For each state, its arcs, sorted by symbol.
    pub arcs: Vec<Vec<Transition>>,
    /// For each state, the sorted tags of the paths that end in it. A state is final if it has a tag.
    pub tags: Vec<Vec<Weighted>>,
}

impl Dfa {
    pub fn states(&self) -> usize {
        self.arcs.len()
    }

    pub fn is_final(&self, state: u32) -> bool {
        !self.tags[state as usize].is_empty()
    }
}
