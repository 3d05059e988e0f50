//! The *backbone* of a grammar: what is left of it without its long arcs, which is context-free.
//!
//! | File | Job |
//! | --- | --- |
//! | [`automata`] | What the chart asks of a backbone: split head automata |
//! | [`patterns`] | The backbone of rules that are patterns |
//! | [`multisets`], [`unlabelled`], [`minimal`] | A far smaller backbone that serves verdicts and counts within a small bound |

mod automata;
mod minimal;
mod multisets;
mod patterns;
mod unlabelled;

pub(super) use automata::Dependent;
pub(crate) use automata::{Backbone, Centre, Letter, Move, Moves, Reading, Symbol, Unit};
pub(super) use minimal::Minimal;
pub(crate) use minimal::Minimals;
pub(crate) use patterns::Patterns;
pub(crate) use unlabelled::Effect;
