//! What reading a grammar off a treebank needs in every formalism.

pub(crate) mod automaton;
pub(crate) mod entries;
mod induced;
pub(crate) mod ladder;
pub(crate) mod lifted;
mod merging;
pub(crate) mod named;
mod settings;
mod smoothing;
mod tally;
mod training;

pub(crate) use induced::{Induced, header};
pub(crate) use merging::merge_rare_relations;
pub(crate) use settings::{Generalize, Settings};
pub(crate) use tally::Tally;
pub(crate) use training::TrainingTree;
