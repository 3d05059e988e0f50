//! Replaces the symbols of many rules without copying a named pattern for each of its uses. A generalised `tdg` has thousands of
//! rules that use the same few.

use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::pattern::{Graph, Pattern};

/// What each named pattern has become.
pub(crate) struct Expander<T, U>(FxHashMap<Arc<Graph<T>>, Pattern<U>>);

impl<T, U> Default for Expander<T, U> {
    fn default() -> Self {
        Self(FxHashMap::default())
    }
}

impl<T: Eq + Hash, U: Clone> Expander<T, U> {
    /// As [`Pattern::expand`]. For the symbols of named patterns, `replace` must give the same in every call.
    pub fn expand(&mut self, pattern: &Pattern<T>, replace: &mut impl FnMut(&T) -> Pattern<U>) -> Pattern<U> {
        match pattern {
            Pattern::Sequence(parts) => {
                Pattern::Sequence(parts.iter().map(|part| self.expand(part, replace)).collect())
            }
            Pattern::Named(graph) => self.0.entry(Arc::clone(graph)).or_insert_with(|| pattern.expand(replace)).clone(),
            _ => pattern.expand(replace),
        }
    }
}
