//! Writes the rules of a `dsg`, for the conversions to it.

use std::fmt::Write;

use crate::grammar::TooLarge;
use crate::notation::{Fresh, quote, weight_suffix};
use crate::weight::Weight;

/// One symbol of a right side, as it is written, and how it hangs from the head.
#[derive(Clone, Copy)]
pub(super) enum Part<'a> {
    Head(&'a str),
    /// With the label of its arc, if that has one.
    Dependent(&'a str, Option<&'a str>),
    /// It gets no local arc.
    Loose(&'a str),
}

#[derive(Default)]
pub(super) struct DsgText {
    pub rules: String,
    fresh: Fresh,
    size: usize,
}

impl DsgText {
    /// A new nonterminal like `wanted`. Its name must be bare, since a quoted one is a terminal.
    pub fn nonterminal(&mut self, wanted: &str) -> String {
        if quote(wanted) == wanted {
            return self.fresh.name(wanted);
        }
        let plain = wanted.replace(|c: char| !c.is_alphanumeric(), "_");
        self.fresh.name(&if quote(&plain) == plain { plain } else { format!("X{plain}") })
    }

    /// One of `parts` is the head.
    pub fn rule(&mut self, left: &str, parts: &[Part], weight: Weight) -> Result<(), TooLarge> {
        let head = 1 + parts.iter().position(|part| matches!(part, Part::Head(_))).unwrap_or(0);
        let mut arcs = String::new();
        self.rules.extend([left, " ->"]);
        for (place, part) in (1..).zip(parts) {
            let (Part::Head(symbol) | Part::Dependent(symbol, _) | Part::Loose(symbol)) = *part;
            self.rules.extend([" ", symbol]);
            if let Part::Dependent(_, label) = part {
                let label = label.map(|label| format!("-{}", quote(label))).unwrap_or_default();
                let _ = write!(arcs, ", {head} {label}-> {place}");
            }
        }
        let bracket = if parts.len() == 1 { String::new() } else { format!(" (head {head}{arcs})") };
        self.rules.extend([&bracket, &weight_suffix(weight), "\n"]);
        TooLarge::check(&mut self.size, parts.len())
    }
}

/// A word as a terminal, which is always quoted.
pub(super) fn terminal(word: &str) -> String {
    let quoted = quote(word);
    if quoted == word { format!("'{word}'") } else { quoted.into() }
}
