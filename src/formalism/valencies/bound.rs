//! The bound of Dekhtyar and Dikovsky's Theorem 8.

use std::collections::BTreeSet;

use super::valency::Valency;
use crate::grammar::Bound;

/// The bounds for a grammar of `l` assignments or rules, with at most `a` arguments or symbols and these `potentials`.
///
/// The theorem states only the time. Its proof bounds the items of one cell, from which the space follows.
pub(in crate::formalism) fn bound(l: usize, a: usize, potentials: impl Iterator<Item = Vec<Valency>>) -> Bound {
    let (mut pairs, mut deficit) = (BTreeSet::new(), 1);
    for mut potential in potentials {
        potential.sort_unstable();
        pairs.extend(potential.iter().map(|valency| valency.pair()));
        deficit = potential.chunk_by(|a, b| a == b).map(<[_]>::len).fold(deficit, usize::max);
    }
    let (l, a, p) = (l.max(1), a.max(1), pairs.len());
    let factor = [(l, 1), (a, 2), (deficit, 2 * p)].map(|(base, power)| power as f64 * (base as f64).log10());
    Bound {
        time: "l a² (Δn)^(2p) n³",
        space: "l a² (Δn)^(2p) n²",
        time_exponent: (3 + 2 * p) as f64,
        space_exponent: (2 + 2 * p) as f64,
        log10_factors: [factor.iter().sum(); 2],
        is_derived: [true, false],
        size_exponents: Some([1.0, 1.0]),
        constants: vec![("l", l), ("a", a), ("Δ", deficit), ("p", p)],
    }
}
