//! How values are spelt in CSV cells.

use std::borrow::Cow;

/// Whether a spreadsheet could run `text` as a formula once the apostrophes at its front are gone.
#[inline]
fn is_risky(text: &str) -> bool {
    let text = text.trim_start_matches('\'');
    text.starts_with(['\t', '\r', '\n']) || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
}

/// Users' text, with an apostrophe in front if a spreadsheet could run it. A lone `-` is left, as it names standard
/// input and is no formula.
#[inline]
pub(crate) fn guard(text: &str) -> Cow<'_, str> {
    if is_risky(text) && text != "-" { format!("'{text}").into() } else { text.into() }
}

/// Undoes [`guard`].
pub(crate) fn unguard(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|text| is_risky(text)).unwrap_or(cell)
}

/// A truth value as reports spell it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Answer {
    No,
    Yes,
}

impl From<bool> for Answer {
    fn from(holds: bool) -> Self {
        if holds { Self::Yes } else { Self::No }
    }
}

impl std::fmt::Display for Answer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(if *self == Self::Yes { "yes" } else { "no" })
    }
}

/// A number to at most `decimals` places; empty if there is none.
pub(crate) fn decimal(value: Option<f64>, decimals: usize) -> String {
    let text = value.filter(|value| !value.is_nan()).map(|value| format!("{value:.decimals$}")).unwrap_or_default();
    let text = if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
    if text == "-0" { "0".into() } else { text.into() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_guard_is_always_undone() {
        for text in ["=1+1", "'=1", "''@x", "'tis", " -2", "\tx", "-", "'-", "plain", "", "'"] {
            assert_eq!(unguard(&guard(text)), text);
        }
        assert_eq!(["=A1", "'tis", "- a"].map(guard), ["'=A1", "'tis", "'- a"]);
    }

    #[test]
    fn decimals_have_no_idle_zeros() {
        let shown = [Some(0.5), Some(100.0), Some(-1e-9), Some(f64::NAN), None].map(|value| decimal(value, 3));
        assert_eq!(shown, ["0.5", "100", "0", "", ""]);
    }
}
