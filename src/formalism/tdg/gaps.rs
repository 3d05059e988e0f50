//! The gaps of a `tdg`: the roles of the traces that still lack a triple.
//!
//! No word holds two triples of one role, so a trace takes the nearest one above it, and a derivation is one analysis.

use smallvec::SmallVec;

use super::rules::{Role, Slot};
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::{Algebra, End, Ends, Factor, Needs, Op, Products, Token, Tracked, at_most_one};
use crate::intern::Interner;

/// What an [`Op`] stands for. A number is that of a slot.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Action {
    /// Fills a slot that has no index and no triple with a word.
    Plain(u32),
    /// The same for any other slot.
    Marked(u32),
    Trace(u32),
    Finish,
}

impl Action {
    pub fn op(self) -> Op {
        let (slot, action) = match self {
            Self::Plain(slot) => (slot, 0),
            Self::Marked(slot) => (slot, 1),
            Self::Trace(slot) => (slot, 2),
            Self::Finish => (0, 3),
        };
        Op(u64::from(slot) << 2 | action)
    }

    pub fn of(op: Op) -> Self {
        let slot = (op.0 >> 2) as u32;
        [Self::Plain(slot), Self::Marked(slot), Self::Trace(slot), Self::Finish][op.0 as usize % 4]
    }
}

/// The slots of a grammar, and the roles that a trace can have. The latter are the kinds of long arc.
#[derive(Default)]
pub(super) struct Slots {
    pub slots: Interner<Slot>,
    pub traced: Interner<Role>,
}

impl Slots {
    /// The kind of a role that some triple calls for.
    pub fn kind(&self, role: Role) -> u32 {
        self.traced.get(&role).expect("only such roles have traces and triples")
    }

    pub fn ends(&self, op: Op) -> Ends {
        match Action::of(op) {
            Action::Trace(slot) => Ends::from_elem(End { kind: self.kind(self.slots[slot].role), opens: true }, 1),
            Action::Marked(slot) => self.slots[slot]
                .triples
                .iter()
                .map(|triple| End { kind: self.kind(triple.role), opens: false })
                .collect(),
            Action::Plain(_) | Action::Finish => Ends::new(),
        }
    }
}

/// What an indexed dependent wants of its own rule, where it can always be had.
pub(super) const TRIPLE: Token = Token(0);

/// What a trace of this kind wants: a word whose rule has its triple, and a word to fill it.
pub(super) fn tokens(kind: u32) -> [Token; 2] {
    [Token(2 * kind + 1), Token(2 * kind + 2)]
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Gap {
    /// Sorted.
    kinds: SmallVec<[u32; 4]>,
    /// How many more indices than triples the rule under way has read. Each calls for a trace that is yet to come, so
    /// a rule with too many for the bound is dropped early.
    indices: i32,
}

pub(super) struct Traces<'g> {
    pub slots: &'g Slots,
    pub tracked: Tracked,
}

impl Algebra for Traces<'_> {
    type Gap = Gap;

    fn join(&self, left: &Gap, right: &Gap) -> Option<(Gap, Factor)> {
        let mut kinds: SmallVec<_> = left.kinds.iter().chain(&right.kinds).copied().collect();
        kinds.sort_unstable();
        kinds.is_sorted_by(|a, b| a < b).then(|| (Gap { kinds, indices: left.indices + right.indices }, Factor::one()))
    }

    fn is_identity(&self, op: Op) -> bool {
        matches!(Action::of(op), Action::Plain(_) | Action::Finish)
    }

    fn apply(&self, op: Op, gap: &Gap, _: &mut Budget) -> Result<Products<Gap>, Spent> {
        let (Action::Marked(slot) | Action::Trace(slot)) = Action::of(op) else {
            return at_most_one(Some(gap.clone()));
        };
        let (slot, mut gap) = (&self.slots.slots[slot], gap.clone());
        for End { kind, opens } in self.slots.ends(op).into_iter().filter(|end| self.tracked.has(end.kind)) {
            match (opens, gap.kinds.binary_search(&kind)) {
                (true, Err(at)) => gap.kinds.insert(at, kind),
                (false, Ok(at)) => _ = gap.kinds.remove(at),
                _ => return at_most_one(None),
            }
        }
        if matches!(self.tracked, Tracked::All) {
            gap.indices = i32::from(slot.index.is_some()) - slot.triples.len() as i32;
        }
        at_most_one(Some(gap))
    }

    /// A trace may be filled by another, but the chains of different open traces end in different words.
    fn needs(&self, gap: &Gap) -> Needs {
        let own = (gap.indices > 0).then_some(TRIPLE);
        Needs {
            wants: own.into_iter().chain(gap.kinds.iter().flat_map(|&kind| tokens(kind))).collect(),
            offers: (gap.indices < 0).then_some(TRIPLE).into_iter().collect(),
            unopened: gap.indices.max(0) as u32,
            words: gap.kinds.len() as u32,
        }
    }

    fn entries(&self, gap: &Gap) -> Vec<u32> {
        gap.kinds.to_vec()
    }
}
