//! The fast charts. They know automata and counts, and no formalism.

pub(crate) mod automaton;
pub(crate) mod budget;
pub(crate) mod charged;
pub(crate) mod heads;
mod number;
mod pile;
pub(crate) mod rules;
mod sets;
