//! The places that a dot can have in a pattern.

use crate::intern::Interner;
use crate::notation::{Pattern, Positions};

/// The position automaton of a pattern, with the states that have the same future merged (the follow automaton of Ilie
/// and Yu). So a dot does not move over `V*`. Place 0 is the start.
pub(super) struct Places {
    pub places: Vec<Place>,
    /// The test at each position of the pattern; `None` for the start and for `#`.
    pub labels: Vec<Option<u32>>,
}

pub(super) struct Place {
    /// The first position after which the dot is here.
    pub position: usize,
    /// The test that may be read next, or `None` for `#`, and the place after it. Sorted.
    pub arcs: Vec<(Option<u32>, u32)>,
    pub is_final: bool,
}

impl Places {
    pub fn new(pattern: &Pattern<u32>) -> Self {
        let Positions { labels, follow, is_final, .. } = Positions::new(pattern);
        let mut futures = Interner::default();
        let merged: Vec<u32> = follow.iter().zip(&is_final).map(|future| futures.intern(&future)).collect();
        let mut places = Vec::new();
        for (position, &place) in merged.iter().enumerate() {
            if place as usize == places.len() {
                let mut arcs: Vec<_> =
                    follow[position].iter().map(|&next| (labels[next as usize], merged[next as usize])).collect();
                arcs.sort_unstable();
                arcs.dedup();
                places.push(Place { position, arcs, is_final: is_final[position] });
            }
        }
        Self { places, labels }
    }
}
