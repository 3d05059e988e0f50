//! The studies: what is worked out over runs, treebanks and several grammars.

pub(crate) mod compare;
pub(crate) mod complexity;
pub(crate) mod diff;
mod method;
pub(crate) mod mine;
mod shape;
mod statistics;
pub(crate) mod stats;
mod training;

pub(crate) use method::fingerprints;
pub(crate) use training::Training;
