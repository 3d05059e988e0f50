//! The fast charts. They know automata and counts, and no formalism.

pub(crate) mod automaton;
pub(crate) mod budget;
pub(crate) mod charged;
mod exact;
mod forest;
pub(crate) mod heads;
mod number;
mod pile;
pub(crate) mod rules;
mod semiring;
mod sets;
