//! Draws analyses.
