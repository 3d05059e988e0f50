//! The chart whose items carry charges: the long arcs that a span leaves open.
//!
//! A formalism gives a deterministic automaton over its rules, read from left to right, and a [`Machine`] that says
//! how charges combine. Each analysis must be exactly one run. For a bound on long arcs, a sentence then goes through
//!
//! 1. [`projection`]: a parse with no charges, which knows only how many ends of long arcs each item needs at least;
//! 2. [`outside`]: keeps the edges that lie on a path to the root within the bound;
//! 3. [`chart`]: follows those edges with charges, and a row of numbers behind each item.
//!
//! For a bound of 0, 1 or 2, [`dense`] takes the place of all three if the grammar has few enough charges.
//! That is one [`attempt`]. [`search`] raises the bound until the verdict is certain, and [`gold`] is a parse held to one tree.

mod attempt;
mod automaton;
mod bounded;
mod chart;
mod cheapest;
mod cost;
mod dense;
mod derivation;
mod forest;
pub(crate) mod gold;
mod machine;
mod meter;
mod network;
mod outside;
mod pieces;
mod projection;
mod search;
mod semiring;
mod store;
mod subsets;
mod tallies;

pub(crate) use attempt::Search;
pub(crate) use automaton::{Automaton, Builder, Move, Outlook, Table};
pub(crate) use derivation::{Derivation, Part};
pub(crate) use machine::{Alphabet, Emit, Ends, Machine, Offer, Op, Reads, Step};
pub(crate) use meter::{Meter, Metered};
pub(crate) use network::Network;
pub(crate) use subsets::Subsets;
