//! Small random grammars, over so few names that their rules overlap and their long arcs find their ends.

pub mod cast;
pub mod cdg;
pub mod dg;
pub mod dsg;
pub mod gdg;
pub mod rules;
pub mod tdg;

use fastrand::Rng;

use crate::brute::brackets::Valency;
use crate::brute::pattern::{Names, Pattern};

pub fn pick<T: Clone>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())].clone()
}

fn chance(rng: &mut Rng, percent: u32) -> bool {
    rng.u32(..100) < percent
}

/// A list whose length is one of `lengths`.
pub fn some<T>(rng: &mut Rng, lengths: &[usize], mut make: impl FnMut(&mut Rng) -> T) -> Vec<T> {
    (0..pick(rng, lengths)).map(|_| make(rng)).collect()
}

/// The first name or more.
fn first<T: Clone>(rng: &mut Rng, names: &[T]) -> Vec<T> {
    names[..rng.usize(1..=names.len())].to_vec()
}

/// One place of a pattern: a symbol, a small group or a name, perhaps repeated.
fn place<T>(rng: &mut Rng, symbol: &mut impl FnMut(&mut Rng) -> T) -> Pattern<T> {
    let first = Pattern::One(symbol(rng));
    let group = match rng.u32(..10) {
        0 => Pattern::Sequence(vec![first, Pattern::One(symbol(rng))]),
        1 | 2 => Pattern::Either(Box::new(first), Box::new(Pattern::One(symbol(rng)))),
        3 | 4 => named(rng, symbol),
        _ => first,
    };
    match pick(rng, &[None, None, Some('*'), Some('*'), Some('?'), Some('?'), Some('+')]) {
        Some(mark) => Pattern::Marked(Box::new(group), mark),
        None => group,
    }
}

/// Up to three names that recurse at one end, or not at all. They may use further names anywhere.
fn named<T>(rng: &mut Rng, symbol: &mut impl FnMut(&mut Rng) -> T) -> Pattern<T> {
    let count = rng.usize(1..=3);
    let mut alternative = |rng: &mut Rng| {
        let pattern = match rng.u32(..10) {
            0..3 => Pattern::Sequence(Vec::new()),
            3 | 4 => place(rng, symbol),
            _ => Pattern::One(symbol(rng)),
        };
        (pattern, chance(rng, 55).then(|| rng.usize(..count)))
    };
    let bodies = some(rng, &[count], |rng| some(rng, &[2, 2, 3], &mut alternative));
    Pattern::Named(Names { id: rng.u32(..), at_left: rng.bool(), bodies })
}

/// One to three kinds of bracket, each as its negative and its positive valency.
fn brackets(rng: &mut Rng) -> Vec<[Valency; 2]> {
    some(rng, &[1, 1, 2, 2, 3], |rng| {
        let name = pick(rng, &["d", "S"]);
        pick(rng, &[['↙', '↖'], ['↘', '↗']]).map(|arrow| Valency { arrow, name })
    })
}

fn potential(rng: &mut Rng, brackets: &[[Valency; 2]], lengths: &[usize]) -> Vec<Valency> {
    some(rng, lengths, |rng| pick(rng, brackets.as_flattened()))
}
