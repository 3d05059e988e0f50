//! Unfolds a filled chart into nodes and edges, from the root down. So of the items that have words, only those
//! that lead to the root are ever evaluated. A node is handed to the evaluator as soon as its parts have been.
//!
//! On the way down it keeps the *room* for long arcs: the bound, less those that the rules above have taken. Most items
//! lie only in rules that have a long arc of their own, and need far fewer gaps than the bound would allow.

use std::ops::Range;

use super::algebra::Op;
use super::backbone::Symbol;
use super::chart::Chart;
use super::constituents::Rule;
use super::graph::{Edge, Node, Nodes, Place, deeper, prefetch};
use super::rows::{By, Link, Origin, RowId};
use super::states::{Dependent, States};
use super::supply::Span;
use crate::engine::budget::Spent;
use crate::engine::sets::{self, Width};
use crate::weight::Weight;

/// Rooms are told apart only within a bound below this, which then stands for any room.
const ANY_ROOM: u32 = 4;

/// A node or that there is none, with the room that it was evaluated for. The default is that nobody has asked yet.
#[derive(Clone, Copy, Default)]
struct Known(u32);

impl Known {
    /// The budget's limit on memory keeps the numbers of nodes within so many bits.
    const BITS: u32 = 29;
    const ABSENT: u32 = (1 << Self::BITS) - 1;

    #[inline(always)]
    fn new(node: Option<Node>, room: u32) -> Self {
        debug_assert!(room <= ANY_ROOM && node.is_none_or(|node| node.0 < Self::ABSENT));
        Self((room + 1) << Self::BITS | node.map_or(Self::ABSENT, |node| node.0))
    }

    /// `None` unless it was evaluated for that much room.
    #[inline(always)]
    fn get(self, room: u32) -> Option<Option<Node>> {
        let number = self.0 & Self::ABSENT;
        (self.0 >> Self::BITS > room).then_some((number != Self::ABSENT).then_some(Node(number)))
    }
}

/// Where the nodes of a row, of a symbol or of a set of dependents are noted.
#[derive(Clone, Default)]
struct Table {
    /// Its first place in [`Memo::known`]; 0 while it has none.
    first: u32,
    /// For a row, its part of [`Memo::links`].
    links: Range<u32>,
}

/// The memory of the unfolding, kept from one sentence to the next.
#[derive(Default)]
pub(super) struct Memo {
    rows: Vec<Table>,
    symbols: Vec<Table>,
    sets: Vec<Table>,
    known: Vec<Known>,
    links: Vec<Link>,
    /// The edges of the nodes under way, the innermost last.
    edges: Vec<Edge>,
}

pub(super) struct Unfolder<'a, 'n, 'g, W> {
    pub chart: &'a mut Chart,
    pub memo: &'a mut Memo,
    pub states: &'a States<'g>,
    pub nodes: &'a mut Nodes<'n>,
    pub symbols: &'a [Symbol],
    pub width: W,
    pub length: u32,
}

#[inline(always)]
fn between(one: u32, other: u32) -> Span {
    Span { start: one.min(other), end: one.max(other) }
}

/// The place of a span that holds a word among all such.
#[inline(always)]
fn index(span: Span) -> usize {
    debug_assert!(span.start < span.end);
    span.end as usize * (span.end as usize - 1) / 2 + span.start as usize
}

impl<W: Width> Unfolder<'_, '_, '_, W> {
    pub fn clear(&mut self) {
        let Memo { rows, symbols, sets, known, links, edges } = &mut *self.memo;
        sets::reset(rows, self.chart.rows.rows.len());
        sets::reset(symbols, self.chart.constituents.symbols.len());
        sets::reset(sets, self.chart.constituents.sets.len());
        known.clear();
        known.push(Known::default());
        links.clear();
        edges.clear();
    }

    /// The symbols of the grammar that span `span`, each with its node. Only the `wanted` ones are evaluated.
    pub fn constituents(&mut self, span: Span, wanted: impl Fn(&Symbol) -> bool) -> Result<Vec<(u32, Node)>, Spent> {
        let mut found = Vec::new();
        for local in 0..self.chart.constituents.symbols.len() as u32 {
            let symbol = self.chart.constituents.symbols[local as usize];
            if wanted(&self.symbols[symbol as usize]) {
                found.extend(
                    self.constituent(local, span, self.nodes.bound.map_or(ANY_ROOM, |bound| bound.min(ANY_ROOM)))?
                        .map(|node| (symbol, node)),
                );
            }
        }
        found.sort_unstable_by_key(|&(symbol, _)| symbol);
        Ok(found)
    }

    fn allot(&mut self, places: usize) -> Result<u32, Spent> {
        self.nodes.budget.hold::<Known>(places)?;
        self.nodes.budget.work(places / 16)?;
        self.memo.known.resize(self.memo.known.len() + places, Known::default());
        Ok((self.memo.known.len() - places) as u32)
    }

    fn spans(&self) -> usize {
        index(Span { start: 0, end: self.length + 1 })
    }

    /// Makes the node of the edges from `first` on.
    #[inline(always)]
    fn add(&mut self, (span, room): (Span, u32), first: usize) -> Result<Option<Node>, Spent> {
        let place = if room == ANY_ROOM { Place::of(span) } else { Place { span, room } };
        let node = self.nodes.add(place, &self.memo.edges[first..]);
        self.memo.edges.truncate(first);
        node
    }

    #[inline(always)]
    fn note(&mut self, at: usize, room: u32, node: Option<Node>) -> Option<Node> {
        self.memo.known[at] = Known::new(node, room);
        node
    }

    /// What is known of an entry of a table that may not have been allotted yet.
    #[inline(always)]
    fn known(&self, table: &Table, entry: usize, room: u32) -> Option<Option<Node>> {
        self.memo.known[if table.first == 0 { 0 } else { table.first as usize + entry }].get(room)
    }

    /// What so many `arcs` leave of `room`, unless they are too many.
    #[inline(always)]
    fn room_beside(&mut self, arcs: u32, room: u32) -> Option<u32> {
        let left = if room == ANY_ROOM { Some(room) } else { room.checked_sub(arcs) };
        self.nodes.is_cut |= left.is_none();
        left
    }

    /// Whether the node whose edges begin at `first` needs no more of them.
    #[inline(always)]
    fn has_enough(&self, first: usize) -> bool {
        self.nodes.needs_one_edge && self.memo.edges.len() > first
    }

    #[inline(always)]
    fn item(&mut self, row: RowId, position: u32, room: u32) -> Result<Option<Node>, Spent> {
        self.known(&self.memo.rows[row.index()], position as usize, room)
            .map_or_else(|| deeper(|| self.add_item(row, position, room)), Ok)
    }

    fn add_item(&mut self, row: RowId, position: u32, room: u32) -> Result<Option<Node>, Spent> {
        if self.memo.rows[row.index()].first == 0 {
            self.memo.rows[row.index()] =
                Table { links: self.gather_links(row)?, first: self.allot(self.length as usize + 1)? };
        }
        let (origin, Table { first: table, links }) =
            (self.chart.rows.rows[row.index()].origin, self.memo.rows[row.index()].clone());
        let (span, first) = (between(origin.position, position), self.memo.edges.len());
        self.nodes.budget.work(1 + links.len())?;
        for link in &self.memo.links[links.start as usize..links.end as usize] {
            let source = self.memo.rows.get(link.source.index()).map_or(0, |table| table.first);
            prefetch(&self.memo.known, source as usize + position as usize);
        }
        for link in links {
            let link = self.memo.links[link as usize];
            match link.by {
                _ if self.has_enough(first) => break,
                By::Read(set) => self.add_reads((link, set), (origin, position, room), first)?,
                By::Start if position == origin.position => {
                    let start = self.chart.closings.trace(origin.head, Op::NONE, self.nodes)?;
                    self.memo.edges.extend(start.map(|start| Edge::weigh(start, link.weight)));
                }
                By::Start => {}
                _ if !self.width.contains(&self.chart.rows.bits, link.source.index(), position as usize) => {}
                By::Sum => {
                    let edge = |part| Edge::Apply { part, op: Op::NONE, weight: link.weight, count: link.count };
                    let source = self.item(link.source, position, room)?;
                    self.memo.edges.extend(source.map(edge));
                }
                By::Trace(outer) | By::Closing(outer) => {
                    let Some(room) = self.room_beside(link.arcs, room) else { continue };
                    let Some(source) = self.item(link.source, position, room)? else { continue };
                    let is_before = origin.is_left && matches!(link.by, By::Trace(_));
                    let (left, right) = if is_before { (outer, source) } else { (source, outer) };
                    self.memo.edges.push(Edge::Join { left, right, count: link.count });
                }
            }
        }
        let node = self.add((span, room), first)?;
        Ok(self.note(table as usize + position as usize, room, node))
    }

    /// Puts the links of a row in one piece. The sources that read one set of dependents become one row, their sum,
    /// which takes the number of states out of the cubic loop. So does a source that has a weight.
    fn gather_links(&mut self, row: RowId) -> Result<Range<u32>, Spent> {
        let (own, first) = (self.chart.rows.rows[row.index()], self.memo.links.len());
        self.memo.links.extend(self.chart.rows.links.iter(own.links));
        let set = |link: &Link| if let By::Read(set) = link.by { Some(set) } else { None };
        self.memo.links[first..].sort_by_key(set);
        let (mut kept, mut next) = (first, first);
        while let Some(&link) = self.memo.links.get(next) {
            set(&link).map(|set| self.chart.constituents.unite(set, self.width, self.nodes.budget)).transpose()?;
            let same = self.memo.links[next + 1..]
                .iter()
                .take_while(|other| set(&link).is_some() && set(other) == set(&link))
                .count()
                + 1;
            self.memo.links[kept] = if matches!(link.by, By::Start | By::Sum) || same == 1 && link.weight == Weight::ONE
            {
                link
            } else {
                let sum = self.chart.rows.add(
                    self.chart.rows.rows[link.source.index()].origin,
                    self.width,
                    self.nodes.budget,
                )?;
                self.memo.rows.push(Table::default());
                for &link in &self.memo.links[next..next + same] {
                    self.chart.rows.unite(sum, link.source, self.width);
                    self.chart.rows.link(sum, Link { by: By::Sum, arcs: 0, ..link });
                }
                Link { source: sum, weight: Weight::ONE, count: 1, ..link }
            };
            (kept, next) = (kept + 1, next + same);
        }
        self.memo.links.truncate(kept);
        Ok(first as u32..kept as u32)
    }

    /// Adds an edge for each position at which the source of `link` and a dependent meet.
    #[inline(always)]
    fn add_reads(
        &mut self,
        (link, set): (Link, u32),
        (origin, position, room): (Origin, u32, u32),
        first: usize,
    ) -> Result<(), Spent> {
        let (span, union) = (between(origin.position, position), self.chart.constituents.members(set)[0]);
        for word in self.width.cover(span.start as usize..span.end as usize + 1) {
            let found = &self.chart.constituents;
            let inner = if origin.is_left { &found.ends } else { &found.starts }
                [found.at(union, position) * self.width.words() + word];
            for bit in sets::bits(inner & self.chart.rows.bits[link.source.index() * self.width.words() + word]) {
                let split = (64 * word + bit) as u32;
                self.nodes.budget.steps += 1;
                if let Some(dependent) = self.dependent(set, between(split, position), room)?
                    && let Some(source) = self.item(link.source, split, room)?
                {
                    let (left, right) = if origin.is_left { (dependent, source) } else { (source, dependent) };
                    self.memo.edges.push(Edge::Join { left, right, count: link.count });
                    if self.has_enough(first) {
                        return Ok(());
                    }
                }
            }
        }
        Ok(())
    }

    /// The sum of the constituents over `span` that are in a set of dependents, each with its operation applied.
    #[inline(always)]
    fn dependent(&mut self, set: u32, span: Span, room: u32) -> Result<Option<Node>, Spent> {
        self.known(&self.memo.sets[set as usize], index(span), room)
            .map_or_else(|| self.add_dependent(set, span, room), Ok)
    }

    #[inline(never)]
    fn add_dependent(&mut self, set: u32, span: Span, room: u32) -> Result<Option<Node>, Spent> {
        if self.memo.sets[set as usize].first == 0 {
            self.memo.sets[set as usize].first = self.allot(self.spans())?;
        }
        let (members, first) =
            (&self.states.dependents[self.chart.constituents.sets[set as usize].dependents.0], self.memo.edges.len());
        self.nodes.budget.work(members.len())?;
        for same in members.chunk_by(|a, b| a.op == b.op) {
            if self.room_beside(same[0].arcs, room).is_none() {
                continue;
            }
            // Those with one operation are added up before it is applied.
            let (shared, before) = (same[0].op != Op::NONE && same.len() > 1, self.memo.edges.len());
            for &Dependent { symbol, op, weight, count, .. } in same {
                if let Some(symbol) = self.chart.constituents.find(symbol)
                    && let Some(part) = self.constituent(symbol, span, room)?
                {
                    self.memo.edges.push(Edge::Apply { part, op: if shared { Op::NONE } else { op }, weight, count });
                }
            }
            if shared {
                let sum = self.add((span, room), before)?;
                self.memo.edges.extend(sum.map(|part| Edge::Apply {
                    part,
                    op: same[0].op,
                    weight: Weight::ONE,
                    count: 1,
                }));
            }
        }
        let node = self.add((span, room), first)?;
        Ok(self.note(self.memo.sets[set as usize].first as usize + index(span), room, node))
    }

    #[inline(always)]
    fn constituent(&mut self, symbol: u32, span: Span, room: u32) -> Result<Option<Node>, Spent> {
        let found = &self.chart.constituents;
        if !self.width.contains(&found.starts, found.at(symbol, span.end), span.start as usize) {
            return Ok(None);
        }
        self.known(&self.memo.symbols[symbol as usize], index(span), room)
            .map_or_else(|| deeper(|| self.add_constituent(symbol, span, room)), Ok)
    }

    fn add_constituent(&mut self, symbol: u32, span: Span, room: u32) -> Result<Option<Node>, Spent> {
        if self.memo.symbols[symbol as usize].first == 0 {
            self.memo.symbols[symbol as usize].first = self.allot(self.spans())?;
        }
        let (found, first, mut tried) = (&self.chart.constituents, self.memo.edges.len(), 0);
        let (mut rules, own) = (found.rules[found.at(symbol, span.end)], found.symbols[symbol as usize]);
        while let Some(&(rule, earlier)) =
            self.chart.constituents.rule_lists.split(rules).filter(|_| !self.has_enough(first))
        {
            (rules, tried) = (earlier, tried + 1);
            match rule {
                Rule::Halves { left, right } => {
                    if self.width.contains(&self.chart.rows.bits, left.index(), span.start as usize)
                        && let Some(rest) = self.room_beside(self.chart.rows.rows[left.index()].arcs, room)
                        && let Some(right) = self.item(right, span.end, rest)?
                        && let Some(left) = self.item(left, span.start, room)?
                    {
                        self.memo.edges.push(Edge::Join { left, right, count: 1 });
                    }
                }
                Rule::Unit { child, unit } => {
                    // The operation may fail, so its node is made before it counts as an edge.
                    let edge = self.constituent(child, span, room)?.map(|part| Edge::Apply {
                        part,
                        op: unit.op,
                        weight: unit.weight,
                        count: 1,
                    });
                    let node = self.nodes.add(Place::of(span), edge.as_slice())?;
                    self.memo.edges.extend(node.map(|node| Edge::weigh(node, Weight::ONE)));
                }
            }
        }
        self.nodes.budget.work(1 + tried / 2)?;
        let (place, op) =
            (self.memo.symbols[symbol as usize].first as usize + index(span), self.symbols[own as usize].finish);
        let rule = self.add((span, room), first)?;
        self.memo.edges.extend(rule.map(|part| Edge::Finish { part, op, symbol: own }));
        let node = self.add((span, room), first)?;
        Ok(self.note(place, room, node))
    }
}
