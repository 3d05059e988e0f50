//! The chart for grammars with long arcs: `tdg`, `gdg`, `cdg` and `dsg`. docs/long-arcs.md follows a sentence through it.
//!
//! Without its long arcs such a grammar is context-free, and that *backbone* is parsed on split head automata. Each item
//! that leads to the root then gets a *gap* for each set of long arcs that it may leave open (its slash set), and a
//! value for each gap. Parsing with the gaps from the start would be simpler, but would make them for every item.
//! Whether there is an analysis with no long arc at all is mostly left to the faster [projective chart](super::heads).
//!
//! From the bottom up, and each line of the table importing only from itself and those before it:
//!
//! | Files | Job |
//! | --- | --- |
//! | [`algebra`], [`backbone`] | What a formalism says of gaps, and of rules |
//! | [`table`], [`supply`], [`pairs`] | One worker's memo of the algebra; the gaps that a sentence could close; those that fit each other |
//! | [`graph`] | Items as a hypergraph, and the trait of what evaluates it |
//! | [`inside`], [`derivation`] | The evaluator for any semiring and bound, and the best derivations that it finds |
//! | [`vectors`] | The evaluator for counts with up to two long arcs |
//! | [`tree`], [`formalism`] | A corpus tree; all that is asked of a formalism |
//! | [`chart`], [`pass`], [`tables`] | The chart of the backbone; the backbone and the chart that a pass uses; the table for each bound |
//! | [`refine`], [`search`], [`count`], [`gold`], [`parser`] | The passes that answer a request |

mod algebra;
mod backbone;
mod chart;
mod count;
mod derivation;
mod formalism;
mod gold;
mod graph;
mod inside;
mod pairs;
mod parser;
mod pass;
mod refine;
mod search;
mod supply;
mod table;
mod tables;
mod tree;
mod vectors;

pub(crate) use algebra::{
    Algebra, End, Ends, Factor, Needs, Numbered, Op, OpenEnd, Products, Split, Token, Tokens, Tracked, at_most_one,
    numbered,
};
pub(crate) use backbone::{Backbone, Centre, Effect, Letter, Minimals, Move, Moves, Patterns, Reading, Symbol, Unit};
pub(crate) use derivation::{Constituent, Derivation, Part};
pub(crate) use formalism::LongArcs;
pub(crate) use parser::GapParser;
pub(crate) use supply::{Offer, Span, Toward};
pub(crate) use tree::{Headed, Stretch, Tree};
