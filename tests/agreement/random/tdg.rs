//! Random `tdg` grammars, with chains, control, and traces in repeated slots.

use fastrand::Rng;

use super::{chance, first, pick, place, some};
use crate::brute::pattern::Pattern;
use crate::brute::tdg::{Role, Rule, Slot, Tdg};

pub fn grammar(rng: &mut Rng) -> Tdg {
    let categories = first(rng, &["V", "N"]);
    let roles = some(rng, &[2, 2, 3], |rng| (pick(rng, &["OBJ", "SUBJ", "VISITOR"]), pick(rng, &categories)));
    let lexicon = some(rng, &[2, 2, 3], |rng| {
        let mut rules = some(rng, &[2, 2, 3], |rng| {
            let category = pick(rng, &categories);
            let indices = pick(rng, &[0, 0, 0, 1, 1, 1, 2]);
            (category, indices, rng.u64(..))
        });
        // One seed gives the same rule again, but for the names of its indices and one more slot.
        let again = chance(rng, 40).then(|| pick(rng, &rules));
        rules.extend(again);
        let rule = |(category, indices, seed)| Rule {
            category,
            pattern: pattern(&mut Rng::with_seed(seed), rng, &roles, indices),
        };
        let mut rules: Vec<Rule> = rules.into_iter().map(rule).collect();
        if chance(rng, 70) {
            rules.push(Rule { category: pick(rng, &roles).1, pattern: Pattern::Sequence(vec![Pattern::One(None)]) });
        }
        rules
    });
    Tdg { starts: first(rng, &categories).into_iter().collect(), lexicon }
}

fn pattern(rng: &mut Rng, extra: &mut Rng, roles: &[Role], indices: usize) -> Pattern<Option<Slot>> {
    let plain = |rng: &mut Rng| Slot { role: pick(rng, roles), index: None, triples: Vec::new() };
    let mut names = ["u", "w", "u1"];
    extra.shuffle(&mut names);
    // Each triple goes to a later slot than its index, so there is no cycle.
    let mut fixed: Vec<Slot> = (0..indices + indices.min(1)).map(|_| plain(rng)).collect();
    for (filler, &name) in names[..indices].iter().enumerate() {
        fixed[filler].index = Some(name);
        if chance(rng, 40) {
            fixed[filler].role.0 = "VISITOR";
        }
        let carrier = rng.usize(filler + 1..fixed.len());
        fixed[carrier].triples.push((name, pick(rng, roles)));
    }
    let lengths: &[usize] = if indices == 0 { &[1, 1, 2] } else { &[0, 0, 1] };
    let mut parts = some(rng, lengths, |rng| place(rng, &mut |rng| Some(plain(rng))));
    parts.extend(fixed.into_iter().map(Some).chain([None]).map(Pattern::One));
    rng.shuffle(&mut parts);
    if chance(extra, 20) {
        parts.insert(extra.usize(..=parts.len()), Pattern::Marked(Box::new(Pattern::One(Some(plain(extra)))), '?'));
    }
    Pattern::Sequence(parts)
}
