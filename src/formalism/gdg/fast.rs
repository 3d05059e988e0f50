//! A `gdg` on the charged chart.

use std::collections::BTreeSet;

use super::charge::{self, Action, Charge};
use super::conditions::Conditions;
use super::machines::Machines;
use super::tables::Tables;
use super::{analysis, gold};
use crate::engine::charged::{self, Automaton, Builder, Derivation, Emit, Machine, Meter, Metered, Offer, Search};
use crate::grammar::WordId;
use crate::tree::Analysis;

pub(super) fn search(tables: &Tables) -> Search<'_> {
    let lifting = Lifting {
        conditions: Conditions::new(tables),
        words: Vec::new(),
        is_present: Vec::new(),
        is_heeded: Vec::new(),
        supplies: Vec::new(),
    };
    Search::new(&tables.alphabet, Automaton::new(Machines::new(tables)), lifting)
}

/// What the sentence offers for the lifted words of one category.
#[derive(Clone, Default)]
struct Supply {
    /// For each place, how many such words could arrive wholly before it, and how many after it.
    before: Vec<u32>,
    after: Vec<u32>,
    /// The last end of a constituent that one could depart from.
    last_departure: usize,
}

struct Lifting<'g> {
    conditions: Conditions<'g>,
    words: Vec<WordId>,
    /// By category.
    is_present: Vec<bool>,
    is_heeded: Vec<bool>,
    supplies: Vec<Supply>,
}

impl Machine for Lifting<'_> {
    fn prepare(&mut self, words: &[WordId]) {
        let tables = self.conditions.tables;
        self.conditions = Conditions::new(tables);
        words.clone_into(&mut self.words);
        self.focus(None);
        self.is_present = vec![words.contains(&WordId::ANY); tables.heads.len()];
        let categories = words.iter().filter_map(|word| tables.rules.lexicon.get(word.index())).flatten();
        categories.for_each(|&category| self.is_present[category as usize] = true);
    }

    fn focus(&mut self, ops: Option<&BTreeSet<u64>>) {
        self.is_heeded = vec![ops.is_none(); self.conditions.tables.heads.len()];
        ops.into_iter()
            .flatten()
            .filter_map(|&op| Action::of(op).lifted())
            .for_each(|category| self.is_heeded[category as usize] = true);
    }

    fn is_possible(&self, op: u64) -> bool {
        !matches!(Action::of(op), Action::Depart { dependent, .. } if !self.is_present[dependent as usize])
    }

    fn apply(&mut self, left: &[u32], op: u64, right: &[u32], meter: &mut Meter, emit: Emit) -> Metered<()> {
        let action = Some(Action::of(op))
            .filter(|action| action.lifted().is_none_or(|category| self.is_heeded[category as usize]));
        charge::apply(
            &mut self.conditions,
            (left, action.unwrap_or(Action::Own), right),
            |steps| meter.spend(steps),
            emit,
        )
    }

    fn missing(&self, charge: &[u32]) -> u32 {
        let entries = Charge::balance(charge, &self.conditions);
        let firsts =
            entries.clone().enumerate().filter(|&(at, entry)| entries.clone().take(at).all(|other| other.0 != entry.0));
        firsts.map(|(_, entry)| net(entries.clone(), entry.0).unsigned_abs()).sum()
    }

    fn demand(&self, charge: &[u32]) -> i32 {
        Charge::balance(charge, &self.conditions).map(|entry| entry.1).sum()
    }

    fn supply(&mut self, offers: &[Offer]) {
        let places = self.words.len() + 1;
        self.supplies = vec![Supply::default(); self.is_present.len()];
        // First, for each start of a lifted word's constituent, its first end.
        for offer in offers {
            match Action::of(offer.op) {
                Action::Arrive(category) => {
                    let ends = &mut self.supplies[category as usize].after;
                    ends.resize(places, u32::MAX);
                    ends[offer.start] = ends[offer.start].min(offer.first_end as u32);
                }
                Action::Depart { dependent, .. } => {
                    let last = &mut self.supplies[dependent as usize].last_departure;
                    *last = offer.start.max(*last);
                }
                Action::Own | Action::Finish(_) => {}
            }
        }
        for Supply { before, after, .. } in self.supplies.iter_mut().filter(|supply| !supply.after.is_empty()) {
            before.resize(places, 0);
            let mut later = 0;
            for end in after.iter_mut().rev() {
                if let Some(ending) = before.get_mut(*end as usize) {
                    (*ending, later) = (*ending + 1, later + 1);
                }
                *end = later;
            }
            (1..places).for_each(|place| before[place] += before[place - 1]);
        }
    }

    fn fits(&self, charge: &[u32], start: usize, end: usize) -> bool {
        let entries = Charge::balance(charge, &self.conditions);
        self.demand(charge) <= (self.words.len() - (end - start)) as i32
            && entries.clone().all(|(category, _)| {
                let Supply { before, after, last_departure } = &self.supplies[category as usize];
                match net(entries.clone(), category) {
                    ..0 => end < *last_departure,
                    wanted => wanted as u32 <= before.get(start).map_or(0, |before| before + after[end]),
                }
            })
    }

    fn is_gold(
        &mut self,
        automaton: &mut Automaton<dyn Builder + '_>,
        heads: &[u32],
        meter: &mut Meter,
    ) -> Metered<bool> {
        let (tables, tree) = (self.conditions.tables, charged::gold::Tree::new(heads));
        // The search keeps its own numbering of conditions, which must not depend on whether there is a tree.
        let mut judge = gold::Arcs { conditions: Conditions::new(tables), words: &self.words, tree };
        charged::gold::holds(&mut judge, automaton, (&tables.alphabet, &self.words), meter)
    }

    fn analyses(
        &mut self,
        derivation: &Derivation,
        wanted: usize,
        found: &mut Vec<Analysis>,
        meter: &mut Meter,
    ) -> Metered<()> {
        analysis::list(derivation, &mut self.conditions, wanted, found, meter)
    }

    fn write_symbol(&self, symbol: u32) -> Option<String> {
        Some(self.conditions.tables.names[symbol].clone())
    }

    fn write_charge(&self, charge: &[u32]) -> Vec<String> {
        let names = &self.conditions.tables.names;
        Charge::balance(charge, &self.conditions)
            .map(|(category, _)| format!("the lift of a {}", names[category]))
            .collect()
    }
}

/// How many more conditions than arrivals there are of `category`.
fn net(entries: impl Iterator<Item = (u32, i32)>, category: u32) -> i32 {
    entries.filter(|entry| entry.0 == category).map(|entry| entry.1).sum()
}
