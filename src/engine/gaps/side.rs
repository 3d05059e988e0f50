//! Runs one automaton of a head outward over the finished constituents, a position at a time.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::algebra::Op;
use super::cells::Cells;
use super::graph::{Edge, Node, Nodes};
use super::groups::Groups;
use super::states::{Read, StateId, States};
use super::supply::Span;
use crate::engine::budget::Spent;
use crate::weight::Weight;

/// A state that was reached over the span at work.
#[derive(Clone, Copy)]
pub(super) struct Item {
    pub state: StateId,
    pub node: Node,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Left,
    Right,
}

/// The items that wait to make one read, added up for each position at which they stand.
struct Bundle {
    read: Read,
    sources: SmallVec<[(u32, Node); 4]>,
}

pub(super) struct Side {
    /// The place of the head word; `None` for the rules with no word.
    pub head: Option<u32>,
    direction: Direction,
    /// The position at which it starts.
    origin: u32,
    bundles: Vec<Bundle>,
}

impl Side {
    pub fn new(head: Option<u32>, direction: Direction, origin: u32) -> Self {
        Self { head, direction, origin, bundles: Vec::new() }
    }

    pub fn is_finished(&self) -> bool {
        self.bundles.is_empty()
    }

    /// The span from `inner` outward to `outer`.
    #[inline(always)]
    fn between(&self, inner: u32, outer: u32) -> Span {
        Span { start: inner.min(outer), end: inner.max(outer) }
    }

    pub fn span(&self, position: u32) -> Span {
        self.between(self.origin, position)
    }
}

/// What the runs of all sides share.
pub(super) struct Runner<'a, 'g> {
    pub states: &'a mut States<'g>,
    pub nodes: Nodes<'a>,
    pub cells: &'a mut Cells,
    pub scratch: &'a mut Scratch,
    pub length: u32,
}

#[derive(Default)]
pub(super) struct Scratch {
    /// The items of the side and the position at work.
    pub items: Vec<Item>,
    groups: Groups,
    reads: Vec<Read>,
    /// For each bundle, its place in the side at work, which is stale unless that place holds it.
    places: Vec<u32>,
    /// For a head and an operation that reads no words, its node.
    traces: FxHashMap<(Option<u32>, Op), Option<Node>>,
}

impl Scratch {
    pub fn clear(&mut self) {
        self.traces.clear();
    }
}

impl Runner<'_, '_> {
    /// Sets the items to those that `state` leads to with no words, from the node of the edge `leaf`.
    pub fn begin(
        &mut self,
        side: &Side,
        span: Span,
        (leaf, weight): (Edge, Weight),
        state: StateId,
    ) -> Result<(), Spent> {
        self.scratch.groups.clear();
        let leaf = self.nodes.add(span, &[leaf])?;
        self.scratch.groups.of(state.0).extend(leaf.map(|leaf| Edge::weigh(leaf, weight)));
        self.make_items(side, span)
    }

    /// Sets the items to those that reach `position` by reading one more dependent.
    pub fn advance(&mut self, side: &Side, position: u32) -> Result<(), Spent> {
        let is_left = side.direction == Direction::Left;
        let possible = if is_left { &self.cells.starting } else { &self.cells.ending }[position as usize];
        self.scratch.groups.clear();
        let mut tried = side.bundles.len();
        for Bundle { read, sources } in side.bundles.iter().filter(|bundle| bundle.read.symbols & possible != 0) {
            for &(split, source) in sources {
                tried += 1;
                let span = side.between(split, position);
                if self.cells.has_any(span, read.symbols)
                    && let Some(dependent) =
                        self.cells.dependent(span, read.dependents, self.states.dependents.values(), &mut self.nodes)?
                    && let Some(edge) =
                        if is_left { self.nodes.join(dependent, source) } else { self.nodes.join(source, dependent) }
                {
                    self.scratch.groups.of(read.target.0).push(edge);
                    if self.nodes.needs_one_edge {
                        break;
                    }
                }
            }
        }
        self.nodes.budget.work(1 + tried / 2)?;
        self.make_items(side, side.span(position))
    }

    /// Makes the items of the groups, and then round by round those that they lead to with no words.
    fn make_items(&mut self, side: &Side, span: Span) -> Result<(), Spent> {
        self.scratch.items.clear();
        // With no bound to end the rounds, each trace or lifted word still calls for a word outside the span.
        let rounds = if self.nodes.bound.is_some() { u32::MAX } else { self.length - span.len() + 1 };
        for round in 0..=rounds {
            let first = self.scratch.items.len();
            for group in 0..self.scratch.groups.len() {
                let (state, edges) = self.scratch.groups.get(group);
                if let Some(node) = self.nodes.add(span, edges)? {
                    self.states.visit(StateId(state), self.nodes.budget)?;
                    self.scratch.items.push(Item { state: StateId(state), node });
                }
            }
            self.scratch.groups.clear();
            if first == self.scratch.items.len() || round == rounds {
                break;
            }
            (first..self.scratch.items.len()).try_for_each(|item| self.skip(side, span, self.scratch.items[item]))?;
        }
        Ok(())
    }

    #[inline(always)]
    fn skip(&mut self, side: &Side, span: Span, item: Item) -> Result<(), Spent> {
        for skip in self.states.get(item.state).skips.clone() {
            let skip = self.states.skips[skip as usize];
            self.nodes.budget.work(1)?;
            if let Some(trace) = self.trace(side.head, skip.op)?
                && let Some(source) = self.nodes.add(span, &[Edge::weigh(item.node, skip.weight)])?
                && let Some(edge) = if side.direction == Direction::Left {
                    self.nodes.join(trace, source)
                } else {
                    self.nodes.join(source, trace)
                }
            {
                self.scratch.groups.of(skip.target.0).push(edge);
            }
        }
        Ok(())
    }

    fn trace(&mut self, head: Option<u32>, op: Op) -> Result<Option<Node>, Spent> {
        if let Some(&known) = self.scratch.traces.get(&(head, op)) {
            return Ok(known);
        }
        let span = head.map_or(Span::default(), |head| Span { start: head, end: head + 1 });
        let start = match op {
            Op::NONE => Some(Edge::Start { head }),
            _ => self.trace(head, Op::NONE)?.map(|part| Edge::Apply { part, op, weight: Weight::ONE }),
        };
        let node = self.nodes.add(span, start.as_slice())?;
        self.scratch.traces.insert((head, op), node);
        Ok(node)
    }

    /// Lets the items wait at `position` for dependents, as far as those can be among the `possible` symbols.
    pub fn wait(&mut self, side: &mut Side, position: u32, possible: u64) -> Result<(), Spent> {
        let Scratch { items, groups, reads, places, .. } = &mut *self.scratch;
        groups.clear();
        reads.clear();
        for item in &*items {
            let own = &self.states.get(item.state).reads;
            self.nodes.budget.work(own.len() / 2)?;
            for read in self.states.reads[own.start as usize..own.end as usize]
                .iter()
                .filter(|read| read.symbols & possible != 0)
            {
                let edges = groups.of(read.bundle);
                reads.extend(edges.is_empty().then_some(*read));
                edges.push(Edge::weigh(item.node, read.weight));
            }
        }
        if reads.is_empty() {
            return Ok(());
        }
        places.resize(self.states.bundles(), u32::MAX);
        (0..).zip(&side.bundles).for_each(|(place, bundle)| places[bundle.read.bundle as usize] = place);
        for (group, &read) in reads.iter().enumerate() {
            let Some(node) = self.nodes.add(side.span(position), groups.get(group).1)? else { continue };
            match side.bundles.get_mut(places[read.bundle as usize] as usize) {
                Some(bundle) if bundle.read.bundle == read.bundle => bundle.sources.push((position, node)),
                _ => side.bundles.push(Bundle { read, sources: SmallVec::from_elem((position, node), 1) }),
            }
        }
        self.nodes.budget.hold::<[Node; 3]>(reads.len())
    }

    /// Gives `take` the sum of the items with each exit.
    pub fn exits(&mut self, span: Span, mut take: impl FnMut(u32, Node)) -> Result<(), Spent> {
        let Scratch { items, groups, .. } = &mut *self.scratch;
        groups.clear();
        for item in &*items {
            if let Some(exit) = self.states.get(item.state).exit {
                groups.of(exit.id).push(Edge::weigh(item.node, exit.weight));
            }
        }
        for (exit, edges) in (0..groups.len()).map(|group| groups.get(group)) {
            self.nodes.add(span, edges)?.into_iter().for_each(|node| take(exit, node));
        }
        Ok(())
    }
}
