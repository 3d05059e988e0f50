//! All the tallies within a bound, and what each op makes of them.

use std::collections::BTreeMap;

use num_traits::ToPrimitive;

use crate::engine::charged::machine::{Ends, Machine, Op};
use crate::engine::charged::meter::Meter;
use crate::engine::charged::projection::Scope;
use crate::engine::charged::tallies::{NEUTRAL, Tallies};

/// With more tallies than this, most lanes would hold zero.
const MAX_TALLIES: usize = 4096;
const MAX_WORK: u64 = 40_000_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    /// Takes an item and a finished constituent.
    Read,
    /// Takes an item alone.
    Change,
    /// Makes a finished constituent of an item.
    Finish,
}

/// `out` gains `ways` times the product of `left` and `right`. They are tallies, or else their lanes.
#[derive(Clone, Copy)]
pub(super) struct Term {
    pub left: u32,
    pub right: u32,
    pub out: u32,
    pub ways: u32,
}

/// Tallies are numbered so that like ones are neighbours, and [`NEUTRAL`] comes first.
pub(super) struct Joins {
    /// For each operation.
    pub terms: Vec<Vec<Term>>,
    /// For each tally, its long arcs if it leaves none open.
    pub whole: Vec<Option<u32>>,
}

/// The tallies of items, or of finished constituents.
#[derive(Default)]
struct Side {
    is_known: Vec<bool>,
    /// Those that have met all that came before them.
    done: BTreeMap<Ends, Vec<u32>>,
}

impl Joins {
    pub fn new(operations: &[(Kind, Op)], machine: &mut dyn Machine, bound: u32) -> Option<Self> {
        let (mut tallies, mut meter) = (Tallies::default(), Meter::new(MAX_WORK));
        tallies.reset(Scope { bound: Some(bound), partial: false }, 0);
        let mut sides = [(); 2].map(|()| Side { is_known: vec![false; MAX_TALLIES], ..Side::default() });
        sides[0].is_known[NEUTRAL as usize] = true;
        let (mut terms, mut pending) = (vec![Vec::new(); operations.len()], vec![(false, NEUTRAL)]);
        while let Some((is_finished, tally)) = pending.pop() {
            let ends = tallies.ends(tally);
            for (&(kind, op), terms) in operations.iter().zip(&mut terms) {
                let others = sides[usize::from(!is_finished)].done.iter();
                let others = others.filter(|(other, _)| (ends + op.ends + **other).arcs() <= bound);
                let partners: Vec<u32> = match kind {
                    Kind::Read => others.flat_map(|(_, others)| others).copied().collect(),
                    _ if is_finished => continue,
                    _ => vec![NEUTRAL],
                };
                for partner in partners {
                    let (left, right) = if is_finished { (partner, tally) } else { (tally, partner) };
                    for product in tallies.join(machine, (left, op, right), &mut meter).ok()? {
                        let product = tallies.products[product as usize];
                        let ways =
                            product.ways.checked_sub(1).map_or(Some(1), |at| tallies.ways[at as usize].to_u32())?;
                        terms.push(Term { left, right, out: product.tally, ways });
                        let known =
                            sides[usize::from(kind == Kind::Finish)].is_known.get_mut(product.tally as usize)?;
                        pending
                            .extend((!std::mem::replace(known, true)).then_some((kind == Kind::Finish, product.tally)));
                    }
                }
            }
            sides[usize::from(is_finished)].done.entry(ends).or_default().push(tally);
        }
        Some(Self::sorted(terms, &tallies))
    }

    fn sorted(mut terms: Vec<Vec<Term>>, tallies: &Tallies) -> Self {
        let mut order: Vec<u32> = (0..tallies.len() as u32).collect();
        order.sort_by_key(|&tally| (tallies.charge(tally).len(), tallies.ends(tally), tallies.charge(tally)));
        let mut places = vec![0; order.len()];
        (0..).zip(&order).for_each(|(place, &tally)| places[tally as usize] = place);
        for term in terms.iter_mut().flatten() {
            [term.left, term.right, term.out] = [term.left, term.right, term.out].map(|tally| places[tally as usize]);
        }
        let whole = |&tally: &u32| tallies.charge(tally).is_empty().then(|| tallies.ends(tally).arcs());
        Self { terms, whole: order.iter().map(whole).collect() }
    }
}
