//! The lift multiset of an item, and how it changes.
//!
//! An item's number counts the ways to share out as many *distinct* future words as it has conditions of each kind.
//! So two multisets merge with a binomial factor, and a word that arrives takes its condition with no factor.

use std::collections::BTreeMap;

use num_bigint::BigUint;
use num_traits::One;

use super::conditions::Conditions;
use crate::engine::charged::{Emit, Ends, Op, Reads, Step};

/// What a step of a rule-FSM does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Action {
    /// Reads the head, or a dependent that is not lifted.
    Own,
    /// Reads a dependent of this category that is lifted to the head.
    Arrive(u32),
    Depart {
        governor: u32,
        dependent: u32,
    },
    Finish(u32),
}

impl Action {
    pub fn step(self, reads: Reads) -> Step {
        let (kind, first, second, ends) = match self {
            Self::Own => (0, 0, 0, Ends(0, 0)),
            Self::Arrive(category) => (1, category, 0, Ends(0, 1)),
            Self::Depart { governor, dependent } => (2, dependent, governor, Ends(1, 0)),
            Self::Finish(category) => (3, category, 0, Ends(0, 0)),
        };
        Step { reads, label: 0, op: Op { id: kind | u64::from(first) << 2 | u64::from(second) << 34, ends } }
    }

    /// The category of the word that it lifts.
    pub fn lifted(self) -> Option<u32> {
        match self {
            Self::Arrive(category) | Self::Depart { dependent: category, .. } => Some(category),
            Self::Own | Self::Finish(_) => None,
        }
    }

    pub fn of(op: u64) -> Self {
        match (op % 4, (op >> 2) as u32) {
            (0, _) => Self::Own,
            (1, category) => Self::Arrive(category),
            (2, dependent) => Self::Depart { governor: (op >> 34) as u32, dependent },
            (_, category) => Self::Finish(category),
        }
    }
}

/// In a charge, these mark a condition of the head's own, and the category that begins an arrival.
const DEPARTED: u32 = 1 << 30;
const ARRIVED: u32 = 1 << 31;

/// A sorted multiset of conditions.
type Pool = Vec<u32>;

/// A finished constituent has only `below`.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Charge {
    /// What comes out of the dependents that are not lifted.
    pub below: Pool,
    /// The head's own dependents that are lifted away.
    pub departed: Pool,
    /// The category of each dependent that is lifted to the head, and what comes out of it.
    pub arrived: Vec<(u32, Pool)>,
}

impl Charge {
    pub fn read(entries: &[u32]) -> Self {
        let mut charge = Self::default();
        for &entry in entries {
            match (entry & (ARRIVED | DEPARTED), charge.arrived.last_mut()) {
                (ARRIVED, _) => charge.arrived.push((entry - ARRIVED, Pool::new())),
                (DEPARTED, _) => charge.departed.push(entry - DEPARTED),
                (_, Some((_, pool))) => pool.push(entry),
                (_, None) => charge.below.push(entry),
            }
        }
        charge
    }

    fn entries(mut self) -> Vec<u32> {
        self.departed.sort_unstable();
        self.arrived.sort_unstable();
        let arrived =
            self.arrived.into_iter().flat_map(|(category, pool)| [category + ARRIVED].into_iter().chain(pool));
        self.below
            .into_iter()
            .chain(self.departed.into_iter().map(|condition| condition + DEPARTED))
            .chain(arrived)
            .collect()
    }

    /// Each entry as a category, with 1 for a condition and -1 for a word that has arrived.
    pub fn balance<'a>(
        entries: &'a [u32],
        conditions: &'a Conditions,
    ) -> impl Iterator<Item = (u32, i32)> + Clone + 'a {
        entries.iter().map(|&entry| {
            if entry >= ARRIVED { (entry - ARRIVED, -1) } else { (conditions.category(entry % DEPARTED), 1) }
        })
    }
}

/// Adds `other` to `pool`, and multiplies `ways` by the ways to tell their words apart.
fn merge(pool: &mut Pool, other: &[u32], ways: &mut BigUint) {
    for same in other.chunk_by(|a, b| a == b) {
        let at = pool.partition_point(|&condition| condition < same[0]);
        let present = pool[at..].iter().take_while(|&&condition| condition == same[0]).count();
        for added in (1..=same.len()).filter(|_| present > 0) {
            *ways *= present + added;
            *ways /= added;
        }
        pool.splice(at..at, same.iter().copied());
    }
}

/// Emits each charge that `action` makes of an item's and that of the dependent which it reads. `spend` pays for work.
pub(super) fn apply<E>(
    conditions: &mut Conditions,
    (left, action, right): (&[u32], Action, &[u32]),
    spend: impl FnMut(usize) -> Result<(), E>,
    emit: Emit,
) -> Result<(), E> {
    let (mut charge, mut ways) = (Charge::read(left), BigUint::one());
    let mut emit = |charge: Charge, ways: BigUint| emit(&charge.entries(), (!ways.is_one()).then_some(ways));
    match action {
        Action::Own => merge(&mut charge.below, right, &mut ways),
        Action::Arrive(category) => charge.arrived.push((category, right.to_vec())),
        Action::Depart { governor, dependent } => charge.departed.push(conditions.begin(governor, dependent)),
        Action::Finish(head) => {
            let mut finished = BTreeMap::<Pool, BigUint>::new();
            for (landed, mut ways) in land(conditions, charge, head, spend)? {
                if let Some(below) = pass(conditions, &landed, head, &mut ways) {
                    *finished.entry(below).or_default() += ways;
                }
            }
            finished.into_iter().for_each(|(below, ways)| emit(Charge { below, ..Charge::default() }, ways));
            return Ok(());
        }
    }
    emit(charge, ways);
    Ok(())
}

/// Gives each word that arrived a condition out of a sister. It then counts as part of that sister, which can take
/// nothing out of it in turn, and so the syntactic governors form no cycle.
fn land<E>(
    conditions: &mut Conditions,
    charge: Charge,
    head: u32,
    mut spend: impl FnMut(usize) -> Result<(), E>,
) -> Result<BTreeMap<Charge, BigUint>, E> {
    let (rounds, mut stage) = (charge.arrived.len(), BTreeMap::from([(charge, BigUint::one())]));
    for _ in 0..rounds {
        for (mut charge, ways) in std::mem::take(&mut stage) {
            let Some((category, own)) = charge.arrived.pop() else { continue };
            for sister in 0..=charge.arrived.len() {
                let pool = charge.arrived.get(sister).map_or(&charge.below, |arrival| &arrival.1);
                let is_choice =
                    |&at: &usize| pool.get(at + 1) != Some(&pool[at]) && conditions.lands(pool[at], category, head);
                for at in (0..pool.len()).filter(is_choice) {
                    spend(64 + 16 * charge.arrived.len())?;
                    let (mut next, mut ways) = (charge.clone(), ways.clone());
                    let pool = next.arrived.get_mut(sister).map_or(&mut next.below, |arrival| &mut arrival.1);
                    pool.remove(at);
                    merge(pool, &own, &mut ways);
                    next.arrived.sort_unstable();
                    *stage.entry(next).or_default() += ways;
                }
            }
        }
    }
    Ok(stage)
}

/// Moves the dot of each condition that is left over the head, and adds the head's own. `None` if one cannot move.
fn pass(conditions: &mut Conditions, charge: &Charge, head: u32, ways: &mut BigUint) -> Option<Pool> {
    let mut above = charge.departed.clone();
    for same in charge.below.chunk_by(|a, b| a == b) {
        merge(&mut above, &vec![conditions.pass(same[0], head)?; same.len()], ways);
    }
    Some(above)
}
