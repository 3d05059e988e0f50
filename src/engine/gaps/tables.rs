//! The [tables](super::table) that a worker keeps from one sentence to the next.

use std::collections::BTreeMap;

use super::algebra::Tracked;
use super::formalism::LongArcs;
use super::table::Table;

/// Few sentences need a higher bound than this, so its table is not worth its memory.
const HIGHEST_KEPT: u32 = 3;

pub(super) struct Tables<'g> {
    grammar: &'g dyn LongArcs,
    /// By their bound on long arcs: those of the grammar's own algebra, and those of its counting algebra.
    own: BTreeMap<Option<u32>, Table<'g>>,
    counting: BTreeMap<Option<u32>, Table<'g>>,
}

impl<'g> Tables<'g> {
    pub fn new(grammar: &'g dyn LongArcs) -> Self {
        Self { grammar, own: BTreeMap::new(), counting: BTreeMap::new() }
    }

    pub fn begin_sentence(&mut self) {
        for tables in [&mut self.own, &mut self.counting] {
            tables.retain(|bound, table| table.begin_sentence() && *bound <= Some(HIGHEST_KEPT));
        }
    }

    pub fn get(&mut self, bound: Option<u32>) -> &mut Table<'g> {
        let grammar = self.grammar;
        self.own.entry(bound).or_insert_with(|| Table::new(grammar.algebra(Tracked::All), |op| grammar.ends(op), bound))
    }

    /// The table for the vector kernels.
    pub fn counting(&mut self, bound: Option<u32>) -> &mut Table<'g> {
        let grammar = self.grammar;
        self.counting
            .entry(bound)
            .or_insert_with(|| Table::new(grammar.counting_algebra(), |op| grammar.ends(op), bound))
    }
}
