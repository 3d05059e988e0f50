//! Both engines, and the conversions, against enumerators on seeded random grammars.

#[path = "../common/mod.rs"]
mod common;

mod brute;
mod conversions;
mod dependencies;
mod phrases;
mod random;
mod trees;
mod variables;
mod weighted_phrases;
mod weights;
