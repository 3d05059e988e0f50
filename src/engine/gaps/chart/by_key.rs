//! A multimap from numbers, as a chained hash table on their low bits. The chart adds about as many keys as it finds, and
//! adding one here takes a few instructions.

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
        self.buckets.clear();
    }

    /// Adds a value that cannot be found before the next [`Self::index`].
    #[inline(always)]
    pub fn add(&mut self, key: u32, value: T) {
        self.entries.push(Keyed { key, value, earlier: u32::MAX });
    }

    pub fn index(&mut self) {
        self.spread(self.entries.len().next_power_of_two());
    }

    /// Adds a value that can be found at once.
    #[inline(always)]
    pub fn insert(&mut self, key: u32, value: T) {
        if 2 * self.entries.len() >= self.buckets.len() {
            self.spread((4 * self.buckets.len()).max(1024));
        }
        let bucket = key as usize & (self.buckets.len() - 1);
        let earlier = std::mem::replace(&mut self.buckets[bucket], self.entries.len() as u32);
        self.entries.push(Keyed { key, value, earlier });
    }

    /// Links the entries into so many `buckets`, which is a power of two.
    fn spread(&mut self, buckets: usize) {
        self.buckets.clear();
        self.buckets.resize(buckets, u32::MAX);
        for (at, entry) in (0..).zip(&mut self.entries) {
            entry.earlier = std::mem::replace(&mut self.buckets[entry.key as usize & (buckets - 1)], at);
        }
    }

    /// The values of a key, the latest first.
    #[inline(always)]
    pub fn find(&self, key: u32) -> impl Iterator<Item = T> {
        let last = self.buckets.get(key as usize & self.buckets.len().wrapping_sub(1));
        let entry = |at: u32| self.entries.get(at as usize);
        let chain = std::iter::successors(last.copied().and_then(entry), move |later| entry(later.earlier));
        chain.filter(move |entry| entry.key == key).map(|entry| entry.value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_that_share_a_bucket_find_only_their_own_values() {
        let mut table = ByKey::default();
        [(3, 'a'), (7, 'a'), (7, 'b'), (11, 'b')].into_iter().for_each(|(key, value)| table.add(key, value));
        table.index();
        for (key, expected) in [(3, "a"), (7, "ba"), (11, "b"), (15, ""), (0, "")] {
            assert_eq!(String::from_iter(table.find(key)), expected);
        }
    }

    #[test]
    fn values_are_still_found_after_the_table_has_grown() {
        let mut table = ByKey::default();
        assert_eq!(table.find(0).count(), 0);
        (0..5000).for_each(|value| table.insert(value % 2500 * 64, value));
        assert!((0..2500).all(|value| table.find(value * 64).eq([value + 2500, value])));
    }
}
