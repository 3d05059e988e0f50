//! Holds a `tdg` parse to one tree, in which an indexed `VISITOR` has the head of its trace.

use smallvec::SmallVec;

use super::gaps::{Action, Slots};
use super::rules::{Rules, Slot};
use super::sieve::Sieve;
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::{Algebra, Factor, Op, Products, Stretch, Tracked, Tree, at_most_one};
use crate::grammar::WordId;

pub(super) struct Arcs<'a> {
    pub rules: &'a Rules,
    pub slots: &'a Slots,
    pub sieve: &'a Sieve,
    pub words: &'a [WordId],
    pub tree: &'a Tree,
    pub tracked: Tracked,
}

/// The head that a trace gives to a `VISITOR` that fills it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Target {
    Word(u32),
    /// The trace is itself a `VISITOR` with this index in the rule under way.
    Chain(u32),
    /// The kind of the trace, or of one along its chain, is not tracked.
    Any,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Gap {
    stretch: Stretch,
    /// The traces that lack a triple, by kind.
    traces: SmallVec<[(u32, Target); 2]>,
    /// How many of the head's own slots hold a trace that is no `VISITOR`.
    own_traces: usize,
    /// By index of the rule under way: the targets of the traces that the triples took, and the heads that the tree
    /// gives to the displaced words. An index that has both is checked at once, and leaves both lists.
    targets: SmallVec<[(u32, Target); 2]>,
    visitors: SmallVec<[(u32, u32); 2]>,
}

impl Arcs<'_> {
    fn trace(&self, slot: &Slot, leaf: &Gap) -> Option<Gap> {
        let (head, kind, mut gap) = (leaf.stretch.head()?, self.slots.kind(slot.role), leaf.clone());
        let target = match slot.index.filter(|_| self.rules.is_displaced(slot)) {
            Some(index) => Target::Chain(index),
            None => Target::Word(head),
        };
        gap.own_traces = usize::from(target == Target::Word(head));
        gap.traces.extend(self.tracked.has(kind).then_some((kind, target)));
        let can_fill = |word: u32| self.sieve.can_fill(self.words[word as usize], slot.role);
        (gap.own_traces == 0 || !self.sieve.has_only_visitors || self.tree.long_dependents(head).any(can_fill))
            .then_some(gap)
    }

    fn dependent(&self, slot: &Slot, child: &Gap) -> Option<Gap> {
        let displaced = slot.index.filter(|_| self.rules.is_displaced(slot));
        let mut gap = Gap { stretch: child.stretch.attached(self.tree, displaced.is_some())?, ..child.clone() };
        if let Some(index) = displaced {
            gap.visitors.push((index, self.tree.head(child.stretch.head()?)?));
        }
        // Each triple of a carrier is for a word outside it whose head lies within.
        let span = child.stretch.span;
        if self.sieve.has_only_visitors && slot.triples.len() + span.len() as usize > self.tree.arcs_from(span) + 1 {
            return None;
        }
        for triple in &slot.triples {
            let kind = self.slots.kind(triple.role);
            let target = match self.tracked.has(kind) {
                true => gap.traces.remove(gap.traces.iter().position(|trace| trace.0 == kind)?).1,
                false => Target::Any,
            };
            gap.targets.push((triple.index, target));
        }
        Some(gap)
    }

    fn finish(&self, gap: &Gap) -> Option<Gap> {
        let outside = self.tree.dependents_outside(gap.stretch.head()?, gap.stretch.span).count();
        if gap.own_traces < outside || gap.own_traces > outside && self.sieve.has_only_visitors {
            return None;
        }
        let follow = |&(kind, target): &(u32, Target)| match target {
            Target::Chain(index) => Some((kind, gap.targets.iter().find(|other| other.0 == index)?.1)),
            _ => Some((kind, target)),
        };
        Some(Gap {
            stretch: gap.stretch,
            traces: gap.traces.iter().map(follow).collect::<Option<_>>()?,
            ..Gap::default()
        })
    }
}

fn merged<T: Copy + Ord>(left: &[T], right: &[T]) -> SmallVec<[T; 2]> {
    let mut all: SmallVec<_> = left.iter().chain(right).copied().collect();
    all.sort_unstable();
    all
}

impl Algebra for Arcs<'_> {
    type Gap = Gap;

    fn leaf(&self, head: Option<u32>) -> Gap {
        Gap { stretch: Stretch::of_word(head), ..Gap::default() }
    }

    fn join(&self, left: &Gap, right: &Gap) -> Option<(Gap, Factor)> {
        let (stretch, own_traces) = (left.stretch.join(right.stretch)?, left.own_traces + right.own_traces);
        let head = stretch.head()?;
        if self.sieve.has_only_visitors && own_traces > 0 && own_traces > self.tree.long_dependents(head).count() {
            return None;
        }
        let (traces, targets) = (merged(&left.traces, &right.traces), merged(&left.targets, &right.targets));
        let mut gap = Gap { stretch, traces, own_traces, targets, visitors: SmallVec::new() };
        for (index, governor) in merged(&left.visitors, &right.visitors) {
            match gap.targets.iter().position(|target| target.0 == index).map(|at| gap.targets.remove(at).1) {
                Some(target) if target == Target::Any || target == Target::Word(governor) => {}
                None if self.tree.ancestors(governor).any(|above| above == head) => {
                    gap.visitors.push((index, governor))
                }
                _ => return None,
            }
        }
        gap.traces.is_sorted_by(|a, b| a.0 < b.0).then(|| (gap, Factor::one()))
    }

    fn apply(&self, op: Op, gap: &Gap, _: &mut Budget) -> Result<Products<Gap>, Spent> {
        at_most_one(match Action::of(op) {
            Action::Plain(slot) | Action::Carrier(slot) => self.dependent(&self.slots.slots[slot], gap),
            Action::Trace(slot) => self.trace(&self.slots.slots[slot], gap),
            Action::Finish => self.finish(gap),
        })
    }

    fn is_closed(&self, gap: &Gap) -> bool {
        gap.traces.is_empty() && gap.stretch.head().is_some_and(|head| self.tree.head(head).is_none())
    }
}
