//! Polarised valencies (Dekhtyar and Dikovsky), and all that `cdg` and `dsg` share.

mod analysis;
mod bound;
mod brackets;
mod deficits;
mod fast;
mod gaps;
mod gold;
pub(super) mod induce;
mod parts;
pub(super) mod repair;
mod valency;

use std::collections::BTreeMap;

pub(super) use self::bound::bound;
pub(super) use self::deficits::{Deficit, Deficits};
pub(super) use self::fast::Compiled;
pub(super) use self::parts::{ListedArc, Part, Parts, Role};
pub(super) use self::valency::{Valency, normal_form, write_potential};
use crate::intern::Names;
use crate::notation::{Diagnostic, Span};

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
