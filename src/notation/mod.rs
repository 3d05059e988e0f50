//! What all grammar files share: tokens, statements, directives, patterns and diagnostics.

mod definition;
mod diagnostic;
mod document;
mod expander;
mod lexer;
mod lexicon;
mod lint;
mod loops;
mod mentions;
pub(crate) mod nltk;
mod pattern;
mod positions;
mod reader;
mod recursion;
mod resolve;
mod statement;
mod weights;

pub(crate) use definition::Term;
pub(crate) use diagnostic::{Diagnostic, Source, Span, likely_name};
pub(crate) use document::{Directives, Document, declared_formalism};
pub(crate) use expander::Expander;
pub(crate) use lexer::{quote, word_lines, wrapped};
pub(crate) use lexicon::LexiconReader;
pub(crate) use lint::Usage;
pub(crate) use mentions::{Fresh, Mentions};
pub(crate) use pattern::{Graph, Pattern};
pub(crate) use positions::Positions;
pub(crate) use reader::PatternReader;
pub(crate) use statement::{Name, Statement};
pub(crate) use weights::{Weights, parse_weight, start_line, weight_suffix, write_weight};
