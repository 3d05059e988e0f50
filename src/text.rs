//! Words and numbers as a reader wants them.

use std::fmt::{self, Display};

/// Text that stays text in HTML and in SVG, between tags or in a quoted attribute.
pub(crate) struct Escaped<'a>(pub &'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // XML has no way to write these, not even as references.
        let unwritable = |c: char| (c.is_control() && c != '\n') || matches!(c, '\u{fffe}' | '\u{ffff}');
        f.write_str(&html_escape::encode_quoted_attribute(&self.0.replace(unwritable, "\u{fffd}")))
    }
}

/// Text that stays text in a terminal.
pub(crate) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && !matches!(c, '\n' | '\t'), "\u{fffd}")
}

/// Whether a character ends a token of text: white space does, but for the no-break spaces.
#[inline]
pub(crate) fn ends_token(c: char) -> bool {
    c.is_whitespace() && !matches!(c, '\u{a0}' | '\u{2007}' | '\u{202f}')
}

/// The tokens of a line of text. No-break spaces that stand alone are no token.
#[inline]
pub(crate) fn tokens(line: &str) -> impl Iterator<Item = &str> {
    line.split(ends_token).filter(|token| token.starts_with(|c: char| c.is_ascii()) || !token.trim().is_empty())
}

/// `1234567` as `1,234,567`.
pub(crate) fn grouped(number: u64) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// `1 sentence`, `2,077 sentences`.
pub(crate) fn counted(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

/// `a`, `a and b`, `a, b and c`.
pub(crate) fn listed(items: &[impl AsRef<str>]) -> String {
    let items: Vec<&str> = items.iter().map(AsRef::as_ref).collect();
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// A share to a tenth of a percent. Only none is 0% and only all is 100%.
pub(crate) fn percent(share: f64) -> String {
    match share {
        ..=0.0 => "0%".into(),
        ..0.0005 => "<0.1%".into(),
        ..0.9995 => format!("{:.1}%", share * 100.0),
        ..1.0 => ">99.9%".into(),
        _ => "100%".into(),
    }
}

/// A power, in raised digits.
fn raised(number: i64) -> String {
    let raise = |c: char| match c {
        '-' => '⁻',
        _ => c.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize)).unwrap_or(c),
    };
    number.to_string().chars().map(raise).collect()
}

/// The mantissa, rounded to `decimals`, and the power of ten of the number with this decimal logarithm.
pub(crate) fn scientific(log10: f64, decimals: i32) -> (f64, i64) {
    let (power, unit) = (log10.floor(), 10f64.powi(decimals));
    match (10f64.powf(log10 - power) * unit).round() / unit {
        10.0.. => (1.0, power as i64 + 1),
        mantissa => (mantissa, power as i64),
    }
}

/// The number with this decimal logarithm: `0.031`, `46,604` or `7.7 × 10²¹`.
pub(crate) fn magnitude(log10: f64) -> String {
    match log10 {
        f64::INFINITY => "∞".into(),
        f64::NEG_INFINITY => "0".into(),
        -3.0..0.0 => format!("{:.*}", (1.0 - log10.floor()) as usize, 10f64.powf(log10)),
        0.0..5.0 => grouped(10f64.powf(log10).round() as u64),
        _ => {
            let (mantissa, power) = scientific(log10, 1);
            format!("{mantissa:.1}\u{a0}×\u{a0}10{}", raised(power))
        }
    }
}

/// A time, in the unit that suits it.
pub(crate) fn duration(micros: f64) -> String {
    let (value, unit) = match micros {
        ..1e3 => (micros, "µs"),
        ..1e6 => (micros / 1e3, "ms"),
        _ => (micros / 1e6, "s"),
    };
    format!("{value:.*}\u{a0}{unit}", usize::from(value < 10.0))
}

/// At most `most` characters of `text`.
pub(crate) fn clipped(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some(_) => text.chars().take(most - 1).chain(['…']).collect(),
        None => text.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_and_control_characters_are_made_harmless() {
        assert_eq!(Escaped("<a b=\"&\">\u{1}").to_string(), "&lt;a b=&quot;&amp;&quot;&gt;\u{fffd}");
    }

    #[test]
    fn rounding_never_turns_some_into_all_or_none() {
        assert_eq!([0.0, 1e-6, 0.8835, 0.99999, 1.0].map(percent), ["0%", "<0.1%", "88.3%", ">99.9%", "100%"]);
    }

    #[test]
    fn magnitudes_read_well_at_every_size() {
        let shown = [0.03125, 1.0, 46604.0, 9.99e20, 2.5e-7].map(|n: f64| magnitude(n.log10()).replace('\u{a0}', " "));
        assert_eq!(shown, ["0.031", "1", "46,604", "1.0 × 10²¹", "2.5 × 10⁻⁷"]);
    }
}
