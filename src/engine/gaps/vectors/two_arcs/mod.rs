//! The kernel for counts with up to two long arcs. Beside the numbers of [one arc](super::one_arc), a node has a vector `M`
//! for the gaps with two. A join adds `s·M′ + M·s′ + u⊗u′` to it, and the *meetings*: the products of a gap with two long
//! arcs and one that has the other end of either.
//!
//! `M` can have thousands of slots, most of them zero. So a node keeps only the blocks that have numbers.
//!
//! | Files | Job |
//! | --- | --- |
//! | [`sparse`], [`stored`] | Such vectors, and how a node is kept |
//! | [`maps`], [`wiring`] | What an operation or a join does to the numbers of a block; all of that for one sentence |
//! | [`joins`], [`kernel`] | The arithmetic: the products of two vectors, and the rest |

mod joins;
mod kernel;
mod maps;
mod sparse;
mod stored;
mod wiring;

pub(super) use kernel::{Scratch, TwoArcs};
pub(super) use wiring::Wiring;
