//! The chart over split head automata.
