//! The rule-FSMs: for each category, the product of its order rules and its subcat rules, built as it is needed.
//!
//! A linear dependent is read as the head's own, or as lifted to it. After the last one come the head's dependents
//! that are lifted away, in the order of their categories.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::charge::Action;
use super::tables::Tables;
use crate::engine::automaton::HEAD;
use crate::engine::charged::{Builder, Move, Outlook, Reads, Step, Table};
use crate::grammar::WordId;
use crate::intern::Interner;

#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    category: u32,
    /// States of [`Tables::orders`]; none once a dependent has been lifted away.
    order: Vec<u32>,
    /// The number of the set of what its subcat rules still ask for.
    wanted: u32,
    /// How many dependents have been lifted away, and the category of the last.
    departed: (u32, u32),
}

pub(super) struct Machines<'g> {
    tables: &'g Tables,
    states: Interner<State>,
    /// Remainders of subcat rules, and sorted sets of their numbers. Remainder 0 is the empty one.
    remainders: Interner<Vec<u32>>,
    wanted: Interner<Vec<u32>>,
    /// For a head, such a set and a dependent, the next set; `None` if no rule allows it.
    filled: FxHashMap<[u32; 3], Option<u32>>,
    starts: FxHashMap<u32, u32>,
}

impl<'g> Machines<'g> {
    pub fn new(tables: &'g Tables) -> Self {
        let (states, mut remainders, wanted, filled, starts): (_, Interner<Vec<u32>>, _, _, _) = Default::default();
        remainders.intern(&[][..]);
        Self { tables, states, remainders, wanted, filled, starts }
    }

    fn declare(&mut self, table: &mut Table, state: State) -> u32 {
        table.declare(self.states.intern(&state), || {
            let remainders = state.order.iter().map(|&order| self.tables.remainders[order as usize]);
            let (shortest, needs_head) = remainders.min().unwrap_or((0, false));
            let classes = self.tables.heads[state.category as usize].classes.iter();
            let heads = if needs_head { classes.fold(0, |bits, &class| bits | Outlook::bit(class)) } else { u64::MAX };
            let rank = if shortest == 0 { 0 } else { u32::MAX };
            (
                Outlook { shortest, heads, rank, depth: state.departed.0 },
                state.order.len() + self.wanted[state.wanted].len(),
            )
        })
    }

    fn set_of(&mut self, remainders: Vec<Vec<u32>>) -> Option<u32> {
        let set: BTreeSet<u32> = remainders.iter().map(|tests| self.remainders.intern(tests)).collect();
        (!set.is_empty()).then(|| self.wanted.intern(&Vec::from_iter(set)))
    }

    fn fill(&mut self, head: u32, wanted: u32, dependent: u32) -> Option<u32> {
        if let Some(&known) = self.filled.get(&[head, wanted, dependent]) {
            return known;
        }
        let next =
            self.wanted[wanted].iter().flat_map(|&tests| self.tables.fill(head, &self.remainders[tests], dependent));
        let next = self.set_of(next.collect());
        self.filled.insert([head, wanted, dependent], next);
        next
    }

    /// The category of the head that a state is about.
    pub fn category(&self, state: u32) -> u32 {
        self.states[state].category
    }
}

impl Builder for Machines<'_> {
    fn starts(&mut self, table: &mut Table, words: &[WordId]) -> Vec<u32> {
        let tables = self.tables;
        let categories: BTreeSet<u32> = match words.contains(&WordId::ANY) {
            true => (0..tables.heads.len() as u32).collect(),
            false => words.iter().flat_map(|&word| tables.rules.categories_of(word)).copied().collect(),
        };
        let start = |category: u32| {
            if !self.starts.contains_key(&category) {
                let wanted = self.set_of(tables.heads[category as usize].subcats.clone())?;
                let state = self.declare(
                    table,
                    State { category, order: vec![tables.orders.starts[category as usize]], wanted, departed: (0, 0) },
                );
                self.starts.insert(category, state);
            }
            Some(self.starts[&category])
        };
        categories.into_iter().filter_map(start).collect()
    }

    fn moves(&mut self, table: &mut Table, state: u32) -> Vec<Move> {
        let (tables, state) = (self.tables, self.states[state].clone());
        let (category, head) = (state.category, &tables.heads[state.category as usize]);
        let mut next: Vec<(Step, State)> = Vec::new();
        let order = tables.step(&tables.orders, &state.order, HEAD);
        for &class in head.classes.iter().filter(|_| !order.is_empty()) {
            next.push((Step::plain(Reads::Word(class), 0), State { order: order.clone(), ..state }));
        }
        let tests =
            state.order.iter().flat_map(|&order| &tables.orders.arcs[order as usize]).filter(|arc| arc.symbol != HEAD);
        for dependent in
            tests.flat_map(|arc| &tables.rules.members[arc.symbol as usize]).copied().collect::<BTreeSet<_>>()
        {
            let (order, reads) = (tables.step(&tables.orders, &state.order, dependent), Reads::Symbol(dependent));
            if let Some(wanted) = self.fill(category, state.wanted, dependent) {
                next.push((Action::Own.step(reads), State { order: order.clone(), wanted, ..state }));
            }
            if head.arrivals.contains(&dependent) {
                next.push((Action::Arrive(dependent).step(reads), State { order, ..state }));
            }
        }
        let is_ordered = state.order.is_empty() || state.order.iter().any(|&order| tables.orders.is_final(order));
        for &dependent in head.departures.range(state.departed.1..).filter(|_| is_ordered) {
            let departed = (state.departed.0 + 1, dependent);
            if let Some(wanted) = self.fill(category, state.wanted, dependent) {
                let step = Action::Depart { governor: category, dependent }.step(Reads::Nothing);
                next.push((step, State { category, order: Vec::new(), wanted, departed }));
            }
        }
        let is_final = is_ordered && self.wanted[state.wanted][0] == 0;
        let finish =
            is_final.then(|| Move { step: Action::Finish(category).step(Reads::Finish(category)), to: 0, ways: 1 });
        next.into_iter()
            .map(|(step, state)| Move { step, to: self.declare(table, state), ways: 1 })
            .chain(finish)
            .collect()
    }

    fn clear(&mut self) {
        *self = Self::new(self.tables);
    }
}
