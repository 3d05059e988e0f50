//! Replaces the symbols of many rules without copying a named pattern for each of its uses. A generalised `tdg` has thousands of
//! rules that use the same few.

use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::pattern::{Graph, Pattern};

/// What each named pattern has become.
pub(crate) struct Expander<T, U>(FxHashMap<Arc<Graph<T>>, Arc<Graph<U>>>);

impl<T, U> Default for Expander<T, U> {
    fn default() -> Self {
        Self(FxHashMap::default())
    }
}

impl<T: Eq + Hash, U> Expander<T, U> {
    /// As [`Pattern::expand`]. `replace` may not be called again for the symbols of a named pattern, so it must give the same
    /// for those in every call.
    pub fn expand(&mut self, pattern: &Pattern<T>, replace: &mut impl FnMut(&T) -> Pattern<U>) -> Pattern<U> {
        pattern.expand_with(replace, &mut |graph, replace| {
            Arc::clone(self.0.entry(Arc::clone(graph)).or_insert_with(|| graph.expand(replace)))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_named_pattern_is_expanded_once_for_all_the_rules_that_use_it() {
        let parts = vec![Pattern::Sequence(Vec::new()), Pattern::Sequence(Vec::new()), Pattern::Symbol(7)];
        let named =
            Pattern::Named(Arc::new(Graph { name: "loop".into(), parts, next: vec![vec![2], vec![], vec![1, 2]] }));
        let (mut expander, mut replaced) = (Expander::default(), Vec::new());
        for own in [1, 2] {
            let rule = Pattern::Sequence(vec![named.clone(), Pattern::Head, Pattern::Symbol(own)]);
            let found = expander.expand(&rule, &mut |&symbol| {
                replaced.push(symbol);
                Pattern::Symbol(10 * symbol)
            });
            assert_eq!(found, rule.map(|symbol| 10 * symbol));
        }
        assert_eq!(replaced, [7, 1, 2]);
        expander.expand(&Pattern::Star(Box::new(named)), &mut |_| panic!("a use within a loop is shared too"));
    }
}
