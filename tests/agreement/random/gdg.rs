//! Random `gdg` grammars, with features and overlapping rules of every kind.

use fastrand::Rng;

use super::{chance, first, pick, place, some};
use crate::brute::gdg::{Category, Gdg, Lift};
use crate::brute::pattern::Pattern;

pub fn grammar(rng: &mut Rng) -> Gdg {
    let names = first(rng, &["V", "N"]);
    let features = &[("f", ["+", "-"]), ("g", ["x", "y"])][..rng.usize(..3)];
    let category = |rng: &mut Rng, name, percent| {
        let mut category = Category { name, features: Vec::new() };
        for &(feature, values) in features {
            if chance(rng, percent) {
                let values = if chance(rng, 15) { values.to_vec() } else { vec![pick(rng, &values)] };
                category.features.push((feature, values));
            }
        }
        category
    };
    let mut test = |rng: &mut Rng| {
        let name = pick(rng, &names);
        category(rng, name, 15)
    };
    let entries = |word: usize| some(rng, &[1, 1, 1, 2], |rng| category(rng, names[word % names.len()], 80));
    let mut lexicon: Vec<Vec<Category>> = (0..3).map(entries).collect();
    if rng.bool() {
        let third = lexicon.remove(2);
        lexicon[1].extend(third.into_iter().filter(|_| rng.bool()));
    }
    let orders = some(rng, &[2, 3, 4], |rng| {
        let mut parts = some(rng, &[1, 2, 2, 3], |rng| place(rng, &mut |rng| Some(test(rng))));
        parts.insert(rng.usize(..=parts.len()), Pattern::One(None));
        (test(rng), Pattern::Sequence(parts))
    });
    let lifts = some(rng, &[1, 2, 3, 4], |rng| {
        let via = chance(rng, 70).then(|| Pattern::Sequence(some(rng, &[1, 1, 1, 2], |rng| place(rng, &mut test))));
        Lift { word: test(rng), from: test(rng), via, to: test(rng) }
    });
    Gdg {
        starts: some(rng, &[1, 2], test),
        lexicon,
        subcats: some(rng, &[0, 2, 3, 4, 5], |rng| (test(rng), some(rng, &[0, 0, 1, 1, 2, 2, 3], test))),
        modifiers: some(rng, &[0, 1, 2, 3], |rng| (test(rng), test(rng))),
        orders,
        lifts,
    }
}

/// One with no lifts, and with either no subcat rules or no choices in its order rules.
pub fn projective(rng: &mut Rng) -> Gdg {
    let mut model = Gdg { lifts: Vec::new(), ..grammar(rng) };
    if rng.bool() {
        model.subcats.clear();
    } else {
        for (_, order) in &mut model.orders {
            *order = Pattern::Sequence(order.symbols().into_iter().cloned().map(Pattern::One).collect());
        }
    }
    model
}
