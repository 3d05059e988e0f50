//! Dense numbers for names and other values, in the order first seen.

use std::borrow::Borrow;
use std::hash::{BuildHasher, Hash};
use std::ops::Index;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

#[derive(Clone, Debug)]
pub(crate) struct Interner<T> {
    ids: HashTable<Hashed>,
    values: Vec<T>,
}

/// The number of a value. Its hash is kept, so that the table can grow without a look at the values.
#[derive(Clone, Copy, Debug)]
struct Hashed {
    id: u32,
    hash: u32,
}

#[inline(always)]
fn short_hash<Q: Hash + ?Sized>(value: &Q) -> u32 {
    FxBuildHasher.hash_one(value) as u32
}

/// The table reads both ends of a hash.
#[inline(always)]
fn long_hash(short: u32) -> u64 {
    u64::from(short) << 32 | u64::from(short)
}

pub(crate) type Names = Interner<String>;

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self { ids: HashTable::new(), values: Vec::new() }
    }
}

impl<T: Eq + Hash> Interner<T> {
    pub fn intern<Q>(&mut self, value: &Q) -> u32
    where
        Q: Eq + Hash + ToOwned<Owned = T> + ?Sized,
        T: Borrow<Q>,
    {
        let hash = short_hash(value);
        self.find(hash, value).unwrap_or_else(|| self.add(hash, value.to_owned()))
    }

    /// The same for a value that the caller has no more use for.
    pub fn intern_owned(&mut self, value: T) -> u32 {
        let hash = short_hash(&value);
        self.find(hash, &value).unwrap_or_else(|| self.add(hash, value))
    }

    pub fn get<Q: Eq + Hash + ?Sized>(&self, value: &Q) -> Option<u32>
    where
        T: Borrow<Q>,
    {
        self.find(short_hash(value), value)
    }

    #[inline(always)]
    fn find<Q: Eq + ?Sized>(&self, hash: u32, value: &Q) -> Option<u32>
    where
        T: Borrow<Q>,
    {
        self.ids.find(long_hash(hash), |own| self[own.id].borrow() == value).map(|own| own.id)
    }

    fn add(&mut self, hash: u32, value: T) -> u32 {
        let id = self.values.len() as u32;
        self.ids.insert_unique(long_hash(hash), Hashed { id, hash }, |own| long_hash(own.hash));
        self.values.push(value);
        id
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// The values, by number.
    pub fn values(&self) -> &[T] {
        &self.values
    }
}

impl Names {
    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.values.iter().map(String::as_str)
    }
}

impl<T> Index<u32> for Interner<T> {
    type Output = T;

    fn index(&self, id: u32) -> &T {
        &self.values[id as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_keeps_its_number_while_the_table_grows_however_it_is_given() {
        let (mut names, all) = (Names::default(), Vec::from_iter((0..5000).map(|number| format!("w{number}"))));
        assert!(all.iter().map(|name| names.intern(name.as_str())).eq(0..5000));
        assert!(all.iter().map(|name| names.intern_owned(name.clone())).eq(0..5000));
        assert_eq!((names.values(), names.get("w17"), names.get("w")), (&all[..], Some(17), None));
    }
}
