//! The vectors of deficits in the items of the paper's parser, each kept once as the valencies that are not paired.

use rustc_hash::FxHashMap;

use super::{Valency, normal_form};
use crate::engine::budget::{Budget, Spent};
use crate::intern::Interner;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::formalism) struct Deficit(u32);

impl Deficit {
    pub const NONE: Self = Self(0);
}

pub(in crate::formalism) struct Deficits {
    potentials: Interner<Vec<Valency>>,
    joined: FxHashMap<[Deficit; 2], Deficit>,
}

impl Deficits {
    pub fn new() -> Self {
        let mut potentials = Interner::default();
        potentials.intern(&[][..]);
        Self { potentials, joined: FxHashMap::default() }
    }

    pub fn of(&mut self, potential: &[Valency]) -> Deficit {
        if potential.is_empty() { Deficit::NONE } else { Deficit(self.potentials.intern(&normal_form(potential))) }
    }

    /// Sorted.
    pub fn valencies(&self, deficit: Deficit) -> &[Valency] {
        &self.potentials[deficit.0]
    }

    /// The deficits of one potential followed by another.
    pub fn join(&mut self, left: Deficit, right: Deficit, budget: &mut Budget) -> Result<Deficit, Spent> {
        if left == Deficit::NONE || right == Deficit::NONE {
            return Ok(left.max(right));
        } else if let Some(&known) = self.joined.get(&[left, right]) {
            return Ok(known);
        }
        let both = [self.valencies(left), self.valencies(right)].concat();
        budget.hold::<Valency>(12 + both.len())?;
        let joined = self.of(&both);
        self.joined.insert([left, right], joined);
        Ok(joined)
    }
}
