//! Random `dg` grammars, whose rules overlap and whose words have several categories.

use fastrand::Rng;

use super::{chance, first, pick, place, some};
use crate::brute::pattern::Pattern;
use crate::brute::projective::Dg;

pub fn grammar(rng: &mut Rng) -> Dg {
    let names = first(rng, &["V", "N", "A"]);
    let path = |rng: &mut Rng| {
        let mut parts = some(rng, &[0, 1, 2, 2, 3], |rng| place(rng, &mut |rng| Some(pick(rng, &names))));
        parts.insert(rng.usize(..=parts.len()), Pattern::One(None));
        Pattern::Sequence(parts)
    };
    let rules = some(rng, &[3, 5, 7], |rng| {
        let pattern =
            if chance(rng, 20) { Pattern::Either(Box::new(path(rng)), Box::new(path(rng))) } else { path(rng) };
        (pick(rng, &names), pattern)
    });
    let lexicon = some(rng, &[2, 3], |rng| some(rng, &[1, 1, 2], |rng| pick(rng, &names)));
    Dg { starts: first(rng, &names), lexicon, rules }
}
