//! A list that is filled without branches, since whether an item belongs in it is all but random.

#[derive(Default)]
pub(super) struct Pile<T> {
    /// The first `len` are the items, and the rest is room.
    slots: Vec<T>,
    len: usize,
}

impl<T: Copy + Default> Pile<T> {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn items(&self) -> &[T] {
        &self.slots[..self.len]
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.len = 0;
    }

    #[inline(always)]
    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    #[inline(always)]
    pub fn push(&mut self, item: T) {
        self.extend(1)[0] = item;
    }

    #[inline(always)]
    pub fn push_if(&mut self, keep: bool, item: T) {
        self.sift([item], |item| (item, keep));
    }

    /// Adds what `judge` makes of each candidate, if it also says `true`.
    #[inline(always)]
    pub fn sift<C>(
        &mut self,
        candidates: impl IntoIterator<Item = C, IntoIter: ExactSizeIterator>,
        judge: impl FnMut(C) -> (T, bool),
    ) {
        let candidates = candidates.into_iter();
        self.sift_at_most(candidates.len(), candidates, judge);
    }

    /// The same for candidates of which there are at `most` so many.
    #[inline(always)]
    pub fn sift_at_most<C>(
        &mut self,
        most: usize,
        candidates: impl Iterator<Item = C>,
        mut judge: impl FnMut(C) -> (T, bool),
    ) {
        let (room, mut added) = (self.room(most), 0);
        for candidate in candidates {
            let (item, keep) = judge(candidate);
            room[added] = item;
            added += usize::from(keep);
        }
        self.len += added;
    }

    /// Adds so many items, which the caller must set.
    #[inline(always)]
    pub fn extend(&mut self, count: usize) -> &mut [T] {
        self.room(count);
        self.len += count;
        &mut self.slots[self.len - count..self.len]
    }

    #[inline(always)]
    fn room(&mut self, least: usize) -> &mut [T] {
        if self.slots.len() < self.len + least {
            self.grow(least);
        }
        &mut self.slots[self.len..]
    }

    #[cold]
    fn grow(&mut self, room: usize) {
        self.slots.resize(self.len + self.len / 2 + room, T::default());
    }
}
