//! Random casting systems, whose lines add up.

use fastrand::Rng;

use super::{first, pick, some};
use crate::brute::projective::Cast;

pub fn grammar(rng: &mut Rng) -> Cast {
    let roles = first(rng, &["V", "N"]);
    let others = [&roles[..], &["_"]].concat();
    let line =
        |rng: &mut Rng| (pick(rng, &roles), [(); 2].map(|()| some(rng, &[0, 1, 2, 3], |rng| pick(rng, &others))));
    let lines = some(rng, &[2, 3], |rng| some(rng, &[1, 2, 3], line));
    Cast { starts: first(rng, &roles), lines }
}
