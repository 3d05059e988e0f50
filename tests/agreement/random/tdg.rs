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

/// One with no traces.
pub fn projective(rng: &mut Rng) -> Tdg {
    let mut model = grammar(rng);
    let is_plain = |rule: &Rule| rule.pattern.symbols().into_iter().flatten().all(|slot| slot.index.is_none());
    model.lexicon.iter_mut().for_each(|rules| rules.retain(is_plain));
    model.lexicon.retain(|rules| !rules.is_empty());
    if model.lexicon.is_empty() { projective(rng) } else { model }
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

/// A grammar of up to three chains side by side, each through up to three traces, and a sentence that uses them all.
/// So more triples can be pending than the sentence has words. Its words are a filler, the top, a relay and the bottom.
pub fn chains(rng: &mut Rng) -> (Tdg, Vec<usize>) {
    const RELATIONS: [[&str; 3]; 3] = [["A1", "A2", "A3"], ["B1", "B2", "B3"], ["C1", "C2", "C3"]];
    const CATEGORIES: [&str; 4] = ["V", "W", "X", "Y"];
    let (width, depth) = pick(rng, &[(1, 3), (2, 2), (2, 3), (2, 3), (3, 2), (3, 2), (3, 3)]);
    // Two levels may use the same relations, so that one level's triples hide the other's.
    let traces: Vec<_> =
        RELATIONS[..depth].iter().map(|own| if chance(rng, 20) { &RELATIONS[0] } else { own }).collect();
    let leaf = Rule { category: "N", pattern: Pattern::Sequence(vec![Pattern::One(None)]) };
    let (mut lexicon, mut sentence) = (vec![vec![leaf], vec![], vec![], vec![]], Vec::new());
    for level in (0..=depth).rev() {
        let (word, indices) = (1 + usize::from(level > 0) + usize::from(level == depth), &["u", "v", "w"][..width]);
        let mut parts = vec![(None, vec![word])];
        for (at, &index) in indices.iter().enumerate() {
            let (relation, words) = if level == 0 { ("VISITOR", vec![0]) } else { (traces[level - 1][at], vec![]) };
            parts.push((
                Some(Slot { role: (relation, "N"), index: (level < depth).then_some(index), triples: vec![] }),
                words,
            ));
        }
        rng.shuffle(&mut parts);
        if level < depth {
            let triples =
                indices.iter().zip(traces[level]).map(|(&index, &relation)| (index, (relation, "N"))).collect();
            let place = if rng.bool() { 0 } else { rng.usize(..=parts.len()) };
            parts.insert(place, (Some(Slot { role: ("COMP", CATEGORIES[level + 1]), index: None, triples }), sentence));
        }
        sentence = parts.iter().flat_map(|part| part.1.clone()).collect();
        let pattern = Pattern::Sequence(parts.into_iter().map(|part| Pattern::One(part.0)).collect());
        lexicon[word].push(Rule { category: CATEGORIES[level], pattern });
    }
    (Tdg { starts: ["V"].into(), lexicon }, sentence)
}
