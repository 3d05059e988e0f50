//! Polarised valencies (Dekhtyar and Dikovsky), and all that `cdg` and `dsg` share.

mod brackets;
mod deficits;
mod gold;
pub(super) mod induce;
mod machine;
mod valency;

use std::collections::BTreeMap;

pub(super) use self::deficits::{Deficit, Deficits};
pub(super) use self::machine::{Arc, Frame, Local, Potentials, search};
pub(super) use self::valency::{Valency, normal_form, write_potential};
use crate::grammar::Bound;
use crate::intern::Names;
use crate::notation::{Diagnostic, Span};

/// The bounds of Theorem 8, from the potentials of a grammar with `l` categories or rules of at most `a` symbols.
pub(super) fn bound(l: usize, a: usize, potentials: impl Iterator<Item = Vec<Valency>>) -> Bound {
    let (mut pairs, mut deficit) = (std::collections::BTreeSet::new(), 0);
    for potential in potentials {
        pairs.extend(potential.iter().map(|valency| valency.pair()));
        deficit = normal_form(&potential).chunk_by(|a, b| a == b).map(<[_]>::len).fold(deficit, usize::max);
    }
    Bound {
        time: "l a² (Δn)^(2p) n³",
        space: "l a² (Δn)^(2p) n²",
        time_exponent: (3 + 2 * pairs.len()) as f64,
        space_exponent: (2 + 2 * pairs.len()) as f64,
        size_exponents: Some([1.0, 1.0]),
        constants: vec![("l", l), ("a", a), ("Δ", deficit), ("p", pairs.len())],
    }
}

/// A warning for each valency whose dual stands nowhere.
pub(super) fn unpaired(uses: impl DoubleEndedIterator<Item = (Valency, Span)>, names: &Names) -> Vec<Diagnostic> {
    let first: BTreeMap<Valency, Span> = uses.rev().collect();
    let lone = first.iter().filter(|(valency, _)| !first.contains_key(&valency.dual()));
    let warning = |(valency, &span): (&Valency, &Span)| {
        let message = format!(
            "`{}` can never be paired, since `{}` stands nowhere",
            valency.write(names),
            valency.dual().write(names)
        );
        let duals = first.keys().filter(|other| other.polarity == valency.dual().polarity);
        Diagnostic::new(span, message).suggesting(&names[valency.name], duals.map(|other| names[other.name].as_str()))
    };
    lone.map(warning).collect()
}
