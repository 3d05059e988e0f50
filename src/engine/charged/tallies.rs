//! Tallies: a charge together with the ends of long arcs that went into it, numbered for one pass over a sentence.

use std::ops::Range;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::machine::{Ends, Machine, Op};
use super::meter::{Meter, Metered};
use super::projection::Scope;
use crate::intern::Interner;

/// The tally of the neutral charge and no long arc.
pub(super) const NEUTRAL: u32 = 0;

/// A tally that a step leads to. `ways` is a place in [`Tallies::ways`] counted from 1, or 0 for one way.
#[derive(Clone, Copy, Debug)]
pub(super) struct Product {
    pub tally: u32,
    pub ways: u32,
}

#[derive(Clone, Copy)]
struct Facts {
    ends: Ends,
    demand: i32,
    /// The start for which `reach` holds, and one more than the last end at which the charge fits.
    start: usize,
    reach: usize,
}

#[derive(Default)]
pub(super) struct Tallies {
    /// The ends of both sorts, then the charge. With no bound, ends are not told apart.
    keys: Interner<Vec<u32>>,
    facts: Vec<Facts>,
    known: FxHashMap<(u32, u32, u64), Range<u32>>,
    pub products: Vec<Product>,
    pub ways: Vec<BigUint>,
    bound: Option<u32>,
    partial: bool,
    length: usize,
    /// Whether the bound left anything out.
    pub cut: bool,
    key_bytes: usize,
}

impl Tallies {
    pub fn reset(&mut self, scope: Scope, length: usize) {
        (self.bound, self.partial, self.length, self.cut, self.key_bytes) =
            (scope.bound, scope.partial, length, false, 0);
        self.keys = Interner::default();
        self.keys.intern(&[0, 0][..]);
        self.facts.clear();
        self.facts.push(Facts { ends: Ends::default(), demand: 0, start: usize::MAX, reach: 0 });
        self.known.clear();
        self.products.clear();
        self.ways.clear();
    }

    pub fn len(&self) -> usize {
        self.facts.len()
    }

    pub fn bytes(&self) -> usize {
        self.key_bytes + 48 * self.known.len() + size_of_val(&self.products[..]) + 64 * self.ways.len()
    }

    pub fn charge(&self, tally: u32) -> &[u32] {
        &self.keys[tally][2..]
    }

    #[inline(always)]
    pub fn ends(&self, tally: u32) -> Ends {
        self.facts[tally as usize].ends
    }

    /// Whether so many ends are within the bound.
    #[inline(always)]
    pub fn admit(&mut self, ends: Ends) -> bool {
        let within = ends.arcs() <= self.bound.unwrap_or(u32::MAX);
        self.cut |= !within;
        within
    }

    /// Whether enough words are left outside a span of this length for what `op` makes of two tallies.
    #[inline(always)]
    pub fn has_room(&self, (left, op, right): (u32, Op, u32), span: usize) -> bool {
        let demand = self.facts[left as usize].demand + self.facts[right as usize].demand - op.ends.1 as i32;
        self.partial || demand <= (self.length - span) as i32
    }

    /// Whether the failure functions allow `tally` over `start..end`.
    #[inline(always)]
    pub fn fits(&mut self, machine: &dyn Machine, tally: u32, start: usize, end: usize) -> bool {
        if self.facts[tally as usize].start != start {
            self.find_reach(machine, tally, start);
        }
        end < self.facts[tally as usize].reach
    }

    #[inline(never)]
    fn find_reach(&mut self, machine: &dyn Machine, tally: u32, start: usize) {
        let charge = self.charge(tally);
        let (mut low, mut high) = (start, self.length + 1);
        if self.partial || charge.is_empty() {
            low = high;
        }
        while low < high {
            let middle = low.midpoint(high);
            if machine.fits(charge, start, middle) { low = middle + 1 } else { high = middle }
        }
        let facts = &mut self.facts[tally as usize];
        (facts.start, facts.reach) = (start, low);
    }

    /// The places in [`Self::products`] of what `op` makes of two tallies, within the bound.
    #[inline(always)]
    pub fn join(
        &mut self,
        machine: &mut dyn Machine,
        (left, op, right): (u32, Op, u32),
        meter: &mut Meter,
    ) -> Metered<Range<u32>> {
        let ends = self.ends(left) + op.ends + self.ends(right);
        if !self.admit(ends) {
            return Ok(0..0);
        }
        match self.known.get(&(left, right, op.id)) {
            Some(products) => Ok(products.clone()),
            None => self.work_out(machine, (left, op.id, right), ends, meter),
        }
    }

    #[inline(never)]
    fn work_out(
        &mut self,
        machine: &mut dyn Machine,
        (left, op, right): (u32, u64, u32),
        ends: Ends,
        meter: &mut Meter,
    ) -> Metered<Range<u32>> {
        meter.spend(8 + self.keys[left].len() + self.keys[right].len())?;
        let ends = if self.bound.is_some() { ends } else { Ends::default() };
        let mut made = Vec::new();
        let mut emit = |charge: &[u32], ways| made.push(([&[ends.0, ends.1], charge].concat(), ways));
        machine.apply(self.charge(left), op, self.charge(right), meter, &mut emit)?;
        let first = self.products.len() as u32;
        for (key, ways) in made {
            let arcs = (ends.0 + ends.1 + machine.missing(&key[2..])).div_ceil(2);
            if !self.admit(Ends(arcs, arcs)) {
                continue;
            }
            let tally = self.keys.intern(&key);
            if tally as usize == self.facts.len() {
                self.facts.push(Facts { ends, demand: machine.demand(&key[2..]), start: usize::MAX, reach: 0 });
                self.key_bytes += 128 + 2 * size_of_val(&key[..]);
            }
            let ways = ways.map_or(0, |ways| {
                self.ways.push(ways);
                self.ways.len() as u32
            });
            self.products.push(Product { tally, ways });
        }
        let products = first..self.products.len() as u32;
        self.known.insert((left, right, op), products.clone());
        Ok(products)
    }
}
