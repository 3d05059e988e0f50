//! What a category still lacks on one side, as the state of an automaton that reads dependents from the head outward.

use rustc_hash::FxHashMap;

use super::rules::{Label, Rules, Side};
use crate::notation::{Pattern, Positions};

/// The state that lacks nothing.
pub(super) const SATURATED: u32 = 0;

/// Equal lists of arguments have one state, whichever categories they come from.
pub(super) struct Arguments<'g> {
    states: Vec<State<'g>>,
    /// For each category, the states of all its left and all its right arguments.
    pub starts: Vec<[u32; 2]>,
}

#[derive(Default)]
struct State<'g> {
    /// The nearest argument that is not yet filled.
    nearest: Option<&'g Pattern<Label>>,
    /// Whether a part of it is filled.
    is_begun: bool,
    /// Whether it needs no more dependents.
    may_end: bool,
    /// The state of the arguments beyond it.
    rest: u32,
    arcs: Vec<(Label, u32)>,
}

impl<'g> Arguments<'g> {
    pub fn new(rules: &'g Rules) -> Self {
        let (mut arguments, mut known) =
            (Self { states: vec![State::default()], starts: Vec::new() }, FxHashMap::default());
        for category in rules.categories.values() {
            let starts = [(&category.left, Side::Left), (&category.right, Side::Right)].map(|(all, side)| {
                all.iter().rfold(SATURATED, |rest, nearest| {
                    *known.entry((nearest, side, rest)).or_insert_with(|| arguments.add(nearest, side, rest))
                })
            });
            arguments.starts.push(starts);
        }
        arguments
    }

    fn add(&mut self, nearest: &'g Pattern<Label>, side: Side, rest: u32) -> u32 {
        let Positions { labels, follow, is_final, .. } =
            Positions::new(&if side == Side::Left { nearest.reversed() } else { nearest.clone() });
        // Positions with the same future are one state, so that `a*` is still `a*` after an `a`.
        let first = self.states.len() as u32;
        let (mut futures, mut kept) = (FxHashMap::from_iter([((&[][..], true), rest)]), Vec::new());
        let mut number = |position: usize| {
            *futures.entry((&follow[position][..], is_final[position])).or_insert_with(|| {
                kept.push(position);
                first + kept.len() as u32 - 1
            })
        };
        let numbers: Vec<u32> = (0..labels.len()).map(&mut number).collect();
        for position in kept {
            let arcs = follow[position].iter().filter_map(|&to| Some((labels[to as usize]?, numbers[to as usize])));
            let (is_begun, may_end) = (position > 0, is_final[position]);
            self.states.push(State { nearest: Some(nearest), is_begun, may_end, rest, arcs: arcs.collect() });
        }
        numbers[0]
    }

    /// The states after a dependent that fills `label`.
    pub fn after(&self, state: u32, label: Option<Label>) -> impl Iterator<Item = u32> {
        self.states[state as usize].arcs.iter().filter(move |arc| Some(arc.0) == label).map(|arc| arc.1)
    }

    /// The state without the nearest argument, if that needs no more dependents.
    pub fn skip(&self, state: u32) -> Option<u32> {
        let state = &self.states[state as usize];
        state.may_end.then_some(state.rest)
    }

    /// The arguments of a state, nearest first. One that is partly filled has the number of its state after a dot.
    pub fn write(&self, mut state: u32, rules: &Rules) -> Vec<String> {
        let mut arguments = Vec::new();
        while let State { nearest: Some(nearest), is_begun, rest, .. } = self.states[state as usize] {
            let written = nearest.write_part(&|&label| rules.write_label(label));
            arguments.push(if is_begun { format!("{written}·{state}") } else { written });
            state = rest;
        }
        arguments
    }
}
