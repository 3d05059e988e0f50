//! A parallel batch corpus processor for dependency grammars.

mod api;
mod cli;
mod column;
mod corpus;
mod draw;
mod engine;
mod error;
mod formalism;
mod grammar;
mod induce;
mod intern;
mod load;
mod notation;
mod page;
mod pipeline;
mod report;
mod run;
mod study;
mod tools;
mod tree;

pub use api::{Grammar, Parser};
#[doc(hidden)]
pub use cli::main as run_command_line;
pub use error::Error;
pub use grammar::{Count, CountLong, Engine, Mode, Options, Outcome, Status};
pub use tree::{Analysis, Link, LinkKind, Node, Phrase, Structure};
