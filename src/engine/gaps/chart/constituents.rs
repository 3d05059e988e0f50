//! The finished constituents of the backbone, as bits. Symbols are numbered afresh for each sentence in the order first
//! met, so the tables hold only those that it uses.

use super::bitsets::Bitsets;
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::backbone::{Symbol, Unit};
use crate::engine::sets::{self, Width};

/// The number of a symbol in this sentence.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct SymbolId(pub u32);

impl SymbolId {
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A set of constituents, kept twice. Each table has a set of positions for each [symbol and position](Constituents::at).
#[derive(Default)]
pub(super) struct Spans<W> {
    /// The starts of those that end at the position, which a right side reads.
    pub starts: Bitsets<W>,
    /// The ends of those that start there, which a left side reads.
    pub ends: Bitsets<W>,
}

/// A rule of one symbol whose child has been found.
#[derive(Clone, Copy)]
pub(super) struct UnitLink {
    pub child: SymbolId,
    pub parent: SymbolId,
    pub unit: Unit,
}

/// What ends at one position.
#[derive(Clone, Default)]
pub(super) struct Column {
    pub symbols: Vec<SymbolId>,
    pub units: Vec<UnitLink>,
}

#[derive(Default)]
pub(super) struct Constituents<W> {
    width: W,
    /// For each symbol here, the grammar's number; and the other way round.
    pub symbols: Vec<u32>,
    numbers: Vec<Option<SymbolId>>,
    pub found: Spans<W>,
    /// By position.
    pub columns: Vec<Column>,
}

/// The constituents of a `symbol` up to `end`, from one machine `word` of the set of their `starts`.
pub(super) struct Finished {
    pub symbol: SymbolId,
    pub end: usize,
    pub word: usize,
    pub starts: u64,
}

impl<W: Width> Constituents<W> {
    pub fn clear(&mut self, width: W, length: usize, symbols: usize) {
        self.width = width;
        self.symbols.drain(..).for_each(|symbol| self.numbers[symbol as usize] = None);
        self.numbers.resize(symbols, None);
        self.found.starts.reset(width, 0);
        self.found.ends.reset(width, 0);
        self.columns.resize_with(length + 1, Column::default);
        for column in &mut self.columns {
            column.symbols.clear();
            column.units.clear();
        }
    }

    /// The number of the set of a symbol at a position.
    #[inline(always)]
    pub fn at(&self, symbol: SymbolId, position: usize) -> usize {
        symbol.index() * self.columns.len() + position
    }

    /// The number here of a symbol of the grammar, if it has one.
    #[inline(always)]
    pub fn find(&self, symbol: u32) -> Option<SymbolId> {
        self.numbers[symbol as usize]
    }

    /// The same, giving it one if it has none.
    #[inline(always)]
    pub fn number(&mut self, symbol: u32, budget: &mut Budget) -> Result<SymbolId, Spent> {
        self.find(symbol).map_or_else(|| self.add_symbol(symbol, budget), Ok)
    }

    fn add_symbol(&mut self, symbol: u32, budget: &mut Budget) -> Result<SymbolId, Spent> {
        // The constituents that are needed take as much again.
        budget.hold::<[u64; 4]>(self.columns.len().saturating_mul(self.width.words()))?;
        self.found.starts.grow(self.columns.len());
        self.found.ends.grow(self.columns.len());
        self.symbols.push(symbol);
        Ok(*self.numbers[symbol as usize].insert(SymbolId(self.symbols.len() as u32 - 1)))
    }

    /// Adds some constituents, and those that the rules of one symbol make of them, as far as those rules are `allowed`.
    pub fn add(
        &mut self,
        Finished { symbol, end, word, starts }: Finished,
        symbols: &[Symbol],
        allowed: &dyn Fn(&Unit) -> bool,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        let mut pending = smallvec::SmallVec::<[_; 4]>::from_elem((symbol, starts), 1);
        while let Some((child, starts)) = pending.pop() {
            let at = self.at(child, end);
            let (is_first, new) = (self.found.starts.is_empty(at), starts & !self.found.starts.word(at, word));
            if new == 0 {
                continue;
            }
            *self.found.starts.word_mut(at, word) |= new;
            for start in sets::bits(new) {
                self.found.ends.insert_if(true, self.at(child, 64 * word + start), end);
            }
            self.columns[end].symbols.extend(is_first.then_some(child));
            let units = &symbols[self.symbols[child.index()] as usize].units;
            budget.work(new.count_ones() as usize + units.len())?;
            budget.hold::<UnitLink>(if is_first { 1 + units.len() } else { 0 })?;
            for &unit in units.iter().filter(|unit| allowed(unit)) {
                let parent = self.number(unit.parent, budget)?;
                self.columns[end].units.extend(is_first.then_some(UnitLink { child, parent, unit }));
                pending.push((parent, new));
            }
        }
        Ok(())
    }
}
