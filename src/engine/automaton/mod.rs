//! Weighted finite automata over numbered symbols.
//!
//! An [`Nfa`] is built from patterns. [`Subsets`] is the subset construction, one state at a time, for a chart that
//! builds only the states that its sentences need. [`Nfa::determinise`] runs it to its end, and [`Dfa::minimise`] then
//! merges equal states. [`halves`] cuts a pattern into what it allows on each side of its head.
//!
//! Where several paths read the same symbols, the greatest weight counts.

mod determinise;
mod dfa;
mod minimise;
mod nfa;
mod split;
mod subsets;

pub(crate) use determinise::Explosion;
pub(crate) use dfa::{Dfa, Transition, Weighted};
pub(crate) use nfa::{HEAD, Nfa};
pub(crate) use split::{halves, size, size_of_halves};
pub(crate) use subsets::{Subsets, keep_greatest, normalise};
