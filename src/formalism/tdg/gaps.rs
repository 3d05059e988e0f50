//! The gaps of a `tdg`: the roles of the traces that still lack a triple.
//!
//! No word holds two triples of one role, so a trace takes the nearest one above it, and a derivation is one analysis.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::rules::{Role, Slot};
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::{Algebra, Effect, End, Ends, Factor, Needs, Op, Products, Split, Token, Tokens, Tracked};
use crate::intern::Interner;

/// What an [`Op`] stands for. A number is that of a slot.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Action {
    /// Fills a slot that has no triple with a word.
    Plain(u32),
    /// The same for a carrier.
    Carrier(u32),
    Trace(u32),
    Finish,
}

impl Action {
    pub fn op(self) -> Op {
        let (slot, action) = match self {
            Self::Plain(slot) => (slot, 0),
            Self::Carrier(slot) => (slot, 1),
            Self::Trace(slot) => (slot, 2),
            Self::Finish => (0, 3),
        };
        Op(u64::from(slot) << 2 | action)
    }

    pub fn of(op: Op) -> Self {
        let slot = (op.0 >> 2) as u32;
        [Self::Plain(slot), Self::Carrier(slot), Self::Trace(slot), Self::Finish][op.0 as usize % 4]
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

    /// The effect of each operation that a rule can have. Slots with the same ends of long arcs do the same to a gap.
    pub fn effects(&self) -> FxHashMap<Op, Effect> {
        let (mut effects, mut firsts) = (FxHashMap::default(), FxHashMap::from_iter([(Ends::new(), Op::NONE)]));
        for (number, slot) in (0..).zip(self.slots.values()) {
            let trace = self.traced.get(&slot.role).map(|_| Action::Trace(number));
            for op in [Action::Plain(number), Action::Carrier(number)].into_iter().chain(trace).map(Action::op) {
                let ends = self.ends(op);
                effects.insert(op, Effect { arcs: ends.len() as u32, op: *firsts.entry(ends).or_insert(op) });
            }
        }
        effects
    }

    /// The wants of traces that the triples of `op` meet, among the `tracked` kinds.
    pub fn closes(&self, op: Op, tracked: &Tracked) -> impl Iterator<Item = Token> {
        self.ends(op).into_iter().filter(|end| !end.opens && tracked.has(end.kind)).map(|end| tokens(end.kind)[0])
    }

    pub fn ends(&self, op: Op) -> Ends {
        match Action::of(op) {
            Action::Trace(slot) => Ends::from_elem(End { kind: self.kind(self.slots[slot].role), opens: true }, 1),
            Action::Carrier(slot) => self.slots[slot]
                .triples
                .iter()
                .map(|triple| End { kind: self.kind(triple.role), opens: false })
                .collect(),
            Action::Plain(_) | Action::Finish => Ends::new(),
        }
    }
}

/// What a trace of this kind wants: a word whose rule has its triple, and a word to fill it.
pub(super) fn tokens(kind: u32) -> [Token; 2] {
    [Token(2 * kind), Token(2 * kind + 1)]
}

/// The kinds of the traces, sorted.
type Gap = SmallVec<[u32; 4]>;

/// Stands for all the kinds that are not tracked. Their traces are only counted, so a gap may hold it several times.
const UNTRACKED: u32 = u32::MAX;
/// So many of those stand for that number or more. Counting further rejects more at once, but makes more gaps.
const MOST_UNTRACKED: usize = 3;

pub(super) struct Traces<'g> {
    pub slots: &'g Slots,
    pub tracked: Tracked,
}

impl Algebra for Traces<'_> {
    type Gap = Gap;

    fn join(&self, left: &Gap, right: &Gap) -> Option<(Gap, Factor)> {
        let mut gap: Gap = left.iter().chain(right).copied().collect();
        gap.sort_unstable();
        gap.truncate(gap.partition_point(|&kind| kind != UNTRACKED) + MOST_UNTRACKED);
        gap.is_sorted_by(|a, b| a < b || *b == UNTRACKED).then(|| (gap, Factor::one()))
    }

    fn commutes(&self) -> bool {
        true
    }

    fn is_identity(&self, op: Op) -> bool {
        matches!(Action::of(op), Action::Plain(_) | Action::Finish)
    }

    fn requires(&self, op: Op) -> Tokens {
        self.slots.closes(op, &self.tracked).collect()
    }

    fn apply(&self, op: Op, gap: &Gap, _: &mut Budget) -> Result<Products<Gap>, Spent> {
        let mut gaps = vec![gap.clone()];
        for End { kind, opens } in self.slots.ends(op) {
            let kind = if self.tracked.has(kind) { kind } else { UNTRACKED };
            for mut gap in std::mem::take(&mut gaps) {
                let is_full =
                    kind == UNTRACKED && gap.iter().filter(|&&other| other == UNTRACKED).count() == MOST_UNTRACKED;
                gaps.extend(is_full.then(|| gap.clone()));
                match (opens, gap.binary_search(&kind)) {
                    (true, Ok(at) | Err(at)) if !is_full && (kind == UNTRACKED || !gap.contains(&kind)) => {
                        gap.insert(at, kind)
                    }
                    (false, Ok(at)) => _ = gap.remove(at),
                    _ => continue,
                }
                gaps.push(gap);
            }
            gaps.sort_unstable();
            gaps.dedup();
        }
        Ok(gaps.into_iter().map(|gap| (gap, Factor::one())).collect())
    }

    /// A trace may be filled by another, but the chains of different open traces end in different words.
    fn needs(&self, gap: &Gap) -> Needs {
        Needs {
            wants: gap.iter().filter(|&&kind| kind != UNTRACKED).flat_map(|&kind| tokens(kind)).collect(),
            words: gap.len() as u32,
            ..Needs::default()
        }
    }

    fn split(&self, gap: &Gap) -> Option<Split<Gap>> {
        (gap.len() == 2).then(|| Split { gaps: [gap[..1].into(), gap[1..].into()], is_nested: false })
    }

    fn entries(&self, gap: &Gap) -> Vec<u32> {
        gap.to_vec()
    }
}
