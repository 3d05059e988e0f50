//! A grammar's warnings, short enough to stand above the results of any command.

use crate::notation::{Diagnostic, Source};
use crate::text::counted;

const SHOWN: usize = 3;

/// Each warning once: the likely causes in the order of the file, and then the others.
pub(crate) fn causes_first(mut warnings: Vec<Diagnostic>) -> Vec<Diagnostic> {
    // What is unproductive or unreachable is mostly so because of another mistake, and a repeat changes no result.
    let ranks = ["is unproductive", "is unreachable", "is repeated"];
    warnings.sort_by_key(|warning| (ranks.iter().position(|kind| warning.message.contains(kind)), warning.span));
    warnings.dedup();
    warnings
}

pub(super) fn in_brief(warnings: Vec<Diagnostic>, source: &Source) -> Vec<String> {
    let warnings = causes_first(warnings);
    let mut lines: Vec<String> = warnings.iter().take(SHOWN).map(|warning| warning.in_one_line(source)).collect();
    if let Some(more @ 1..) = warnings.len().checked_sub(SHOWN) {
        lines.push(format!("{}: `valency check` shows {}", source.name, counted(more as u64, "more warning")));
    }
    lines
}
