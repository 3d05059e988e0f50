//! Which gaps of two neighbouring nodes can be joined within the bound.
//!
//! A gap with one end of a long arc *wants* the other end, and a gap with that other end *offers* it. Both are kept
//! as bits, in [`Facts::tokens`]. The long arcs of two gaps add up, less one for each want that is met.
//!
//! With two long arcs, a node of a long sentence can have thousands of gaps, and each fits only a few of its
//! neighbour's. So those of one node are indexed as sets of bits.

use super::table::Facts;
use crate::engine::sets;

#[derive(Default)]
pub(super) struct Pairs {
    bound: u32,
    /// The gaps of the indexed node, 64 to a group.
    groups: Vec<Group>,
}

struct Group {
    /// For each bit of [`Facts::tokens`], the gaps that have it.
    having: [u64; 64],
    /// The gaps with at most so many long arcs. The last has all.
    within: [u64; Pairs::LEVELS],
    /// The gaps that may meet several wants with one bit.
    crowded: u64,
}

impl Pairs {
    const LEVELS: usize = 8;

    #[inline(always)]
    pub fn index<'f>(&mut self, gaps: impl Iterator<Item = &'f Facts>, bound: Option<u32>) {
        self.groups.clear();
        self.extend(0, gaps, bound);
    }

    /// Adds more `gaps` to an index that has so many `already`.
    #[inline(always)]
    pub fn extend<'f>(&mut self, already: usize, gaps: impl Iterator<Item = &'f Facts>, bound: Option<u32>) {
        self.bound = bound.unwrap_or(u32::MAX);
        for (at, facts) in (already..).zip(gaps) {
            if at % 64 == 0 {
                self.groups.push(Group { having: [0; 64], within: [0; Self::LEVELS], crowded: 0 });
            }
            let group = &mut self.groups[at / 64];
            for bit in sets::bits(facts.tokens) {
                group.having[bit] |= sets::bit(at);
            }
            group.within[(facts.arcs as usize).min(Self::LEVELS - 1)] |= sets::bit(at);
            group.crowded |= u64::from(facts.is_crowded) << (at % 64);
        }
        for group in &mut self.groups[already / 64..] {
            (1..Self::LEVELS).for_each(|arcs| group.within[arcs] |= group.within[arcs - 1]);
        }
    }

    pub fn groups(&self) -> usize {
        self.groups.len()
    }

    /// The gaps of one group that have at most so many long arcs; perhaps more of them where that is many.
    #[inline(always)]
    fn within(&self, group: usize, arcs: u32) -> u64 {
        self.groups[group].within[(arcs as usize).min(Self::LEVELS - 1)]
    }

    /// The gaps of one group that may fit a gap with these `facts`, which is within the bound itself.
    #[inline(always)]
    pub fn partners(&self, group: usize, facts: &Facts) -> u64 {
        let (own, room, mut once, mut twice) = (&self.groups[group], self.bound - facts.arcs, 0, 0);
        for bit in sets::bits(facts.tokens.rotate_left(32)) {
            twice |= once & own.having[bit];
            once |= own.having[bit];
        }
        let crowded = if facts.is_crowded { u64::MAX } else { own.crowded };
        self.within(group, room) | once & (self.within(group, room.saturating_add(1)) | crowded) | twice
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn gap(arcs: u32, wants: u64, offers: u64) -> Facts {
        Facts { arcs, tokens: wants | offers << 32, ..Facts::default() }
    }

    #[test]
    fn each_arc_over_the_bound_needs_a_want_that_is_met() {
        let right = [gap(1, 0, 0), gap(1, 0, 0b01), gap(2, 0, 0b01), gap(2, 0, 0b11), gap(2, 0, 0b100)];
        let mut pairs = Pairs::default();
        pairs.index(right.iter(), Some(2));
        assert_eq!(pairs.partners(0, &gap(1, 0b01, 0)), 0b01111);
        assert_eq!(pairs.partners(0, &gap(2, 0b11, 0)), 0b01010);
        assert_eq!(pairs.partners(0, &Facts { is_crowded: true, ..gap(2, 0b01, 0) }), 0b01110);
        pairs.index(right.iter(), None);
        assert_eq!(pairs.partners(0, &gap(2, 0, 0)), 0b11111);
    }
}
