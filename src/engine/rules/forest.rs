//! The items that some whole parse uses, and the ways to build each. A cycle among them makes the count endless.

use rustc_hash::FxHashMap;

use super::chart::Chart;
use super::trie::{ROOT, RuleTrie};
use crate::engine::budget::{Budget, Spent};
use crate::engine::exact::{self, Sum};
use crate::engine::semiring::Semiring;
use crate::engine::sets::{self, Width};
use crate::grammar::Count;

/// The item of the empty prefix, which is built in one way.
pub(super) const UNIT: u32 = 0;
/// The item whose ways are the whole parses.
pub(super) const TOP: u32 = 1;

/// Finding a way costs as much as this many steps of the other charts.
const EFFORT: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    /// Each way is a shorter prefix and a symbol.
    Prefix,
    /// Each way is a prefix and the number of the rule that it is all of.
    Symbol,
}

#[derive(Clone, Copy)]
pub(super) struct Item {
    pub kind: Kind,
    /// The prefix or the symbol.
    of: u32,
    pub start: u32,
    end: u32,
    /// Its part of [`Forest::ways`]. A word, and the empty prefix, have none.
    ways: (u32, u32),
    visit: Visit,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Visit {
    Waiting,
    Open,
    Done,
}

#[derive(Default)]
pub(super) struct Forest {
    pub items: Vec<Item>,
    ways: Vec<(u32, u32)>,
    /// The items with their parts before them, as far as there is no cycle.
    pub order: Vec<u32>,
    pub has_cycle: bool,
    /// For each row of the chart, where its items are listed in `numbers` by their length; 0 while none is.
    lists: Vec<u32>,
    numbers: Vec<u32>,
    empty: FxHashMap<(Kind, u32), u32>,
    values: Vec<u64>,
}

impl Forest {
    pub fn ways(&self, item: u32) -> &[(u32, u32)] {
        let (first, last) = self.items[item as usize].ways;
        &self.ways[first as usize..last as usize]
    }

    /// The items that a way of `item` multiplies.
    #[inline]
    pub fn factors(&self, item: u32, way: (u32, u32)) -> [u32; 2] {
        [way.0, if self.items[item as usize].kind == Kind::Prefix { way.1 } else { UNIT }]
    }

    pub fn gather(&mut self, trie: &RuleTrie, chart: &Chart, budget: &mut Budget) -> Result<(), Spent> {
        let (prefix_rows, symbol_rows) = chart.rows();
        sets::reset(&mut self.lists, prefix_rows + symbol_rows);
        sets::reset(&mut self.numbers, 1);
        self.items.clear();
        self.ways.clear();
        self.order.clear();
        self.empty.clear();
        self.has_cycle = false;
        self.empty_item(Kind::Prefix, ROOT);
        self.add(Kind::Prefix, ROOT, 0, chart.length);
        for root in chart.roots(trie) {
            let whole = self.symbol_item(trie, chart, root, 0, chart.length);
            self.ways.extend(whole.map(|whole| (UNIT, whole)));
        }
        self.items[TOP as usize] =
            Item { ways: (0, self.ways.len() as u32), visit: Visit::Open, ..self.items[TOP as usize] };
        // Depth first, with each open item's next factor.
        let mut path = vec![(TOP, 0)];
        while let Some((item, next)) = path.last_mut() {
            let Some(&way) = self.ways(*item).get(*next / 2) else {
                self.items[*item as usize].visit = Visit::Done;
                self.order.extend(path.pop().map(|done| done.0));
                continue;
            };
            let part = self.factors(*item, way)[*next % 2];
            *next += 1;
            match self.items[part as usize].visit {
                Visit::Waiting => {
                    self.open(trie, chart, part, budget)?;
                    path.push((part, 0));
                }
                Visit::Open => self.has_cycle = true,
                Visit::Done => {}
            }
        }
        Ok(())
    }

    /// Finds the ways to build an item.
    fn open(&mut self, trie: &RuleTrie, chart: &Chart, number: u32, budget: &mut Budget) -> Result<(), Spent> {
        let Item { kind, of, start, end, .. } = self.items[number as usize];
        let (start, end, first, listed) = (start as usize, end as usize, self.ways.len(), self.numbers.len());
        let mut tried = 1;
        match kind {
            Kind::Symbol if start == end => {
                for &(prefix, rule) in &trie.empty_rules[of as usize] {
                    let prefix = self.empty_item(Kind::Prefix, prefix);
                    self.ways.push((prefix, rule));
                }
            }
            Kind::Symbol => {
                for (rule, row) in chart.rules(of, start).inspect(|_| tried += 1) {
                    if chart.width.contains(&chart.kept_ends, row, end) {
                        let prefix = self.item(chart, row, Kind::Prefix, chart.prefix(row), start, end);
                        self.ways.push((prefix, rule));
                    }
                }
            }
            Kind::Prefix if of == ROOT => {}
            Kind::Prefix => {
                let (shorter, last) = (trie.prefixes[of as usize].parent, trie.prefixes[of as usize].last);
                if trie.prefixes[shorter as usize].is_nullable
                    && let Some(last) = self.symbol_item(trie, chart, last, start, end)
                {
                    let shorter = self.empty_item(Kind::Prefix, shorter);
                    self.ways.push((shorter, last));
                }
                if let Some(row) = (start < end).then(|| chart.prefix_row(shorter, start)).flatten() {
                    for split in
                        sets::positions(chart.width.get(&chart.kept_ends, row)).take_while(|&split| split <= end)
                    {
                        tried += 1;
                        if let Some(last) = self.symbol_item(trie, chart, last, split, end) {
                            let shorter = self.item(chart, row, Kind::Prefix, shorter, start, split);
                            self.ways.push((shorter, last));
                        }
                    }
                }
            }
        }
        let item = &mut self.items[number as usize];
        (item.ways, item.visit) = ((first as u32, self.ways.len() as u32), Visit::Open);
        let found = self.ways.len() - first;
        budget.hold::<u32>(12 + 2 * found + self.numbers.len() - listed)?;
        budget.work(tried + EFFORT * (1 + found))
    }

    #[inline]
    fn symbol_item(&mut self, trie: &RuleTrie, chart: &Chart, symbol: u32, start: usize, end: usize) -> Option<u32> {
        if start == end {
            return trie.is_nullable(symbol).then(|| self.empty_item(Kind::Symbol, symbol));
        }
        let row = chart.rows().0 + chart.symbol_row(symbol, start, end)?;
        Some(self.item(chart, row, Kind::Symbol, symbol, start, end))
    }

    #[inline]
    fn item(&mut self, chart: &Chart, row: usize, kind: Kind, of: u32, start: usize, end: usize) -> u32 {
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
        self.items.push(Item { kind, of, start: start as u32, end: end as u32, ways: (0, 0), visit: Visit::Waiting });
        self.items.len() as u32 - 1
    }

    pub fn count(&mut self, budget: &mut Budget) -> Result<Count, Spent> {
        if self.has_cycle {
            return Ok(Count::INFINITE);
        }
        // An empty item may be used many times in one parse, so neither bound follows from the forest's size.
        let (mut roundings, mut bits) = (vec![0u64; self.items.len()], vec![0f64; self.items.len()]);
        for &item in &self.order {
            let (ways, mut most) = (self.ways(item), (0, 0f64));
            for [left, right] in ways.iter().map(|&way| self.factors(item, way).map(|part| part as usize)) {
                most = (
                    roundings[left].saturating_add(roundings[right]).max(most.0),
                    most.1.max(bits[left] + bits[right]),
                );
            }
            roundings[item as usize] = most.0.saturating_add(1 + ways.len() as u64).min(1 << 60);
            bits[item as usize] = most.1 + f64::from(ways.len().max(1).next_power_of_two().ilog2());
        }
        exact::count(&mut Metered(self, budget), roundings[TOP as usize], || {
            (bits[TOP as usize] as u64).saturating_add(1)
        })
    }
}

struct Metered<'a>(&'a mut Forest, &'a mut Budget);

impl Sum for Metered<'_> {
    fn afford(&self, replays: usize) -> Result<(), Spent> {
        // Putting the residues together takes quadratic time.
        self.1.afford((2 * self.0.ways.len() as u64).saturating_add(replays as u64 * 4).saturating_mul(replays as u64))
    }

    fn total<R: Semiring<Value = u64>>(&mut self, ring: R) -> Result<u64, Spent> {
        self.1.steps += 2 * self.0.ways.len() as u64;
        let mut values = std::mem::take(&mut self.0.values);
        sets::reset(&mut values, self.0.items.len());
        pulp::Arch::new().dispatch(
            #[inline(always)]
            || {
                for &item in &self.0.order {
                    let ways = self.0.ways(item);
                    let mut sum = if ways.is_empty() { R::ONE } else { 0 };
                    for &way in ways {
                        let [left, right] = self.0.factors(item, way);
                        sum = ring.add_product(sum, values[left as usize], values[right as usize]);
                    }
                    values[item as usize] = sum;
                }
            },
        );
        self.0.values = values;
        Ok(self.0.values[TOP as usize])
    }
}
