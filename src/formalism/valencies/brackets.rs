//! Unpaired valencies with the words that they belong to.

use super::valency::Valency;

/// In the order of the sentence within each pair, and sorted by pair.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Brackets(pub Vec<(Valency, u32)>);

/// A valency's name, its governor and its dependent, which differ.
pub(super) type LongArc = (u32, u32, u32);

impl Brackets {
    /// Adds a valency on the right, and gives the arc that it makes with the first available dual.
    pub fn push(&mut self, valency: Valency, word: u32) -> Option<LongArc> {
        let at = self.0.partition_point(|(other, _)| other.pair() <= valency.pair());
        if valency.opens() || self.0[..at].last().is_none_or(|last| last.0 != valency.dual()) {
            self.0.insert(at, (valency, word));
            return None;
        }
        let (_, other) = self.0.remove(at - 1);
        (other != word).then_some(if valency.governs() {
            (valency.name, word, other)
        } else {
            (valency.name, other, word)
        })
    }

    /// Adds a symbol with its own `inside`, and a potential on each side that belongs to its `head`.
    pub fn add(&mut self, [before, after]: &[Vec<Valency>; 2], head: u32, inside: Option<&Self>) -> Vec<LongArc> {
        let inside = inside.into_iter().flat_map(|inside| &inside.0).copied();
        let all = before
            .iter()
            .map(|&valency| (valency, head))
            .chain(inside)
            .chain(after.iter().map(|&valency| (valency, head)));
        all.filter_map(|(valency, word)| self.push(valency, word)).collect()
    }
}
