//! CoNLL-U that the validator of Universal Dependencies accepts at level 2.
//!
//! [`write`] gives a corpus's sentence back with an [`Annotation`] in place of its own HEAD, DEPREL and DEPS.

mod annotation;
mod columns;
mod graph;
mod sentence;

pub(crate) use annotation::{Annotation, Dependency};
pub(crate) use columns::Attribute;
pub(crate) use graph::of_structure;
pub(crate) use sentence::{sentence_id, write};
