//! Sets of hooks as bits, to drop the right states that no left sequence of a head can go with.

use crate::engine::automaton::{Dfa, Weighted};
use crate::engine::sets;

const WORDS: usize = 8;

/// Hooks share bits if there are many, which only keeps more states.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[repr(align(32))]
pub(super) struct Hooks([u64; WORDS]);

impl Hooks {
    /// For each state, those that it is tagged with.
    pub fn of_states(dfa: &Dfa) -> Vec<Self> {
        let of = |hooks: &Vec<Weighted>| {
            let mut set = Self::default();
            hooks.iter().for_each(|hook| set.0[hook.id as usize / 64 % WORDS] |= sets::bit(hook.id as usize));
            set
        };
        dfa.tags.iter().map(of).collect()
    }

    /// For each state, those of all the states that it leads to.
    pub fn ahead(dfa: &Dfa) -> Vec<Self> {
        let (mut ahead, mut sources) = (Self::of_states(dfa), vec![Vec::new(); dfa.states()]);
        for (source, arcs) in dfa.arcs.iter().enumerate() {
            arcs.iter().for_each(|arc| sources[arc.target as usize].push(source));
        }
        let mut pending: Vec<usize> = (0..dfa.states()).collect();
        while let Some(state) = pending.pop() {
            for &source in &sources[state] {
                let (before, gained) = (ahead[source], ahead[state]);
                ahead[source].add(&gained);
                pending.extend((ahead[source] != before).then_some(source));
            }
        }
        ahead
    }

    #[inline(always)]
    pub fn add(&mut self, other: &Self) {
        sets::unite(&mut self.0, &other.0);
    }

    #[inline(always)]
    pub fn meets(&self, other: &Self) -> bool {
        sets::meet(&self.0, &other.0)
    }
}
