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
    pub fn push(&mut self, item: T) {
        self.sift(&[item], |&item| (item, true));
    }

    /// Adds what `judge` makes of each candidate, if it also says `true`.
    #[inline(always)]
    pub fn sift<C>(&mut self, candidates: &[C], mut judge: impl FnMut(&C) -> (T, bool)) {
        if self.slots.len() < self.len + candidates.len() {
            self.grow(candidates.len());
        }
        let room = &mut self.slots[self.len..];
        let mut added = 0;
        for candidate in candidates {
            let (item, keep) = judge(candidate);
            room[added] = item;
            added += usize::from(keep);
        }
        self.len += added;
    }

    #[cold]
    fn grow(&mut self, room: usize) {
        self.slots.resize(self.len + self.len / 2 + room, T::default());
    }
}
