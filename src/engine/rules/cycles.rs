//! The best weight and the total weight of items that are built from one another.
//!
//! Empty and unary rules give a forest cycles, so one pass from the parts to the whole no longer does. Each strongly
//! connected component is a system of equations instead: an unknown for each item, equal to a sum of terms.

use smallvec::SmallVec;

use crate::engine::budget::{Budget, Spent};
use crate::engine::semiring::{Expectation, Moments, Semiring};
use crate::weight::Weight;

/// A cycle whose weight is this close to 1 counts as weighing 1, since weights are rounded.
const TOLERANCE: f64 = 1e-9;

/// A factor, times at most two of the unknowns.
pub(crate) struct Term<V> {
    /// The unknown whose sum it belongs to.
    pub of: usize,
    pub factor: V,
    pub unknowns: SmallVec<[usize; 2]>,
}

/// The best weight of each unknown, and the number of a term that gives it, by the method of Bellman and Ford.
///
/// Following these terms comes to an end, unless a cycle weighs more than 1. The weight is then infinite.
pub(super) fn best(size: usize, terms: &[Term<Weight>], budget: &mut Budget) -> Result<Vec<(Weight, usize)>, Spent> {
    let mut found: Vec<Option<(Weight, usize)>> = vec![None; size];
    let (mut open, slack): (Vec<usize>, _) = ((0..terms.len()).collect(), Weight::from_ln(TOLERANCE));
    for round in 0.. {
        budget.work(open.len())?;
        let mut has_changed = false;
        open.retain(|&number| {
            let Term { of, factor, ref unknowns } = terms[number];
            let least = |known: Weight| if round == 0 && unknowns.is_empty() { known } else { known * slack };
            if let Some(weight) = unknowns.iter().try_fold(factor, |all, &unknown| Some(all * found[unknown]?.0))
                && found[of].is_none_or(|known| weight > least(known.0))
            {
                // Without a heavy cycle, a best derivation has no item twice on a path, and so has been found by now.
                found[of] = Some((if round > size { Weight::INFINITE } else { weight }, number));
                has_changed = true;
            }
            !unknowns.is_empty()
        });
        if !has_changed {
            break;
        }
    }
    Ok(found.into_iter().map(|found| found.expect("every item has a derivation")).collect())
}

/// [`Expectation`], with `None` for a total that diverges.
#[derive(Clone, Copy)]
pub(crate) struct Unbounded;

pub(crate) type Total = Option<Moments>;

/// The natural logarithm of a total.
fn ln(total: Total) -> f64 {
    total.map_or(f64::INFINITY, Moments::ln)
}

fn is_zero(total: Total) -> bool {
    total.is_some_and(Moments::is_zero)
}

impl Semiring for Unbounded {
    type Value = Total;
    const ZERO: Total = Some(Expectation::ZERO);
    const ONE: Total = Some(Expectation::ONE);

    #[inline(always)]
    fn add(self, left: Total, right: Total) -> Total {
        Some(Expectation.add(left?, right?))
    }

    #[inline(always)]
    fn mul(self, left: Total, right: Total) -> Total {
        match (left, right) {
            (Some(left), Some(right)) => Some(Expectation.mul(left, right)),
            _ if is_zero(left) || is_zero(right) => Self::ZERO,
            _ => None,
        }
    }
}

/// The total of each unknown: the least solution, by Newton's method on a semiring (Esparza, Kiefer and Luttenberger
/// 2010). It needs no subtraction, and a linear system takes one step.
pub(super) fn totals(size: usize, terms: &[Term<Total>], budget: &mut Budget) -> Result<Vec<Total>, Spent> {
    let (mut values, mut lacking) = (vec![Unbounded::ZERO; size], vec![Unbounded::ZERO; size]);
    for term in terms.iter().filter(|term| term.unknowns.is_empty()) {
        lacking[term.of] = Unbounded.add(lacking[term.of], term.factor);
    }
    let mut last_change = f64::INFINITY;
    loop {
        budget.work(terms.len() + size * size)?;
        // The matrix lasts for this step only.
        budget.hold::<Total>(size * size)?;
        let mut slopes = vec![Unbounded::ZERO; size * size];
        for term in terms {
            for (at, &unknown) in term.unknowns.iter().enumerate() {
                let other = term.unknowns.get(1 - at).map_or(Unbounded::ONE, |&other| values[other]);
                let slope = &mut slopes[term.of * size + unknown];
                *slope = Unbounded.add_product(*slope, term.factor, other);
            }
        }
        let step = solve(slopes, std::mem::replace(&mut lacking, vec![Unbounded::ZERO; size]), budget)?;
        budget.bytes -= (size * size * size_of::<Total>()) as u64;
        values.iter_mut().zip(&step).for_each(|(value, &step)| *value = Unbounded.add(*value, step));
        for term in terms {
            if let [first, second] = term.unknowns[..] {
                lacking[term.of] =
                    Unbounded.add_product(lacking[term.of], term.factor, Unbounded.mul(step[first], step[second]));
            }
        }
        // The greatest of some amounts, as a share of its unknown. `max` passes over the NaN of 0/0 and of inf/inf.
        let share = |amounts: &[Total]| {
            amounts.iter().zip(&values).map(|(&amount, &value)| (ln(amount) - ln(value)).exp()).fold(0.0, f64::max)
        };
        let change = share(&step);
        if share(&lacking) < 1e-24 {
            return Ok(values);
        }
        // On the verge of divergence each step is half the last, so the rest add up to one more. Derivations then have
        // no finite mean size, and their entropy is infinite.
        if change < 1e-6 && (0.45..0.55).contains(&(change / last_change)) {
            let limit = |(&value, &step)| Unbounded.add(value, step).map(Moments::with_infinite_entropy);
            return Ok(values.iter().zip(&step).map(limit).collect());
        }
        last_change = change;
    }
}

/// The same for a caller that keeps natural logarithms.
pub(crate) fn ln_totals(size: usize, terms: Vec<Term<f64>>, budget: &mut Budget) -> Result<Vec<f64>, Spent> {
    let term = |Term { of, factor, unknowns }: Term<f64>| Term {
        of,
        factor: (factor < f64::INFINITY).then(|| Moments::from_ln(factor)),
        unknowns,
    };
    Ok(totals(size, &terms.into_iter().map(term).collect::<Vec<_>>(), budget)?.into_iter().map(ln).collect())
}

/// The least `x` with `x = matrix · x + constants`, by Gaussian elimination.
fn solve(mut matrix: Vec<Total>, mut constants: Vec<Total>, budget: &mut Budget) -> Result<Vec<Total>, Spent> {
    let (size, mut entries) = (constants.len(), Vec::new());
    for pivot in 0..size {
        let loops = std::mem::replace(&mut matrix[pivot * size + pivot], Unbounded::ZERO);
        let star = loops.filter(|loops| loops.ln() < -TOLERANCE).map(Moments::star);
        constants[pivot] = Unbounded.mul(star, constants[pivot]);
        entries.clear();
        for (column, entry) in matrix[pivot * size..][..size].iter_mut().enumerate().skip(pivot) {
            if !is_zero(*entry) {
                *entry = Unbounded.mul(star, *entry);
                entries.push((column, *entry));
            }
        }
        for row in 0..size {
            let factor = matrix[row * size + pivot];
            if !is_zero(factor) {
                budget.work(4 * (1 + entries.len()))?;
                constants[row] = Unbounded.add_product(constants[row], factor, constants[pivot]);
                for &(column, entry) in &entries {
                    matrix[row * size + column] = Unbounded.add_product(matrix[row * size + column], factor, entry);
                }
            }
        }
    }
    Ok(constants)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The total and the entropy of `x = a x² + b x + c`.
    fn quadratic(factors: [f64; 3]) -> (f64, Option<f64>) {
        let term = |(at, factor)| Term {
            of: 0,
            factor: Some(Moments::from_ln(f64::ln(factor))),
            unknowns: vec![0; 2 - at].into(),
        };
        let terms: Vec<_> = factors.into_iter().enumerate().map(term).collect();
        let total = totals(1, &terms, &mut Budget::new(1 << 20)).unwrap()[0];
        (ln(total).exp(), total.and_then(Moments::entropy))
    }

    #[test]
    fn totals_are_the_least_roots() {
        let (geometric, entropy) = quadratic([0.0, 0.5, 0.5]);
        assert!((geometric - 1.0).abs() < 1e-15 && (entropy.unwrap() - 2.0).abs() < 1e-14);
        assert!((quadratic([0.75, 0.0, 0.25]).0 - 1.0 / 3.0).abs() < 1e-15);
        for critical in [[0.5, 0.0, 0.5], [0.1, 0.8, 0.1], [1.0 / 3.0; 3]] {
            let (total, entropy) = quadratic(critical);
            assert!((total - 1.0).abs() < 1e-8 && entropy == Some(f64::INFINITY), "{total} {entropy:?}");
        }
        for divergent in [[0.0, 1.0, 0.5], [0.5, 0.0, 0.500001]] {
            assert_eq!(quadratic(divergent), (f64::INFINITY, None));
        }
        assert_eq!(quadratic([1.0, 1.0, 0.0]), (0.0, None));
    }
}
