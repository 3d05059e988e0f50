//! The gaps of a `gdg` for the vector kernels. A *condition* is a governor's demand for a lifted word. That word *arrives* at
//! the head that it is lifted to, and *lands* when it is paired with a condition.
//!
//! The gaps are those of [`Lifting`], which lands the words of a head when its rule is finished. Here a word lands, or does
//! not, in the join that first brings it together with a condition. So a word and a condition that are both still in a gap
//! belong to different long arcs. Only [`Algebra::joins`] lands words, so only the kernels may use this algebra.
//!
//! A condition that could be met at a head or pass over it is also decided early, when its dependent is read. So each kind has
//! just one gap that a word can land on.

use num_bigint::BigUint;

use super::gaps::{Action, Gap, Lifting, Pool, governor_of, merge, merge_changed, word_of};
use super::tables::Prospect;
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::{Algebra, End, Factor, Needs, Op, OpenEnd, Products, Split};
use crate::weight::Weight;

pub(super) struct Counting<'g>(pub Lifting<'g>);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Side {
    Left,
    Right,
}

/// A word that has arrived, or all the dependents that are not lifted, within a join.
#[derive(Clone)]
struct Sister {
    /// The kind of the word, and its side.
    arrival: Option<(u32, Side)>,
    /// What comes out of it, each with its side; sorted.
    pool: Vec<(Side, Prospect)>,
}

/// Calls `found` for each way in which the first `undecided` of the `sisters` can stay, or take a condition that came from
/// the other side. A word that takes one becomes part of that sister, so the syntactic governors form no cycle.
fn land(sisters: &[Sister], undecided: usize, count: &BigUint, found: &mut impl FnMut(&[Sister], &BigUint)) {
    let Some(last) = undecided.checked_sub(1) else { return found(sisters, count) };
    land(sisters, last, count, found);
    let Some((kind, side)) = sisters[last].arrival else { return };
    for (number, Sister { pool, .. }) in sisters.iter().enumerate().filter(|&(number, _)| number != last) {
        for (at, &(from, prospect)) in pool.iter().enumerate() {
            if from != side && prospect.kind == kind && prospect.lands.is_some() && pool.get(at + 1) != Some(&pool[at])
            {
                let (mut next, mut count) = (sisters.to_vec(), count.clone());
                next[number].pool.remove(at);
                merge(&mut next[number].pool, &sisters[last].pool, &mut count);
                next.remove(last);
                land(&next, last, &count, found);
            }
        }
    }
}

/// The ways to decide for each condition of a `pool` whether it is met at the head or passes over it, each with the
/// [factor](super::gaps) for the conditions that this makes equal.
fn decisions(pool: &Pool) -> Vec<(Pool, BigUint)> {
    let mut ways = vec![(Pool::new(), BigUint::from(1u8))];
    for same in pool.chunk_by(|a, b| a == b) {
        let Prospect { kind, lands, passes } = same[0];
        // Counts ignore weights, so those make no gaps of their own.
        let landing = Prospect { kind, lands: Some(Weight::ONE), passes: None };
        let passing = Prospect { kind, lands: None, passes: passes.map(|(state, _)| (state, Weight::ONE)) };
        let (fewest, most) =
            (if passes.is_some() { 0 } else { same.len() }, if lands.is_some() { same.len() } else { 0 });
        for earlier in std::mem::take(&mut ways) {
            for met in fewest..=most {
                let (mut pool, mut count) = earlier.clone();
                merge(&mut pool, &vec![landing; met], &mut count);
                merge(&mut pool, &vec![passing; same.len() - met], &mut count);
                ways.push((pool, count));
            }
        }
    }
    ways
}

fn prospects(gap: &Gap) -> impl Iterator<Item = &Prospect> {
    gap.below.iter().chain(gap.arrived.iter().flat_map(|(_, pool)| pool))
}

impl Algebra for Counting<'_> {
    type Gap = Gap;

    fn join(&self, left: &Gap, right: &Gap) -> Option<(Gap, Factor)> {
        self.0.join(left, right)
    }

    fn joins(&self, left: &Gap, right: &Gap) -> Products<Gap> {
        let (mut sisters, mut products) = (vec![Sister { arrival: None, pool: Vec::new() }], Products::new());
        for (gap, side) in [(left, Side::Left), (right, Side::Right)] {
            let sided = |pool: &Pool| Vec::from_iter(pool.iter().map(|&prospect| (side, prospect)));
            sisters[0].pool.extend(sided(&gap.below));
            sisters.extend(
                gap.arrived.iter().map(|(kind, pool)| Sister { arrival: Some((*kind, side)), pool: sided(pool) }),
            );
        }
        let mut above = [&left.above[..], &right.above].concat();
        above.sort_unstable();
        land(&sisters, sisters.len(), &1u8.into(), &mut |sisters, count| {
            let mut gap = Gap { above: above.clone(), ..Gap::default() };
            let mut factor = Factor { count: count.clone(), ..Factor::one() };
            for sister in sisters {
                let mut pool = Pool::new();
                merge_changed(&mut pool, &sister.pool, &mut factor.count, |(_, prospect)| Some(prospect));
                match sister.arrival {
                    Some((kind, _)) => gap.arrived.push((kind, pool)),
                    None => gap.below = pool,
                }
            }
            gap.arrived.sort_unstable();
            products.push((gap, factor));
        });
        products
    }

    fn commutes(&self) -> bool {
        true
    }

    fn space(&self, op: Op) -> u32 {
        self.0.space(op)
    }

    fn apply(&self, op: Op, gap: &Gap, budget: &mut Budget) -> Result<Products<Gap>, Spent> {
        if Action::of(op).0 == Action::Finish && !gap.arrived.is_empty() {
            return Ok(Products::new());
        }
        let mut products = Products::new();
        for (made, factor) in self.0.apply(op, gap, budget)? {
            // An operation leaves conditions in one pool at most.
            for (pool, count) in decisions(made.arrived.first().map_or(&made.below, |(_, pool)| pool)) {
                let mut gap = made.clone();
                match gap.arrived.first_mut() {
                    // It matters which sister a condition comes out of only if it is met here.
                    Some((_, own)) => (*own, gap.below) = pool.iter().partition(|own| own.lands.is_some()),
                    None => gap.below = pool,
                }
                products.push((gap, Factor { count: count * &factor.count, ..factor }));
            }
        }
        Ok(products)
    }

    fn needs(&self, gap: &Gap) -> Needs {
        let kinds = gap.above.iter().map(|condition| condition.kind).chain(prospects(gap).map(|own| own.kind));
        let mut needs =
            Needs { wants: kinds.map(word_of).collect(), unopened: gap.arrived.len() as u32, ..Needs::default() };
        needs.words = needs.wants.len() as u32;
        needs.wants.extend(gap.arrived.iter().map(|&(kind, _)| governor_of(kind)));
        needs.wants.sort_unstable();
        needs.offers.extend(prospects(gap).filter(|own| own.lands.is_some()).map(|own| governor_of(own.kind)));
        let open_end = |kind, opens| Some(OpenEnd { end: End { kind, opens }, is_ordered: false });
        needs.open_end = match (&gap.above[..], &gap.below[..], &gap.arrived[..]) {
            ([], [only], []) if only.lands.is_some() => open_end(only.kind, true),
            ([], [], [(kind, pool)]) if pool.is_empty() => open_end(*kind, false),
            _ => None,
        };
        needs
    }

    fn split(&self, gap: &Gap) -> Option<Split<Gap>> {
        let above = gap.above.iter().map(|&condition| Gap { above: vec![condition], ..Gap::default() });
        let below = prospects(gap).map(|&prospect| Gap { below: vec![prospect], ..Gap::default() });
        let arrived = gap.arrived.iter().map(|&(kind, _)| Gap { arrived: vec![(kind, Pool::new())], ..Gap::default() });
        let gaps = Vec::from_iter(above.chain(below).chain(arrived)).try_into().ok()?;
        Some(Split { gaps, is_nested: gap.arrived.iter().any(|(_, pool)| !pool.is_empty()) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// For each way to land two words that each have a condition of their own kind, the words that are left.
    fn words_left(sides: [Side; 2]) -> Vec<usize> {
        let prospect = Prospect { kind: 0, lands: Some(Weight::ONE), passes: None };
        let sisters = sides.map(|side| Sister { arrival: Some((0, side)), pool: vec![(side, prospect)] });
        let mut left = Vec::new();
        land(&sisters, sisters.len(), &1u8.into(), &mut |sisters, _| left.push(sisters.len()));
        left
    }

    #[test]
    fn two_conditions_of_one_kind_that_are_both_met_can_have_their_words_in_either_order() {
        let prospect = |state| Prospect { kind: 0, lands: Some(Weight::ONE), passes: Some((state, Weight::ONE)) };
        let met_and_count = |pool: Pool| {
            let met = |pool: &Pool| pool.iter().filter(|own| own.lands.is_some()).count();
            Vec::from_iter(decisions(&pool).iter().map(|(pool, count)| (met(pool), u8::try_from(count).unwrap())))
        };
        assert_eq!(met_and_count(vec![prospect(1), prospect(2)]), [(0, 1), (1, 1), (1, 1), (2, 2)]);
        // The value of two equal conditions has both orders already.
        assert_eq!(met_and_count(vec![prospect(1); 2]), [(0, 1), (1, 1), (2, 1)]);
    }

    #[test]
    fn either_word_can_land_under_the_other_but_not_both() {
        assert_eq!(words_left([Side::Left, Side::Right]), [2, 1, 1]);
    }

    #[test]
    fn words_on_one_side_have_had_their_chance_to_land() {
        assert_eq!(words_left([Side::Left, Side::Left]), [2]);
    }
}
