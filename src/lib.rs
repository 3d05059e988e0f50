//! A parallel batch corpus processor for dependency grammars.
//!
//! Load a [`Grammar`], make a [`Parser`] for each thread, and read the [`Outcome`] of each sentence:
//!
//! ```
//! use valency::{Analysis, Grammar, Options, Status};
//!
//! let grammar = Grammar::from_text("dg", "
//!     %start V
//!     V(N # N P*)
//!     N(# P*)
//!     P(# N)
//!     V: saw
//!     N: I people telescopes
//!     P: with
//! ")?;
//! let mut options = Options::default();
//! options.trees = 10;
//! let outcome = grammar.parser(&options)?.parse(&["I", "saw", "people", "with", "telescopes"]);
//! assert_eq!(outcome.status, Status::Accepted);
//! assert_eq!(outcome.count.and_then(|count| count.to_u128()), Some(2));
//!
//! // The preposition depends on word 2 or on word 3.
//! let mut governors = Vec::new();
//! for analysis in &outcome.analyses {
//!     if let Analysis::Dependencies(structure) = analysis {
//!         governors.push(structure.heads()[3]);
//!     }
//! }
//! governors.sort();
//! assert_eq!(governors, [2, 3]);
//! # Ok::<(), valency::Error>(())
//! ```
//!
//! [`Grammar::parse_corpus`] does the same for a whole corpus, on all cores, and [`Grammar::parse_rows`] gives the rows
//! of `valency parse`. [`Grammar::induce`] reads a grammar off a treebank. Under [`watch()`], all of these can be cancelled.

mod api;
mod best;
mod cli;
mod column;
mod corpus;
mod draw;
mod engine;
mod error;
mod formalism;
mod grammar;
mod guard;
mod hash;
mod induce;
mod intern;
mod load;
mod notation;
mod page;
mod pipeline;
mod relation;
mod repair;
mod report;
mod run;
mod share;
mod study;
mod text;
mod tools;
mod tree;
mod watch;
mod weight;

pub use api::{Corpus, Grammar, Induction, Parsed, Parser, Place, Rows, Table, Tree};
#[doc(hidden)]
pub use cli::main as run_command_line;
#[doc(hidden)]
pub use cli::{run_hosted, run_script};
pub use corpus::given::Given;
pub use error::Error;
pub use grammar::{Count, CountLong, Engine, Mode, Options, Outcome, Path, Status, Totals};
pub use tools::why::Lack;
pub use tree::{Analysis, Link, LinkKind, Node, Phrase, Structure};
pub use watch::{Watcher, watch};
pub use weight::Weight;
