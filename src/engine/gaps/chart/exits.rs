//! Finds the left exits of a head that may go with a right exit. The backbone gives each exit some numbers, its
//! [keys](crate::engine::gaps::Backbone::keys), and two exits can belong to one rule only if they share one. A right exit can
//! have hundreds of keys, and the left exits that a head has reached have few of those, so they are compared 64 at a time.

use super::by_key::ByKey;
use crate::engine::sets;

/// Some of the keys from 64 times `word` on.
#[derive(Clone, Copy)]
pub(super) struct KeyBits {
    word: u32,
    bits: u64,
}

impl KeyBits {
    /// A set of `keys`, in as few of these as can hold it.
    pub fn of(mut keys: Vec<u32>) -> Vec<Self> {
        keys.sort_unstable();
        let bits = |same: &[u32]| same.iter().fold(0, |bits, &key| bits | sets::bit(key as usize));
        keys.chunk_by(|a, b| a / 64 == b / 64).map(|same| Self { word: same[0] / 64, bits: bits(same) }).collect()
    }

    #[inline(always)]
    fn keys(self) -> impl Iterator<Item = u32> {
        sets::bits(self.bits).map(move |bit| 64 * self.word + bit as u32)
    }
}

/// The exits are numbered from 0 as they are added.
#[derive(Default)]
pub(super) struct LeftExits {
    by_key: ByKey<u32>,
    /// The keys that they have. Distant keys share a bit, which only costs a search in vain.
    present: [u64; 32],
    /// For each exit, the last search that found it.
    found_by: Vec<u32>,
    searches: u32,
}

impl LeftExits {
    pub fn clear(&mut self) {
        self.by_key.clear();
        self.found_by.clear();
        (self.present, self.searches) = Default::default();
    }

    /// It cannot be found before [`Self::index`].
    #[inline(always)]
    pub fn add(&mut self, keys: &[KeyBits]) {
        for own in keys {
            self.present[own.word as usize % self.present.len()] |= own.bits;
            own.keys().for_each(|key| self.by_key.add(key, self.found_by.len() as u32));
        }
        self.found_by.push(0);
    }

    /// Makes them ready to be found, and gives the number of all their keys.
    pub fn index(&mut self) -> usize {
        self.by_key.index();
        self.by_key.len()
    }

    /// Gives `found` each exit that has any of these `keys`, in the order of its first such key. It gives the steps that took.
    #[inline(always)]
    pub fn find(&mut self, keys: &[KeyBits], mut found: impl FnMut(u32)) -> usize {
        let mut steps = keys.len();
        self.searches += 1;
        for &KeyBits { word, bits } in keys {
            for key in (KeyBits { word, bits: bits & self.present[word as usize % self.present.len()] }).keys() {
                let is_new = |&exit: &u32| {
                    steps += 1;
                    std::mem::replace(&mut self.found_by[exit as usize], self.searches) != self.searches
                };
                self.by_key.find(key).filter(is_new).for_each(&mut found);
                steps += 1;
            }
        }
        steps
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_exit_is_found_once_and_only_by_its_own_keys() {
        let (mut exits, distant) = (LeftExits::default(), 3 + 64 * 32);
        [vec![70, 3], vec![distant], vec![3, 3]].into_iter().for_each(|keys| exits.add(&KeyBits::of(keys)));
        assert_eq!(exits.index(), 4);
        for (keys, expected) in [(vec![3, 70], vec![2, 0]), (vec![70, distant], vec![0, 1]), (vec![6, 67], vec![])] {
            let mut found = Vec::new();
            exits.find(&KeyBits::of(keys), |exit| found.push(exit));
            assert_eq!(found, expected);
        }
    }
}
