//! Runs a pass on the kernel that suits its bound.

use super::arena::Arena;
use super::kernel::{Arithmetic, Exact, Total};
use super::layout::{Layout, Slots};
use super::one_arc::OneArc;
use super::two_arcs::{Scratch, TwoArcs, Wiring};
use crate::engine::budget::Spent;
use crate::engine::gaps::graph::{Evaluator, Node};
use crate::engine::gaps::supply::Supply;
use crate::engine::gaps::table::Table;

/// What a worker keeps for the kernels from one sentence to the next.
#[derive(Default)]
pub(in crate::engine::gaps) struct Memory {
    arena: Arena,
    /// It is made for the first count with two long arcs.
    scratch: Option<Scratch>,
}

impl Memory {
    /// Gives back the memory that a long sentence took.
    pub fn shrink(&mut self) {
        self.arena.shrink();
    }
}

/// The kernels, for all the passes of one count.
pub(in crate::engine::gaps) struct Vectors<'m> {
    memory: &'m mut Memory,
    layout: Layout,
    wiring: Wiring,
}

impl<'m> Vectors<'m> {
    /// The most long arcs that they can count.
    pub const MOST_ARCS: u32 = 2;

    pub fn new(memory: &'m mut Memory) -> Self {
        Self { memory, layout: Layout::default(), wiring: Wiring::default() }
    }

    /// Lets `evaluate` hand a chart to a kernel and give the root, and finds its total in this `arithmetic`. It adds the
    /// numbers that it makes to `items`, and gives `None` if the sentence has more gaps than there are slots.
    pub fn total(
        &mut self,
        arithmetic: Arithmetic,
        table: &mut Table,
        supply: &mut Supply,
        items: &mut u64,
        evaluate: impl FnOnce(&mut dyn Evaluator) -> Result<Option<Node>, Spent>,
    ) -> Result<Option<Total>, Spent> {
        if self.layout.is_overfull {
            return Ok(None);
        }
        let (Memory { arena, scratch }, mut slots) =
            (&mut *self.memory, Slots { layout: &mut self.layout, table, supply });
        arena.clear();
        slots.space(0)?;
        let total = if slots.table.bound == Some(2) {
            let kernel = TwoArcs::new(&mut self.wiring, scratch.get_or_insert_default());
            let mut exact = Exact { kernel, slots, arena, arithmetic, items, one: None, edges: Vec::new() };
            evaluate(&mut exact).map(|root| exact.total(root))
        } else {
            let mut exact =
                Exact { kernel: OneArc::default(), slots, arena, arithmetic, items, one: None, edges: Vec::new() };
            evaluate(&mut exact).map(|root| exact.total(root))
        };
        if self.layout.is_overfull { Ok(None) } else { total.map(Some) }
    }
}
