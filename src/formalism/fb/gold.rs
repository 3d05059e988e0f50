//! Whether a system with no lifts has an analysis tree with exactly the arcs of a given tree.

use rustc_hash::FxHashMap;

use crate::formalism::colours::System;
use crate::grammar::{Productions, WordId};
use crate::weight::Weight;

/// Colours, each with the best weight that it comes with.
type Colours = Vec<(u32, Weight)>;

pub(super) struct Adoptions {
    /// For each word, the colours that represent it.
    represented: Vec<Colours>,
    /// For the left side and then the right: by the colours of a head and of what it adopts there, its new colours.
    results: [FxHashMap<(u32, u32), Colours>; 2],
    roots: FxHashMap<u32, Weight>,
}

impl Adoptions {
    /// `productions` are those of `system`, and give the weights.
    pub fn new(system: &System, productions: &Productions, words: usize) -> Self {
        let (mut represented, [mut left, mut right]) =
            (vec![Vec::new(); words], <[FxHashMap<_, Colours>; 2]>::default());
        let mut weights = productions.all_ln_weights().map(Weight::from_ln);
        for (&(colour, word), weight) in system.represent.iter().zip(&mut weights) {
            represented[word.index()].push((colour, weight));
        }
        for (&[head, adopted, made], weight) in system.forward.iter().zip(&mut weights) {
            right.entry((head, adopted)).or_default().push((made, weight));
        }
        for (&[adopted, head, made], weight) in system.backward.iter().zip(&mut weights) {
            left.entry((head, adopted)).or_default().push((made, weight));
        }
        Self { represented, results: [left, right], roots: system.roots.iter().copied().zip(weights).collect() }
    }

    /// The weight of the best derivation whose tree has these arcs, if one has. `heads` is a valid tree over `words`.
    pub fn best_with(&self, words: &[WordId], heads: &[u32]) -> Option<Weight> {
        if !crate::tree::is_projective(heads) {
            return None;
        }
        // Words are counted from 1 here, and word 0 governs the root.
        let mut dependents = vec![Vec::new(); words.len() + 1];
        (1..).zip(heads).for_each(|(word, &head)| dependents[head as usize].push(word));
        let (mut downward, mut next) = (dependents[0].clone(), 0);
        while let Some(&word) = downward.get(next) {
            downward.extend(&dependents[word]);
            next += 1;
        }
        let mut colours = vec![Colours::new(); words.len() + 1];
        for &word in downward.iter().rev() {
            let (left, right) = dependents[word].split_at(dependents[word].partition_point(|&other| other < word));
            let sides = [
                left.iter().rev().map(|&own| &colours[own]).collect(),
                right.iter().map(|&own| &colours[own]).collect(),
            ];
            colours[word] = self.finished(&self.represented[words[word - 1].index()], &sides);
        }
        colours[downward[0]].iter().filter_map(|&(colour, weight)| Some(weight * *self.roots.get(&colour)?)).max()
    }

    /// The colours that a head can have once it has adopted the dependents of both `sides`, each from the nearest, in
    /// any order between the sides.
    fn finished(&self, alone: &Colours, sides: &[Vec<&Colours>; 2]) -> Colours {
        // For each number of right dependents, the colours with those and the left dependents so far.
        let mut row = vec![alone.clone()];
        for (taken, right) in sides[1].iter().enumerate() {
            row.push(self.adopt([&[], &row[taken]], [&[], right]));
        }
        for left in &sides[0] {
            row[0] = self.adopt([&row[0], &[]], [left, &[]]);
            for (taken, right) in sides[1].iter().enumerate() {
                row[taken + 1] = self.adopt([&row[taken + 1], &row[taken]], [left, right]);
            }
        }
        row.pop().unwrap_or_default()
    }

    /// What any of `heads` can become by adopting any of `adopted`, on the left and on the right.
    fn adopt(&self, heads: [&[(u32, Weight)]; 2], adopted: [&[(u32, Weight)]; 2]) -> Colours {
        let mut made = Colours::new();
        for side in 0..2 {
            for (head, other) in
                heads[side].iter().flat_map(|head| adopted[side].iter().map(move |other| (head, other)))
            {
                let results = self.results[side].get(&(head.0, other.0)).into_iter().flatten();
                made.extend(results.map(|&(colour, weight)| (colour, head.1 * other.1 * weight)));
            }
        }
        made.sort_unstable_by(|a, b| b.cmp(a));
        made.dedup_by_key(|best| best.0);
        made
    }
}
