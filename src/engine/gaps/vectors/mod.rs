//! The evaluators for counts with up to two long arcs, which is what most users ask for. They give the totals of
//! [`super::inside::Inside`] several times as fast, by keeping the gaps of a node as a vector for each number of long arcs.
//!
//! | Files | Job |
//! | --- | --- |
//! | [`blocks`], [`arena`] | The numbers that one instruction handles, and the memory that nodes are kept in |
//! | [`space`], [`layout`] | The slot of each gap in a vector |
//! | [`kernel`] | What is asked of a kernel, and how its sums are made exact |
//! | [`one_arc`], [`two_arcs`] | The two kernels |
//! | [`choice`] | The kernels as the rest of the engine sees them |

mod arena;
mod blocks;
mod choice;
mod kernel;
mod layout;
mod one_arc;
mod space;
mod two_arcs;

pub(super) use choice::{Memory, Vectors};
pub(super) use kernel::{Arithmetic, Moduli, Total};
