//! What all grammar files share: tokens, statements, directives, patterns and diagnostics.

mod diagnostic;
mod document;
mod lexer;
mod lint;
mod pattern;
mod positions;
mod statement;

pub(crate) use diagnostic::{Diagnostic, Source, Span};
pub(crate) use document::{Directives, Document, declared_formalism};
pub(crate) use lexer::quote;
pub(crate) use lint::{Usage, likely_name};
pub(crate) use pattern::Pattern;
pub(crate) use positions::Positions;
pub(crate) use statement::{Name, Statement};
