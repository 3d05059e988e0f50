//! The chart whose items carry charges.
