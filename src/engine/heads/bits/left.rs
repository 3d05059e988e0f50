//! Runs a head's left automaton over the constituents before it.

use super::items::{CHUNK, Constituents, Head};
use crate::engine::budget::{Budget, Spent};
use crate::engine::heads::side::LEFT;
use crate::engine::pile::Pile;
use crate::engine::sets::{self, Wide, Width};

#[derive(Default)]
pub(super) struct Left {
    /// The states that each head reached, in the order first reached.
    pub states: Pile<u32>,
    /// For each of `states`, the starts that it was reached at.
    pub starts: Vec<u64>,
    /// For each state of the head at work, the starts found, and those of them yet to be followed. Otherwise empty.
    found: Vec<u64>,
    fresh: Vec<u64>,
    /// The states that have had fresh starts.
    queue: Pile<u32>,
    /// For each value, where one more dependent could start.
    reach: Vec<u64>,
    /// Whether a fill was cut short, and left something in `found`.
    is_dirty: bool,
}

impl Left {
    #[inline(always)]
    pub fn prepare(&mut self, states: usize, values: usize, width: impl Width) {
        if self.is_dirty || self.found.len() < states * width.words() {
            sets::reset(&mut self.found, states * width.words());
            sets::reset(&mut self.fresh, states * width.words());
        }
        self.reach.resize(values * width.words(), 0);
        self.states.clear();
        self.starts.clear();
    }

    /// Adds to each of `classes` the starts of the left halves that offer it. Gives the number of items made.
    #[inline(always)]
    pub fn fill(
        &mut self,
        head: &mut Head,
        constituents: &Constituents,
        classes: &mut [u64],
        width: impl Width,
        keep: bool,
        budget: &mut Budget,
    ) -> Result<u64, Spent> {
        let (words, frame) = (width.words(), head.frame);
        let (found, fresh, reach) = (&mut self.found[..], &mut self.fresh[..], &mut self.reach[..]);
        self.is_dirty = true;
        self.queue.clear();
        self.queue.push(0);
        width.insert(found, 0, head.word);
        width.insert(fresh, 0, head.word);
        let (mut next, mut items) = (0, 0);
        while let Some(&state) = self.queue.items().get(next) {
            next += 1;
            let (ends, offers, arcs) =
                (width.get_mut(fresh, state as usize), frame.offers(state), frame.sides[LEFT].arcs(state));
            let count = sets::size(ends);
            items += count;
            let chunks = constituents.stride / CHUNK;
            budget.work((offers.len() + arcs.len() + count * chunks.min(2 + 2 * arcs.len())) * words)?;
            head.on_offer.add(&frame.on_offer[state as usize]);
            for &class in offers {
                sets::unite(width.get_mut(classes, class as usize), ends);
            }
            // Whole columns are united with vector instructions, which pays unless the state reads very few of their values.
            if 2 * arcs.len() < chunks {
                for value in arcs.iter().map(|arc| constituents.local[arc.value as usize] as usize) {
                    unite_sets(width.get_mut(reach, value), constituents, value, ends);
                }
            } else {
                unite_columns(reach, &constituents.starts, ends);
            }
            ends.fill(0);
            self.queue.sift(arcs, |arc| {
                let starts = width.get(reach, constituents.local[arc.value as usize] as usize);
                let (found, fresh) =
                    (width.get_mut(found, arc.target as usize), width.get_mut(fresh, arc.target as usize));
                let (mut queued, mut gained) = (0, 0);
                for word in 0..words {
                    let new = starts[word] & !found[word];
                    (queued, gained) = (queued | fresh[word], gained | new);
                    found[word] |= new;
                    fresh[word] |= new;
                }
                (arc.target, (queued == 0) & (gained != 0))
            });
        }
        head.left.start = self.states.len();
        for &state in self.queue.items() {
            if keep && !width.is_empty(found, state as usize) {
                self.states.push(state);
                self.starts.extend_from_slice(width.get(found, state as usize));
            }
            width.get_mut(found, state as usize).fill(0);
        }
        head.left.end = self.states.len();
        self.is_dirty = false;
        budget.hold::<u64>(head.left.len() * (words + 1))?;
        Ok(items as u64)
    }
}

/// Sets `union` to the starts of the constituents of one `value` that have any of these `ends`.
#[inline(never)]
fn unite_sets(union: &mut [u64], constituents: &Constituents, value: usize, ends: &[u64]) {
    union.fill(0);
    for end in sets::positions(ends) {
        sets::unite(union, Wide(ends.len()).get(&constituents.starts, constituents.set(end, value)));
    }
}

/// Sets `union` to that of the columns at `positions`. A column is as long as `union`.
#[inline(always)]
fn unite_columns(union: &mut [u64], columns: &[u64], positions: &[u64]) {
    let (union, columns) = (union.as_chunks_mut::<CHUNK>().0, columns.as_chunks::<CHUNK>().0);
    let chunks = union.len();
    for (chunk, union) in union.iter_mut().enumerate() {
        let mut sum = [0; CHUNK];
        for (word, &positions) in positions.iter().enumerate() {
            for bit in sets::bits(positions) {
                sets::unite(&mut sum, &columns[(64 * word + bit) * chunks + chunk]);
            }
        }
        *union = sum;
    }
}
