//! The failure functions of Dekhtyar and Dikovsky: the most unpaired valencies that the ends of a sentence can offer.

use std::collections::{BTreeMap, BTreeSet};

use super::rules::Rules;
use crate::formalism::valencies::Valency;
use crate::grammar::WordId;

/// For each valency in the sentence, its function: πL of the first `i` words for a left valency, and πR of the last `i`
/// words for a right one.
pub(super) struct Failure(BTreeMap<Valency, Vec<usize>>);

/// The paper's δ: the categories of a word, which for [`WordId::ANY`] are all.
pub(super) fn assigned(rules: &Rules, word: WordId) -> impl Iterator<Item = u32> {
    let (own, all) =
        if word == WordId::ANY { (&[][..], rules.categories.len()) } else { (rules.categories_of(word), 0) };
    own.iter().copied().chain(0..all as u32)
}

impl Failure {
    /// CalcFailFuncL and CalcFailFuncR.
    pub fn new(rules: &Rules, words: &[WordId]) -> Self {
        let potentials = |word: WordId| assigned(rules, word).map(|category| &rules.categories[category].potential);
        let present: BTreeSet<Valency> =
            words.iter().flat_map(|&word| potentials(word)).flatten().flat_map(|&v| [v, v.dual()]).collect();
        let function = |valency: Valency| {
            let mut values = vec![0];
            for i in 0..words.len() {
                let word = words[if valency.opens() { i } else { words.len() - 1 - i }];
                let deficit =
                    |potential: &[Valency], of: Valency| potential.iter().filter(|&&other| other == of).count();
                let after = |potential: &Vec<Valency>| {
                    deficit(potential, valency) + usize::saturating_sub(values[i], deficit(potential, valency.dual()))
                };
                values.push(potentials(word).map(after).max().unwrap_or(0));
            }
            (valency, values)
        };
        Self(present.into_iter().map(function).collect())
    }

    /// Lemma 4 (ii): whether so many words `before` and `after` a span could pair its sorted deficits.
    pub fn allows(&self, unpaired: &[Valency], before: usize, after: usize) -> bool {
        unpaired
            .chunk_by(|a, b| a == b)
            .all(|same| same.len() <= self.0[&same[0].dual()][if same[0].opens() { after } else { before }])
    }

    pub fn write(&self, rules: &Rules) -> String {
        let mut functions: Vec<_> = self.0.iter().collect();
        functions.sort_by_key(|(valency, _)| (!valency.opens(), &rules.valencies[valency.name]));
        let line = |(valency, values): (&Valency, &Vec<usize>)| {
            let values: Vec<String> = values.iter().map(usize::to_string).collect();
            format!(
                "  π{}({}) = {}\n",
                if valency.opens() { 'L' } else { 'R' },
                valency.write(&rules.valencies),
                values.join(" ")
            )
        };
        functions.into_iter().map(line).collect()
    }
}
