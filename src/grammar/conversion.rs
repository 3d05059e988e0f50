//! A grammar written in another formalism.

use std::fmt;

use crate::notation::{Diagnostic, Span};

/// The most symbols that a conversion writes, where its result can be far larger than its input.
pub(crate) const MAX_CONVERTED: usize = 1_000_000;

/// What carries over beside the language. It is ordered by worth.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Keeps {
    /// The root and the arcs of each analysis, and so `gold`.
    pub structures: bool,
    pub counts: bool,
}

impl Keeps {
    pub const ALL: Self = Self { structures: true, counts: true };
    pub const COUNTS: Self = Self { structures: false, counts: true };
    pub const LANGUAGE: Self = Self { structures: false, counts: false };

    /// What is left after a further conversion.
    pub fn then(self, next: Self) -> Self {
        Self { structures: self.structures && next.structures, counts: self.counts && next.counts }
    }
}

impl fmt::Display for Keeps {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match (self.counts, self.structures) {
            (true, true) => "the language, the counts and the dependency structures",
            (true, false) => "the language and the counts",
            (false, true) => "the language and the dependency structures, but not the counts",
            (false, false) => "the language, but neither the counts nor the structures",
        })
    }
}

pub(crate) struct Conversion {
    /// The text of the new grammar.
    pub text: String,
    pub keeps: Keeps,
    /// What else the user should know, as whole sentences.
    pub notes: Vec<&'static str>,
}

impl Conversion {
    pub fn new(text: String, keeps: Keeps) -> Self {
        Self { text, keeps, notes: Vec::new() }
    }
}

/// A conversion would write more than [`MAX_CONVERTED`] symbols.
pub(crate) struct TooLarge;

impl TooLarge {
    /// Adds `more` to the symbols written so far.
    pub fn check(written: &mut usize, more: usize) -> Result<(), Self> {
        *written += more;
        if *written > MAX_CONVERTED { Err(Self) } else { Ok(()) }
    }

    /// The refusal, shown at the grammar's start symbol. `result` is as in "Greibach form".
    pub fn at(self, start: Span, result: &str) -> Diagnostic {
        let most = crate::text::grouped(MAX_CONVERTED as u64);
        Diagnostic::new(start, format!("this grammar is too large to convert: its {result} has over {most} symbols"))
    }
}
