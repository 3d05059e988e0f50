//! Holds a parse with valencies to one tree: each word but the root must get its own arc, once, and no other.

use super::brackets::Brackets;
use super::{Local, Potentials, Valency};
use crate::engine::charged::gold::{Judge, Stretch, Tree};
use crate::engine::charged::{Reads, Step};
use crate::tree::LinkKind;

pub(super) struct Ledger<'g> {
    local: &'g dyn Local,
    potentials: &'g Potentials,
    tree: Tree,
    /// Whether a word has all its valencies once it is read. Only then can they be judged early.
    is_eager: bool,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Held {
    /// What each part of the rule under way read, and its head word. A finished constituent has just its head.
    parts: Vec<(Reads, u32)>,
    open: Brackets,
    /// The words that have no arc yet, sorted.
    free: Vec<u32>,
}

impl Held {
    fn seeks_governor(&self, word: u32) -> bool {
        self.open.0.iter().any(|&(valency, owner)| owner == word && !valency.governs())
    }
}

impl<'g> Ledger<'g> {
    pub fn new(local: &'g dyn Local, potentials: &'g Potentials, heads: &[u32]) -> Self {
        Self { local, potentials, tree: Tree::new(heads), is_eager: !potentials.has_late() }
    }

    fn draw(&self, held: &mut Held, governor: u32, dependent: u32) -> Option<()> {
        let at = held.free.binary_search(&dependent).ok().filter(|_| self.tree.head(dependent) == governor)?;
        held.free.remove(at);
        Some(())
    }

    fn read(&self, held: &Held, step: &Step, child: Option<&Held>, read: Stretch) -> Option<Held> {
        let (head, potential) = (child.map_or(read.end - 1, |child| child.parts[0].1), self.potentials.of(step.op.id));
        let mut next = held.clone();
        next.parts.push((step.reads, head));
        next.free.extend(child.map_or(&[head][..], |child| &child.free));
        for (_, governor, dependent) in next.open.add(potential, head, child.map(|child| &child.open)) {
            self.draw(&mut next, governor, dependent)?;
        }
        (!self.is_eager || self.can_pair(&next, read) && self.can_attach(&next, read)).then_some(next)
    }

    /// Whether the tree has a word beyond the stretch for each open valency.
    fn can_pair(&self, held: &Held, read: Stretch) -> bool {
        held.open.0.iter().all(|&(valency, word)| {
            let is_beyond =
                |other: u32| if valency.opens() { other >= read.end && other != u32::MAX } else { other < read.start };
            let is_alike = |other: Valency| {
                other.governs() == valency.governs() && (!other.governs() || other.opens() == valency.opens())
            };
            let alike = held.open.0.iter().filter(|&&(other, owner)| owner == word && is_alike(other)).count();
            if valency.governs() {
                alike <= self.tree.dependents[word as usize].iter().filter(|&&dependent| is_beyond(dependent)).count()
            } else {
                alike == 1 && is_beyond(self.tree.head(word)) && held.free.contains(&word)
            }
        })
    }

    /// Whether the parts that need a local arc can get it from one head, where arcs come from no other part.
    fn can_attach(&self, held: &Held, read: Stretch) -> bool {
        let heads = || held.parts.iter().map(|part| part.1);
        let needy = || heads().filter(|word| held.free.contains(word) && !held.seeks_governor(*word));
        let Some(first) = needy().next().filter(|_| self.local.is_flat()) else { return true };
        let may_head = |head: u32| (read.end..u32::MAX).contains(&head) || heads().any(|word| word == head);
        [first, self.tree.head(first)]
            .into_iter()
            .any(|head| may_head(head) && needy().all(|word| word == head || self.tree.head(word) == head))
    }

    fn finish(&self, held: &Held, step: &Step, read: Stretch) -> Option<Held> {
        let frame = self.local.frame(&held.parts.iter().map(|part| part.0).collect::<Vec<_>>(), step);
        let head = held.parts[frame.head].1;
        let mut next = Held { parts: vec![(Reads::Nothing, head)], open: held.open.clone(), free: held.free.clone() };
        for arc in frame.arcs.iter().filter(|arc| arc.kind == LinkKind::Local) {
            self.draw(&mut next, held.parts[arc.governor].1, held.parts[arc.dependent].1)?;
        }
        let are_served = next.free.iter().all(|&word| word == head || next.seeks_governor(word));
        (are_served && (!self.is_eager || self.can_pair(&next, read) && self.serves_all(&next, head, read)))
            .then_some(next)
    }

    /// Whether the words that can get no more dependents have a valency for each one that they lack.
    fn serves_all(&self, held: &Held, head: u32, read: Stretch) -> bool {
        let exempt = self.local.heads_stay_open().then_some(head);
        let is_lacking = |word: &&u32| !read.holds(**word) || held.free.contains(word);
        let lacking = self.tree.arcs_from(read) + held.free.len() - (read.end - read.start) as usize;
        let excused = exempt.map_or(0, |head| self.tree.dependents[head as usize].iter().filter(is_lacking).count());
        lacking
            == excused
                + held.open.0.iter().filter(|&&(valency, word)| valency.governs() && Some(word) != exempt).count()
    }
}

impl Judge for Ledger<'_> {
    type Held = Held;

    fn open(&self, _: u32) -> Vec<Held> {
        vec![Held::default()]
    }

    fn step(&mut self, held: &Held, step: &Step, child: Option<&Held>, read: Stretch) -> Option<Held> {
        if matches!(step.reads, Reads::Finish(_)) {
            self.finish(held, step, read)
        } else {
            self.read(held, step, child, read)
        }
    }

    fn effort(held: &Held) -> usize {
        8 + held.parts.len() + held.open.0.len().pow(2)
    }

    fn is_whole(&self, held: &Held) -> bool {
        let head = held.parts[0].1;
        held.open.0.is_empty() && held.free == [head] && self.tree.head(head) == u32::MAX
    }
}
