//! Holds a `tdg` parse to one tree, in which an indexed `VISITOR` has the head of its trace.

use std::collections::BTreeSet;

use super::fast::Compiled;
use super::rules::{Role, Rules};
use crate::engine::charged::gold::{self, Judge, Stretch, Tree};
use crate::engine::charged::{Automaton, Builder, Meter, Metered, Reads, Step};
use crate::grammar::WordId;

/// The roles of the traces multiply the items, so an [`Outline`] first finds the few constituents that can matter.
pub(super) fn holds(
    rules: &Rules,
    compiled: &Compiled,
    automaton: &mut Automaton<dyn Builder + '_>,
    words: &[WordId],
    heads: &[u32],
    meter: &mut Meter,
) -> Metered<bool> {
    let (tree, sentence) = (&Tree::new(heads), (&compiled.alphabet, words));
    if compiled.sieve.as_ref().is_some_and(|sieve| !sieve.passes(rules, words, tree)) {
        return Ok(false);
    }
    let outlined = gold::constituents(&mut Outline { rules, compiled, words, tree }, automaton, sentence, meter)?;
    let frames: BTreeSet<_> = outlined.iter().map(|&(head, stretch, _)| (stretch, head)).collect();
    Ok(!frames.is_empty() && gold::holds(&mut Arcs { rules, compiled, tree, frames }, automaton, sentence, meter)?)
}

/// Counts traces, and does not pair them with their triples.
struct Outline<'a> {
    rules: &'a Rules,
    compiled: &'a Compiled,
    words: &'a [WordId],
    tree: &'a Tree,
}

impl Judge for Outline<'_> {
    /// A head and its stretch, and how many of its dependents outside that still lack a trace.
    type Held = (u32, Stretch, usize);

    fn open(&self, start: u32) -> Vec<Self::Held> {
        let held = |(head, stretch)| (head, stretch, self.tree.dependents_outside(head, stretch).count());
        self.tree.connected(start).map(held).collect()
    }

    fn frame(held: &Self::Held) -> Option<(u32, Stretch)> {
        Some((held.0, held.1))
    }

    fn step(&mut self, held: &Self::Held, step: &Step, child: Option<&Self::Held>, _: Stretch) -> Option<Self::Held> {
        let (&(head, stretch, lacking), sieve) = (held, self.compiled.sieve.as_ref());
        let slot = || &self.compiled.slots[step.label];
        let holds = match (step.reads, child) {
            (Reads::Finish(_), _) => lacking == 0,
            (Reads::Nothing, _) if !self.rules.is_displaced(slot()) => {
                let mut away = self.tree.dependents_outside(head, stretch).map(|word| self.words[word as usize]);
                let is_filled =
                    sieve.is_none_or(|sieve| lacking > 0 && away.any(|word| sieve.can_fill(word, slot().role)));
                return is_filled.then_some((head, stretch, lacking.saturating_sub(1)));
            }
            (_, Some(&(dependent, inside, _))) => {
                (self.tree.head(dependent) == head) != self.rules.is_displaced(slot())
                    && (sieve.is_none() || slot().triples.len() <= self.tree.arcs_leaving(inside))
            }
            _ => true,
        };
        holds.then_some(*held)
    }

    fn is_whole(&self, _: &Self::Held) -> bool {
        true
    }
}

struct Arcs<'a> {
    rules: &'a Rules,
    compiled: &'a Compiled,
    tree: &'a Tree,
    frames: BTreeSet<(Stretch, u32)>,
}

/// The head that a trace gives to a `VISITOR` that fills it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Target {
    Word(u32),
    /// The trace is itself a `VISITOR` with this index in the rule under way.
    Chain(u32),
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Held {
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
            if self.compiled.sieve.is_some()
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
        let wanted = self.tree.arcs_leaving(stretch);
        let holds =
            held.visitors.iter().all(|&(index, word)| target(index) == Some(Target::Word(self.tree.head(word))))
                && if self.compiled.sieve.is_some() { pending.len() == wanted } else { pending.len() >= wanted };
        holds.then(|| Held { head, stretch, pending, ..Held::default() })
    }
}

impl Judge for Arcs<'_> {
    type Held = Held;

    fn open(&self, start: u32) -> Vec<Held> {
        let own = self.frames.range((Stretch { start, end: 0 }, 0)..).take_while(|frame| frame.0.start == start);
        own.map(|&(stretch, head)| Held { head, stretch, ..Held::default() }).collect()
    }

    fn frame(held: &Held) -> Option<(u32, Stretch)> {
        Some((held.head, held.stretch))
    }

    fn step(&mut self, held: &Held, step: &Step, child: Option<&Held>, _: Stretch) -> Option<Held> {
        self.advance(held, step, child)
    }

    fn is_whole(&self, held: &Held) -> bool {
        held.pending.is_empty()
    }
}
