//! The best weight of every item of a filled chart, by Viterbi's algorithm on vectors.
//!
//! The walk follows one edge at a time, and each is a scattered read. Here an item that is final passes its weight on
//! to all the ends of the next symbol at once. That needs an order in which items become final, so it serves only
//! [plain](RuleTrie::is_plain) grammars.

use std::collections::VecDeque;

use super::items::{Item, Kind, Parsed};
use super::trie::{ROOT, RuleTrie};
use crate::engine::budget::{Budget, Spent};
use crate::engine::sets::{self, Width};
use crate::grammar::WordId;
use crate::weight::Weight;

const LANES: usize = 4;
/// An `f64` holds the logarithm of a [`Weight`] exactly up to 2^17. That is room for two of this size and a rule's.
const EXACT: f64 = 32768.0;

/// The logarithms for some ends in a row, from a multiple of [`LANES`] on.
type Block = [f64; LANES];

/// The blocks that cover the ends which a prefix or a symbol has from one start.
#[derive(Clone, Copy, Default)]
struct Row {
    /// Where they are stored.
    at: u32,
    /// How many blocks of ends come before them.
    skipped: u32,
    blocks: u32,
}

impl Row {
    /// Where the block of this number is stored.
    #[inline(always)]
    fn block(self, number: usize) -> usize {
        self.at as usize + number - self.skipped as usize
    }
}

#[derive(Default)]
pub(super) struct Viterbi {
    blocks: Vec<Block>,
    /// Numbered as in the chart.
    prefix_rows: Vec<Row>,
    /// For each start, those of the sentence's symbols.
    symbol_rows: Vec<Row>,
    /// For each prefix that the start at work reached, its row.
    reached: Vec<Row>,
    /// For each end, the prefixes that span from that start to it.
    ending: Vec<Vec<u32>>,
    /// The symbols that have become heavier over the span at work, and have not yet passed that on.
    raised: VecDeque<u32>,
    is_raised: Vec<bool>,
}

impl Viterbi {
    /// Gives the weight of the best parse, or `None` if some weight is too extreme to be added exactly.
    pub fn fill(&mut self, parsed: Parsed, words: &[WordId], budget: &mut Budget) -> Result<Option<Weight>, Spent> {
        let Parsed { trie, chart, any_root } = parsed;
        budget.hold::<Row>(chart.rows().0 + chart.rows().1)?;
        self.blocks.clear();
        self.raised.clear();
        sets::reset(&mut self.prefix_rows, chart.rows().0);
        sets::reset(&mut self.symbol_rows, chart.rows().1 + chart.symbols.len());
        sets::reset(&mut self.is_raised, chart.symbols.len());
        self.reached.resize(trie.prefixes.len(), Row::default());
        self.ending.resize(self.ending.len().max(words.len() + 1), Vec::new());
        for start in (0..words.len()).rev() {
            self.lay_out(parsed, start, budget)?;
            trie.readings(words[start]).for_each(|symbol| self.raise(parsed, symbol, (start, start + 1), 0.0));
            for end in start + 1..=words.len() {
                let ending = std::mem::take(&mut self.ending[end]);
                self.finish(parsed, &ending, (start, end), budget)?;
                let (steps, is_exact) = pulp::Arch::new().dispatch(
                    #[inline(always)]
                    || self.extend(parsed, &ending, end),
                );
                self.ending[end] = ending;
                budget.work(steps)?;
                if !is_exact {
                    return Ok(None);
                }
            }
        }
        let whole =
            |symbol| self.best(parsed, Item { kind: Kind::Symbol, of: symbol, start: 0, end: words.len() as u32 });
        Ok(chart.roots(trie, any_root).map(|(root, rule)| whole(root) * trie.weights[rule as usize]).max())
    }

    pub fn best(&self, parsed: Parsed, Item { kind, of, start, end }: Item) -> Weight {
        let row = match kind {
            Kind::Symbol => Some(self.symbol_row(parsed, of, start as usize)),
            Kind::Prefix => parsed.chart.prefix_row(of, start as usize).map(|row| self.prefix_rows[row]),
        };
        // Only the empty prefix has no row.
        row.map_or(Weight::ONE, |row| Weight::from_ln(self.get(row, end as usize)))
    }

    /// Makes the rows of a start.
    fn lay_out(&mut self, Parsed { chart, .. }: Parsed, start: usize, budget: &mut Budget) -> Result<(), Spent> {
        let mut stored = self.blocks.len();
        let mut row_for = |ends: &[u64]| {
            let Some((first, last)) = sets::bounds(ends) else { return Row::default() };
            let (at, skipped, blocks) = (stored, first / LANES, last / LANES + 1 - first / LANES);
            stored += blocks;
            Row { at: at as u32, skipped: skipped as u32, blocks: blocks as u32 }
        };
        self.ending[start + 1..=chart.length].iter_mut().for_each(Vec::clear);
        for number in chart.prefix_rows(start) {
            let (prefix, ends) = (chart.prefix(number), chart.width.get(&chart.kept_ends, number));
            self.prefix_rows[number] = row_for(ends);
            self.reached[prefix as usize] = self.prefix_rows[number];
            sets::positions(ends).for_each(|end| self.ending[end].push(prefix));
        }
        for local in 1..chart.symbols.len() {
            self.symbol_rows[start * chart.symbols.len() + local] = row_for(chart.symbol_ends(local, start));
        }
        budget.hold::<Block>(stored - self.blocks.len())?;
        self.blocks.resize(stored, [f64::NEG_INFINITY; LANES]);
        budget.work(chart.symbols.len())
    }

    /// Weighs the symbols over a span, and the prefixes of one symbol. The longer prefixes there are final already.
    fn finish(
        &mut self,
        parsed: Parsed,
        ending: &[u32],
        span: (usize, usize),
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        let Parsed { trie, chart, .. } = parsed;
        for &prefix in ending.iter().filter(|&&prefix| trie.prefixes[prefix as usize].parent != ROOT) {
            self.apply_rules(parsed, prefix, span);
        }
        while let Some(symbol) = self.raised.pop_front() {
            self.is_raised[chart.local[symbol as usize] as usize] = false;
            let weight = self.get(self.symbol_row(parsed, symbol, span.0), span.1);
            for &prefix in &trie.beginnings[symbol as usize] {
                *self.get_mut(self.reached[prefix as usize], span.1) = weight;
                self.apply_rules(parsed, prefix, span);
                budget.work(1 + trie.prefixes[prefix as usize].finishes.len())?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn apply_rules(&mut self, parsed: Parsed, prefix: u32, span: (usize, usize)) {
        let (RuleTrie { prefixes, weights, .. }, own) = (parsed.trie, self.get(self.reached[prefix as usize], span.1));
        for &(symbol, rule) in &prefixes[prefix as usize].finishes {
            self.raise(parsed, symbol, span, own + weights[rule as usize].ln());
        }
    }

    #[inline(always)]
    fn raise(&mut self, parsed: Parsed, symbol: u32, (start, end): (usize, usize), weight: f64) {
        let known = self.get_mut(self.symbol_row(parsed, symbol, start), end);
        if weight > *known {
            *known = weight;
            if !std::mem::replace(&mut self.is_raised[parsed.chart.local[symbol as usize] as usize], true) {
                self.raised.push_back(symbol);
            }
        }
    }

    /// Adds a symbol to each prefix that ends at `split`. Gives the steps, and whether all sums were exact.
    #[inline(always)]
    fn extend(&mut self, Parsed { trie, chart, .. }: Parsed, ending: &[u32], split: usize) -> (usize, bool) {
        let symbols = &self.symbol_rows[split * chart.symbols.len()..][..chart.symbols.len()];
        let (mut steps, mut is_exact) = (0, true);
        for &prefix in ending {
            let (own, arcs) = (self.get(self.reached[prefix as usize], split), &trie.prefixes[prefix as usize].arcs);
            is_exact &= own.abs() < EXACT;
            steps += 4 + arcs.len();
            for &(symbol, longer) in arcs {
                let next = symbols[chart.local[symbol as usize] as usize];
                if next.blocks == 0 {
                    continue;
                }
                // The rows of later starts were stored earlier.
                let (earlier, later) =
                    self.blocks.split_at_mut(self.reached[longer as usize].block(next.skipped as usize));
                for (best, added) in later.iter_mut().zip(&earlier[next.at as usize..][..next.blocks as usize]) {
                    let sums = added.map(|added| own + added);
                    *best = std::array::from_fn(|lane| if sums[lane] > best[lane] { sums[lane] } else { best[lane] });
                }
                steps += next.blocks as usize;
            }
        }
        (steps, is_exact)
    }

    #[inline(always)]
    fn symbol_row(&self, Parsed { chart, .. }: Parsed, symbol: u32, start: usize) -> Row {
        self.symbol_rows[start * chart.symbols.len() + chart.local[symbol as usize] as usize]
    }

    #[inline(always)]
    fn get(&self, row: Row, end: usize) -> f64 {
        self.blocks[row.block(end / LANES)][end % LANES]
    }

    #[inline(always)]
    fn get_mut(&mut self, row: Row, end: usize) -> &mut f64 {
        &mut self.blocks[row.block(end / LANES)][end % LANES]
    }
}
