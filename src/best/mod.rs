//! One tree for every sentence, and how far it agrees with the corpus's own.
//!
//! It is the best analysis. A sentence that has none is cut into its largest [`pieces`], and their best analyses are
//! joined into one [`tree`].

mod pieces;
mod score;
mod tree;

pub(crate) use score::score;
pub(crate) use tree::BestTree;
