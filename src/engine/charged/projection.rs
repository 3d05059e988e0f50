//! The parse with no charges. It takes starts from right to left, and reads a constituent for all its ends at once.

use super::automaton::{Automaton, Builder, Outlook, Table};
use super::cost::{ABSENT_CHUNK, Chunk, Cost, LANES};
use super::machine::{Alphabet, Machine, Offer, Reads};
use super::meter::{Meter, Metered};
use crate::grammar::WordId;

pub(super) const NONE: u32 = u32::MAX;

/// A state or a finished symbol, from one start to any end.
#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    /// The state, or the symbol of a cell.
    pub of: u32,
    pub is_cell: bool,
    /// Its first chunk in the rows.
    pub row: u32,
    /// For a cell: its first end, and its least cost at any end.
    pub first_end: u32,
    pub least: Cost,
}

/// A move from the node `from` at the end `at`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub from: u32,
    pub at: u32,
    /// The place of the move in the table.
    pub by: u32,
    /// The cell that it reads, or [`NONE`].
    pub cell: u32,
    pub to: u32,
    /// The end that it reaches, or [`NONE`] for all the ends of its cell.
    pub end: u32,
    /// The least cost outside its target, once that is known.
    pub rest: Cost,
}

/// What belongs to one start.
#[derive(Clone, Debug)]
pub(super) struct Column {
    pub start: usize,
    /// The nodes of the automaton's start states.
    pub seeds: std::ops::Range<u32>,
    /// In an order in which nothing is read before it is whole.
    pub edges: std::ops::Range<usize>,
}

/// How far a parse may go.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scope {
    /// The most long arcs.
    pub bound: Option<u32>,
    /// Whether to keep what cannot be part of a whole analysis.
    pub partial: bool,
}

#[derive(Default)]
pub(super) struct Projection {
    pub length: usize,
    pub cap: u8,
    /// Whether the bound left anything out.
    pub cut: bool,
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    /// From the last start to the first.
    pub columns: Vec<Column>,
    pub inside: Vec<Chunk>,
    pub outside: Vec<Chunk>,
    /// The cells of root symbols at the first word.
    pub roots: Vec<u32>,
    pub offers: Vec<Offer>,
    /// The cell for each start and symbol.
    cells: Vec<u32>,
    /// For each state, its latest node, which may be stale.
    latest: Vec<u32>,
    /// For each symbol, the moves over it from states that have read no word yet, as a node and a move.
    waiting: Vec<Vec<(u32, u32)>>,
    /// The nodes still to do at one end, in buckets sorted by rank and depth.
    agenda: Vec<((u32, u32), Vec<u32>)>,
    /// For each place, the bits of the words from there on.
    ahead: Vec<u64>,
}

/// One span in the making.
struct Site<'a> {
    alphabet: &'a Alphabet,
    machine: &'a dyn Machine,
    words: &'a [WordId],
    partial: bool,
    start: usize,
    end: usize,
    /// The first node of this start.
    first: u32,
}

/// The traces or gaps in a row that a partial parse allows beyond the words that could fill them.
const UNFILLED: usize = 2;

impl Projection {
    pub fn parse(
        &mut self,
        automaton: &mut Automaton<dyn Builder + '_>,
        (alphabet, machine): (&Alphabet, &dyn Machine),
        words: &[WordId],
        scope: Scope,
        meter: &mut Meter,
    ) -> Metered<()> {
        meter.hold(words.len() * alphabet.roots.len() * size_of::<u32>())?;
        self.clear(alphabet, words, scope);
        let starts = automaton.starts(words);
        for start in (0..words.len()).rev() {
            let (first, first_edge) = (self.nodes.len() as u32, self.edges.len());
            let mut site = Site { alphabet, machine, words, partial: scope.partial, start, end: start, first };
            for &state in &starts {
                let node = self.node(&site, state);
                Cost::FREE.lower(&mut self.inside, self.nodes[node as usize].row, words.len() - start);
            }
            let seeds = first..self.nodes.len() as u32;
            self.waiting.iter_mut().for_each(Vec::clear);
            for end in start..=words.len() {
                site.end = end;
                self.span(automaton, &site, meter)?;
            }
            self.columns.push(Column { start, seeds, edges: first_edge..self.edges.len() });
        }
        let roots = self.cells.iter().zip(&alphabet.roots).filter(|&(&cell, &root)| root && cell != NONE);
        self.roots.extend(roots.map(|(&cell, _)| cell));
        Ok(())
    }

    /// Whether a root spans the sentence.
    pub fn spans_all(&self) -> bool {
        self.roots.iter().any(|&root| Cost::at(&self.inside, self.nodes[root as usize].row, 0).is_within(self.cap))
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.nodes[..]) + size_of_val(&self.edges[..]) + 2 * size_of_val(&self.inside[..])
    }

    /// How many chunks hold the ends from `start` on.
    #[inline(always)]
    pub fn chunks(&self, start: usize) -> usize {
        (self.length - start) / LANES + 1
    }

    fn clear(&mut self, alphabet: &Alphabet, words: &[WordId], scope: Scope) {
        (self.length, self.cap, self.cut) = (words.len(), Cost::cap(scope.bound), false);
        self.nodes.clear();
        self.edges.clear();
        self.columns.clear();
        self.inside.clear();
        self.roots.clear();
        self.agenda.retain(|(key, _)| key.1 < 4 || key.1 == u32::MAX);
        self.agenda.iter_mut().for_each(|(_, bucket)| bucket.clear());
        self.cells.clear();
        self.cells.resize(words.len() * alphabet.roots.len(), NONE);
        self.waiting.resize(alphabet.roots.len(), Vec::new());
        self.ahead = Outlook::ahead(words.iter().map(|&word| alphabet.class(word)));
    }

    fn span(&mut self, automaton: &mut Automaton<dyn Builder + '_>, site: &Site, meter: &mut Meter) -> Metered<()> {
        let lane = self.length - site.end;
        for id in site.first..self.nodes.len() as u32 {
            let node = self.nodes[id as usize];
            let cost = Cost::at(&self.inside, node.row, lane);
            if cost != Cost::ABSENT && self.can_go_on(automaton.table.outlook(node.of), site.end) && self.admits(cost) {
                self.schedule(automaton.table.outlook(node.of), id);
            }
        }
        meter.spend((self.nodes.len() - site.first as usize) / 4)?;
        let mut bucket = 0;
        while let Some((_, pending)) = self.agenda.get_mut(bucket) {
            // Whatever a node leads to within its span falls into a later bucket.
            let Some(id) = pending.pop() else {
                bucket += 1;
                continue;
            };
            let (node, edges) = (self.nodes[id as usize], self.edges.len());
            let tried = if node.is_cell {
                self.begin_rules(&automaton.table, site, id)
            } else {
                automaton.visit(node.of, meter)?;
                self.advance(&automaton.table, site, id)
            };
            meter.items += 1;
            meter.spend(1 + tried / 4 + (self.edges.len() - edges) * (2 + self.chunks(site.end) / 4))?;
            meter.hold(self.bytes())?;
        }
        Ok(())
    }

    /// Reads a finished constituent as the first part of a rule. Gives the number of moves tried.
    fn begin_rules(&mut self, table: &Table, site: &Site, cell: u32) -> usize {
        let node = &mut self.nodes[cell as usize];
        let cost = Cost::at(&self.inside, node.row, self.length - site.end);
        (node.first_end, node.least) = (node.first_end.min(site.end as u32), node.least.min(cost));
        let symbol = node.of as usize;
        for place in 0..self.waiting[symbol].len() {
            let (from, by) = self.waiting[symbol][place];
            let before = Cost::at(&self.inside, self.nodes[from as usize].row, self.length - site.start);
            self.reach(table, site, Edge::new(from, site.start, by as usize, cell, site.end), before.plus(cost));
        }
        self.waiting[symbol].len()
    }

    /// Makes all the moves of a state. Gives the number tried.
    fn advance(&mut self, table: &Table, site: &Site, from: u32) -> usize {
        let Node { of: state, row, .. } = self.nodes[from as usize];
        let (at, cost) = (site.end, Cost::at(&self.inside, row, self.length - site.end));
        let outside = self.length - (at - site.start) + if site.partial { UNFILLED } else { 0 };
        // A bound ends such steps too, and its automaton knows the depth only from above.
        if self.cap < 3 || (table.outlook(state).depth as usize) < outside {
            for by in table.empties(state) {
                if site.partial || site.machine.is_possible(table.moves[by].step.op.id) {
                    self.reach(table, site, Edge::new(from, at, by, NONE, at), cost);
                }
            }
        }
        for by in table.finishes(state) {
            self.finish(table, site, Edge::new(from, at, by, NONE, at), cost);
        }
        if let Some(&word) = site.words.get(at) {
            for by in table.words(state, site.alphabet.class(word)) {
                self.reach(table, site, Edge::new(from, at, by, NONE, at + 1), cost);
            }
            let cells = at * site.alphabet.roots.len();
            for by in table.symbols(state) {
                let Reads::Symbol(symbol) = table.moves[by].step.reads else { continue };
                match self.cells[cells + symbol as usize] {
                    _ if at == site.start => self.waiting[symbol as usize].push((from, by as u32)),
                    NONE => {}
                    cell => self.reach_all(table, site, Edge::new(from, at, by, cell, NONE as usize), cost),
                }
            }
        }
        table.symbols(state).len() + table.empties(state).len()
    }

    /// Follows an edge to a state at one end.
    #[inline(always)]
    fn reach(&mut self, table: &Table, site: &Site, edge: Edge, before: Cost) {
        let by = &table.moves[edge.by as usize];
        let (cost, outlook) = (before.plus(Cost::of(by.step.op.ends)), table.outlook(by.to));
        if self.can_go_on(outlook, edge.end as usize) && self.admits(cost) {
            let to = self.node(site, by.to);
            let held = cost.lower(&mut self.inside, self.nodes[to as usize].row, self.length - edge.end as usize);
            if edge.end as usize == site.end && !held.is_within(self.cap) {
                self.schedule(outlook, to);
            }
            self.edges.push(Edge { to, ..edge });
        }
    }

    /// Follows an edge to a state at all the ends of its cell.
    #[inline(always)]
    fn reach_all(&mut self, table: &Table, site: &Site, edge: Edge, before: Cost) {
        let (by, cell) = (&table.moves[edge.by as usize], self.nodes[edge.cell as usize]);
        let cost = before.plus(Cost::of(by.step.op.ends));
        if self.can_go_on(table.outlook(by.to), cell.first_end as usize) && self.admits(cost.plus(cell.least)) {
            let (to, chunks) = (self.node(site, by.to), self.chunks(site.end));
            cost.lower_row(&mut self.inside, self.nodes[to as usize].row, cell.row, chunks);
            self.edges.push(Edge { to, ..edge });
        }
    }

    fn finish(&mut self, table: &Table, site: &Site, edge: Edge, before: Cost) {
        let step = &table.moves[edge.by as usize].step;
        let Reads::Finish(symbol) = step.reads else { return };
        let cost = before.plus(Cost::of(step.op.ends));
        if self.admits(cost) {
            let place = site.start * site.alphabet.roots.len() + symbol as usize;
            if self.cells[place] == NONE {
                self.cells[place] = self.add_node(site, symbol, true);
            }
            let to = self.cells[place];
            if cost.lower(&mut self.inside, self.nodes[to as usize].row, self.length - site.end) == Cost::ABSENT {
                let rank = site.alphabet.ranks[symbol as usize];
                self.schedule(&Outlook { rank, depth: u32::MAX, ..Outlook::NONE }, to);
            }
            self.edges.push(Edge { to, ..edge });
        }
    }

    #[inline(always)]
    fn can_go_on(&self, outlook: &Outlook, at: usize) -> bool {
        outlook.shortest as usize <= self.length - at && outlook.heads & self.ahead[at] != 0
    }

    #[inline(always)]
    fn admits(&mut self, cost: Cost) -> bool {
        let within = cost.is_within(self.cap);
        self.cut |= !within;
        within
    }

    #[inline(always)]
    fn schedule(&mut self, outlook: &Outlook, node: u32) {
        let key = (outlook.rank, outlook.depth);
        let bucket = self.agenda.binary_search_by_key(&key, |bucket| bucket.0).unwrap_or_else(|at| {
            self.agenda.insert(at, (key, Vec::new()));
            at
        });
        self.agenda[bucket].1.push(node);
    }

    #[inline(always)]
    fn node(&mut self, site: &Site, state: u32) -> u32 {
        if self.latest.len() <= state as usize {
            self.latest.resize(state as usize + 1, NONE);
        }
        let latest = self.latest[state as usize];
        if latest >= site.first && self.nodes.get(latest as usize).is_some_and(|n| n.of == state && !n.is_cell) {
            return latest;
        }
        self.latest[state as usize] = self.nodes.len() as u32;
        self.add_node(site, state, false)
    }

    fn add_node(&mut self, site: &Site, of: u32, is_cell: bool) -> u32 {
        let row = self.inside.len();
        self.inside.resize(row + self.chunks(site.start), ABSENT_CHUNK);
        self.nodes.push(Node { of, is_cell, row: row as u32, first_end: NONE, least: Cost::ABSENT });
        self.nodes.len() as u32 - 1
    }
}

impl Edge {
    #[inline(always)]
    fn new(from: u32, at: usize, by: usize, cell: u32, end: usize) -> Self {
        Self { from, at: at as u32, by: by as u32, cell, to: NONE, end: end as u32, rest: Cost::FREE }
    }
}
