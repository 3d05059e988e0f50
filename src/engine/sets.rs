//! Sets of positions as bits, many to an array. A position is the boundary before the word of that number.

use std::ops::Range;

/// How many machine words a set takes. Code is compiled for each [`Fixed`] width, with its loops over words gone.
pub(super) trait Width: Copy + Default {
    fn words(self) -> usize;

    /// Machine words that cover `positions`.
    fn cover(self, positions: Range<usize>) -> Range<usize>;

    #[inline(always)]
    fn get(self, sets: &[u64], set: usize) -> &[u64] {
        &sets[set * self.words()..(set + 1) * self.words()]
    }

    #[inline(always)]
    fn get_mut(self, sets: &mut [u64], set: usize) -> &mut [u64] {
        &mut sets[set * self.words()..(set + 1) * self.words()]
    }

    /// The machine word of a set that holds `position`.
    #[inline(always)]
    fn word(self, position: usize) -> usize {
        if self.words() == 1 { 0 } else { position / 64 }
    }

    #[inline(always)]
    fn contains(self, sets: &[u64], set: usize, position: usize) -> bool {
        sets[set * self.words() + self.word(position)] & bit(position) != 0
    }

    #[inline(always)]
    fn insert(self, sets: &mut [u64], set: usize, position: usize) {
        sets[set * self.words() + self.word(position)] |= bit(position);
    }

    #[inline(always)]
    fn is_empty(self, sets: &[u64], set: usize) -> bool {
        self.get(sets, set).iter().fold(0, |all, word| all | word) == 0
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Fixed<const WORDS: usize>;

impl<const WORDS: usize> Width for Fixed<WORDS> {
    #[inline(always)]
    fn words(self) -> usize {
        WORDS
    }

    #[inline(always)]
    fn cover(self, _: Range<usize>) -> Range<usize> {
        0..WORDS
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Wide(pub usize);

impl Width for Wide {
    #[inline(always)]
    fn words(self) -> usize {
        self.0
    }

    #[inline(always)]
    fn cover(self, positions: Range<usize>) -> Range<usize> {
        positions.start / 64..positions.end.div_ceil(64)
    }
}

#[inline(always)]
pub(super) fn bit(position: usize) -> u64 {
    1 << (position % 64)
}

#[inline(always)]
pub(super) fn unite(set: &mut [u64], other: &[u64]) {
    set.iter_mut().zip(other).for_each(|(word, other)| *word |= other);
}

#[inline(always)]
pub(super) fn intersect(set: &[u64], other: &[u64]) -> bool {
    set.iter().zip(other).fold(0, |common, (word, other)| common | word & other) != 0
}

#[inline(always)]
pub(super) fn size(set: &[u64]) -> usize {
    set.iter().map(|word| word.count_ones() as usize).sum()
}

/// The positions in one machine word, lowest first.
#[inline(always)]
pub(super) fn bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (word != 0).then_some(word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        lowest
    })
}

pub(super) fn positions(set: &[u64]) -> impl Iterator<Item = usize> {
    set.iter().enumerate().flat_map(|(at, &word)| bits(word).map(move |bit| 64 * at + bit))
}

/// The lowest and the highest position.
#[inline]
pub(super) fn bounds(set: &[u64]) -> Option<(usize, usize)> {
    let (first, last) = (set.iter().position(|&word| word != 0)?, set.iter().rposition(|&word| word != 0)?);
    Some((64 * first + set[first].trailing_zeros() as usize, 64 * last + set[last].ilog2() as usize))
}

/// Makes `values` hold `len` zeros.
#[inline(always)]
pub(super) fn reset<T: Clone + Default>(values: &mut Vec<T>, len: usize) {
    values.clear();
    values.resize(len, T::default());
}
