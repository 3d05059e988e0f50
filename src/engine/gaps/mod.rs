//! The chart for grammars with long arcs: `tdg`, `gdg`, `cdg` and `dsg`. docs/long-arcs.md follows a sentence through it.
//!
//! Without its long arcs such a grammar is context-free, and that backbone is parsed on split head automata. Each item
//! then has a *gap* for each set of long arcs that it may leave open (its slash set), and a value for each gap. Items
//! have few of the grammar's gaps, so they keep sparse lists, and an item with no useful gap is never made.
//!
//! From the bottom up, and each importing only from those before it:
//!
//! | Files | Job |
//! | --- | --- |
//! | [`algebra`], [`backbone`], [`tree`] | What a formalism says of gaps, of rules, and of a corpus tree |
//! | [`patterns`] | The backbone of rules that are patterns |
//! | [`unlabelled`], [`minimal`] | A far smaller backbone that serves verdicts and counts within a small bound |
//! | [`states`], [`table`] | One worker's memo of the backbone and of the algebra |
//! | [`supply`] | Which gaps the words outside a span could close |
//! | [`graph`], [`inside`], [`derivation`] | Items as a hypergraph, its values in any semiring, and its best derivations |
//! | [`groups`], [`cells`], [`side`], [`head`], [`chart`] | Making the items of a sentence |
//! | [`formalism`], [`pass`] | All that is asked of a formalism, and one pass with it |
//! | [`refine`], [`search`], [`gold`], [`parser`] | The passes that answer a request |

mod algebra;
mod backbone;
mod blocks;
mod closings;
mod constituents;
mod derivation;
mod filter;
mod formalism;
mod gold;
mod graph;
mod inside;
mod minimal;
mod pairs;
mod parser;
mod pass;
mod patterns;
mod recogniser;
mod refine;
mod rows;
mod search;
mod slots;
mod states;
mod supply;
mod table;
mod tree;
mod unfold;
mod unlabelled;
mod vectors;

pub(crate) use algebra::{
    Algebra, End, Ends, Factor, Half, Needs, Numbered, Op, Products, Token, Tracked, at_most_one, numbered,
};
pub(crate) use backbone::{Backbone, Closing, Letter, Move, Moves, Reading, Symbol, Unit};
pub(crate) use derivation::{Constituent, Derivation, Part};
pub(crate) use formalism::LongArcs;
pub(crate) use minimal::Minimals;
pub(crate) use parser::GapParser;
pub(crate) use patterns::Patterns;
pub(crate) use supply::{Offer, Toward};
pub(crate) use tree::{Headed, Stretch, Tree};
pub(crate) use unlabelled::Effect;
