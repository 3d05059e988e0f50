//! The finished constituents of the backbone, as bits. Symbols, and sets of dependents, are numbered afresh for each
//! sentence in the order first met, so the tables hold only those that it uses.

use std::ops::Range;

use super::backbone::Unit;
use super::rows::{Lists, RowId};
use super::states::{Dependent, Dependents};
use crate::engine::budget::{Budget, Spent};
use crate::engine::sets::{self, Width};

/// A way in which the constituents of one symbol and end were made.
#[derive(Clone, Copy)]
pub(super) enum Rule {
    /// The row of a left half with its head, at any of its starts, and that of a right side at this end.
    Halves { left: RowId, right: RowId },
    /// Any constituent of this other symbol.
    Unit { child: u32, unit: Unit },
}

/// A set of dependents in this sentence.
#[derive(Clone)]
pub(super) struct Set {
    pub dependents: Dependents,
    /// Its part of [`Constituents::members`].
    pub members: Range<u32>,
    /// Whether each of them must have an arc from the head that reads it.
    pub is_local: bool,
}

#[derive(Default)]
pub(super) struct Constituents {
    positions: usize,
    /// For each symbol here, the grammar's number; and the other way round, counted from 1.
    pub symbols: Vec<u32>,
    local_symbols: Vec<u32>,
    /// By symbol and position: the starts of those that end there, and the ends of those that start there.
    pub starts: Vec<u64>,
    pub ends: Vec<u64>,
    /// By symbol and end.
    pub rules: Vec<u32>,
    pub rule_lists: Lists<Rule>,
    pub sets: Vec<Set>,
    local_sets: Vec<u32>,
    /// The distinct symbols of each set.
    pub members: Vec<u32>,
}

impl Constituents {
    pub fn clear(&mut self, length: usize) {
        self.positions = length + 1;
        self.symbols.drain(..).for_each(|symbol| self.local_symbols[symbol as usize] = 0);
        self.sets.drain(..).for_each(|set| self.local_sets[set.dependents.0 as usize] = 0);
        self.starts.clear();
        self.ends.clear();
        self.rules.clear();
        self.rule_lists.clear();
        self.members.clear();
    }

    /// The place in the tables of a symbol at a position.
    #[inline(always)]
    pub fn at(&self, symbol: u32, position: u32) -> usize {
        symbol as usize * self.positions + position as usize
    }

    /// The number here of a symbol of the grammar, if it has one.
    #[inline(always)]
    pub fn find(&self, symbol: u32) -> Option<u32> {
        self.local_symbols.get(symbol as usize)?.checked_sub(1)
    }

    #[inline(always)]
    pub fn symbol(&mut self, symbol: u32, width: impl Width, budget: &mut Budget) -> Result<u32, Spent> {
        self.find(symbol).map_or_else(|| self.add_symbol(symbol, width.words(), budget), Ok)
    }

    fn add_symbol(&mut self, symbol: u32, words: usize, budget: &mut Budget) -> Result<u32, Spent> {
        budget.hold::<u64>(self.positions.saturating_mul(2 * words + 1))?;
        self.symbols.push(symbol);
        self.local_symbols.resize(self.local_symbols.len().max(symbol as usize + 1), 0);
        self.local_symbols[symbol as usize] = self.symbols.len() as u32;
        self.starts.resize(self.symbols.len() * self.positions * words, 0);
        self.ends.resize(self.starts.len(), 0);
        self.rules.resize(self.symbols.len() * self.positions, Lists::<Rule>::EMPTY);
        Ok(self.symbols.len() as u32 - 1)
    }

    #[inline(always)]
    pub fn find_set(&self, dependents: Dependents) -> Option<u32> {
        self.local_sets.get(dependents.0 as usize)?.checked_sub(1)
    }

    pub fn add_set(
        &mut self,
        (dependents, members): (Dependents, &[Dependent]),
        is_local: bool,
        width: impl Width,
        budget: &mut Budget,
    ) -> Result<u32, Spent> {
        let first = self.members.len() as u32;
        let mut symbols: Vec<u32> = members.iter().map(|member| member.symbol).collect();
        symbols.sort_unstable();
        symbols.dedup();
        for symbol in symbols {
            let symbol = self.symbol(symbol, width, budget)?;
            self.members.push(symbol);
        }
        self.sets.push(Set { dependents, members: first..self.members.len() as u32, is_local });
        self.local_sets.resize(self.local_sets.len().max(dependents.0 as usize + 1), 0);
        self.local_sets[dependents.0 as usize] = self.sets.len() as u32;
        Ok(self.sets.len() as u32 - 1)
    }

    /// One machine word of the starts of the dependents of a set that end at `end`.
    #[inline(always)]
    pub fn starts_of(&self, (set, end): (u32, u32), word: usize, width: impl Width) -> u64 {
        let mut starts = 0;
        for &symbol in self.members(set) {
            starts |= self.starts[self.at(symbol, end) * width.words() + word];
        }
        starts
    }

    #[inline(always)]
    pub fn members(&self, set: u32) -> &[u32] {
        let members = &self.sets[set as usize].members;
        &self.members[members.start as usize..members.end as usize]
    }

    /// Replaces the members of a set by one symbol that has all their `starts` and `ends`. The chart must be finished.
    pub fn unite(&mut self, set: u32, width: impl Width, budget: &mut Budget) -> Result<(), Spent> {
        let (members, size) = (self.sets[set as usize].members.clone(), self.positions * width.words());
        if members.len() > 1 {
            budget.hold::<u64>(2 * size)?;
            budget.work(members.len() * size / 4)?;
            for table in [&mut self.starts, &mut self.ends] {
                let first = table.len();
                table.resize(first + size, 0);
                let (symbols, union) = table.split_at_mut(first);
                for &symbol in &self.members[members.start as usize..members.end as usize] {
                    sets::unite(union, &symbols[symbol as usize * size..][..size]);
                }
            }
            self.members[members.start as usize] = (self.starts.len() / size - 1) as u32;
            self.sets[set as usize].members.end = members.start + 1;
        }
        Ok(())
    }
}
