//! The kernel for counts with up to two long arcs. Beside the numbers of [one arc](super::one_arc), a node has a vector `M`
//! for the gaps with two. A join adds `s·M′ + M·s′ + u⊗u′` to it, and the *meetings*: the products of a gap with two long
//! arcs and one that has the other end of either.
//!
//! `M` can have thousands of slots, most of them zero. So a node keeps only the [blocks](super::blocks) of eight *lanes* that
//! have numbers. Its first *page* of 64 blocks is the *low* one and holds `u`, and the *high* pages hold `M`.
//!
//! | Files | Job |
//! | --- | --- |
//! | [`sparse`], [`stored`] | Such vectors, and how a node is kept |
//! | [`maps`] | What an operation does to the numbers of a block |
//! | [`outer`], [`meetings`] | The two kinds of product in a join |
//! | [`wiring`] | The slots that all of those lead from and to, in one sentence |
//! | [`kernel`] | The sum of a node's edges |

mod kernel;
mod maps;
mod meetings;
mod outer;
mod sparse;
mod stored;
mod wiring;

pub(super) use kernel::{Scratch, TwoArcs};
pub(super) use wiring::Wiring;
