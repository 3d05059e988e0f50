//! Derivations as values of the chart: a lane holds a list of alternatives, cut off once it has enough.

use num_bigint::BigUint;

use super::semiring::{Mark, Semiring};

const ZERO: u32 = 0;
/// The run that has read nothing.
const ONE: u32 = 1;

#[derive(Clone, Copy, Default)]
struct Alternative {
    /// The rest of the list.
    earlier: u32,
    left: u32,
    right: u32,
    mark: Mark,
    /// The derivations of this one and the earlier ones together, up to the number wanted.
    total: u64,
}

pub(super) struct Forest {
    alternatives: Vec<Alternative>,
    wanted: u64,
}

impl Forest {
    pub fn new(wanted: usize) -> Self {
        let one = Alternative { total: 1, ..Alternative::default() };
        Self { alternatives: vec![Alternative::default(), one], wanted: wanted as u64 }
    }

    pub fn total(&self, value: u32) -> u64 {
        self.alternatives[value as usize].total
    }

    /// The moves of derivation number `rank` from left to right, with `None` where a rule begins.
    pub fn unrank(&self, value: u32, rank: u64) -> Vec<Option<Mark>> {
        let mut backwards = Vec::new();
        let mut pending = vec![(value, rank)];
        while let Some((mut value, rank)) = pending.pop() {
            if value == ONE {
                backwards.push(None);
                continue;
            }
            while rank < self.total(self.alternatives[value as usize].earlier) {
                value = self.alternatives[value as usize].earlier;
            }
            let Alternative { earlier, left, right, mark, .. } = self.alternatives[value as usize];
            let rank = rank - self.total(earlier);
            backwards.push(Some(mark));
            pending.push((left, rank / self.total(right)));
            if right != ONE {
                pending.push((right, rank % self.total(right)));
            }
        }
        backwards.reverse();
        backwards
    }
}

impl Semiring for Forest {
    type Value = u32;
    const EFFORT: usize = 4;

    fn one(&self) -> u32 {
        ONE
    }

    /// The machine tells such ways apart when it reads the derivation.
    fn times(&self, value: &u32, _: &BigUint) -> u32 {
        *value
    }

    #[inline]
    fn add_product(&mut self, sum: &mut u32, &left: &u32, &right: &u32, mark: Mark) {
        let before = self.total(*sum);
        if before < self.wanted && right != ZERO {
            let total = self.total(left).saturating_mul(self.total(right)).saturating_add(before).min(self.wanted);
            self.alternatives.push(Alternative { earlier: *sum, left, right, mark, total });
            *sum = self.alternatives.len() as u32 - 1;
        }
    }

    fn bytes(&self, _lanes: usize) -> usize {
        size_of_val(&self.alternatives[..])
    }
}
