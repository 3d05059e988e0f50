//! Deterministic automata.
