//! Cuts a pattern at its `#` into what it allows on each side of the head.

use crate::notation::Pattern;

/// A left and a right pattern that go together, both read outward from the head.
pub(crate) type Halves = (Vec<Pattern<u32>>, Vec<Pattern<u32>>);

/// One pair of halves for each `#` in `pattern`.
pub(crate) fn halves(pattern: &Pattern<u32>) -> Vec<Halves> {
    match pattern {
        Pattern::Head => vec![Halves::default()],
        Pattern::Choice(parts) => parts.iter().flat_map(halves).collect(),
        Pattern::Sequence(parts) => {
            let mut parts_halves = parts.iter().map(halves).enumerate();
            let Some((at, mut found)) = parts_halves.find(|(_, found)| !found.is_empty()) else { return Vec::new() };
            for (left, right) in &mut found {
                left.extend(parts[..at].iter().rev().map(Pattern::reversed));
                right.extend_from_slice(&parts[at + 1..]);
            }
            found
        }
        _ => Vec::new(),
    }
}

/// How many nodes `pattern` has.
pub(crate) fn size(pattern: &Pattern<u32>) -> usize {
    1 + pattern.parts().iter().map(size).sum::<usize>()
}

/// An upper bound on the nodes in all of its [`halves`].
pub(crate) fn size_of_halves(pattern: &Pattern<u32>) -> usize {
    /// The number of `#`, and the size of their halves.
    fn measure(pattern: &Pattern<u32>) -> (usize, usize) {
        let is_sequence = matches!(pattern, Pattern::Sequence(_));
        let (mut heads, mut inside, mut around) = (usize::from(*pattern == Pattern::Head), 0, 1);
        for part in pattern.parts() {
            match measure(part) {
                (0, _) if is_sequence => around += size(part),
                (more, nodes) => (heads, inside) = (heads + more, inside + nodes),
            }
        }
        (heads, inside + heads * around)
    }
    measure(pattern).1
}
