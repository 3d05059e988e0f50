//! The third sweep: hands each item that leads to a root to an evaluator, as a node with an edge for each way to build
//! it. It goes from left to right as the first sweep does, so the parts of a node are mostly still in the cache.

use std::ops::Range;

use super::bitsets::{Bitsets, places_where, within};
use super::centres::Centres;
use super::entries::{Entry, Known, Offset};
use super::items::{Head, Heads, RowId, Side};
use super::parts::Parts;
use super::schedule::{By, Order, Schedule, Target, Transition};
use crate::engine::budget::Spent;
use crate::engine::gaps::algebra::Op;
use crate::engine::gaps::graph::{Edge, Node, Place};
use crate::engine::gaps::supply::Span;
use crate::engine::sets::{self, Width};
use crate::weight::Weight;

/// Where the nodes of a head are, for as long as later words need them.
#[derive(Default)]
struct Offsets {
    /// By row of its right side.
    right: Vec<Offset>,
    /// The left sums that are needed, each with its number.
    left_sums: Vec<(usize, Offset)>,
}

/// One side with its schedule, and the places of its rows' nodes.
#[derive(Clone, Copy)]
struct Scheduled<'a, W> {
    side: &'a Side<W>,
    order: &'a Order,
    rows: &'a [Offset],
}

pub(super) struct Unfolder<'a, 'g, W> {
    pub parts: Parts<'a, 'g, W>,
    /// The starts of the constituents that lead to a root.
    pub needed: &'a Bitsets<W>,
    /// For each of the [nodes with no words](super::empty), the evaluator's own.
    pub empty_nodes: &'a [Option<Node>],
    pub centres: &'a Centres,
    pub width: W,
}

impl<W: Width> Unfolder<'_, '_, W> {
    pub fn unfold(&mut self, heads: &Heads<W>, schedules: &[Schedule]) -> Result<(), Spent> {
        let (constituents, mut offsets) = (self.parts.constituents, Vec::with_capacity(heads.len()));
        self.parts.allot_sets()?;
        for (end, column) in constituents.columns.iter().enumerate().skip(1) {
            for number in heads.of(end - 1) {
                offsets.push(self.begin(&heads.all[number], &schedules[number])?);
                self.parts.evaluator.release();
            }
            column.units.iter().for_each(|&link| self.parts.rules[link.parent.index()].units.push(link));
            let needed = column.symbols.iter().filter(|&&symbol| !self.needed.is_empty(constituents.at(symbol, end)));
            let needed: Vec<_> = needed.copied().collect();
            for start in (0..end).rev() {
                let scheduled = |number: usize| Scheduled {
                    side: &heads.all[number].right,
                    order: &schedules[number].right,
                    rows: &offsets[number].right,
                };
                let live = || heads.of(start).filter(|&number| !offsets[number].left_sums.is_empty());
                let early = |number: usize| scheduled(number).order.early;
                for number in live() {
                    self.step(scheduled(number), 0..early(number), end)?;
                    self.add_rules(&heads.all[number], &offsets[number], end)?;
                }
                self.parts.budget.work(1 + needed.len() / 2)?;
                for &symbol in needed.iter().filter(|&&symbol| self.needed.has(constituents.at(symbol, end), start)) {
                    self.parts.add_constituent(symbol, Span::between(start, end))?;
                }
                self.parts.add_dependents(Span::between(start, end))?;
                for number in live().filter(|&number| early(number) < scheduled(number).order.targets.len()) {
                    self.step(scheduled(number), early(number)..scheduled(number).order.targets.len(), end)?;
                }
            }
            for &symbol in &column.symbols {
                let rules = &mut self.parts.rules[symbol.index()];
                rules.left_sums.clear();
                rules.units.clear();
            }
            self.parts.evaluator.release();
        }
        Ok(())
    }

    fn empty_node(&self, node: Node) -> Entry {
        Entry::of(self.empty_nodes[node.index()])
    }

    /// Finds places for the nodes of the rows of a side at these `positions`, and notes its start.
    fn allot(&mut self, side: &Side<W>, order: &Order, positions: Range<usize>) -> Result<Vec<Offset>, Spent> {
        let Parts { entries, budget, .. } = &mut self.parts;
        // The rows that are not needed share one place, which is never written.
        let mut rows = vec![entries.allot(positions.clone(), Entry::ABSENT, budget)?; order.rooms.len()];
        let targets = order.targets.iter().map(|target| target.row).filter(|&row| row != RowId::START);
        for row in targets.chain([RowId::START]) {
            rows[row.index()] = entries.allot(positions.clone(), Entry::ABSENT, budget)?;
        }
        order.aliases.iter().for_each(|[exit, state]| rows[exit.index()] = rows[state.index()]);
        self.parts.entries.set(rows[RowId::START.index()], side.origin, self.empty_node(side.start));
        Ok(rows)
    }

    /// Makes all the nodes of a head's left side, and joins them with its centres.
    fn begin(&mut self, head: &Head<W>, schedule: &Schedule) -> Result<Offsets, Spent> {
        let (starts, mut left_sums, mut joined) = (0..head.left.origin + 1, Vec::new(), Vec::new());
        let mut needed = head.needed_left_sums().peekable();
        if needed.peek().is_none() {
            return Ok(Offsets::default());
        }
        let rows = &self.allot(&head.left, &schedule.left, starts.clone())?;
        for position in starts.clone().rev() {
            self.step(
                Scheduled { side: &head.left, order: &schedule.left, rows },
                0..schedule.left.targets.len(),
                position,
            )?;
        }
        for sum in needed {
            let (joints, room) = (&head.joints[head.left_sums[sum].joints.clone()], schedule.rooms[sum]);
            let nodes = self.parts.entries.allot(starts.clone(), Entry::ABSENT, self.parts.budget)?;
            joined.clear();
            joined.extend(joints.iter().map(|joint| {
                let centre = self.centres.node(joint.centre).expect("the joints left by the second sweep have nodes");
                (rows[joint.left.index()], self.empty_node(centre))
            }));
            for start in sets::positions(head.needed.get(sum)) {
                let parts = |known: Known, &(left, centre): &(Offset, Entry)| [known.get(left, start), centre];
                self.parts.entries.join_all(joined.iter(), joined.len(), Weight::ONE, 1, parts);
                self.parts.entries.add_later(Place::new(head.right.span(start), room), nodes, start);
            }
            self.parts.budget.work(joints.len() * sets::size(head.needed.get(sum)))?;
            left_sums.push((sum, nodes));
            if self.parts.entries.is_full() {
                self.flush()?;
            }
        }
        self.flush()?;
        let ends = head.right.origin..self.parts.constituents.columns.len();
        Ok(Offsets { right: self.allot(&head.right, &schedule.right, ends)?, left_sums })
    }

    /// Notes the constituents that a head can finish at `end`.
    #[inline(always)]
    fn add_rules(&mut self, head: &Head<W>, offsets: &Offsets, end: usize) -> Result<(), Spent> {
        for &(sum, nodes) in &offsets.left_sums {
            let (symbol, right) = (head.left_sums[sum].symbol, head.left_sums[sum].right.index());
            let exit = self.parts.entries.get(offsets.right[right], end);
            self.parts.rules[symbol.index()].left_sums.push_if(head.right.needed.has(right, end), (nodes, exit));
        }
        self.parts.budget.work(offsets.left_sums.len() / 2)
    }

    #[inline(always)]
    fn flush(&mut self) -> Result<(), Spent> {
        self.parts.entries.flush(self.parts.evaluator, self.parts.budget)
    }

    /// Makes the nodes of some `targets` of a side at `position`.
    fn step(&mut self, scheduled: Scheduled<W>, targets: Range<usize>, position: usize) -> Result<(), Spent> {
        let (Scheduled { side, order, .. }, mut latest) = (scheduled, None);
        self.parts.budget.work(targets.len() / 2)?;
        for some in order.targets[targets].chunks(64) {
            let needed = places_where(some.iter(), |target| side.needed.has(target.row.index(), position));
            for target in sets::bits(needed).map(|at| &some[at]) {
                if latest.replace(target.stage) != Some(target.stage) || self.parts.entries.is_full() {
                    self.flush()?;
                }
                self.add_target(scheduled, target, position)?;
            }
        }
        self.flush()
    }

    /// Lists the edges of one of those nodes, which then waits for the others of its stage.
    #[inline(always)]
    fn add_target(&mut self, scheduled: Scheduled<W>, target: &Target, position: usize) -> Result<(), Spent> {
        let (Scheduled { side, order, rows }, row, first) = (scheduled, target.row.index(), self.parts.entries.edges());
        for transition in &order.transitions[target.transitions.clone()] {
            self.add_edges(scheduled, transition, position);
        }
        self.parts.budget.work(target.transitions.len() + self.parts.entries.edges() - first)?;
        let place = Place { span: side.span(position), room: order.rooms[row], is_brief: !order.is_read_later[row] };
        self.parts.entries.add_later(place, rows[row], position);
        Ok(())
    }

    #[inline(always)]
    fn add_edges(&mut self, Scheduled { side, rows, .. }: Scheduled<W>, transition: &Transition, position: usize) {
        let Transition { by, weight, count, .. } = *transition;
        let sources = rows[transition.source.index()];
        let in_order = |inner: Entry, outer: Entry| if side.is_left { [outer, inner] } else { [inner, outer] };
        match by {
            By::Sum => {
                let source = self.parts.entries.get(sources, position);
                self.parts.entries.push(source, |part| Edge::Apply { part, op: Op::NONE, weight, count });
            }
            By::Trace(trace) => {
                let traces = std::iter::once(self.empty_node(trace));
                let parts = |known: Known, trace| in_order(known.get(sources, position), trace);
                self.parts.entries.join_all(traces, 1, weight, count, parts);
            }
            By::Read { set, splits } => {
                let (dependents, before) = (self.parts.of_sets[set.index()], side.before(position));
                let dependent = |known: Known, start: usize, end: usize| {
                    known.get(dependents, Span { start: start as u32, end: end as u32 }.index())
                };
                for word in self.width.cover(before.clone()) {
                    let splits = side.splits.word(splits as usize, word) & within(&before, word);
                    let splits = sets::bits(splits).map(|bit| 64 * word + bit);
                    // Each side has a loop of its own, so that no split has to ask which side it is on.
                    if side.is_left {
                        let parts = |known: Known, end| [dependent(known, position, end), known.get(sources, end)];
                        self.parts.entries.join_all(splits, 64, weight, count, parts);
                    } else {
                        let parts =
                            |known: Known, start| [known.get(sources, start), dependent(known, start, position)];
                        self.parts.entries.join_all(splits, 64, weight, count, parts);
                    }
                }
            }
        }
    }
}
