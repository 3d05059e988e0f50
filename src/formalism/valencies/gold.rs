//! Holds a parse with valencies to one tree: each word but the root must get its own arc, once, and no other.

use smallvec::SmallVec;

use super::brackets::Brackets;
use super::parts::{Part, Parts, Role};
use super::valency::Valency;
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::{Algebra, Factor, Headed, Op, Products, Span, Stretch, Tree, at_most_one};
use crate::tree::LinkKind;

pub(super) struct Arcs<'a> {
    pub parts: &'a Parts,
    pub tree: &'a Tree,
    /// For each word of the sentence, the valencies that it can be read with, sorted.
    pub bears: Vec<&'a [Valency]>,
    /// Whether a word has all its valencies once it is read. Only then can they be judged early.
    pub is_eager: bool,
    /// Whether the head of a finished constituent can get more dependents.
    pub heads_stay_open: bool,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Gap {
    /// Its span holds the rule's own word only once that is read.
    stretch: Stretch,
    open: Brackets,
    /// The words that have no arc yet, sorted.
    free: SmallVec<[u32; 4]>,
    /// In a rule that lists its arcs: the head word of each part, and the operation that has the list.
    listed: Vec<u32>,
    list: Option<Op>,
}

impl Gap {
    fn seeks_governor(&self, word: u32) -> bool {
        self.open.0.iter().any(|&(valency, owner)| owner == word && !valency.governs())
    }
}

/// Whether `word` lies on the side of `span` that `valency` faces.
fn is_beyond(valency: Valency, word: u32, span: Span) -> bool {
    if valency.opens() { word >= span.end } else { word < span.start }
}

impl Arcs<'_> {
    fn draw(&self, gap: &mut Gap, governor: u32, dependent: u32) -> Option<()> {
        let at = gap.free.binary_search(&dependent).ok().filter(|_| self.tree.head(dependent) == Some(governor))?;
        gap.free.remove(at);
        Some(())
    }

    fn read(&self, (op, part): (Op, &Part), inside: &Gap) -> Option<Gap> {
        let head = inside.stretch.head()?;
        let mut gap = match inside.stretch.span.len() {
            0 => Gap { stretch: Stretch::of_word(Some(head)), free: SmallVec::from_elem(head, 1), ..Gap::default() },
            _ => Gap { stretch: inside.stretch, free: inside.free.clone(), ..Gap::default() },
        };
        for (_, governor, dependent) in gap.open.add(&part.potentials, head, Some(&inside.open)) {
            self.draw(&mut gap, governor, dependent)?;
        }
        match &part.role {
            Role::Head(arcs) if arcs.is_empty() => {}
            Role::Head(_) => (gap.listed, gap.list) = (vec![head], Some(op)),
            Role::Listed => (gap.listed, gap.stretch.headed) = (vec![head], Headed::ByAny),
            Role::Dependent { kind: LinkKind::Local, .. } => {
                gap.stretch = gap.stretch.attached(self.tree, false)?;
                self.draw(&mut gap, self.tree.head(head)?, head)?;
            }
            Role::Dependent { .. } | Role::Unattached if gap.free.contains(&head) && !gap.seeks_governor(head) => {
                return None;
            }
            Role::Dependent { .. } | Role::Unattached => gap.stretch.headed = Headed::ByAny,
        }
        self.can_pair(&gap).then_some(gap)
    }

    /// Whether `word` may have a long arc in the tree with a word beyond `span` that can bear the dual of `valency`.
    fn has_partner(&self, valency: Valency, word: u32, span: Span) -> bool {
        let is_partner = |other: u32| {
            is_beyond(valency, other, span) && self.bears[other as usize].binary_search(&valency.dual()).is_ok()
        };
        match valency.governs() {
            true => self.tree.long_dependents(word).any(is_partner),
            false => self.tree.may_be_long[word as usize] && self.tree.head(word).is_some_and(is_partner),
        }
    }

    /// Whether the tree has a word beyond the span for each open valency.
    fn can_pair(&self, gap: &Gap) -> bool {
        let span = gap.stretch.span;
        !self.is_eager
            || gap.open.0.iter().all(|&(valency, word)| {
                let is_alike = |other: Valency| {
                    other.governs() == valency.governs() && (!other.governs() || other.opens() == valency.opens())
                };
                let alike = gap.open.0.iter().filter(|&&(other, owner)| owner == word && is_alike(other)).count();
                let beyond = self.tree.long_dependents(word).filter(|&dependent| is_beyond(valency, dependent, span));
                let are_few_enough =
                    if valency.governs() { alike <= beyond.count() } else { alike == 1 && gap.free.contains(&word) };
                are_few_enough && self.has_partner(valency, word, span)
            })
    }

    fn finish(&self, rule: &Gap) -> Option<Gap> {
        let head = rule.stretch.head()?;
        let mut gap = Gap { listed: Vec::new(), list: None, ..rule.clone() };
        if let Some(Role::Head(arcs)) = rule.list.map(|op| &self.parts.get(op).role) {
            arcs.iter()
                .try_for_each(|arc| self.draw(&mut gap, rule.listed[arc.governor], rule.listed[arc.dependent]))?;
        }
        let are_served = gap.free.iter().all(|&word| word == head || gap.seeks_governor(word));
        (are_served && self.can_pair(&gap) && (!self.is_eager || self.serves_all(&gap, head))).then_some(gap)
    }

    /// Whether the words that can get no more dependents have a valency for each one that they lack.
    fn serves_all(&self, gap: &Gap, head: u32) -> bool {
        let (span, exempt) = (gap.stretch.span, self.heads_stay_open.then_some(head));
        let is_lacking = |word: &&u32| !span.holds(**word) || gap.free.contains(word);
        let lacking = self.tree.arcs_from(span) + gap.free.len() - span.len() as usize;
        let excused = exempt.map_or(0, |head| self.tree.dependents[head as usize].iter().filter(is_lacking).count());
        lacking
            == excused + gap.open.0.iter().filter(|&&(valency, word)| valency.governs() && Some(word) != exempt).count()
    }
}

impl Algebra for Arcs<'_> {
    type Gap = Gap;

    fn leaf(&self, head: Option<u32>) -> Gap {
        Gap {
            stretch: Stretch { headed: head.map_or(Headed::ByAny, Headed::By), ..Stretch::default() },
            ..Gap::default()
        }
    }

    fn may_stand_at(&self, op: Op, head: u32) -> bool {
        let (part, span) = (self.parts.get(op), Span { start: head, end: head + 1 });
        let pairs_here = |valency: Valency| part.valencies().any(|other| other == valency.dual());
        !self.is_eager || part.valencies().all(|valency| self.has_partner(valency, head, span) || pairs_here(valency))
    }

    fn join(&self, left: &Gap, right: &Gap) -> Option<(Gap, Factor)> {
        let mut gap =
            Gap { stretch: left.stretch.join(right.stretch)?, list: left.list.or(right.list), ..left.clone() };
        gap.free.extend_from_slice(&right.free);
        gap.listed.extend(&right.listed);
        for &(valency, word) in &right.open.0 {
            if let Some((_, governor, dependent)) = gap.open.push(valency, word) {
                self.draw(&mut gap, governor, dependent)?;
            }
        }
        self.can_pair(&gap).then(|| (gap, Factor::one()))
    }

    fn apply(&self, op: Op, gap: &Gap, budget: &mut Budget) -> Result<Products<Gap>, Spent> {
        budget.work(gap.open.0.len().pow(2))?;
        at_most_one(if op == Parts::FINISH { self.finish(gap) } else { self.read((op, self.parts.get(op)), gap) })
    }

    fn is_closed(&self, gap: &Gap) -> bool {
        let is_root = |head: u32| gap.free[..] == [head] && self.tree.head(head).is_none();
        gap.open.0.is_empty() && gap.stretch.head().is_some_and(is_root)
    }
}
