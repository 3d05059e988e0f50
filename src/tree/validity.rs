//! Whether a column of heads is a tree.

use smallvec::{SmallVec, smallvec};

/// Why `heads` is no tree, or `None` if it is one.
pub(crate) fn fault(heads: &[u32]) -> Option<&'static str> {
    if heads.iter().any(|&head| head as usize > heads.len()) {
        return Some("a head is out of range");
    }
    match heads.iter().filter(|&&head| head == 0).count() {
        0 => return Some("the tree has no root"),
        1 => {}
        _ => return Some("the tree has more than one root"),
    }
    // Each walk marks the words that it passes, and ends at the root or on the path of an earlier walk.
    let mut walked: SmallVec<[u32; 64]> = smallvec![0; heads.len()];
    for start in 1..=heads.len() as u32 {
        let mut word = start as usize;
        while word != 0 && walked[word - 1] == 0 {
            walked[word - 1] = start;
            word = heads[word - 1] as usize;
        }
        if word != 0 && walked[word - 1] == start {
            return Some("the heads form a cycle");
        }
    }
    None
}
