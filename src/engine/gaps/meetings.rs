//! The joins of a gap with two long arcs and another gap. They stay within a bound of two only where one offers what the
//! other wants, so each such slot has just a few partners. Its list of them grows as the sentence gives out more slots.

use super::pairs::Pairs;
use super::slots::{LOW, Slots, Term};
use super::table::Facts;
use crate::engine::budget::{Budget, Spent};
use crate::engine::sets;

/// The side of a join on which the gap with two long arcs stands. If both have two, it counts as the left.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Left,
    Right,
}

impl Side {
    /// The [meetings](Facts::meetings) that a gap on this side can take part in.
    #[inline(always)]
    pub fn meetings(self, slots: &Slots) -> u64 {
        match self {
            _ if !slots.is_ordered => u64::MAX,
            Self::Left => u64::MAX << 32,
            Self::Right => u64::MAX >> 32,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Partner {
    pub slot: u32,
    /// Where their product is added. It is worked out when that is first more than zero.
    pub term: Term,
}

impl Partner {
    /// Its factor sends it off the path for simple terms.
    pub const UNTRIED: Term = Term { factor: u32::MAX, ..Term::USELESS };
}

#[derive(Clone, Default)]
struct Partners {
    list: Vec<Partner>,
    /// How many of [`Slots::given`] were considered.
    seen: usize,
}

#[derive(Default)]
pub(super) struct Meetings {
    /// Of the first so many of [`Slots::given`].
    index: Pairs,
    indexed: usize,
    /// By slot, and then by side.
    partners: Vec<[Partners; 2]>,
}

impl Meetings {
    #[inline(always)]
    pub fn partners(
        &mut self,
        (slot, side): (u32, Side),
        slots: &Slots,
        budget: &mut Budget,
    ) -> Result<&mut [Partner], Spent> {
        if self.partners.get(slot as usize).is_none_or(|own| own[side as usize].seen < slots.given.len()) {
            self.update((slot, side), slots, budget)?;
        }
        Ok(&mut self.partners[slot as usize][side as usize].list)
    }

    #[inline(never)]
    fn update(&mut self, (slot, side): (u32, Side), slots: &Slots, budget: &mut Budget) -> Result<(), Spent> {
        if self.indexed < slots.given.len() {
            self.index.extend(self.indexed, slots.given[self.indexed..].iter().map(|&slot| slots.facts(slot)), Some(2));
            budget.hold::<[Partners; 2]>(slots.gaps.len() - self.partners.len())?;
            self.partners.resize(slots.gaps.len(), Default::default());
            self.indexed = slots.given.len();
        }
        let Partners { list, seen } = &mut self.partners[slot as usize][side as usize];
        let facts = Facts { meetings: slots.facts(slot).meetings & side.meetings(slots), ..*slots.facts(slot) };
        let (before, groups) = (list.len(), *seen / 64..self.index.groups());
        for group in groups.clone() {
            let found = sets::bits(self.index.partners(group, &facts)).map(|bit| 64 * group + bit);
            let new = found.filter(|at| at >= seen).map(|at| slots.given[at]);
            let partner = |slot| Partner { slot, term: Partner::UNTRIED };
            list.extend(new.filter(|&other| side == Side::Left || other < LOW as u32).map(partner));
        }
        *seen = slots.given.len();
        budget.hold::<Partner>(2 * (list.len() - before)).and_then(|()| budget.work(groups.len()))
    }
}
