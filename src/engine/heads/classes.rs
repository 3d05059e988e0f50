//! Sets of classes as bits, to drop the right states that no left half of a head can go with.

use super::side::Side;
use crate::engine::sets;

const WORDS: usize = 8;

/// Classes share bits if there are many, which only keeps more states.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[repr(align(64))]
pub(super) struct Classes([u64; WORDS]);

impl Classes {
    /// For each state, those that it may end in.
    pub fn of_states(side: &Side) -> Vec<Self> {
        let of = |state| {
            let mut set = Self::default();
            side.classes[side.endings(state)].iter().for_each(|&class| set.insert(class));
            set
        };
        (0..side.states() as u32).map(of).collect()
    }

    /// For each state, those of all the states that it leads to.
    pub fn ahead(side: &Side) -> Vec<Self> {
        let (mut ahead, mut sources) = (Self::of_states(side), vec![Vec::new(); side.states()]);
        for source in 0..side.states() {
            for arc in side.arcs(source as u32) {
                let known: &mut Vec<usize> = &mut sources[arc.target as usize];
                known.extend((known.last() != Some(&source)).then_some(source));
            }
        }
        let mut pending: Vec<usize> = (0..side.states()).collect();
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
    pub fn insert(&mut self, class: u32) {
        self.0[class as usize / 64 % WORDS] |= sets::bit(class as usize);
    }

    #[inline(always)]
    pub fn add(&mut self, other: &Self) {
        sets::unite(&mut self.0, &other.0);
    }

    #[inline(always)]
    pub fn intersects(&self, other: &Self) -> bool {
        sets::intersect(&self.0, &other.0)
    }
}
