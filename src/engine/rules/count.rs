//! The exact number of trees. A cycle among the items that a whole parse uses makes it infinite.

use super::items::TOP;
use super::walk::Walk;
use crate::engine::budget::{Budget, Spent};
use crate::engine::exact::{self, Sum};
use crate::engine::semiring::Semiring;
use crate::grammar::Count;

pub(super) fn count(walk: &Walk, budget: &mut Budget) -> Result<Count, Spent> {
    if walk.has_cycle {
        return Ok(Count::INFINITE);
    }
    if walk.order.is_empty() {
        // The walk had no room to keep its edges.
        return Err(Spent::Memory);
    }
    // An empty item may be used many times in one parse, so neither bound follows from the forest's size.
    let (mut roundings, mut bits) = (vec![0u64; walk.items.all.len()], vec![0f64; walk.items.all.len()]);
    for member in &walk.order {
        let (edges, mut most) = (walk.edges(member), (0, 0f64));
        for [left, right] in edges.iter().map(|edge| edge.parts(member.kind).map(|part| part as usize)) {
            most = (roundings[left].saturating_add(roundings[right]).max(most.0), most.1.max(bits[left] + bits[right]));
        }
        roundings[member.item as usize] = most.0.saturating_add(1 + edges.len() as u64).min(1 << 60);
        bits[member.item as usize] = most.1 + f64::from(edges.len().max(1).next_power_of_two().ilog2());
    }
    let (most_roundings, most_bits) = (roundings[TOP as usize], (bits[TOP as usize] as u64).saturating_add(1));
    exact::count(&mut TreeCount { walk, values: roundings, budget }, most_roundings, || most_bits)
}

struct TreeCount<'a> {
    walk: &'a Walk,
    /// For each item. A pass writes a value before it reads it.
    values: Vec<u64>,
    budget: &'a mut Budget,
}

impl Sum for TreeCount<'_> {
    fn afford(&self, passes: usize) -> Result<(), Spent> {
        // Putting the residues together takes quadratic time.
        let each = (2 * self.walk.edges.len() as u64).saturating_add(passes as u64 * 4);
        self.budget.afford(each.saturating_mul(passes as u64))
    }

    fn total<S: Semiring<Value = u64>>(&mut self, semiring: S) -> Result<u64, Spent> {
        let (walk, values) = (self.walk, &mut self.values);
        self.budget.steps += 2 * walk.edges.len() as u64;
        pulp::Arch::new().dispatch(
            #[inline(always)]
            || {
                for member in &walk.order {
                    let edges = walk.edges(member);
                    let mut sum = if edges.is_empty() { S::ONE } else { S::ZERO };
                    for edge in edges {
                        let [left, right] = edge.parts(member.kind);
                        sum = semiring.add_product(sum, values[left as usize], values[right as usize]);
                    }
                    values[member.item as usize] = sum;
                }
            },
        );
        Ok(values[TOP as usize])
    }
}
