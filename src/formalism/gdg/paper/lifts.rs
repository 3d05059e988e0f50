//! The lift multiset of an entry, and the four steps of section 5 that link it up at a final state.

use std::collections::BTreeSet;

use super::conditions::{Conditions, DottedId};
use super::machines::{Governor, difference, union};
use crate::engine::budget::{Budget, Spent};
use crate::formalism::gdg::rules::Rules;

/// A sorted multiset.
pub(super) type Multiset = Vec<DottedId>;

/// What an entry knows of lifting.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Lifts {
    /// The paper's LM.
    pub conditions: Multiset,
    /// For each linear dependent so far that an l-rule introduces, the condition that it must be linked to.
    pub lifted_here: Multiset,
    /// Which kinds of condition come out of which dependents: out of the governor's own (`None`), or out of one that
    /// is lifted here. Sorted. The paper has no such record, and so lets two sisters be lifted out of each other.
    sources: Vec<(Option<DottedId>, DottedId)>,
}

/// The rules that bear on a governor of one category.
pub(super) struct Linker<'a> {
    pub rules: &'a Rules,
    pub conditions: &'a Conditions,
    pub governor: &'a Governor,
    pub category: u32,
    /// No multiset can be larger than the number of words that have a governor.
    pub most: usize,
}

impl Lifts {
    /// Those of a finished subtree.
    pub fn of(conditions: Multiset) -> Self {
        Self { conditions, ..Self::default() }
    }

    /// The kinds of condition that lead back to a dependent of the governor's own, and so lie on no cycle.
    fn rooted(&self) -> BTreeSet<DottedId> {
        let mut rooted = BTreeSet::new();
        loop {
            let known = rooted.len();
            for &(source, dot) in &self.sources {
                if source.is_none_or(|source| rooted.contains(&source)) {
                    rooted.insert(dot);
                }
            }
            if rooted.len() == known {
                return rooted;
            }
        }
    }
}

impl Linker<'_> {
    /// `LM ∪ LM'`, for a dependent that brings `brought`. It is lifted here under the condition `lifted`, if any.
    pub fn join(&self, lifts: &Lifts, lifted: Option<DottedId>, brought: &[DottedId]) -> Option<Lifts> {
        if lifts.conditions.len() + brought.len() > self.most {
            return None;
        }
        let linkable = brought.iter().filter(|&&dot| self.conditions.ends_at(self.rules, dot, self.category));
        let mut joined = Lifts {
            conditions: union(&lifts.conditions, brought),
            lifted_here: union(&lifts.lifted_here, lifted.as_slice()),
            sources: lifts.sources.iter().copied().chain(linkable.map(|&dot| (lifted, dot))).collect(),
        };
        // Once a kind is rooted, its other sources no longer matter.
        let rooted = joined.rooted();
        joined.sources.retain(|&(source, dot)| source != Some(dot) && !rooted.contains(&dot));
        joined.sources.extend(rooted.into_iter().map(|dot| (None, dot)));
        joined.sources.sort_unstable();
        joined.sources.dedup();
        Some(joined)
    }

    /// The multisets of the finished subtree, whose governor has read these `arguments` as its own.
    pub fn finish(&self, lifts: &Lifts, arguments: &[u32], budget: &mut Budget) -> Result<BTreeSet<Multiset>, Spent> {
        // Step 2: each dependent that an l-rule introduces takes a condition out of LM. If every kind that is taken is
        // rooted, they can be taken in such an order that the syntactic governors form no cycle.
        let is_rooted = |dot: &DottedId| lifts.sources.binary_search(&(None, *dot)).is_ok();
        let passing = difference(&lifts.conditions, &lifts.lifted_here);
        let Some(passing) = passing.filter(|_| lifts.lifted_here.iter().all(is_rooted)) else {
            return Ok(BTreeSet::new());
        };
        // Steps 1 and 3: the dot of every other condition moves over the governor, or there is no entry.
        let mut moved = BTreeSet::from([Vec::new()]);
        for dot in passing {
            moved = self.with_one_of(&moved, &self.conditions.moved(self.rules, dot, self.category), budget)?;
        }
        // Step 4: the arguments of an s-rule that were not read are lifted away, and so may any number of modifiers be.
        let departures = |slot: &u32| self.conditions.departures(self.rules, self.category, *slot);
        let mut finished = BTreeSet::new();
        for missing in self.governor.missing(arguments).filter(|_| !moved.is_empty()) {
            let lift = |so_far: BTreeSet<_>, slot| self.with_one_of(&so_far, &departures(slot).collect(), budget);
            finished.extend(missing.iter().try_fold(moved.clone(), lift)?);
        }
        let (modifiers, mut fresh) = (self.governor.modifiers.iter().flat_map(departures).collect(), finished.clone());
        while !fresh.is_empty() {
            fresh = self.with_one_of(&fresh, &modifiers, budget)?;
            fresh.retain(|multiset| finished.insert(multiset.clone()));
        }
        Ok(finished)
    }

    /// Each of `multisets` with each of `dots` added.
    fn with_one_of(
        &self,
        multisets: &BTreeSet<Multiset>,
        dots: &BTreeSet<DottedId>,
        budget: &mut Budget,
    ) -> Result<BTreeSet<Multiset>, Spent> {
        let mut larger = BTreeSet::new();
        for multiset in multisets.iter().filter(|multiset| multiset.len() < self.most) {
            budget.work(dots.len())?;
            let known = larger.len();
            larger.extend(dots.iter().map(|&dot| union(multiset, &[dot])));
            budget.hold::<DottedId>((larger.len() - known) * (16 + multiset.len()))?;
        }
        Ok(larger)
    }
}
