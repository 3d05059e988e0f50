//! A multimap that is filled once and then read. A head adds far more keys than it looks up, and keys are dense numbers, so
//! this is a chained hash table on their low bits.

pub(super) struct ByKey<T> {
    /// For each bucket, its last place in `entries`. That is past the end if it has none.
    buckets: Vec<u32>,
    entries: Vec<Keyed<T>>,
}

struct Keyed<T> {
    key: u32,
    value: T,
    /// The place of the one before it in its bucket.
    earlier: u32,
}

impl<T> Default for ByKey<T> {
    fn default() -> Self {
        Self { buckets: Vec::new(), entries: Vec::new() }
    }
}

impl<T: Copy> ByKey<T> {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn clear(&mut self) {
        self.entries.clear();
    }

    pub fn add(&mut self, value: T, keys: &[u32]) {
        self.entries.extend(keys.iter().map(|&key| Keyed { key, value, earlier: u32::MAX }));
    }

    /// Makes all that were added ready to be found.
    pub fn index(&mut self) {
        let buckets = self.entries.len().next_power_of_two();
        self.buckets.clear();
        self.buckets.resize(buckets, u32::MAX);
        for (at, entry) in (0..).zip(&mut self.entries) {
            entry.earlier = std::mem::replace(&mut self.buckets[entry.key as usize & (buckets - 1)], at);
        }
    }

    pub fn find(&self, key: u32, mut found: impl FnMut(T)) {
        let mut next = self.buckets[key as usize & (self.buckets.len() - 1)];
        while let Some(entry) = self.entries.get(next as usize) {
            if entry.key == key {
                found(entry.value);
            }
            next = entry.earlier;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_that_share_a_bucket_find_only_their_own_values() {
        let mut table = ByKey::default();
        table.add('a', &[3, 7]);
        table.add('b', &[7, 11]);
        table.index();
        for (key, expected) in [(3, "a"), (7, "ba"), (11, "b"), (15, ""), (0, "")] {
            let mut found = String::new();
            table.find(key, |value| found.push(value));
            assert_eq!(found, expected);
        }
    }
}
