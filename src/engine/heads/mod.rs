//! Parsing with split head automata (Eisner and Satta 1999), for projective grammars whose heads see only the values
//! of their dependents: a category, a role or a type.
//!
//! A formalism states its grammar as a [`Lexicon`]. [`frame`] compiles each set of patterns to two deterministic
//! automata, which read a head's left and right dependents outward. So an analysis has one derivation, and counting
//! derivations counts analyses. An item is a *constituent* (a value over a span) or a *half* (a head with its
//! dependents on one side up to some position, and the state that they lead to).
//!
//! | Module | Its job |
//! | --- | --- |
//! | [`bits`] | which items exist, with sets of positions as bits: the verdict, and from it the count |
//! | [`values`] | a semiring's value for each item: the best weight, the total and the entropy |
//! | [`forest`] | either chart as a forest, from which analyses are listed |
//! | [`gold`] | whether the grammar has a given tree, which needs no chart |
//! | [`parser`] | which of these a request needs, and in what order |
//! | [`acceptor`] | just the verdict and `gold`, for the projective part of a grammar with long arcs |

mod acceptor;
mod automata;
mod bits;
mod classes;
mod forest;
mod frame;
mod gold;
mod lexicon;
mod parser;
mod side;
mod values;

pub(in crate::engine) use acceptor::Acceptor;
pub(crate) use acceptor::Unweighted;
pub(crate) use forest::structure;
pub(crate) use lexicon::{Lexicon, Reading};
pub(crate) use parser::HeadAutomata;
