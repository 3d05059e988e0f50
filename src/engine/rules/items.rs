//! The items of a filled chart, numbered as they are met, and the edges that build each.

use rustc_hash::FxHashMap;

use super::chart::RuleChart;
use super::trie::{ROOT, RuleTrie};
use crate::engine::budget::{Budget, Spent};
use crate::engine::sets::{self, Width};

/// The item of the empty prefix.
pub(super) const UNIT: u32 = 0;
/// The item whose derivations are the whole parses. Its rules are the choices of a root.
pub(super) const TOP: u32 = 1;

/// Finding an edge costs as much as this many steps of the other charts.
const EFFORT: usize = 8;
/// What an item needs in all the tables that are kept for it.
const BYTES: usize = 80;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Prefix,
    Symbol,
}

#[derive(Clone, Copy)]
pub(super) struct Item {
    pub kind: Kind,
    /// The prefix or the symbol.
    pub of: u32,
    pub start: u32,
    pub end: u32,
}

/// One way to build an item. A word, and the empty prefix, have none.
#[derive(Clone, Copy)]
pub(super) struct RuleEdge {
    /// The item of a prefix: a shorter one, or the whole right side of a rule.
    pub prefix: u32,
    /// For a prefix, the item of its last symbol; for a symbol, the number of the rule.
    pub last: u32,
}

impl RuleEdge {
    /// The items that it multiplies, if it builds one of this kind.
    #[inline(always)]
    pub fn parts(self, kind: Kind) -> [u32; 2] {
        [self.prefix, if kind == Kind::Prefix { self.last } else { UNIT }]
    }
}

/// A sentence's filled chart, with the grammar.
#[derive(Clone, Copy)]
pub(super) struct Parsed<'a> {
    pub trie: &'a RuleTrie,
    pub chart: &'a RuleChart,
    pub any_root: bool,
}

#[derive(Default)]
pub(super) struct Items {
    pub all: Vec<Item>,
    /// For each row of the chart, where its items are listed in `numbers` by their length; 0 while none is.
    lists: Vec<u32>,
    numbers: Vec<u32>,
    empty: FxHashMap<(Kind, u32), u32>,
}

impl Items {
    pub fn clear(&mut self, chart: &RuleChart) {
        let (prefix_rows, symbol_rows) = chart.rows();
        sets::reset(&mut self.lists, prefix_rows + symbol_rows);
        sets::reset(&mut self.numbers, 1);
        self.all.clear();
        self.empty.clear();
        self.empty_item(Kind::Prefix, ROOT);
        self.add(Kind::Symbol, 0, 0, chart.length);
    }

    /// Adds the edges of an item to `edges`, in the same order every time.
    pub fn edges(
        &mut self,
        Parsed { trie, chart, any_root }: Parsed,
        number: u32,
        edges: &mut Vec<RuleEdge>,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        let Item { kind, of, start, end } = self.all[number as usize];
        let (start, end, mut tried) = (start as usize, end as usize, 1);
        let before = (edges.len(), self.numbers.len(), self.all.len());
        match kind {
            Kind::Symbol if number == TOP => {
                for (root, last) in chart.roots(trie, any_root) {
                    edges.extend(self.symbol_item(trie, chart, root, 0, end).map(|prefix| RuleEdge { prefix, last }));
                }
            }
            Kind::Symbol if start == end => {
                for &(prefix, last) in &trie.empty_rules[of as usize] {
                    edges.push(RuleEdge { prefix: self.empty_item(Kind::Prefix, prefix), last });
                }
            }
            Kind::Symbol => {
                for (last, row) in chart.rules(of, start).inspect(|_| tried += 1) {
                    if chart.width.contains(&chart.kept_ends, row, end) {
                        let prefix = self.item(chart, row, Kind::Prefix, chart.prefix(row), start, end);
                        edges.push(RuleEdge { prefix, last });
                    }
                }
            }
            Kind::Prefix if of == ROOT => {}
            Kind::Prefix => {
                let (shorter, symbol) = (trie.prefixes[of as usize].parent, trie.prefixes[of as usize].last);
                if trie.prefixes[shorter as usize].is_nullable
                    && let Some(last) = self.symbol_item(trie, chart, symbol, start, end)
                {
                    edges.push(RuleEdge { prefix: self.empty_item(Kind::Prefix, shorter), last });
                }
                if let Some(row) = (start < end).then(|| chart.prefix_row(shorter, start)).flatten() {
                    for split in
                        sets::positions(chart.width.get(&chart.kept_ends, row)).take_while(|&split| split <= end)
                    {
                        tried += 1;
                        if let Some(last) = self.symbol_item(trie, chart, symbol, split, end) {
                            let prefix = self.item(chart, row, Kind::Prefix, shorter, start, split);
                            edges.push(RuleEdge { prefix, last });
                        }
                    }
                }
            }
        }
        budget.hold::<u8>(4 * (self.numbers.len() - before.1) + BYTES * (self.all.len() - before.2))?;
        budget.work(tried + EFFORT * (1 + edges.len() - before.0))
    }

    #[inline]
    fn symbol_item(
        &mut self,
        trie: &RuleTrie,
        chart: &RuleChart,
        symbol: u32,
        start: usize,
        end: usize,
    ) -> Option<u32> {
        if start == end {
            return trie.is_nullable(symbol).then(|| self.empty_item(Kind::Symbol, symbol));
        }
        let row = chart.rows().0 + chart.symbol_row(symbol, start, end)?;
        Some(self.item(chart, row, Kind::Symbol, symbol, start, end))
    }

    #[inline]
    fn item(&mut self, chart: &RuleChart, row: usize, kind: Kind, of: u32, start: usize, end: usize) -> u32 {
        if self.lists[row] == 0 {
            self.lists[row] = self.numbers.len() as u32;
            self.numbers.resize(self.numbers.len() + chart.length - start, UNIT);
        }
        let place = self.lists[row] as usize + end - start - 1;
        if self.numbers[place] == UNIT {
            self.numbers[place] = self.add(kind, of, start, end);
        }
        self.numbers[place]
    }

    /// An item over no words is the same wherever it stands.
    fn empty_item(&mut self, kind: Kind, of: u32) -> u32 {
        let number = self.empty.get(&(kind, of)).copied().unwrap_or_else(|| self.add(kind, of, 0, 0));
        self.empty.insert((kind, of), number);
        number
    }

    fn add(&mut self, kind: Kind, of: u32, start: usize, end: usize) -> u32 {
        self.all.push(Item { kind, of, start: start as u32, end: end as u32 });
        self.all.len() as u32 - 1
    }
}
