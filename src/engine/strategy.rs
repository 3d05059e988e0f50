//! Picks the path by which the fast engine parses a grammar that may have long arcs.
//!
//! | The grammar and the sentence | Path |
//! | --- | --- |
//! | The grammar has no long arcs, and its automata can be built in advance | [`Path::Projective`], in [`super::heads`] |
//! | Otherwise, if 0, 1, 2… long arcs settle the verdict soon enough | [`Path::Bounds`], in [`super::gaps`] |
//! | Otherwise | [`Path::Refinement`], also there |
//!
//! An outcome says which path settled its verdict, and a request can force one.

use super::gaps::{GapParser, LongArcs};
use crate::grammar::{Outcome, Parser, Path, parser};

/// `projective` is the grammar's parser on the head automata, if it has one. `compile` is called only if the other
/// chart is needed, and then at once unless a request forces it, so that no sentence is timed for it.
pub(crate) fn choose<'g>(
    mut projective: Option<Box<dyn Parser + 'g>>,
    compile: impl Fn() -> &'g (dyn LongArcs + 'g) + 'g,
) -> Box<dyn Parser + 'g> {
    let mut general = projective.is_none().then(|| GapParser::new(compile()));
    parser(move |words, gold, request| match (&mut projective, request.path) {
        (Some(projective), None | Some(Path::Projective)) => {
            Outcome { path: Some(Path::Projective), ..projective.parse(words, gold, request) }
        }
        _ => general.get_or_insert_with(|| GapParser::new(compile())).parse(words, gold, request),
    })
}
