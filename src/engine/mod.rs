//! The fast charts. They know automata and counts, and no formalism.

pub(crate) mod automaton;
pub(crate) mod charged;
pub(crate) mod heads;
pub(crate) mod number;
pub(crate) mod rules;
