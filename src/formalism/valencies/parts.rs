//! The parts of the rules of a `cdg` or a `dsg`, as the operations of the chart for long arcs.

use rustc_hash::FxHashMap;

use super::valency::Valency;
use crate::engine::gaps::{End, Ends, Op};
use crate::intern::Interner;
use crate::tree::LinkKind;

/// An arc between two parts of a rule, by their places in it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(in crate::formalism) struct ListedArc {
    pub governor: usize,
    pub dependent: usize,
    pub label: Option<String>,
}

/// How a part stands to the others in its rule.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(in crate::formalism) enum Role {
    /// If the rule has arcs that are no [`Self::Dependent`]'s, they are here, and all its other parts are `Listed`.
    Head(Vec<ListedArc>),
    /// It has just one arc, from the head.
    Dependent {
        kind: LinkKind,
        label: Option<String>,
    },
    /// It has no local arc.
    Unattached,
    Listed,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(in crate::formalism) struct Part {
    pub role: Role,
    /// The valencies before and after all those within it. They belong to its head word.
    pub potentials: [Vec<Valency>; 2],
}

impl Part {
    pub fn plain(role: Role) -> Self {
        Self { role, potentials: Default::default() }
    }

    pub fn valencies(&self) -> impl Iterator<Item = Valency> + Clone {
        self.potentials.iter().flatten().copied()
    }
}

/// An operation is twice the number of a part, plus 1 if that has valencies.
#[derive(Default)]
pub(in crate::formalism) struct Parts {
    parts: Interner<Part>,
    /// For each pair of potentials, the first operation that had it.
    firsts: FxHashMap<[Vec<Valency>; 2], Op>,
}

impl Parts {
    /// Finishes a constituent.
    pub const FINISH: Op = Op(1 << 40);

    pub fn op(&mut self, part: &Part) -> Op {
        let op = Op(2 * u64::from(self.parts.intern(part)) + u64::from(part.valencies().next().is_some()));
        self.firsts.entry(part.potentials.clone()).or_insert(op);
        op
    }

    /// One operation for all that have the same potentials.
    pub fn unlabelled(&self, op: Op) -> Op {
        if Self::has_valencies(op) { self.firsts[&self.get(op).potentials] } else { Op::NONE }
    }

    pub fn has_valencies(op: Op) -> bool {
        op != Op::NONE && op.0 % 2 == 1
    }

    pub fn get(&self, op: Op) -> &Part {
        debug_assert!(op != Self::FINISH);
        &self.parts[(op.0 / 2) as u32]
    }

    /// The kinds of long arc are the pairs of valencies.
    pub fn ends(&self, op: Op) -> Ends {
        let valencies = Self::has_valencies(op).then(|| self.get(op).valencies()).into_iter().flatten();
        valencies.map(|valency| End { kind: valency.pair(), opens: valency.opens() }).collect()
    }
}
