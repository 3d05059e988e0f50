//! Random `cdg` grammars, generalised and anchored at once.

use fastrand::Rng;

use super::{brackets, chance, first, pick, place, potential, some};
use crate::brute::brackets::Valency;
use crate::brute::cdg::{Argument, Category, Cdg, Type};

struct Names {
    plain: Vec<&'static str>,
    brackets: Vec<[Valency; 2]>,
    /// How often, in a hundred, a value or an argument is anchored.
    anchored: u32,
    /// How often a value is `ε`, with a valency or without.
    empty: u32,
}

pub fn grammar(rng: &mut Rng) -> Cdg {
    let (anchored, empty) = (pick(rng, &[0, 25, 40]), pick(rng, &[0, 20, 40]));
    let names = Names { plain: first(rng, &["S", "A"]), brackets: brackets(rng), anchored, empty };
    let lexicon = some(rng, &[2, 2, 3], |rng| {
        let mut categories = some(rng, &[2, 3, 3], |rng| category(rng, &names));
        if chance(rng, 60) {
            let model = pick(rng, &categories);
            categories.push(variant(rng, model));
        }
        categories
    });
    Cdg { starts: first(rng, &names.plain), lexicon }
}

/// One with no valencies and no `ε`.
pub fn projective(rng: &mut Rng) -> Cdg {
    let names = Names { plain: first(rng, &["S", "A"]), brackets: brackets(rng), anchored: 0, empty: 0 };
    let mut lexicon = some(rng, &[2, 3], |rng| some(rng, &[2, 3, 4], |rng| category(rng, &names)));
    for Category { left, right, potential, .. } in lexicon.iter_mut().flatten() {
        potential.clear();
        [left, right].into_iter().for_each(|side| side.retain(|argument| !matches!(argument.0, Type::Polarised(_))));
    }
    Cdg { starts: first(rng, &names.plain), lexicon }
}

fn category(rng: &mut Rng, names: &Names) -> Category {
    let negative = pick(rng, &names.brackets)[0];
    let value = if chance(rng, names.anchored) {
        Type::Anchored(negative, pick(rng, &["", "", "l", "r"]))
    } else if chance(rng, names.empty) {
        pick(rng, &[Type::Empty, Type::Polarised(negative)])
    } else {
        Type::Plain(pick(rng, &names.plain))
    };
    let mut groups = Vec::new();
    let mut argument = |rng: &mut Rng, side| {
        if !chance(rng, 25) {
            return argument(rng, names, side);
        }
        let is_local = |symbol: &Type| !matches!(symbol, Type::Polarised(_));
        groups.push(place(rng, &mut |rng| {
            std::iter::repeat_with(|| argument(rng, names, side).0).find(is_local).unwrap()
        }));
        (Type::Group(groups.len() - 1), "")
    };
    let [left, right] = ["l", "r"].map(|side| some(rng, &[0, 0, 1, 1, 2], |rng| argument(rng, side)));
    let lengths: &[usize] = if names.anchored == 0 { &[0, 1, 1, 2] } else { &[0, 0, 0, 1, 2] };
    Category { left, value, right, potential: potential(rng, &names.brackets, lengths), groups, ascii: rng.bool() }
}

fn argument(rng: &mut Rng, names: &Names, side: &'static str) -> Argument {
    let [negative, positive] = pick(rng, &names.brackets);
    let mark = pick(rng, &["", "*", "*", "?"]);
    if chance(rng, names.anchored) {
        (Type::Anchored(negative, pick(rng, &["", side])), mark)
    } else if chance(rng, 10 + names.anchored) {
        (Type::Polarised(positive), "")
    } else {
        (Type::Plain(pick(rng, &names.plain)), mark)
    }
}

/// A category that differs from `category` but shares some of its analyses.
fn variant(rng: &mut Rng, mut category: Category) -> Category {
    rng.shuffle(&mut category.potential);
    for (part, mark) in category.left.iter_mut().chain(&mut category.right) {
        if !matches!(part, Type::Polarised(_) | Type::Group(_)) {
            *mark = pick(rng, &["", "*", "?"]);
        }
    }
    if let Type::Anchored(_, side) = &mut category.value {
        *side = pick(rng, &["", "l", "r"]);
    }
    category
}
