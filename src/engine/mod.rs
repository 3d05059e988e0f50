//! The fast charts. They know automata, gaps and semirings, and no formalism.
//!
//! There is a chart for each shape of grammar: [`heads`] for projective dependency grammars, [`rules`] for context-free
//! ones, and [`gaps`] for those with long arcs. [`strategy`] picks one, and [`gaps`] asks [`heads`] about the analyses with no
//! long arc. The rest is shared by them, and imports none:
//!
//! | Module | Job |
//! | --- | --- |
//! | [`automaton`] | Patterns to weighted automata, and the subset construction |
//! | [`semiring`], [`exact`] | The arithmetic of a pass, and exact counts from several passes |
//! | [`forest`] | A finished chart as a hypergraph, and its best derivations |
//! | [`budget`] | The limits on a sentence's time and memory |
//! | [`sets`], [`pile`] | Sets of positions as bits, and lists that are filled without branches |

pub(crate) mod automaton;
pub(crate) mod budget;
mod exact;
mod forest;
pub(crate) mod gaps;
pub(crate) mod heads;
mod pile;
pub(crate) mod rules;
mod semiring;
mod sets;
pub(crate) mod strategy;
