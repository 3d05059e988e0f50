//! Holds a `gdg` parse to one tree of syntactic governors.

use super::charge::Action;
use super::conditions::Conditions;
use crate::engine::charged::Step;
use crate::engine::charged::gold::{Judge, Stretch, Tree};
use crate::grammar::WordId;

pub(super) struct Arcs<'a, 'g> {
    pub conditions: Conditions<'g>,
    pub words: &'a [WordId],
    pub tree: Tree,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Held {
    head: u32,
    stretch: Stretch,
    /// The syntactic governor and the condition of each word that is lifted out.
    pending: Vec<(u32, u32)>,
    /// The syntactic governor and the category of each word that is lifted to the head.
    arrived: Vec<(u32, u32)>,
}

impl Arcs<'_, '_> {
    fn advance(&mut self, held: &Held, action: Action, child: Option<&Held>) -> Option<Held> {
        if child.is_some_and(|child| (self.tree.head(child.head) == held.head) != (action == Action::Own)) {
            return None;
        }
        let own = held.pending.iter().filter(|lift| lift.0 == held.head);
        let away = || self.tree.dependents_outside(held.head, held.stretch);
        let mut added = None;
        match action {
            Action::Finish(_) if own.clone().count() != away().count() => return None,
            Action::Finish(category) => return self.finish(held, category),
            Action::Depart { governor, dependent } => {
                let rules = &self.conditions.tables.rules;
                let able =
                    away().filter(|&word| rules.categories_of(self.words[word as usize]).contains(&dependent)).count();
                if own.clone().count() == away().count()
                    || own.filter(|lift| self.conditions.category(lift.1) == dependent).count() == able
                {
                    return None;
                }
                added = Some((held.head, self.conditions.begin(governor, dependent)));
            }
            Action::Own | Action::Arrive(_) => {}
        }
        let mut next = held.clone();
        next.pending.extend(child.into_iter().flat_map(|child| &child.pending).chain(&added));
        next.pending.sort_unstable();
        if let (Action::Arrive(category), Some(child)) = (action, child) {
            next.arrived.push((self.tree.head(child.head), category));
        }
        Some(next)
    }

    fn finish(&mut self, held: &Held, head: u32) -> Option<Held> {
        let mut pending = held.pending.clone();
        for &(governor, category) in &held.arrived {
            let at =
                pending.iter().position(|lift| lift.0 == governor && self.conditions.lands(lift.1, category, head))?;
            pending.remove(at);
        }
        for lift in pending.iter_mut().filter(|lift| lift.0 != held.head) {
            lift.1 = self.conditions.pass(lift.1, head)?;
        }
        pending.sort_unstable();
        Some(Held { pending, arrived: Vec::new(), ..*held })
    }
}

impl Judge for Arcs<'_, '_> {
    type Held = Held;

    fn open(&self, start: u32) -> Vec<Held> {
        self.tree.connected(start).map(|(head, stretch)| Held { head, stretch, ..Held::default() }).collect()
    }

    fn frame(held: &Held) -> Option<(u32, Stretch)> {
        Some((held.head, held.stretch))
    }

    fn step(&mut self, held: &Held, step: &Step, child: Option<&Held>, _: Stretch) -> Option<Held> {
        self.advance(held, Action::of(step.op.id), child)
    }

    fn effort(held: &Held) -> usize {
        2 + held.pending.len()
    }

    fn is_whole(&self, held: &Held) -> bool {
        held.pending.is_empty()
    }
}
