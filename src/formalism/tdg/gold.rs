//! Holds a `tdg` parse to one tree, in which an indexed `VISITOR` has the head of its trace.

use super::fast::Compiled;
use super::rules::{Role, Rules};
use crate::engine::charged::gold::{Judge, Stretch, Tree};
use crate::engine::charged::{Meter, Metered, Reads, Step};

pub(super) struct Arcs<'g> {
    pub rules: &'g Rules,
    pub compiled: &'g Compiled,
    pub tree: Tree,
}

/// The head that a trace gives to a `VISITOR` that fills it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Target {
    Word(u32),
    /// The trace is itself a `VISITOR` with this index in the rule under way.
    Chain(u32),
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Held {
    head: u32,
    stretch: Stretch,
    /// The traces that lack a triple, sorted.
    pending: Vec<(Role, Target)>,
    /// For the indices of the rule under way: the targets of their traces, and their words if those are displaced.
    bound: Vec<(u32, Target)>,
    visitors: Vec<(u32, u32)>,
}

impl Held {
    fn add_trace(&mut self, role: Role, target: Target) -> Option<()> {
        let at = self.pending.binary_search_by_key(&role, |trace| trace.0).err()?;
        self.pending.insert(at, (role, target));
        Some(())
    }
}

impl Arcs<'_> {
    fn advance(&self, held: &Held, step: &Step, child: Option<&Held>) -> Option<Held> {
        match step.reads {
            Reads::Word(_) => return Some(held.clone()),
            Reads::Finish(_) => return self.finish(held),
            Reads::Symbol(_) | Reads::Nothing => {}
        }
        let slot = &self.compiled.slots[step.label];
        let displaced = slot.index.filter(|_| self.rules.is_displaced(slot));
        let Some(child) = child else {
            let own = held.pending.iter().filter(|trace| trace.1 == Target::Word(held.head)).count();
            if self.compiled.only_visitors
                && displaced.is_none()
                && self.tree.dependents_outside(held.head, held.stretch).count() <= own
            {
                return None;
            }
            let mut next = held.clone();
            next.add_trace(slot.role, displaced.map_or(Target::Word(held.head), Target::Chain))?;
            return Some(next);
        };
        // A displaced word's trace lies strictly below a sister, so its head is never the word that it stands under.
        if (self.tree.head(child.head) == held.head) == displaced.is_some()
            || child.stretch.holds(held.head)
            || !slot.triples.iter().all(|triple| child.pending.iter().any(|trace| trace.0 == triple.role))
        {
            return None;
        }
        let mut next = held.clone();
        next.visitors.extend(displaced.map(|index| (index, child.head)));
        for &(role, target) in &child.pending {
            match slot.triples.iter().find(|triple| triple.role == role) {
                Some(triple) => next.bound.push((triple.index, target)),
                None => next.add_trace(role, target)?,
            }
        }
        Some(next)
    }

    fn finish(&self, held: &Held) -> Option<Held> {
        let target = |index: u32| held.bound.iter().find(|bound| bound.0 == index).map(|bound| bound.1);
        let follow = |&(role, own): &(Role, Target)| {
            Some((role, if let Target::Chain(index) = own { target(index)? } else { own }))
        };
        let pending: Vec<_> = held.pending.iter().map(follow).collect::<Option<_>>()?;
        let Held { head, stretch, .. } = *held;
        let wanted = self.tree.arcs_from(stretch) + 1 - (stretch.end - stretch.start) as usize;
        let holds =
            held.visitors.iter().all(|&(index, word)| target(index) == Some(Target::Word(self.tree.head(word))))
                && if self.compiled.only_visitors { pending.len() == wanted } else { pending.len() >= wanted };
        holds.then(|| Held { head, stretch, pending, ..Held::default() })
    }
}

impl Judge for Arcs<'_> {
    type Held = Held;

    fn open(&self, start: u32) -> Vec<Held> {
        self.tree.connected(start).map(|(head, stretch)| Held { head, stretch, ..Held::default() }).collect()
    }

    fn frame(held: &Held) -> Option<(u32, Stretch)> {
        Some((held.head, held.stretch))
    }

    fn step(
        &mut self,
        held: &Held,
        step: &Step,
        child: Option<&Held>,
        _: Stretch,
        next: &mut Vec<Held>,
        meter: &mut Meter,
    ) -> Metered<()> {
        next.extend(self.advance(held, step, child));
        meter.spend(2)
    }

    fn is_whole(&self, held: &Held) -> bool {
        held.pending.is_empty()
    }
}
