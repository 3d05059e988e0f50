//! The sets of dependents that the links of a sentence read, and the spans over which each may be read. Over one span, a set
//! is one node for all the heads: the sum of its constituents, each with its operation applied. A set of just one symbol with
//! no operation needs no nodes of its own.

use std::ops::Range;

use super::bitsets::{Bitsets, within};
use super::states::{Dependents, States};
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::algebra::Op;
use crate::engine::gaps::backbone::Dependent;
use crate::engine::gaps::supply::Span;
use crate::engine::sets::{self, Wide, Width};
use crate::weight::Weight;

/// The number of a set in this sentence.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct SetId(pub u32);

impl SetId {
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy)]
pub(super) struct Set {
    pub dependents: Dependents,
    /// Its symbol, if it has just one and no operation. The constituents of that symbol then serve as its nodes, and its spans
    /// are not noted.
    pub alias: Option<u32>,
    /// The most long arcs that any link leaves room for in it.
    pub room: u32,
}

/// Where the links that have one target read one set.
pub(super) struct Reads<'a> {
    pub is_left: bool,
    /// The positions at which a dependent may be next to the sources, and those at which the target is needed.
    pub splits: &'a [u64],
    pub needed: &'a [u64],
}

/// Its memory is kept from one sentence to the next.
#[derive(Default)]
pub(super) struct Sets<W> {
    /// In the order first met.
    pub all: Vec<Set>,
    /// By the worker's own number of a set, its number here.
    numbers: Vec<Option<SetId>>,
    width: W,
    positions: usize,
    /// By set and position: the starts of the spans up to there that right sides read, and the ends of those from there that
    /// left sides read.
    starts: Bitsets<W>,
    ends: Bitsets<W>,
    /// By [span](Span::index), the sets that are read over it.
    by_span: Bitsets<Wide>,
}

impl<W: Width> Sets<W> {
    pub fn clear(&mut self, width: W, positions: usize) {
        self.all.drain(..).for_each(|set| self.numbers[set.dependents.index()] = None);
        (self.width, self.positions) = (width, positions);
        self.starts.reset(width, 0);
        self.ends.reset(width, 0);
    }

    /// The number of a set, which is added if it is new.
    #[inline(always)]
    pub fn number(&mut self, set: Dependents, states: &States, budget: &mut Budget) -> Result<SetId, Spent> {
        self.numbers.get(set.index()).copied().flatten().map_or_else(|| self.add(set, states.members(set), budget), Ok)
    }

    fn add(&mut self, dependents: Dependents, members: &[Dependent], budget: &mut Budget) -> Result<SetId, Spent> {
        // This pays for `starts`, `ends`, and the bits of the set in `by_span`.
        budget.hold::<[u64; 3]>(self.positions.saturating_mul(self.width.words()))?;
        self.starts.grow(self.positions);
        self.ends.grow(self.positions);
        let alias = match *members {
            [Dependent { symbol, op: Op::NONE, weight: Weight::ONE, count: 1 }] => Some(symbol),
            _ => None,
        };
        self.all.push(Set { dependents, alias, room: 0 });
        self.numbers.resize(self.numbers.len().max(dependents.index() + 1), None);
        Ok(*self.numbers[dependents.index()].insert(SetId(self.all.len() as u32 - 1)))
    }

    #[inline(always)]
    fn at(&self, set: SetId, position: usize) -> usize {
        set.index() * self.positions + position
    }

    /// Notes the spans of some `reads` of a set, which leave this `room` for long arcs. It gives the steps that took.
    #[inline(always)]
    pub fn note(&mut self, set: SetId, reads: Reads, room: u32) -> usize {
        let own = &mut self.all[set.index()];
        own.room = own.room.max(room);
        if own.alias.is_some() {
            return 0;
        }
        for position in sets::positions(reads.needed) {
            let at = self.at(set, position);
            let (table, others): (_, Range<usize>) = match reads.is_left {
                true => (&mut self.ends, position + 1..self.positions),
                false => (&mut self.starts, 0..position),
            };
            for word in self.width.cover(others.clone()) {
                *table.word_mut(at, word) |= reads.splits[word] & within(&others, word);
            }
        }
        sets::size(reads.needed) * self.width.words() / 2
    }

    /// The spans over which a set is read. One may come twice.
    pub fn spans(&self, set: SetId) -> impl Iterator<Item = Span> {
        spans([&self.starts, &self.ends], self.at(set, 0), self.positions)
    }

    /// Lists the sets by their spans, once all the reads have been noted.
    pub fn index(&mut self, budget: &mut Budget) -> Result<(), Spent> {
        let count = Span::between(0, self.positions).index();
        budget.hold::<u64>(count)?;
        self.by_span.reset(Wide(self.all.len().div_ceil(64)), count);
        for number in (0..self.all.len()).filter(|&number| self.all[number].alias.is_none()) {
            budget.work(self.positions * self.width.words())?;
            let own = spans([&self.starts, &self.ends], number * self.positions, self.positions);
            own.for_each(|span| _ = self.by_span.insert_if(true, span.index(), number));
        }
        Ok(())
    }

    /// The sets that need a node over a span.
    #[inline(always)]
    pub fn read_over(&self, span: Span) -> impl Iterator<Item = SetId> {
        sets::positions(self.by_span.get(span.index())).map(|number| SetId(number as u32))
    }

    /// Whether a left side reads a set over a span. A right side reads a dependent as soon as it is finished.
    #[inline(always)]
    pub fn is_read_later(&self, set: SetId, span: Span) -> bool {
        self.ends.has(self.at(set, span.start as usize), span.end as usize)
    }
}

/// The spans in some `tables`, which have the other ends for each of so many `positions` from the set `first` on.
fn spans<W: Width>(tables: [&Bitsets<W>; 2], first: usize, positions: usize) -> impl Iterator<Item = Span> {
    let at = move |table, position| {
        sets::positions(Bitsets::get(table, first + position)).map(move |other| Span::between(position, other))
    };
    tables.into_iter().flat_map(move |table| (0..positions).flat_map(move |position| at(table, position)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_set_is_read_over_the_spans_from_its_splits_to_where_a_target_is_needed() {
        let (mut sets, budget) = (Sets::default(), &mut Budget::new(10_000));
        sets.clear(Wide(2), 70);
        let [plain, twice] = [1, 2].map(|count| {
            let only = Dependent { symbol: 7, op: Op::NONE, weight: Weight::ONE, count };
            sets.add(Dependents(count), &[only], budget).unwrap()
        });
        for set in [plain, twice] {
            sets.note(set, Reads { is_left: false, splits: &[1 << 1 | 1 << 5, 0], needed: &[1 << 3, 0] }, 1);
            sets.note(set, Reads { is_left: true, splits: &[1 << 2, 1 << 1], needed: &[1 << 4, 0] }, 0);
        }
        sets.index(budget).unwrap();

        let all = (0..70).flat_map(|end| (0..end).map(move |start| Span::between(start, end)));
        let read = all.flat_map(|span| sets.read_over(span).map(move |set| (set, span)));
        let found = read.map(|(set, span)| (set.0, span.start, span.end, sets.is_read_later(set, span)));
        assert_eq!(Vec::from_iter(found), [(twice.0, 1, 3, false), (twice.0, 4, 65, true)]);
        assert_eq!(Vec::from_iter(sets.all.iter().map(|set| (set.alias, set.room))), [(Some(7), 1), (None, 1)]);
    }
}
