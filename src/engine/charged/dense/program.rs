//! All that is worked out once for a grammar and a bound, and shared by all threads.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::graph::{Edge, Graph};
use super::joins::{Joins, Term};
use super::kernel::Kernels;
use super::lanes::{ALONE, Lanes};
use crate::engine::charged::bounded::Minimal;
use crate::engine::charged::machine::{Machine, Reads};
use crate::intern::Interner;

/// The most terms in all kernels.
const MAX_TERMS: usize = 20_000_000;

/// All the edges between two nodes that read the same.
#[derive(Clone, Copy)]
pub(super) struct Arc {
    pub source: u32,
    pub reads: Reads,
    pub target: u32,
    pub kernel: u32,
    /// Its target's place in [`Program::outlooks`].
    pub outlook: u32,
}

impl Arc {
    #[inline(always)]
    pub fn symbol(&self) -> Option<u32> {
        if let Reads::Symbol(symbol) = self.reads { Some(symbol) } else { None }
    }
}

/// Its ranges are of [`Program::arcs`].
#[derive(Clone, Default)]
pub(super) struct Node {
    /// Sorted by class.
    pub words: Range<u32>,
    pub symbols: Range<u32>,
    /// The arcs that stay within the span: those that read nothing or, for a symbol, the seed's arcs over it.
    pub within: Range<u32>,
    /// Those arcs lead to greater depths.
    pub depth: u32,
    /// The lanes of an item.
    pub width: u32,
}

pub(in crate::engine::charged) struct Program {
    /// The nodes before it are the symbols.
    pub(super) seed: u32,
    pub(super) nodes: Vec<Node>,
    pub(super) arcs: Vec<Arc>,
    /// The fewest words still to read, and the classes of which one must come.
    pub(super) outlooks: Interner<(u32, u64)>,
    pub(super) depths: usize,
    pub(super) kernels: Kernels,
    /// The lanes of whole analyses: a root symbol, a lane, and the long arcs.
    pub(super) wholes: Vec<[u32; 3]>,
}

impl Program {
    /// `None` if it would be too large. `machine` must be prepared for any words.
    pub fn new(minimal: &Minimal, machine: &mut dyn Machine, roots: &[bool], bound: u32) -> Option<Self> {
        let graph = Graph::new(minimal, roots.len());
        let joins = Joins::new(graph.operations.values(), machine, bound)?;
        let lanes = Lanes::new(&graph, &joins, roots)?;
        let mut layouts = vec![Vec::new(); lanes.sets() as usize];
        for &set in lanes.live.iter().chain(&[ALONE]) {
            if layouts[set as usize].is_empty() {
                layouts[set as usize] = layout(lanes.tallies(set).collect());
            }
        }
        let node =
            |&set: &u32| Node { width: layouts[set as usize].last().map_or(0, |lane| lane + 1), ..Node::default() };
        let (nodes, (arcs, outlooks, kernels, wholes)) = (lanes.live.iter().map(node).collect(), Default::default());
        let mut program = Self { seed: graph.seed, nodes, arcs, outlooks, depths: 0, kernels, wholes };
        for root in (0..graph.seed).filter(|&symbol| roots[symbol as usize]) {
            let set = lanes.live[root as usize];
            let whole = |tally| Some([root, layouts[set as usize][tally as usize], joins.whole[tally as usize]?]);
            program.wholes.extend(lanes.tallies(set).filter_map(whole));
        }
        program.add_arcs(graph, &lanes, &layouts)?;
        program.find_depths();
        Some(program)
    }

    /// One of a node's lists, and the number of its first arc.
    #[inline(always)]
    pub(super) fn arcs(&self, range: &Range<u32>) -> (&[Arc], u32) {
        (&self.arcs[range.start as usize..range.end as usize], range.start)
    }

    fn add_arcs(&mut self, mut graph: Graph, lanes: &Lanes, layouts: &[Vec<u32>]) -> Option<()> {
        let seed = self.seed;
        // The node that lists an edge, and the list.
        let place = |edge: &Edge| match edge.reads {
            Reads::Word(_) => (edge.source, 0),
            Reads::Symbol(symbol) if edge.source == seed => (symbol, 2),
            Reads::Symbol(_) => (edge.source, 1),
            Reads::Nothing | Reads::Finish(_) => (edge.source, 2),
        };
        let key = |edge: &Edge| (place(edge), edge.reads, edge.target);
        graph.edges.sort_by_key(key);
        let (mut known, mut size) = (FxHashMap::default(), 0);
        for edges in graph.edges.chunk_by(|a, b| key(a) == key(b)) {
            let Edge { source, reads, target, .. } = edges[0];
            let (sets, has_right) = (lanes.around(&edges[0]), matches!(reads, Reads::Symbol(_)));
            let like = (sets, Vec::from_iter(edges.iter().map(|edge| (edge.operation, edge.ways))));
            if !known.contains_key(&like) {
                let [left, right, out] = sets.map(|set| &layouts[set as usize]);
                let mut terms = Vec::new();
                for edge in edges {
                    for term in lanes.terms(edge.operation, sets) {
                        let (left, right, out) =
                            (left[term.left as usize], right[term.right as usize], out[term.out as usize]);
                        terms.push(Term { left, right, out, ways: term.ways.checked_mul(edge.ways)? });
                    }
                }
                size = Some(size + terms.len()).filter(|&size| size < MAX_TERMS)?;
                known.insert(
                    like.clone(),
                    if terms.is_empty() { None } else { Some(self.kernels.add(&terms, has_right)?) },
                );
            }
            let Some(kernel) = known[&like] else { continue };
            let (outlook, (node, list)) = (graph.outlooks[target as usize], place(&edges[0]));
            let Node { words, symbols, within, .. } = &mut self.nodes[node as usize];
            let (list, at) = (&mut [words, symbols, within][list], self.arcs.len() as u32);
            **list = if list.start == list.end { at } else { list.start }..at + 1;
            let outlook = self.outlooks.intern(&(outlook.shortest, outlook.heads));
            self.arcs.push(Arc { source, reads, target, kernel, outlook });
        }
        Some(())
    }

    /// The arcs within a span form no cycle, since no symbol can be all of its own right side.
    fn find_depths(&mut self) {
        let mut pending: Vec<u32> = (0..self.nodes.len() as u32).collect();
        while let Some(node) = pending.pop() {
            let Node { within, depth, .. } = self.nodes[node as usize].clone();
            self.depths = self.depths.max(depth as usize + 1);
            for arc in &self.arcs[within.start as usize..within.end as usize] {
                if self.nodes[arc.target as usize].depth <= depth {
                    self.nodes[arc.target as usize].depth = depth + 1;
                    pending.push(arc.target);
                }
            }
        }
    }
}

/// The lane of each tally up to the last of `tallies`.
fn layout(tallies: Vec<u32>) -> Vec<u32> {
    let mut lanes = vec![0; tallies.last().map_or(0, |&last| last as usize + 1)];
    (0..).zip(tallies).for_each(|(lane, tally)| lanes[tally as usize] = lane);
    lanes
}
