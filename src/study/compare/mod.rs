//! Sets grammars side by side, on one corpus or on several treebanks.
//!
//! Each grammar on each treebank is a cell, which is worked out and stored by itself. So a comparison can be resumed, or
//! spread over a cluster. The reports are made from the stored cells alone.

mod cell;
mod folder;
mod gains;
mod measures;
mod page;
mod plan;
mod report;
mod standings;
mod tables;
pub(crate) mod treebanks;
mod trial;
mod view;
mod work;

pub(crate) use folder::claim;
pub(crate) use plan::{Contender, Origin, Plan, Treebank, Trees};
pub(crate) use report::report;
pub(crate) use work::measure;
