//! The gaps of a `gdg`: the multiset of lifting conditions that an item leaves open, and the lifted words that have
//! arrived at its head.
//!
//! An item's value counts the ways to share out as many *distinct* future words as it has conditions of each sort. So
//! two multisets merge with a binomial factor, and a word that arrives takes its condition with no factor.

use std::collections::BTreeMap;

use num_bigint::BigUint;
use num_traits::One;

use super::tables::{Condition, Prospect, Tables};
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::{Algebra, End, Ends, Factor, Needs, Op, Products, Token, Tracked, at_most_one};
use crate::weight::Weight;

/// What an [`Op`] does, at a head of some category. A number is a kind of dependent.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Action {
    /// Reads a dependent that is not lifted.
    Own,
    /// Reads a dependent that is lifted to the head.
    Arrive(u32),
    /// Takes a syntactic dependent that is lifted away.
    Depart(u32),
    Finish,
}

impl Action {
    pub fn op(self, head: u32) -> Op {
        let (action, kind) = match self {
            Self::Own => (0, 0),
            Self::Arrive(kind) => (1, kind),
            Self::Depart(kind) => (2, kind),
            Self::Finish => (3, 0),
        };
        Op(u64::from(head) << 33 | u64::from(kind) << 2 | action)
    }

    /// The action, and the category of its head.
    pub fn of(op: Op) -> (Self, u32) {
        let kind = (op.0 >> 2) as u32 & (u32::MAX >> 1);
        ([Self::Own, Self::Arrive(kind), Self::Depart(kind), Self::Finish][op.0 as usize % 4], (op.0 >> 33) as u32)
    }

    pub fn ends(self) -> Ends {
        match self {
            Self::Arrive(kind) | Self::Depart(kind) => {
                Ends::from_elem(End { kind, opens: self == Self::Depart(kind) }, 1)
            }
            Self::Own | Self::Finish => Ends::new(),
        }
    }
}

/// What a condition wants: a word of its kind.
pub(super) fn word_of(kind: u32) -> Token {
    Token(2 * kind)
}

/// What a word that has arrived wants: a syntactic governor for its kind.
pub(super) fn governor_of(kind: u32) -> Token {
    Token(2 * kind + 1)
}

/// A sorted multiset.
pub(super) type Pool = Vec<Prospect>;

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Gap {
    /// The conditions of the head's own dependents that are lifted away, sorted. A finished constituent has all its
    /// conditions here, and nothing else.
    pub above: Vec<Condition>,
    /// What comes out of the dependents that are not lifted.
    pub below: Pool,
    /// The kind of each dependent that is lifted to the head, and what comes out of it; sorted.
    pub arrived: Vec<(u32, Pool)>,
}

/// Adds `other` to `pool`, and multiplies `count` by the ways to tell their words apart.
pub(super) fn merge<T: Copy + Ord>(pool: &mut Vec<T>, other: &[T], count: &mut BigUint) {
    for same in other.chunk_by(|a, b| a == b) {
        let at = pool.partition_point(|&member| member < same[0]);
        let present = pool[at..].iter().take_while(|&&member| member == same[0]).count();
        for added in (1..=same.len()).filter(|_| present > 0) {
            *count *= present + added;
            *count /= added;
        }
        pool.splice(at..at, same.iter().copied());
    }
}

/// Adds what `change` makes of each of `others` to `pool`, unless it fails for one.
pub(super) fn merge_changed<T: Copy + Eq, U: Copy + Ord>(
    pool: &mut Vec<U>,
    others: &[T],
    count: &mut BigUint,
    change: impl Fn(T) -> Option<U>,
) -> Option<()> {
    others
        .chunk_by(|a, b| a == b)
        .try_for_each(|same| change(same[0]).map(|new| merge(pool, &vec![new; same.len()], count)))
}

pub(super) struct Lifting<'g> {
    pub tables: &'g Tables,
    pub tracked: Tracked,
}

impl Lifting<'_> {
    fn dependent(&self, child: &Gap, head: u32, arrival: Option<u32>) -> Option<(Gap, Factor)> {
        let (mut pool, mut factor) = (Pool::new(), Factor::one());
        merge_changed(&mut pool, &child.above, &mut factor.count, |condition| self.tables.prospect(condition, head))?;
        let gap = match arrival.filter(|&kind| self.tracked.has(kind)) {
            Some(kind) => Gap { arrived: vec![(kind, pool)], ..Gap::default() },
            None => Gap { below: pool, ..Gap::default() },
        };
        Some((gap, factor))
    }
}

/// The ways to give a word that arrived, and is no longer in `gap`, a condition out of a sister. It then counts as part
/// of that sister, which can take nothing out of it in turn, and so the syntactic governors form no cycle.
fn landings(gap: &Gap, (kind, own): &(u32, Pool)) -> Vec<(Gap, Factor)> {
    let mut found = Vec::new();
    for sister in 0..=gap.arrived.len() {
        let pool = gap.arrived.get(sister).map_or(&gap.below, |arrival| &arrival.1);
        for at in (0..pool.len()).filter(|&at| pool[at].kind == *kind && pool.get(at + 1) != Some(&pool[at])) {
            let Some(weight) = pool[at].lands else { continue };
            let (mut next, mut count) = (gap.clone(), BigUint::one());
            let pool = next.arrived.get_mut(sister).map_or(&mut next.below, |arrival| &mut arrival.1);
            pool.remove(at);
            merge(pool, own, &mut count);
            next.arrived.sort_unstable();
            found.push((next, Factor { count, weight }));
        }
    }
    found
}

/// Gives each word that arrived its condition.
fn land(gap: &Gap, budget: &mut Budget) -> Result<BTreeMap<(Gap, Weight), BigUint>, Spent> {
    let mut stage = BTreeMap::from([((gap.clone(), Weight::ONE), BigUint::one())]);
    for _ in 0..gap.arrived.len() {
        for ((mut gap, weight), count) in std::mem::take(&mut stage) {
            let Some(arrival) = gap.arrived.pop() else { continue };
            for (next, factor) in landings(&gap, &arrival) {
                budget.work(64 + 16 * gap.arrived.len())?;
                *stage.entry((next, weight * factor.weight)).or_default() += &count * factor.count;
            }
        }
    }
    Ok(stage)
}

/// Lands the words that arrived, and moves the conditions that are left over the head.
fn finish(gap: &Gap, budget: &mut Budget) -> Result<Products<Gap>, Spent> {
    let mut finished = BTreeMap::<(Vec<Condition>, Weight), BigUint>::new();
    for ((Gap { mut above, below, .. }, weight), mut count) in land(gap, budget)? {
        if merge_changed(&mut above, &below, &mut count, Prospect::above).is_some() {
            let weight = below.iter().filter_map(|prospect| prospect.passes).fold(weight, |all, passes| all * passes.1);
            *finished.entry((above, weight)).or_default() += count;
        }
    }
    Ok(finished
        .into_iter()
        .map(|((above, weight), count)| (Gap { above, ..Gap::default() }, Factor { count, weight }))
        .collect())
}

impl Algebra for Lifting<'_> {
    type Gap = Gap;

    fn join(&self, left: &Gap, right: &Gap) -> Option<(Gap, Factor)> {
        let (mut gap, mut factor) = (left.clone(), Factor::one());
        merge(&mut gap.below, &right.below, &mut factor.count);
        // The dependents that leave one head are taken in the order of their kinds, so they need no factor.
        gap.above.extend(&right.above);
        gap.above.sort_unstable();
        gap.arrived.extend(right.arrived.iter().cloned());
        gap.arrived.sort_unstable();
        Some((gap, factor))
    }

    /// The gaps within a rule belong to the category of its head.
    fn space(&self, op: Op) -> u32 {
        match Action::of(op) {
            (Action::Finish, _) => 0,
            (_, head) => 1 + head,
        }
    }

    fn apply(&self, op: Op, gap: &Gap, budget: &mut Budget) -> Result<Products<Gap>, Spent> {
        match Action::of(op) {
            (Action::Own, head) => Ok(self.dependent(gap, head, None).into_iter().collect()),
            (Action::Arrive(kind), head) => Ok(self.dependent(gap, head, Some(kind)).into_iter().collect()),
            (Action::Depart(kind), head) => {
                let above = self.tracked.has(kind).then(|| self.tables.departure(head, kind)).into_iter().collect();
                at_most_one(Some(Gap { above, ..Gap::default() }))
            }
            (Action::Finish, _) => finish(gap, budget),
        }
    }

    fn needs(&self, gap: &Gap) -> Needs {
        // For each kind: how many more conditions could land here than words have arrived, and how many cannot land.
        let mut kinds = BTreeMap::<u32, (i32, usize)>::new();
        gap.above.iter().for_each(|condition| kinds.entry(condition.kind).or_default().1 += 1);
        gap.arrived.iter().for_each(|arrival| kinds.entry(arrival.0).or_default().0 -= 1);
        for prospect in gap.below.iter().chain(gap.arrived.iter().flat_map(|arrival| &arrival.1)) {
            let (spare, passing) = kinds.entry(prospect.kind).or_default();
            if prospect.lands.is_some() { *spare += 1 } else { *passing += 1 }
        }
        let mut needs = Needs::default();
        for (kind, (spare, passing)) in kinds {
            let (words, governors) = (passing + spare.max(0) as usize, (-spare).max(0) as usize);
            needs.wants.extend(
                std::iter::repeat_n(word_of(kind), words).chain(std::iter::repeat_n(governor_of(kind), governors)),
            );
            needs.offers.extend((spare > 0).then(|| governor_of(kind)));
            needs.words += words as u32;
            needs.unopened += governors as u32;
        }
        needs
    }

    fn entries(&self, gap: &Gap) -> Vec<u32> {
        gap.above.iter().map(|&condition| self.tables.entry(condition)).collect()
    }
}
