//! How far a tree is from projective.

use crate::tree::{dominates, is_one_endpoint_crossing, is_planar, lift, non_projective_arcs};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Shape {
    pub non_projective_arcs: usize,
    /// The words that the lift gives another governor.
    pub lifts: usize,
    /// The most gaps in the words below any one word.
    pub gap_degree: usize,
    /// Whether two disjoint subtrees interleave.
    pub ill_nested: bool,
    /// Whether two arcs between words cross.
    pub non_planar: bool,
    /// Whether some arc is crossed by arcs that share no end.
    pub beyond_one_endpoint: bool,
}

impl Shape {
    /// Takes a valid tree.
    pub fn of(heads: &[u32]) -> Self {
        let arcs = non_projective_arcs(heads);
        if arcs.is_empty() {
            return Self::default();
        }
        Self {
            non_projective_arcs: arcs.len(),
            lifts: lift(heads).iter().zip(heads).filter(|(linear, syntactic)| linear != syntactic).count(),
            gap_degree: gap_degree(heads),
            ill_nested: is_ill_nested(heads, &arcs),
            non_planar: !is_planar(heads),
            beyond_one_endpoint: !is_one_endpoint_crossing(heads),
        }
    }
}

fn gap_degree(heads: &[u32]) -> usize {
    // For each word, the last word so far that lies below it, and the gaps up to there.
    let mut below: Vec<(Option<usize>, usize)> = vec![(None, 0); heads.len()];
    for word in 0..heads.len() {
        for ancestor in std::iter::successors(Some(word), |&w| (heads[w] as usize).checked_sub(1)) {
            let (last, gaps) = &mut below[ancestor];
            *gaps += usize::from(last.is_some_and(|last| last + 1 != word));
            *last = Some(word);
        }
    }
    below.iter().map(|&(_, gaps)| gaps).max().unwrap_or(0)
}

/// Subtrees interleave just if two arcs cross of which neither head dominates the other. Both are non-projective.
fn is_ill_nested(heads: &[u32], non_projective: &[u32]) -> bool {
    let arcs = non_projective.iter().map(|&word| {
        let head = heads[word as usize - 1];
        (word.min(head), word.max(head), head)
    });
    arcs.clone().any(|(left, right, head)| {
        let mut crossing = arcs.clone().filter(|&(start, end, _)| left < start && start < right && right < end);
        crossing.any(|(_, _, other)| !dominates(heads, head, other) && !dominates(heads, other, head))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn crossed_verb_clusters_are_ill_nested_only_as_sisters() {
        let sisters = Shape::of(&[0, 4, 5, 1, 1]);
        assert_eq!(
            (sisters.non_projective_arcs, sisters.lifts, sisters.gap_degree, sisters.ill_nested),
            (2, 2, 1, true)
        );
        assert!(!Shape::of(&[4, 5, 6, 0, 4, 5]).ill_nested);
    }

    #[test]
    fn every_tree_of_six_words_agrees_with_the_definitions() {
        let columns = (0..7u32.pow(6)).map(|code| [0, 1, 2, 3, 4, 5].map(|place| code / 7u32.pow(place) % 7));
        let mut trees = 0;
        for heads in columns.filter(|heads| crate::tree::fault(heads).is_none()) {
            let below = |top| (1..=6).filter(|&word| dominates(&heads, top, word)).collect::<Vec<u32>>();
            let yields: Vec<_> = (1..=6).map(below).collect();
            let gaps = yields.iter().map(|words| words.windows(2).filter(|pair| pair[0] + 1 != pair[1]).count());
            let interleave = |a: &[u32], b: &[u32]| {
                let owners: Vec<bool> =
                    (1..=6).filter(|w| a.contains(w) || b.contains(w)).map(|w| a.contains(&w)).collect();
                a.iter().all(|word| !b.contains(word)) && owners.chunk_by(|x, y| x == y).count() >= 4
            };
            let ill_nested = yields.iter().any(|a| yields.iter().any(|b| interleave(a, b)));
            let shape = Shape::of(&heads);
            assert_eq!((Some(shape.gap_degree), shape.ill_nested), (gaps.max(), ill_nested), "{heads:?}");
            trees += 1;
        }
        assert_eq!(trees, 6usize.pow(5));
    }
}
