//! What a grammar is read off.

use std::sync::Arc;

/// A valid tree with its labels, a value for each word, in NFC.
#[derive(Clone, Debug)]
pub(crate) struct TrainingTree {
    /// From the `--token` column.
    pub words: Vec<Arc<str>>,
    /// From the `--category` columns, joined by `+`.
    pub categories: Vec<Arc<str>>,
    pub relations: Vec<Arc<str>>,
    /// As in [`crate::tree`].
    pub heads: Vec<u32>,
}
