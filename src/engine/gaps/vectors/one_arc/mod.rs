//! The kernel for counts with at most one long arc. A node has a number `s` with no long arc, a number `c` with one that is
//! closed, and a short vector `u` for one that is open. A join adds `s·s′`, `s·c′ + c·s′` and `s·u′ + u·s′` to those. It also
//! adds to `c` the dot product of the two ends of each kind.
//!
//! Many nodes have no vector, and the others have numbers in only some blocks of theirs. Just those are read and written.
//!
//! | File | Job |
//! | --- | --- |
//! | [`stored`] | How a node is kept |
//! | [`maps`] | The slots that an operation adds each number to |
//! | [`sum`] | What each edge adds to a node |
//! | [`kernel`] | The order of those steps for one node, and their cost |

mod kernel;
mod maps;
mod stored;
mod sum;

pub(super) use kernel::OneArc;
