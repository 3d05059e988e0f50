//! The automaton for one side of a head. It reads dependents outward, and starts in state 0.

use std::ops::Range;
use std::sync::OnceLock;

use crate::engine::automaton::{Dfa, Transition, Weighted, keep_greatest};
use crate::weight::Weight;

pub(super) const LEFT: usize = 0;
pub(super) const RIGHT: usize = 1;

#[derive(Clone, Copy)]
pub(super) struct Arc {
    pub value: u32,
    pub target: u32,
}

/// What only analyses and weights need to know of an arc.
#[derive(Clone, Copy)]
pub(super) struct Label {
    /// As the pattern has it. Several symbols may stand for one value.
    pub symbol: u32,
    pub weight: Weight,
}

#[derive(Default)]
pub(super) struct Side {
    /// Sorted by source, and then by value.
    pub arcs: Vec<Arc>,
    pub labels: Vec<Label>,
    /// The classes in which the side may end, sorted by state, and the weight of ending so.
    pub classes: Vec<u32>,
    pub class_weights: Vec<Weight>,
    /// For each state, where its arcs and its classes begin; and last, where they all end.
    first_arcs: Vec<u32>,
    first_classes: Vec<u32>,
    entering: OnceLock<Vec<Vec<Weighted>>>,
}

impl Side {
    /// The tags of `dfa` are classes. `value` gives the value that a symbol stands for.
    pub fn new(mut dfa: Dfa, value: impl Fn(u32) -> u32) -> Self {
        let mut side = Self { first_arcs: vec![0], first_classes: vec![0], ..Self::default() };
        for (arcs, tags) in dfa.arcs.iter_mut().zip(&dfa.tags) {
            arcs.sort_by_key(|arc| value(arc.symbol));
            side.arcs.extend(arcs.iter().map(|arc| Arc { value: value(arc.symbol), target: arc.target }));
            side.labels.extend(arcs.iter().map(|&Transition { symbol, weight, .. }| Label { symbol, weight }));
            side.classes.extend(tags.iter().map(|tag| tag.id));
            side.class_weights.extend(tags.iter().map(|tag| tag.weight));
            side.first_arcs.push(side.arcs.len() as u32);
            side.first_classes.push(side.classes.len() as u32);
        }
        side
    }

    #[inline(always)]
    pub fn states(&self) -> usize {
        self.first_arcs.len() - 1
    }

    /// The numbers of the arcs that leave `state`.
    #[inline(always)]
    pub fn leaving(&self, state: u32) -> Range<usize> {
        self.first_arcs[state as usize] as usize..self.first_arcs[state as usize + 1] as usize
    }

    #[inline(always)]
    pub fn arcs(&self, state: u32) -> &[Arc] {
        &self.arcs[self.leaving(state)]
    }

    /// The numbers of the arcs that leave `state` and read `value`.
    #[inline]
    pub fn reading(&self, state: u32, value: u32) -> impl Iterator<Item = usize> {
        let (all, arcs) = (self.leaving(state), self.arcs(state));
        // A state of a smoothed grammar has an arc for every value, and then there is no need to search.
        let is_first =
            |at: usize| arcs.get(at).is_some_and(|arc| arc.value == value) && (at == 0 || arcs[at - 1].value < value);
        let first =
            if is_first(value as usize) { value as usize } else { arcs.partition_point(|arc| arc.value < value) };
        (all.start + first..all.end).take_while(move |&arc| self.arcs[arc].value == value)
    }

    /// The places in `classes` of those in which `state` may end.
    #[inline(always)]
    pub fn endings(&self, state: u32) -> Range<usize> {
        self.first_classes[state as usize] as usize..self.first_classes[state as usize + 1] as usize
    }

    /// The place in `classes` of `class`, if `state` may end in it.
    pub fn ending(&self, state: u32, class: u32) -> Option<usize> {
        let endings = self.endings(state);
        Some(endings.start + self.classes[endings].binary_search(&class).ok()?)
    }

    /// The values that the arcs into `state` read, each with the greatest weight among them.
    pub fn entering(&self, state: u32) -> &[Weighted] {
        let all = self.entering.get_or_init(|| {
            let mut entering = vec![Vec::new(); self.states()];
            for (arc, label) in self.arcs.iter().zip(&self.labels) {
                entering[arc.target as usize].push(Weighted { id: arc.value, weight: label.weight });
            }
            entering.iter_mut().for_each(|values| {
                keep_greatest(values);
                values.shrink_to_fit();
            });
            entering
        });
        &all[state as usize]
    }
}
