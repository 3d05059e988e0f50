//! Minimisation by partition refinement over states and arcs at once, which suits automata with missing arcs.

use super::dfa::{Dfa, Transition, Weighted};
use crate::intern::Interner;

impl Dfa {
    /// Merges the states from which the same arcs lead to the same tags, and numbers the rest breadth first.
    /// The result is minimal if every state leads to a final one, as with patterns.
    pub fn minimise(&self) -> Self {
        let blocks = self.equivalence();
        let mut numbers = vec![None; blocks.ranges.len()];
        let mut kept = Vec::new();
        let mut number = |state: u32, kept: &mut Vec<usize>| {
            *numbers[blocks.set_of[state as usize] as usize].get_or_insert_with(|| {
                kept.push(state as usize);
                kept.len() as u32 - 1
            })
        };
        let starts = self.starts.iter().map(|&start| number(start, &mut kept)).collect();
        let mut minimal = Self { starts, ..Self::default() };
        while let Some(&state) = kept.get(minimal.states()) {
            let renumbered = |arc: &Transition| Transition { target: number(arc.target, &mut kept), ..*arc };
            minimal.arcs.push(self.arcs[state].iter().map(renumbered).collect());
            minimal.tags.push(self.tags[state].clone());
        }
        minimal
    }

    /// Splits the states by the arcs that leave them, and the arcs by the states that they enter, until neither moves.
    fn equivalence(&self) -> Partition {
        let (mut sources, mut symbols, mut entering) = (Vec::new(), Vec::new(), vec![Vec::new(); self.states()]);
        let mut labels = Interner::default();
        for (state, arcs) in (0..).zip(&self.arcs) {
            for &Transition { symbol, target, weight } in arcs {
                entering[target as usize].push(sources.len() as u32);
                sources.push(state);
                symbols.push(labels.intern(&(symbol, weight)));
            }
        }
        let mut tags = Interner::<Vec<Weighted>>::default();
        let mut blocks = Partition::by_key(&self.tags.iter().map(|set| tags.intern(set)).collect::<Vec<_>>());
        let mut bundles = Partition::by_key(&symbols);
        let (mut block, mut bundle) = (1, 0);
        loop {
            while block < blocks.ranges.len() {
                bundles.split(blocks.set(block).iter().flat_map(|&state| &entering[state as usize]).copied());
                block += 1;
            }
            if bundle == bundles.ranges.len() {
                return blocks;
            }
            blocks.split(bundles.set(bundle).iter().map(|&arc| sources[arc as usize]));
            bundle += 1;
        }
    }
}

/// Numbers in disjoint sets, each of which is a range of `members`.
struct Partition {
    members: Vec<u32>,
    place_of: Vec<u32>,
    set_of: Vec<u32>,
    ranges: Vec<(usize, usize)>,
    /// For each set, how many members at its front the split under way has marked.
    marked: Vec<usize>,
}

impl Partition {
    fn by_key(keys: &[u32]) -> Self {
        let mut members: Vec<u32> = (0..keys.len() as u32).collect();
        members.sort_by_key(|&member| keys[member as usize]);
        let (mut place_of, mut set_of, mut ranges) = (vec![0; keys.len()], vec![0; keys.len()], Vec::new());
        let mut start = 0;
        for set in members.chunk_by(|&a, &b| keys[a as usize] == keys[b as usize]) {
            for (place, &member) in (start as u32..).zip(set) {
                place_of[member as usize] = place;
                set_of[member as usize] = ranges.len() as u32;
            }
            ranges.push((start, start + set.len()));
            start += set.len();
        }
        Self { members, place_of, set_of, marked: vec![0; keys.len()], ranges }
    }

    fn set(&self, set: usize) -> &[u32] {
        &self.members[self.ranges[set].0..self.ranges[set].1]
    }

    /// Parts the distinct members `chosen` from the rest of their sets. The smaller part becomes the new set.
    fn split(&mut self, chosen: impl Iterator<Item = u32>) {
        let mut touched = Vec::new();
        for member in chosen {
            let set = self.set_of[member as usize] as usize;
            let (place, front) = (self.place_of[member as usize], self.ranges[set].0 + self.marked[set]);
            self.place_of[self.members[front] as usize] = place;
            self.place_of[member as usize] = front as u32;
            self.members.swap(place as usize, front);
            if self.marked[set] == 0 {
                touched.push(set);
            }
            self.marked[set] += 1;
        }
        for set in touched {
            let (start, end) = self.ranges[set];
            let middle = start + std::mem::take(&mut self.marked[set]);
            if middle < end {
                let (front, back) = ((start, middle), (middle, end));
                let (small, large) = if middle - start <= end - middle { (front, back) } else { (back, front) };
                for &member in &self.members[small.0..small.1] {
                    self.set_of[member as usize] = self.ranges.len() as u32;
                }
                self.ranges[set] = large;
                self.ranges.push(small);
            }
        }
    }
}
