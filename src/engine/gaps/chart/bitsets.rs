//! Numbered sets of positions. A position is the boundary before the word of that number.

use std::ops::Range;

use crate::engine::sets::{self, Width};

/// Many sets of one width in one array.
#[derive(Default)]
pub(super) struct Bitsets<W> {
    width: W,
    words: Vec<u64>,
}

impl<W: Width> Bitsets<W> {
    /// Leaves so many empty sets.
    pub fn reset(&mut self, width: W, count: usize) {
        self.width = width;
        sets::reset(&mut self.words, count * width.words());
    }

    /// Adds an empty set. It is read at once, which is slow after the call to `memset` that [`Self::grow`] becomes.
    #[inline(always)]
    pub fn push(&mut self) {
        (0..self.width.words()).for_each(|_| self.words.push(0));
    }

    /// Adds so many empty sets.
    pub fn grow(&mut self, count: usize) {
        self.words.resize(self.words.len() + count * self.width.words(), 0);
    }

    #[inline(always)]
    pub fn get(&self, set: usize) -> &[u64] {
        self.width.get(&self.words, set)
    }

    #[inline(always)]
    pub fn get_mut(&mut self, set: usize) -> &mut [u64] {
        self.width.get_mut(&mut self.words, set)
    }

    /// One machine `word` of a set.
    #[inline(always)]
    pub fn word(&self, set: usize, word: usize) -> u64 {
        self.words[set * self.width.words() + word]
    }

    #[inline(always)]
    pub fn word_mut(&mut self, set: usize, word: usize) -> &mut u64 {
        &mut self.words[set * self.width.words() + word]
    }

    #[inline(always)]
    pub fn has(&self, set: usize, position: usize) -> bool {
        self.width.contains(&self.words, set, position)
    }

    #[inline(always)]
    pub fn is_empty(&self, set: usize) -> bool {
        self.width.is_empty(&self.words, set)
    }

    /// Adds a position if a condition `holds`, and says whether it is new. It has no branch, since the conditions of a
    /// chart cannot be predicted.
    #[inline(always)]
    pub fn insert_if(&mut self, holds: bool, set: usize, position: usize) -> bool {
        let word = self.word_mut(set, self.width.word(position));
        let new = u64::from(holds) << (position % 64) & !*word;
        *word |= new;
        new != 0
    }

    /// Adds the positions of the set `other`.
    #[inline(always)]
    pub fn unite(&mut self, set: usize, other: usize) {
        for word in 0..self.width.words() {
            *self.word_mut(set, word) |= self.word(other, word);
        }
    }

    /// How many positions all the sets hold.
    pub fn size(&self) -> usize {
        sets::size(&self.words)
    }
}

/// The positions of `range` in one machine word of a set.
#[inline(always)]
pub(super) fn within(range: &Range<usize>, word: usize) -> u64 {
    let from = |position: usize| u64::MAX.unbounded_shl(position.saturating_sub(64 * word).min(64) as u32);
    from(range.start) & !from(range.end)
}

/// A machine word of all positions if a condition `holds`, and else of none.
#[inline(always)]
pub(super) fn all_if(holds: bool) -> u64 {
    u64::from(holds).wrapping_neg()
}

/// The places of those of at most 64 `items` for which a condition `holds`. It has no branch on that condition.
#[inline(always)]
pub(super) fn places_where<T>(items: impl Iterator<Item = T>, holds: impl Fn(T) -> bool) -> u64 {
    items.enumerate().fold(0, |places, (at, item)| places | u64::from(holds(item)) << at)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_is_cut_at_the_ends_of_machine_words() {
        assert_eq!([0, 1, 2, 3].map(|word| within(&(62..130), word)), [0b11 << 62, u64::MAX, 0b11, 0]);
        assert_eq!(within(&(5..5), 0), 0);
    }
}
