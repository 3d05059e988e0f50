//! Picks the path by which the fast engine parses a grammar that may have long arcs.
//!
//! | The grammar and the sentence | Path |
//! | --- | --- |
//! | The grammar has no long arcs, and its automata can be built in advance | [`Path::Projective`], in [`super::heads`] |
//! | Otherwise, if 0, 1, 2… long arcs settle the verdict soon enough | [`Path::Bounds`], in [`super::gaps`] |
//! | Otherwise | [`Path::Refinement`], also there |
//!
//! This file chooses between the two charts. The second takes one of its own two paths for each sentence, in
//! `Search::fewest`. An outcome says which path settled its verdict, and a request can force one.
//!
//! For a bound of 0, the second chart hands the verdict back to the first if the grammar has a
//! [projective part](LongArcs::projective_part). That still counts as [`Path::Bounds`]. A request that forces either of the
//! second chart's paths keeps to that chart, so tests reach both.

use super::gaps::{GapParser, LongArcs};
use crate::grammar::{Outcome, Parser, Path, Request, WordId};

/// `projective` is the grammar's parser on the head automata, if it has one. `compile` is called only if the other
/// chart is needed.
pub(crate) fn choose<'g>(
    projective: Option<Box<dyn Parser + 'g>>,
    compile: impl Fn() -> &'g (dyn LongArcs + 'g) + 'g,
) -> Box<dyn Parser + 'g> {
    Box::new(Strategy { projective, general: None, compile })
}

struct Strategy<'g, F> {
    projective: Option<Box<dyn Parser + 'g>>,
    general: Option<GapParser<'g>>,
    compile: F,
}

impl<'g, F: Fn() -> &'g (dyn LongArcs + 'g)> Strategy<'g, F> {
    /// The parser for a request, and whether that is the projective one.
    fn pick(&mut self, request: &Request) -> (&mut dyn Parser, bool) {
        match (&mut self.projective, request.path) {
            (Some(projective), None | Some(Path::Projective)) => (&mut **projective, true),
            _ => (self.general.get_or_insert_with(|| GapParser::new((self.compile)())), false),
        }
    }
}

impl<'g, F: Fn() -> &'g (dyn LongArcs + 'g)> Parser for Strategy<'g, F> {
    fn prepare(&mut self, request: &Request) {
        self.pick(request).0.prepare(request);
    }

    fn parse(&mut self, words: &[WordId], gold: Option<&[u32]>, request: &Request) -> Outcome {
        let (parser, is_projective) = self.pick(request);
        let outcome = parser.parse(words, gold, request);
        Outcome { path: if is_projective { Some(Path::Projective) } else { outcome.path }, ..outcome }
    }
}
