//! The best weight and the total weight of each item, found as the walk visits it.

use rustc_hash::FxHashMap;

use super::cycles::{self, Term, Total, Unbounded};
use super::items::Kind;
use super::walk::Component;
use crate::engine::budget::{Budget, Spent};
use crate::engine::semiring::{Semiring, Viterbi};
use crate::weight::Weight;

#[derive(Default)]
pub(super) struct Weights {
    pub best: Vec<Weight>,
    /// For each item on a cycle, the number of a best edge that does not lead round it for ever.
    pub preferred: FxHashMap<u32, usize>,
    /// Whether a cycle weighs more than 1, so that some item has no best derivation.
    pub is_unbounded: bool,
    pub totals: Vec<Total>,
}

impl Weights {
    pub fn clear(&mut self) {
        self.preferred.clear();
        self.is_unbounded = false;
    }

    /// `rules` has the weight of each rule.
    #[inline]
    pub fn find_best(&mut self, component: &Component, rules: &[Weight], budget: &mut Budget) -> Result<(), Spent> {
        let Some(terms) = evaluate(Viterbi, component, rules, &mut self.best) else { return Ok(()) };
        let mut first = 0;
        for (member, (weight, term)) in
            component.members.iter().zip(cycles::best(component.members.len(), &terms, budget)?)
        {
            self.best[member.item as usize] = weight;
            self.is_unbounded |= weight == Weight::INFINITE;
            self.preferred.insert(member.item, term - first);
            first += component.walk.edges(member).len();
        }
        Ok(())
    }

    #[inline]
    pub fn find_totals(&mut self, component: &Component, rules: &[Total], budget: &mut Budget) -> Result<(), Spent> {
        let Some(terms) = evaluate(Unbounded, component, rules, &mut self.totals) else { return Ok(()) };
        let totals = cycles::totals(component.members.len(), &terms, budget)?;
        component.members.iter().zip(totals).for_each(|(member, total)| self.totals[member.item as usize] = total);
        Ok(())
    }
}

/// Sets the value of an item on no cycle. For a cyclic component it gives the equations instead, a term for each edge.
#[inline(always)]
fn evaluate<S: Semiring>(
    semiring: S,
    component: &Component,
    rules: &[S::Value],
    values: &mut Vec<S::Value>,
) -> Option<Vec<Term<S::Value>>> {
    let Component { walk, members, is_cyclic } = *component;
    if values.len() < walk.items.all.len() {
        values.resize(2 * walk.items.all.len(), S::ZERO);
    }
    if !is_cyclic {
        let (edges, lasts) =
            (walk.edges(&members[0]), if members[0].kind == Kind::Symbol { rules } else { &values[..] });
        let mut sum = if edges.is_empty() { S::ONE } else { S::ZERO };
        for edge in edges {
            sum = semiring.add_product(sum, values[edge.prefix as usize], lasts[edge.last as usize]);
        }
        values[members[0].item as usize] = sum;
        return None;
    }
    let mut terms = Vec::new();
    for (of, member) in members.iter().enumerate() {
        terms.extend(walk.edges(member).iter().map(|edge| {
            let factor = if member.kind == Kind::Symbol { rules[edge.last as usize] } else { S::ONE };
            let mut term = Term { of, factor, unknowns: Default::default() };
            for part in edge.parts(member.kind) {
                match component.place(part) {
                    Some(unknown) => term.unknowns.push(unknown),
                    None => term.factor = semiring.mul(term.factor, values[part as usize]),
                }
            }
            term
        }));
    }
    Some(terms)
}
