//! The formalisms with long arcs: `tdg`, `gdg`, `cdg` and `dsg`.

#[path = "../common/mod.rs"]
mod common;

mod agreement;
mod brute;
mod random;
