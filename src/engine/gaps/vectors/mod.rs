//! The evaluator for counts with up to two long arcs, which is what most runs ask for. It gives the totals of
//! [`super::inside::Inside`], with vector instructions.
//!
//! It evaluates by degree. A node has a number `s` with no long arc, a vector `u` with one, and a vector `M` with two. A
//! join is then `u += s·u′ + u·s′` and `M += s·M′ + M·s′ + u⊗u′`, beside the *meetings* in which one part has the other end of
//! an arc of the other. With one long arc those are a dot product.
//!
//! | File | Job |
//! | --- | --- |
//! | [`blocks`], [`arena`] | Sparse vectors of numbers, and the memory that they are kept in |
//! | [`maps`] | What an operation or a join does to the numbers of a block |
//! | [`space`], [`layout`] | The slot of each gap in a vector, and the maps between slots |
//! | [`joins`], [`kernel`] | The arithmetic: the products of two vectors, and all the rest |

mod arena;
mod blocks;
mod joins;
mod kernel;
mod layout;
mod maps;
mod space;

pub(super) use blocks::Ring;
pub(super) use kernel::{Kernel, Memory};
pub(super) use layout::{Layout, Slots};
