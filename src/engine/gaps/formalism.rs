//! All that the chart asks of a formalism.

use super::algebra::{Ends, Numbered, Op, Token, Tracked};
use super::backbone::{Backbone, Effect, Minimals, Patterns, Symbol};
use super::derivation::Derivation;
use super::supply::Offer;
use super::tree::Tree;
use crate::engine::budget::{Budget, Spent};
use crate::engine::heads::Unweighted;
use crate::grammar::WordId;
use crate::tree::Structure;

/// A compiled grammar with long arcs, shared by all workers.
pub(crate) trait LongArcs {
    fn is_weighted(&self) -> bool;

    fn symbols(&self) -> &[Symbol];

    fn backbone(&self) -> Box<dyn Backbone + '_>;

    /// The grammar on the projective chart, with just its analyses that have no long arc. That chart finds those far faster,
    /// but not every grammar suits it. One with no long arcs at all comes here only if that chart has refused it, so it has no
    /// such part.
    fn projective_part(&self) -> Option<&Unweighted>;

    /// Rules whose backbone has a run wherever the grammar's own has one, with the same ends of long arcs. It may have fewer
    /// runs and other weights, so it serves only verdicts.
    fn verdict_rules(&self) -> Option<&Patterns> {
        None
    }

    fn algebra(&self, tracked: Tracked) -> Box<dyn Numbered + '_>;

    /// An algebra with the same counts for the vector kernels, in whose gaps each open end belongs to an arc of its own. No
    /// tree is read off it.
    fn counting_algebra(&self) -> Box<dyn Numbered + '_> {
        self.algebra(Tracked::All)
    }

    /// The ends of long arcs that an operation adds.
    fn ends(&self, op: Op) -> Ends;

    /// The long arcs of an operation that no other part of its rule can have an end of.
    fn own_arcs(&self, op: Op) -> u32;

    /// The wants that only an operation can meet, and only for a gap within the dependent that it reads. No other want may
    /// have the same number modulo 128.
    fn enclosed(&self) -> Vec<Token> {
        Vec::new()
    }

    /// Those of them that `op` meets.
    fn closes(&self, _op: Op) -> Vec<Token> {
        Vec::new()
    }

    /// If `op` reads no words and stands for a dependent of its head that is placed elsewhere, the [bits](Symbol::bit) of the
    /// symbols that this word can head.
    fn fillers(&self, _op: Op) -> Option<u64> {
        None
    }

    /// What a count needs to know of an operation. Those that read no words must commute with the others of their
    /// rule, unless they stand in its centre.
    fn effect(&self, op: Op) -> Effect;

    /// How many words its lexicon has.
    fn words(&self) -> usize;

    /// The place where its minimal backbones are kept.
    fn minimals(&self) -> &Minimals;

    /// What a word can do for the gaps of other words.
    fn offers(&self, word: WordId) -> Vec<Offer>;

    /// A quick test that most trees outside the grammar fail, and none within it.
    fn may_have(&self, _words: &[WordId], _tree: &Tree) -> bool {
        true
    }

    /// For each word of a tree that passes that test, whether any analysis could give it a long arc.
    fn may_be_long(&self, words: &[WordId], _tree: &Tree) -> Vec<bool> {
        vec![true; words.len()]
    }

    /// Whether `op` reads a dependent whose arc must come from the head of its rule.
    fn is_local(&self, op: Op) -> bool;

    /// Whether a word always stands under an ancestor of its governor, so that a constituent is a connected piece of
    /// the tree.
    fn lifts_to_ancestors(&self) -> bool {
        true
    }

    /// Whether an analysis usually looks like a lift of its tree: a word heads just one constituent, and a long arc is an arc
    /// of the tree. It changes only the speed of `gold`.
    fn builds_subtrees(&self) -> bool {
        true
    }

    /// An algebra that lets only the analyses with the root and the arcs of `tree` close.
    fn gold<'a>(&'a self, words: &'a [WordId], tree: &'a Tree, tracked: Tracked) -> Box<dyn Numbered + 'a>;

    /// Whether [`Self::gold`] has so many gaps that it pays to track few kinds at first.
    fn refines_gold(&self) -> bool {
        false
    }

    /// Up to `wanted` of the analyses that a derivation stands for; at least one.
    fn analyses(&self, derivation: &Derivation, wanted: usize, budget: &mut Budget) -> Result<Vec<Structure>, Spent>;

    /// One of the [entries](super::Algebra::entries) of a gap, in the grammar's notation.
    fn write_entry(&self, entry: u32) -> String;
}
