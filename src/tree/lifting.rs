//! Projectivity, and the lift that makes any tree projective. Every function here takes a valid tree.

/// The dependents of each word from left to right, by word number; entry 0 holds the root.
pub(crate) fn dependents(heads: &[u32]) -> Vec<Vec<u32>> {
    let mut dependents = vec![Vec::new(); heads.len() + 1];
    for (word, &head) in (1..).zip(heads) {
        dependents[head as usize].push(word);
    }
    dependents
}

/// Whether `word` is `ancestor` or lies below it.
pub(crate) fn dominates(heads: &[u32], ancestor: u32, mut word: u32) -> bool {
    while word != ancestor && word != 0 {
        word = heads[word as usize - 1];
    }
    word == ancestor
}

/// The words whose arc covers a word that their head does not dominate, from left to right.
pub(crate) fn non_projective_arcs(heads: &[u32]) -> Vec<u32> {
    // In preorder, the words below a head are those from its own rank up to its `end`.
    let dependents = dependents(heads);
    let (mut rank, mut end) = (vec![0; heads.len() + 1], vec![0; heads.len() + 1]);
    let (mut pending, mut seen) = (vec![(0, false)], 0);
    while let Some((word, done)) = pending.pop() {
        if done {
            end[word] = seen;
        } else {
            rank[word] = seen;
            seen += 1;
            pending.push((word, true));
            pending.extend(dependents[word].iter().map(|&d| (d as usize, false)));
        }
    }
    let crosses = |word: usize, head: usize| {
        let covered = &rank[word.min(head) + 1..word.max(head)];
        covered.iter().any(|r| !(rank[head]..end[head]).contains(r))
    };
    let arcs = (1..).zip(heads);
    arcs.filter(|&(word, &head)| crosses(word as usize, head as usize)).map(|(word, _)| word).collect()
}

pub(crate) fn is_projective(heads: &[u32]) -> bool {
    non_projective_arcs(heads).is_empty()
}

/// The linear governors of a projective lift of the tree.
///
/// It raises the shortest non-projective arc, the leftmost on a tie, by one step. When there is none, it raises the
/// leftmost lifted word whose syntactic governor is no longer below its linear one.
pub(crate) fn lift(heads: &[u32]) -> Vec<u32> {
    let mut linear = heads.to_vec();
    loop {
        let governor = |word: u32| linear[word as usize - 1];
        let stranded = |&word: &u32| !dominates(&linear, governor(word), heads[word as usize - 1]);
        let raised = non_projective_arcs(&linear)
            .into_iter()
            .min_by_key(|&word| (word.abs_diff(governor(word)), word.min(governor(word))))
            .or_else(|| (1..=heads.len() as u32).find(stranded));
        match raised {
            Some(word) => linear[word as usize - 1] = governor(governor(word)),
            None => return linear,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_arc_over_the_root_is_lifted_to_it() {
        assert_eq!(non_projective_arcs(&[3, 0, 2]), [1]);
        assert_eq!(lift(&[3, 0, 2]), [2, 0, 2]);
    }

    #[test]
    fn a_projective_tree_is_its_own_lift() {
        assert!(is_projective(&[2, 0, 4, 2]));
        assert_eq!(lift(&[2, 0, 4, 2]), [2, 0, 4, 2]);
    }
}
