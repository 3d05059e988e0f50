//! A grammar's warnings, short enough to stand above the results of any command.

use crate::notation::{Diagnostic, Source};
use crate::text::counted;

const SHOWN: usize = 3;

pub(super) fn in_brief(mut warnings: Vec<Diagnostic>, source: &Source) -> Vec<String> {
    // What is unproductive or unreachable is mostly so because of another mistake, and a repeat changes no result.
    let ranks = ["is unproductive", "is unreachable", "is repeated"];
    warnings.sort_by_key(|warning| (ranks.iter().position(|kind| warning.message.contains(kind)), warning.span));
    warnings.dedup();
    let mut lines: Vec<String> = warnings.iter().take(SHOWN).map(|warning| warning.in_one_line(source)).collect();
    if let Some(more @ 1..) = warnings.len().checked_sub(SHOWN) {
        lines.push(format!("{}: `valency check` shows {}", source.name, counted(more as u64, "more warning")));
    }
    lines
}
