//! Makes the nodes that all heads share, which are kept by their spans: constituents, and the sums of those that one link
//! can read. [`super::nodes`] makes the nodes of each head's own sides.

use super::constituents::{Constituents, SymbolId, UnitLink};
use super::entries::{Entries, Entry, Known, Offset};
use super::schedule::{Demand, Sets};
use super::states::States;
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::algebra::Op;
use crate::engine::gaps::backbone::{Dependent, Symbol};
use crate::engine::gaps::graph::{Edge, Evaluator, Place, deeper};
use crate::engine::gaps::supply::Span;
use crate::engine::sets::Width;
use crate::weight::Weight;

/// The ways to finish one symbol at the end at work.
#[derive(Clone, Default)]
pub(super) struct Rules {
    /// The nodes of a left sum by their starts, with that of its right exit.
    pub left_sums: Vec<(Offset, Entry)>,
    pub units: Vec<UnitLink>,
}

pub(super) struct Parts<'a, 'g, W> {
    pub symbols: &'a [Symbol],
    pub states: &'a States<'g>,
    pub constituents: &'a Constituents<W>,
    pub sets: &'a Sets,
    pub entries: &'a mut Entries,
    pub evaluator: &'a mut dyn Evaluator,
    pub budget: &'a mut Budget,
    /// By symbol, and by set: the place of its nodes, if it has any, by the [`index`] of their spans.
    pub of_symbols: Vec<Option<Offset>>,
    pub of_sets: Vec<Option<Offset>>,
    /// By symbol.
    pub rules: Vec<Rules>,
}

/// The place of a span that holds a word among all such.
#[inline(always)]
fn index(span: Span) -> usize {
    index_between(span.start as usize, span.end as usize)
}

/// The same for the span from `start` up to `end`.
#[inline(always)]
pub(super) fn index_between(start: usize, end: usize) -> usize {
    debug_assert!(start < end);
    end * (end - 1) / 2 + start
}

impl<W: Width> Parts<'_, '_, W> {
    fn allot_spans(&mut self) -> Result<Offset, Spent> {
        let spans = index(Span::between(0, self.constituents.columns.len()));
        self.entries.allot(0..spans, Entry::UNKNOWN, self.budget)
    }

    /// A constituent, as far as it has been made.
    #[inline(always)]
    pub fn constituent(&self, symbol: SymbolId, span: Span) -> Entry {
        self.of_symbols[symbol.index()].map_or(Entry::UNKNOWN, |nodes| self.entries.get(nodes, index(span)))
    }

    /// Makes a constituent that ends at the end at work, unless that has been done.
    pub fn add_constituent(&mut self, symbol: SymbolId, span: Span) -> Result<Entry, Spent> {
        let (known, first, start) = (self.constituent(symbol, span), self.entries.edges(), span.start as usize);
        if known != Entry::UNKNOWN {
            return Ok(known);
        }
        let rules = &self.rules[symbol.index()];
        let parts = |known: Known, &(left, right): &(Offset, Entry)| [known.get(left, start), right];
        self.entries.join_all(rules.left_sums.iter(), rules.left_sums.len(), Weight::ONE, 1, parts);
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
        let nodes = self.of_symbols[symbol.index()].map_or_else(|| self.allot_spans(), Ok)?;
        self.of_symbols[symbol.index()] = Some(nodes);
        self.entries.set(nodes, index(span), entry);
        Ok(entry)
    }

    /// The place of the nodes of a set of dependents. They are unknown until [`Self::add_dependent`] makes them.
    #[inline(always)]
    pub fn dependents(&mut self, set: u32) -> Result<Offset, Spent> {
        let nodes = self.of_sets[set as usize].map_or_else(|| self.allot_spans(), Ok)?;
        Ok(*self.of_sets[set as usize].insert(nodes))
    }

    /// Makes the sum of the constituents over `span` that are in a set of dependents, each with its operation applied.
    #[inline(never)]
    pub fn add_dependent(&mut self, set: u32, span: Span) -> Result<Entry, Spent> {
        let (members, first) = (self.states.members(self.sets.dependents[set as usize]), self.entries.edges());
        let Demand { room, is_read_later } = self.sets.demands[set as usize];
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
        let entry =
            self.entries.add(Place { span, room, is_brief: !is_read_later }, first, self.evaluator, self.budget)?;
        let nodes = self.dependents(set)?;
        self.entries.set(nodes, index(span), entry);
        Ok(entry)
    }
}
