//! The chart for grammars with long arcs: `tdg`, `gdg`, `cdg` and `dsg`. docs/long-arcs.md follows a sentence through it.
//!
//! Without its long arcs such a grammar is context-free, and that *backbone* is parsed on split head automata. Each item
//! that leads to the root then gets a *gap* for each set of long arcs that it may leave open (its slash set), and a
//! value for each gap. Parsing with the gaps from the start would be simpler, but would make them for every item.
//!
//! From the bottom up, and each row importing only from itself and those before it:
//!
//! | Files | Job |
//! | --- | --- |
//! | [`algebra`], [`backbone`] | What a formalism says of gaps, and of rules |
//! | [`patterns`] | The backbone of rules that are patterns |
//! | [`unlabelled`], [`minimal`] | A far smaller backbone that serves verdicts and counts within a small bound |
//! | [`table`], [`supply`], [`pairs`] | One worker's memo of the algebra; the gaps that a sentence could close; those that fit each other |
//! | [`tree`], [`filter`] | A corpus tree, and the spans that it rules out |
//! | [`graph`], [`inside`], [`derivation`] | Items as a hypergraph, its values in any semiring, and its best derivations |
//! | [`blocks`], [`slots`], [`arena`] | For counts: sparse vectors of numbers, the place of each gap in them, and where they are kept |
//! | [`mappings`], [`meetings`], [`vectors`] | What operations and joins do to those places, and the evaluator that uses vector instructions |
//! | [`formalism`], [`states`] | All that is asked of a formalism, and one worker's memo of its backbone |
//! | [`rows`], [`constituents`], [`closings`], [`chart`], [`recogniser`] | Filling the chart of the backbone |
//! | [`unfold`], [`pass`] | From that chart to the hypergraph; both steps as one pass |
//! | [`refine`], [`search`], [`gold`], [`parser`] | The passes that answer a request |

mod algebra;
mod arena;
mod backbone;
mod blocks;
mod chart;
mod closings;
mod constituents;
mod derivation;
mod filter;
mod formalism;
mod gold;
mod graph;
mod inside;
mod mappings;
mod meetings;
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
