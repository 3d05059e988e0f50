//! The centres of a sentence. The first sweep asks only whether a centre has a run that the sentence could use, and the first
//! such run mostly settles that. All its runs are followed, and made into a [node](super::empty), only if it leads to a root.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::empty::EmptyNodes;
use super::states::{Skip, StateId, States};
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::graph::{Edge, Node, deeper};

/// The number of a centre that has a run.
#[derive(Clone, Copy)]
pub(super) struct CentreId(u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    head: Option<u32>,
    state: StateId,
    /// How many moves led to the state.
    moves: u32,
}

struct Centre {
    key: Key,
    arcs: u32,
    node: Option<Node>,
}

/// The rest of a centre after some of its moves counts as a centre too.
#[derive(Default)]
pub(super) struct Centres {
    numbers: FxHashMap<Key, Option<CentreId>>,
    all: Vec<Centre>,
}

impl Centres {
    pub fn clear(&mut self) {
        self.numbers.clear();
        self.all.clear();
    }

    /// The fewest long arcs that its runs have as their own. With no bound it may be more, but is then of no use.
    #[inline(always)]
    pub fn arcs(&self, id: CentreId) -> u32 {
        self.all[id.0 as usize].arcs
    }

    /// The sum of its runs, if that has been [made](CentreSearch::make_node).
    #[inline(always)]
    pub fn node(&self, id: CentreId) -> Option<Node> {
        self.all[id.0 as usize].node
    }

    /// The nodes that have been made.
    pub fn nodes(&self) -> impl Iterator<Item = Node> {
        self.all.iter().filter_map(|centre| centre.node)
    }
}

/// Follows the runs of centres.
pub(super) struct CentreSearch<'a, 'g, 'p, 't> {
    pub centres: &'a mut Centres,
    pub empty_nodes: &'a mut EmptyNodes<'p, 't>,
    pub states: &'a mut States<'g>,
    pub budget: &'a mut Budget,
}

/// A move of a centre after which it can still stop.
struct Onward {
    trace: Node,
    rest: CentreId,
    /// The fewest long arcs of the move and the rest together.
    arcs: u32,
}

impl CentreSearch<'_, '_, '_, '_> {
    /// The centre of `head` that starts in `state`, if it has a run whose moves are each of use, and within the bound together.
    #[inline(always)]
    pub fn find(&mut self, head: Option<u32>, state: StateId) -> Result<Option<CentreId>, Spent> {
        self.find_by(Key { head: self.empty_nodes.owner(head), state, moves: 0 })
    }

    #[inline(always)]
    fn find_by(&mut self, key: Key) -> Result<Option<CentreId>, Spent> {
        match self.centres.numbers.get(&key) {
            Some(&known) => Ok(known),
            None => deeper(|| self.add(key)),
        }
    }

    #[inline(never)]
    fn add(&mut self, key: Key) -> Result<Option<CentreId>, Spent> {
        let (state, has_bound) = (self.states.visit(key.state, self.budget)?, self.empty_nodes.bound.is_some());
        let mut fewest = state.exit.map(|_| 0);
        self.budget.work(1)?;
        self.budget.hold::<[Centre; 2]>(1)?;
        for skip in state.skips() {
            let could_gain = |arcs: u32| fewest.is_none_or(|fewest| has_bound && arcs < fewest);
            if !could_gain(state.fewest_arcs) {
                break;
            }
            self.budget.work(1)?;
            let skip = self.states.skips[skip];
            // A move back to the same state gives no run where there is none, and none with fewer arcs.
            if could_gain(skip.arcs)
                && skip.target != key.state
                && let Some(Onward { arcs, .. }) = self.follow(key, &skip)?
            {
                fewest = Some(arcs.min(fewest.unwrap_or(u32::MAX)));
            }
        }
        let id = fewest.map(|_| CentreId(self.centres.all.len() as u32));
        self.centres.all.extend(fewest.map(|arcs| Centre { key, arcs, node: None }));
        self.centres.numbers.insert(key, id);
        Ok(id)
    }

    #[inline(always)]
    fn follow(&mut self, key: Key, skip: &Skip) -> Result<Option<Onward>, Spent> {
        let Some(trace) = self.empty_nodes.trace(key.head, skip, self.budget)? else { return Ok(None) };
        if !self.empty_nodes.allows_centre_move(key.moves) {
            return Ok(None);
        }
        let Some(rest) = self.find_by(Key { state: skip.target, moves: key.moves + 1, ..key })? else {
            return Ok(None);
        };
        let arcs = skip.arcs + self.centres.arcs(rest);
        Ok(self.empty_nodes.allows_arcs(arcs).then_some(Onward { trace, rest, arcs }))
    }

    /// The sum of all the runs of a centre.
    #[inline(always)]
    pub fn make_node(&mut self, id: CentreId) -> Result<Node, Spent> {
        self.centres.node(id).map_or_else(|| deeper(|| self.add_node(id)), Ok)
    }

    fn add_node(&mut self, id: CentreId) -> Result<Node, Spent> {
        let (key, mut edges) = (self.centres.all[id.0 as usize].key, SmallVec::<[Edge; 16]>::new());
        let state = self.states.visit(key.state, self.budget)?;
        if let Some(exit) = state.exit {
            edges.push(Edge::weigh(self.empty_nodes.head(key.head, self.budget)?, exit.weight));
        }
        self.budget.work(1 + state.skips().len())?;
        for skip in state.skips() {
            let skip = self.states.skips[skip];
            if let Some(Onward { trace, rest, .. }) = self.follow(key, &skip)? {
                let right = self.make_node(rest)?;
                edges.push(Edge::Join { left: trace, right, weight: skip.weight, count: skip.count });
            }
        }
        let node = self.empty_nodes.add(key.head, &edges, self.budget)?;
        Ok(*self.centres.all[id.0 as usize].node.insert(node))
    }
}
