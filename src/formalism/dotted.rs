//! Patterns with a dot in them, as the papers print their items.

use crate::notation::Pattern;

/// Stands for a symbol while the brackets and marks around it are written.
const GAP: char = '\0';

/// The text of one pattern, ready to take a dot at any place.
pub(super) struct Dotted {
    /// What stands before the first position of the pattern, and then what follows each.
    between: Vec<String>,
}

impl Dotted {
    /// `positions` is the number of states of the pattern's [`Positions`](crate::notation::Positions), less the start.
    pub fn new<T>(pattern: &Pattern<T>, positions: usize) -> Self {
        let text = pattern.write(&|_| GAP.into());
        let inner = text.strip_prefix('(').and_then(|text| text.strip_suffix(')')).unwrap_or(&text);
        let mut between: Vec<String> = inner.split([GAP, '#']).map(String::from).collect();
        if between.len() != positions + 1 {
            // A named pattern hides its symbols, so they are simply listed.
            between = (0..=positions).map(|at| if at == 0 || at == positions { "" } else { " " }.into()).collect();
        }
        Self { between }
    }

    /// The pattern with a dot after position `dot`, counted from 1. `spell` writes the symbol or `#` at a position.
    pub fn write(&self, dot: usize, spell: impl Fn(usize) -> String) -> String {
        let mut text = String::from(if dot == 0 { "• " } else { "" }) + &self.between[0];
        for (position, after) in self.between.iter().enumerate().skip(1) {
            let (marks, rest) = after.split_at(after.len() - after.trim_start_matches(['*', '+', '?']).len());
            text.extend([spell(position).as_str(), marks, if position == dot { " •" } else { "" }, rest]);
        }
        text.trim_end().into()
    }
}
