//! The states of the subset construction over natural numbers. Each is a multiset: it says how many runs are in each state
//! of the automaton that is being determinised.
//!
//! A loop can give a multiset more runs with each turn, and then there are infinitely many. So a new multiset is compared with
//! those on the path by which it was reached. If it has *outgrown* one of them, it is written as a sum of that one and the rest.
//! A letter then has several moves, which is no harm to a count. By Dickson's lemma, only finitely many multisets are left.

use crate::intern::Interner;

/// So many runs are in this state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Runs {
    pub state: u32,
    pub count: u32,
}

/// So many times the multiset of this number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Multiple {
    pub times: u32,
    pub multiset: u32,
}

pub(super) struct Multisets {
    /// Each is sorted by state, and its counts have no common divisor.
    all: Interner<Vec<Runs>>,
    /// For each, the one from which it was first reached.
    sources: Vec<Option<u32>>,
    /// How many multisets were looked at on those paths, since this was last set to 0.
    pub compared: usize,
}

/// Whether `later` has the states of `earlier` and no others, and no fewer runs in any.
fn has_outgrown(later: &[Runs], earlier: &[Runs]) -> bool {
    later.len() == earlier.len()
        && later.iter().zip(earlier).all(|(new, old)| new.state == old.state && new.count >= old.count)
}

impl Multisets {
    /// Multiset 0 has one run, which is in state 0.
    pub fn new() -> Self {
        let mut all = Interner::default();
        all.intern_owned(vec![Runs { state: 0, count: 1 }]);
        Self { all, sources: vec![None], compared: 0 }
    }

    pub fn get(&self, number: u32) -> Option<&[Runs]> {
        self.all.values().get(number as usize).map(Vec::as_slice)
    }

    /// Writes the sorted `runs` that a letter leads to from `source` as a sum of multisets, of which at most one is new.
    pub fn decompose(&mut self, source: u32, mut runs: Vec<Runs>) -> Vec<Multiple> {
        // What is still to be written is `factor` times `runs`. So no product below exceeds a count that was given.
        let (mut sum, mut factor) = (Vec::new(), 1);
        while !runs.is_empty() {
            let divisor = runs.iter().map(|own| own.count).fold(0, num_integer::gcd);
            runs.iter_mut().for_each(|own| own.count /= divisor);
            factor *= divisor;
            let multiset = self.part_of(source, &runs);
            let part = &self.all[multiset];
            let times = runs.iter().zip(part).map(|(own, part)| own.count / part.count).fold(u32::MAX, u32::min);
            runs.iter_mut().zip(part).for_each(|(own, part)| own.count -= times * part.count);
            runs.retain(|own| own.count > 0);
            sum.push(Multiple { times: factor * times, multiset });
        }
        sum
    }

    /// The number of `runs` if they have one, or else of a multiset on the path to `source` that they have outgrown. If
    /// there is neither, they get a new number.
    fn part_of(&mut self, source: u32, runs: &[Runs]) -> u32 {
        let path = std::iter::successors(Some(source), |&later| self.sources[later as usize]);
        let mut path = path.inspect(|_| self.compared += 1);
        let known = self.all.get(runs).or_else(|| path.find(|&earlier| has_outgrown(runs, &self.all[earlier])));
        known.unwrap_or_else(|| {
            self.sources.push(Some(source));
            self.all.intern(runs)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn runs(counts: &[u32]) -> Vec<Runs> {
        (0..).zip(counts).filter(|(_, count)| **count > 0).map(|(state, &count)| Runs { state, count }).collect()
    }

    #[test]
    fn runs_that_have_grown_are_a_sum_of_an_earlier_multiset_and_the_rest() {
        let mut multisets = Multisets::new();
        let mut decompose = |source, counts: &[u32]| {
            Vec::from_iter(multisets.decompose(source, runs(counts)).iter().map(|own| (own.times, own.multiset)))
        };
        assert_eq!(decompose(0, &[2, 2]), [(2, 1)]);
        assert_eq!(decompose(1, &[6, 10]), [(6, 1), (4, 2)]);
        // Multiset 1 is not on the path to 0.
        assert_eq!(decompose(0, &[1, 2]), [(1, 3)]);
        assert_eq!(
            [1, 2, 3].map(|number| multisets.get(number).unwrap().to_vec()),
            [[1, 1], [0, 1], [1, 2]].map(|own| runs(&own))
        );
    }

    #[test]
    fn the_multiples_always_add_up_to_the_runs_that_were_given() {
        let (mut multisets, mut rng, mut source) = (Multisets::new(), fastrand::Rng::with_seed(1), 0);
        for _ in 0..500 {
            let most = [3, 50, u32::MAX][rng.usize(..3)];
            let (given, mut sum) = ([(); 3].map(|()| rng.u32(..=most)), [0; 3]);
            for Multiple { times, multiset } in multisets.decompose(source, runs(&given)) {
                multisets.get(multiset).unwrap().iter().for_each(|own| sum[own.state as usize] += times * own.count);
                source = source.max(multiset);
            }
            assert_eq!(sum, given);
        }
    }
}
