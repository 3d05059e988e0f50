//! The order in which the items of a sentence are made: by end from left to right, and for each end by start from
//! right to left. Each item is then made of items that are already whole.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::backbone::Symbol;
use super::graph::{Edge, Node};
use super::groups::Groups;
use super::head::Head;
use super::side::{Item, Runner};
use super::supply::Span;
use crate::engine::budget::Spent;
use crate::grammar::WordId;
use crate::weight::Weight;

pub(super) struct Chart<'a, 'g> {
    runner: Runner<'a, 'g>,
    symbols: &'a [Symbol],
    /// For each place, the heads of the word there, and last that of the rules with no word.
    heads: Vec<Vec<Head>>,
    /// For each start, the whole rules found so far up to the end at work, with their symbols.
    rules: Vec<Vec<(u32, Edge)>>,
    /// For each place, the symbols that the words from there on can head.
    ahead: Vec<u64>,
    exits: Vec<(u32, Node)>,
    by_symbol: Groups,
}

impl<'a, 'g> Chart<'a, 'g> {
    /// Fills the runner's cells, and gives a node for the roots over the whole sentence if there are any.
    pub fn fill(
        runner: Runner<'a, 'g>,
        symbols: &'a [Symbol],
        words: &[WordId],
        any_root: bool,
    ) -> Result<(Option<Node>, bool), Spent> {
        let (heads, rules, ahead, exits, by_symbol) = Default::default();
        let mut chart = Self { runner, symbols, heads, rules, ahead, exits, by_symbol };
        chart.prepare(words)?;
        for (end, &word) in (1..).zip(words) {
            chart.add_heads(word, Span { start: end - 1, end })?;
            (0..end).rev().try_for_each(|start| chart.complete(Span { start, end }))?;
        }
        let whole = Span { start: 0, end: words.len() as u32 };
        let root = |&(symbol, node): &(u32, Node)| {
            let Symbol { name, root, .. } = &symbols[symbol as usize];
            Some(Edge::weigh(node, if any_root { name.as_ref().map(|_| Weight::ONE) } else { *root }?))
        };
        let roots: Vec<Edge> = chart.runner.cells.constituents(whole).iter().filter_map(root).collect();
        Ok((chart.runner.nodes.add(whole, &roots)?, chart.runner.nodes.is_cut))
    }

    fn prepare(&mut self, words: &[WordId]) -> Result<(), Spent> {
        let Runner { cells, scratch, states, nodes, .. } = &mut self.runner;
        cells.clear(words.len(), nodes.budget)?;
        scratch.clear();
        self.rules.resize_with(words.len(), Vec::new);
        // A constituent with no word of its own, or from a rule of one symbol, may follow any word.
        let units = self.symbols.iter().any(|symbol| !symbol.units.is_empty());
        let any = if units { u64::MAX } else { states.wordless.map_or(0, |reading| reading.symbols) };
        self.ahead = vec![0; words.len() + 1];
        for (at, &word) in words.iter().enumerate().rev() {
            let own = states.readings(word).iter().fold(any, |symbols, reading| symbols | reading.symbols);
            self.ahead[at] = self.ahead[at + 1] | own;
        }
        Ok(())
    }

    fn add_heads(&mut self, word: WordId, span: Span) -> Result<(), Spent> {
        let mut heads = Vec::new();
        for reading in self.runner.states.readings(word).iter() {
            let mut head = Head::new(&mut self.runner, reading, span)?;
            let start = (Edge::Start { head: head.right.head }, reading.weight);
            self.runner.begin(&head.right, head.right.span(span.end), start, reading.right)?;
            self.go_on(&mut head, span.end)?;
            heads.push(head);
        }
        if let Some(reading) = self.runner.states.wordless {
            heads.push(Head::new(&mut self.runner, &reading, Span { end: span.start, ..span })?);
        }
        self.runner.nodes.budget.hold::<[Head; 4]>(heads.len())?;
        self.heads.push(heads);
        Ok(())
    }

    /// Takes the heads at the start of `span` to its end, after which its constituents are known.
    fn complete(&mut self, span: Span) -> Result<(), Spent> {
        let mut heads = std::mem::take(&mut self.heads[span.start as usize]);
        for head in heads.iter_mut().filter(|head| span.len() > 1 && !head.right.is_finished()) {
            self.runner.advance(&head.right, span.end)?;
            self.go_on(head, span.end)?;
        }
        self.finish(span)?;
        if let Some(head) = heads.last_mut().filter(|head| head.right.head.is_none()) {
            self.begin_wordless(head, span)?;
        }
        self.heads[span.start as usize] = heads;
        self.runner.nodes.budget.work(1)
    }

    /// Lets the right items at `end` wait for more, and joins those that may stop with their left halves.
    fn go_on(&mut self, head: &mut Head, end: u32) -> Result<(), Spent> {
        self.runner.wait(&mut head.right, end, self.ahead[end as usize])?;
        self.exits.clear();
        self.runner.exits(head.right.span(end), |exit, node| self.exits.push((exit, node)))?;
        for &(exit, right) in &self.exits {
            let halves = head.halves(&mut self.runner, exit)?;
            for half in halves {
                self.rules[half.start as usize]
                    .extend(self.runner.nodes.join(half.node, right).map(|edge| (half.symbol, edge)));
            }
            self.runner.nodes.budget.work(1 + halves.len() / 2)?;
        }
        Ok(())
    }

    /// Makes the constituents of a span. Symbols go by rank, so that a rule of one symbol finds that symbol whole.
    fn finish(&mut self, span: Span) -> Result<(), Spent> {
        let (groups, nodes) = (&mut self.by_symbol, &mut self.runner.nodes);
        groups.clear();
        for (symbol, edge) in self.rules[span.start as usize].drain(..) {
            let edges = groups.of(symbol);
            edges.extend((edges.is_empty() || !nodes.needs_one_edge).then_some(edge));
        }
        let (mut pending, mut queued) = (BinaryHeap::new(), 0);
        self.exits.clear();
        loop {
            pending.extend(
                (queued..groups.len()).map(|group| Reverse((self.symbols[groups.get(group).0 as usize].rank, group))),
            );
            queued = groups.len();
            let Some(Reverse((_, group))) = pending.pop() else { break };
            let (symbol, edges) = groups.get(group);
            let Symbol { finish, units, .. } = &self.symbols[symbol as usize];
            let finished = nodes.add(span, edges)?.map(|part| Edge::Finish { part, op: *finish, symbol });
            let Some(part) = nodes.add(span, finished.as_slice())? else { continue };
            self.exits.push((symbol, part));
            units
                .iter()
                .for_each(|unit| groups.of(unit.parent).push(Edge::Apply { part, op: unit.op, weight: unit.weight }));
        }
        self.runner.cells.fill(span, &mut self.exits);
        Ok(())
    }

    /// Reads the constituents of `span` as the first parts of rules with no word.
    fn begin_wordless(&mut self, head: &mut Head, span: Span) -> Result<(), Spent> {
        let Runner { states, nodes, cells, scratch, .. } = &mut self.runner;
        let mut reads: Vec<u32> =
            cells.constituents(span).iter().flat_map(|&(symbol, _)| states.beginnings(symbol)).copied().collect();
        reads.sort_unstable();
        reads.dedup();
        scratch.items.clear();
        for read in reads {
            let read = states.reads[read as usize];
            let first = cells.dependent(span, read.dependents, states.dependents.values(), nodes)?;
            if let Some(node) = nodes.add(span, first.map(|first| Edge::weigh(first, read.weight)).as_slice())? {
                states.visit(read.target, nodes.budget)?;
                scratch.items.push(Item { state: read.target, node });
            }
        }
        self.runner.wait(&mut head.right, span.end, self.ahead[span.end as usize])
    }
}
