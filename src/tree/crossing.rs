//! Classes of trees that are defined by which arcs cross. Every function here takes a valid tree.

/// The two ends of an arc, the left one first. The root's arc begins at 0, before the first word.
type Arc = (u32, u32);

fn arcs(heads: &[u32]) -> impl Iterator<Item = Arc> + Clone {
    (1u32..).zip(heads).map(|(word, &head)| (word.min(head), word.max(head)))
}

fn cross((a, b): Arc, (c, d): Arc) -> bool {
    (a < c && c < b && b < d) || (c < a && a < d && d < b)
}

/// Whether no two arcs between words cross. Unlike a projective tree, a planar one may have an arc over its root.
pub(crate) fn is_planar(heads: &[u32]) -> bool {
    let between_words = arcs(heads).filter(|arc| arc.0 > 0);
    between_words.clone().all(|arc| between_words.clone().all(|other| !cross(arc, other)))
}

/// Whether all the arcs that cross any one arc share an end (Pitler, Kannan and Marcus 2013). The root's arc counts.
pub(crate) fn is_one_endpoint_crossing(heads: &[u32]) -> bool {
    arcs(heads).all(|arc| {
        let mut crossing = arcs(heads).filter(move |&other| cross(arc, other));
        crossing.next().is_none_or(|(left, right)| {
            [left, right].into_iter().any(|end| crossing.clone().all(|other| other.0 == end || other.1 == end))
        })
    })
}
