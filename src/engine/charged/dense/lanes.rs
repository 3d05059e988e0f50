//! Which tallies each node can hold on the way to a whole analysis.

use rustc_hash::FxHashMap;

use super::graph::{Edge, Graph};
use super::joins::{Joins, Term};
use crate::engine::charged::machine::Reads;
use crate::engine::charged::tallies::NEUTRAL;
use crate::engine::sets;
use crate::intern::Interner;

/// The most terms that may be looked at.
const MAX_WORK: usize = 1_000_000_000;

const EMPTY: u32 = 0;
/// The set of just the neutral tally.
pub(super) const ALONE: u32 = 1;

/// Sets of tallies, by number. Most nodes share theirs with others, so all that is worked out of them is kept.
pub(super) struct Lanes<'a> {
    joins: &'a Joins,
    sets: Interner<Vec<u64>>,
    unions: FxHashMap<(u32, u32), u32>,
    /// For an operation and three sets, the parts of them that its terms within them use.
    used: FxHashMap<(u32, [u32; 3]), [u32; 3]>,
    work: usize,
    /// Each node's set.
    pub live: Vec<u32>,
}

impl<'a> Lanes<'a> {
    pub fn new(graph: &Graph, joins: &'a Joins, roots: &[bool]) -> Option<Self> {
        let (sets, unions, used) = Default::default();
        let mut lanes = Self { joins, sets, unions, used, work: 0, live: vec![EMPTY; graph.outlooks.len()] };
        let [.., all] = [0..0, NEUTRAL..NEUTRAL + 1, 0..joins.whole.len() as u32].map(|tallies| lanes.set_of(tallies));
        lanes.live[graph.seed as usize] = ALONE;
        loop {
            let before = lanes.live.clone();
            for edge in &graph.edges {
                let [left, right, held] = lanes.around(edge);
                let [.., made] = lanes.used(edge.operation, [left, right, all])?;
                lanes.live[edge.target as usize] = lanes.union(held, made);
            }
            if lanes.live == before {
                break;
            }
        }

        let mut wanted = vec![EMPTY; lanes.live.len()];
        for root in (0..roots.len()).filter(|&symbol| roots[symbol]) {
            let whole: Vec<u32> =
                lanes.tallies(lanes.live[root]).filter(|&tally| joins.whole[tally as usize].is_some()).collect();
            wanted[root] = lanes.set_of(whole);
        }
        loop {
            let before = wanted.clone();
            for edge in graph.edges.iter().rev() {
                let [left, right, _] = lanes.around(edge);
                let [left, right, _] = lanes.used(edge.operation, [left, right, wanted[edge.target as usize]])?;
                wanted[edge.source as usize] = lanes.union(wanted[edge.source as usize], left);
                if let Reads::Symbol(symbol) = edge.reads {
                    wanted[symbol as usize] = lanes.union(wanted[symbol as usize], right);
                }
            }
            if wanted == before {
                return Some(Self { live: wanted, ..lanes });
            }
        }
    }

    /// The sets of an edge's source, of what it reads, and of its target.
    pub fn around(&self, edge: &Edge) -> [u32; 3] {
        let right = if let Reads::Symbol(symbol) = edge.reads { self.live[symbol as usize] } else { ALONE };
        [self.live[edge.source as usize], right, self.live[edge.target as usize]]
    }

    pub fn sets(&self) -> u32 {
        self.sets.len() as u32
    }

    /// In rising order.
    pub fn tallies(&self, set: u32) -> impl Iterator<Item = u32> {
        sets::positions(&self.sets[set]).map(|tally| tally as u32)
    }

    /// The terms of an operation that lie within three sets.
    pub fn terms(&self, operation: u32, sets: [u32; 3]) -> impl Iterator<Item = &Term> {
        let [left, right, out] = sets.map(|set| &self.sets[set][..]);
        let has = |set: &[u64], tally: u32| set[tally as usize / 64] & sets::bit(tally as usize) != 0;
        let terms = if sets.contains(&EMPTY) { &[] } else { &self.joins.terms[operation as usize][..] };
        terms.iter().filter(move |term| has(left, term.left) & has(right, term.right) & has(out, term.out))
    }

    fn used(&mut self, operation: u32, sets: [u32; 3]) -> Option<[u32; 3]> {
        if sets.contains(&EMPTY) {
            return Some([EMPTY; 3]);
        } else if let Some(&used) = self.used.get(&(operation, sets)) {
            return Some(used);
        }
        self.work = Some(self.work + self.joins.terms[operation as usize].len()).filter(|&work| work < MAX_WORK)?;
        let mut used = [(); 3].map(|()| self.sets[EMPTY].clone());
        for term in self.terms(operation, sets) {
            used.iter_mut().zip([term.left, term.right, term.out]).for_each(|(set, tally)| insert(set, tally));
        }
        let used = used.map(|set| self.sets.intern(&set));
        self.used.insert((operation, sets), used);
        Some(used)
    }

    fn union(&mut self, first: u32, second: u32) -> u32 {
        if first == second || second == EMPTY {
            return first;
        }
        *self.unions.entry((first, second)).or_insert_with(|| {
            let mut union = self.sets[first].clone();
            sets::unite(&mut union, &self.sets[second]);
            self.sets.intern(&union)
        })
    }

    fn set_of(&mut self, tallies: impl IntoIterator<Item = u32>) -> u32 {
        let mut set = vec![0; self.joins.whole.len().div_ceil(64)];
        tallies.into_iter().for_each(|tally| insert(&mut set, tally));
        self.sets.intern(&set)
    }
}

fn insert(set: &mut [u64], tally: u32) {
    set[tally as usize / 64] |= sets::bit(tally as usize);
}
