//! Makes the nodes that all heads share, which are kept by their spans: constituents, and [sets of
//! dependents](super::dependents). [`super::nodes`] makes the nodes of each head's own sides.

use super::constituents::{Constituents, SymbolId, UnitLink};
use super::dependents::{Set, SetId, Sets};
use super::entries::{Entries, Entry, Known, Offset};
use super::states::States;
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::algebra::Op;
use crate::engine::gaps::backbone::{Dependent, Symbol};
use crate::engine::gaps::graph::{Edge, Evaluator, Place, deeper};
use crate::engine::gaps::supply::Span;
use crate::engine::pile::Pile;
use crate::engine::sets::Width;
use crate::weight::Weight;

/// The ways to finish one symbol at the end at work.
#[derive(Default)]
pub(super) struct Rules {
    /// The nodes of a left sum by their starts, with that of its right exit.
    pub left_sums: Pile<(Offset, Entry)>,
    pub units: Vec<UnitLink>,
}

pub(super) struct Parts<'a, 'g, W> {
    pub symbols: &'a [Symbol],
    pub states: &'a States<'g>,
    pub constituents: &'a Constituents<W>,
    pub sets: &'a Sets<W>,
    pub entries: &'a mut Entries,
    pub evaluator: &'a mut dyn Evaluator,
    pub budget: &'a mut Budget,
    /// By symbol, and by set: the place of its nodes, by the [indices](Span::index) of their spans. A symbol may have none.
    pub of_symbols: Vec<Option<Offset>>,
    pub of_sets: Vec<Offset>,
    /// By symbol.
    pub rules: Vec<Rules>,
}

impl<W: Width> Parts<'_, '_, W> {
    fn allot_spans(&mut self) -> Result<Offset, Spent> {
        let spans = Span::between(0, self.constituents.columns.len()).index();
        self.entries.allot(0..spans, Entry::UNKNOWN, self.budget)
    }

    /// The place of the nodes of a symbol, which gets one if it has none.
    #[inline(always)]
    fn allot_symbol(&mut self, symbol: SymbolId) -> Result<Offset, Spent> {
        let nodes = self.of_symbols[symbol.index()].map_or_else(|| self.allot_spans(), Ok)?;
        Ok(*self.of_symbols[symbol.index()].insert(nodes))
    }

    /// Finds a place for the nodes of each set.
    pub fn allot_sets(&mut self) -> Result<(), Spent> {
        for set in &self.sets.all {
            let nodes = match set.alias.and_then(|symbol| self.constituents.find(symbol)) {
                Some(symbol) => self.allot_symbol(symbol)?,
                None => self.allot_spans()?,
            };
            self.of_sets.push(nodes);
        }
        Ok(())
    }

    /// A constituent, as far as it has been made.
    #[inline(always)]
    pub fn constituent(&self, symbol: SymbolId, span: Span) -> Entry {
        self.of_symbols[symbol.index()].map_or(Entry::UNKNOWN, |nodes| self.entries.get(nodes, span.index()))
    }

    /// Makes a constituent that ends at the end at work, unless that has been done.
    pub fn add_constituent(&mut self, symbol: SymbolId, span: Span) -> Result<Entry, Spent> {
        let (known, first, start) = (self.constituent(symbol, span), self.entries.edges(), span.start as usize);
        if known != Entry::UNKNOWN {
            return Ok(known);
        }
        let rules = &self.rules[symbol.index()];
        let parts = |known: Known, &(left, right): &(Offset, Entry)| [known.get(left, start), right];
        self.entries.join_all(rules.left_sums.items().iter(), rules.left_sums.len(), Weight::ONE, 1, parts);
        self.budget.work(1 + rules.left_sums.len() / 2 + rules.units.len())?;
        for number in 0..rules.units.len() {
            let UnitLink { child, unit, .. } = self.rules[symbol.index()].units[number];
            if self.constituents.found.starts.has(self.constituents.at(child, span.end as usize), start) {
                let child = deeper(|| self.add_constituent(child, span))?;
                self.entries.push(child, |part| Edge::Apply { part, op: unit.op, weight: unit.weight, count: 1 });
            }
        }
        let own = self.constituents.symbols[symbol.index()];
        let op = self.symbols[own as usize].finish;
        let place = Place { is_brief: !self.evaluator.is_identity(op), ..Place::of(span) };
        let rule = self.entries.add(place, first, self.evaluator, self.budget)?;
        self.entries.push(rule, |part| Edge::Finish { part, op, symbol: own });
        let entry = self.entries.add(Place::of(span), first, self.evaluator, self.budget)?;
        let nodes = self.allot_symbol(symbol)?;
        self.entries.set(nodes, span.index(), entry);
        Ok(entry)
    }

    /// Makes the nodes of the sets of dependents that are read over `span`, once its constituents have been made.
    #[inline(never)]
    pub fn add_dependents(&mut self, span: Span) -> Result<(), Spent> {
        self.sets.read_over(span).try_for_each(|set| self.add_dependent(set, span))?;
        self.entries.flush(self.evaluator, self.budget)
    }

    #[inline(always)]
    fn add_dependent(&mut self, set: SetId, span: Span) -> Result<(), Spent> {
        let Set { dependents, room, .. } = self.sets.all[set.index()];
        let members = self.states.members(dependents);
        self.budget.work(members.len())?;
        for same in members.chunk_by(|a, b| a.op == b.op) {
            // Several with one operation are added up before it is applied.
            let (is_shared, before) = (same[0].op != Op::NONE && same.len() > 1, self.entries.edges());
            for &Dependent { symbol, op, weight, count } in same {
                let Some(symbol) = self.constituents.find(symbol) else { continue };
                let op = if is_shared { Op::NONE } else { op };
                self.entries.push(self.constituent(symbol, span), |part| Edge::Apply { part, op, weight, count });
            }
            if is_shared {
                let sum =
                    self.entries.add(Place { span, room, is_brief: true }, before, self.evaluator, self.budget)?;
                self.entries.push(sum, |part| Edge::Apply { part, op: same[0].op, weight: Weight::ONE, count: 1 });
            }
        }
        let place = Place { span, room, is_brief: !self.sets.is_read_later(set, span) };
        self.entries.add_later(place, self.of_sets[set.index()], span.index());
        Ok(())
    }
}
