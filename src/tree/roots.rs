//! Makes one tree of several, as CoNLL-X allows them under 0.

use std::cmp::Reverse;

/// Hangs the other roots under the one with the greatest `merit`, and says whether there were any. `merit` takes a
/// word's place from 0. Among equals, the root with the most words under it wins, and then the first.
pub(crate) fn join_roots<M: Ord>(heads: &mut [u32], merit: impl Fn(usize) -> M) -> bool {
    let roots = || (0..heads.len()).filter(|&word| heads[word] == 0);
    if roots().nth(1).is_none() || heads.iter().any(|&head| head as usize > heads.len()) {
        return false;
    }
    // Each word passes its size up once all its dependents have. The words of a cycle never do.
    let (mut sizes, mut waiting) = (vec![1; heads.len()], vec![0; heads.len() + 1]);
    heads.iter().for_each(|&head| waiting[head as usize] += 1);
    let mut ready: Vec<usize> = (0..heads.len()).filter(|&word| waiting[word + 1] == 0).collect();
    while let Some(word) = ready.pop() {
        if let Some(head) = (heads[word] as usize).checked_sub(1) {
            sizes[head] += sizes[word];
            waiting[head + 1] -= 1;
            ready.extend((waiting[head + 1] == 0).then_some(head));
        }
    }
    let Some(root) = roots().max_by_key(|&word| (merit(word), sizes[word], Reverse(word))) else { return false };
    heads.iter_mut().filter(|head| **head == 0).for_each(|head| *head = root as u32 + 1);
    heads[root] = 0;
    true
}
