//! Dependency trees, and the analyses that parsers give.
//!
//! A tree is a slice of heads as in CoNLL: `heads[i]` is the number of the head of word `i + 1`, and 0 marks the root.

mod analysis;
mod crossing;
mod lifting;
mod roots;
pub(crate) mod universal;
mod validity;

pub use analysis::{Analysis, Link, LinkKind, Node, Phrase, Structure};
pub(crate) use crossing::{is_one_endpoint_crossing, is_planar};
pub(crate) use lifting::{dependents, dominates, is_projective, lift, non_projective_arcs};
pub(crate) use roots::join_roots;
pub(crate) use validity::fault;
