//! Spells names, words and directives so that NLTK can load our context-free grammars.

use std::path::Path;

use unicode_normalization::char::is_combining_mark;

/// A line that begins with this is a comment to NLTK, and is read here as if it did not.
pub(crate) const OWN_LINE: &str = "# valency: ";

pub(crate) const NO_FEATURES: &str =
    "NLTK's feature grammars are not read; a `gdg` grammar has categories with features";

/// Why a file is refused, if its name is that of another of NLTK's kinds of grammar.
pub(crate) fn unread_kind(path: &Path) -> Option<&'static str> {
    path.extension()?.eq_ignore_ascii_case("fcfg").then_some(NO_FEATURES)
}

/// The text of a `cfg` as NLTK can load it: with our own directives, and the rules that need backquotes, hidden from it.
pub(crate) fn loadable(text: &str) -> String {
    let has_backquotes = |line: &str| {
        let mut open = None;
        line.chars().any(|c| {
            open = if open == Some(c) { None } else { open.or(matches!(c, '\'' | '"').then_some(c)) };
            open.is_none() && c == '`'
        })
    };
    let is_own = |line: &str| {
        line.starts_with('%') && !line.starts_with("%start ") || !line.starts_with('#') && has_backquotes(line)
    };
    text.split_inclusive('\n').flat_map(|line| [if is_own(line) { OWN_LINE } else { "" }, line]).collect()
}

/// Whether Python's `\w` matches it. Rust also counts vowel signs and circled letters as letters.
fn is_word_character(c: char) -> bool {
    let is_circled = matches!(c, '\u{24b6}'..='\u{24e9}' | '\u{1f130}'..='\u{1f189}');
    c == '_' || c.is_alphanumeric() && !is_combining_mark(c) && !is_circled
}

/// `word` in quotes. NLTK has no escapes, so a word that holds both kinds of quote needs our backquotes.
pub(crate) fn terminal(word: &str) -> String {
    match ['\'', '"'].into_iter().find(|&mark| !word.contains([mark, '\n', '\r'])) {
        Some(mark) => format!("{mark}{word}{mark}"),
        None => format!("`{}`", word.replace('`', "``").replace(['\n', '\r'], " ")),
    }
}

/// `name` with each character that NLTK does not allow spelt by its code.
pub(crate) fn nonterminal(name: &str) -> String {
    let spell = |(at, c): (usize, char)| match c {
        _ if is_word_character(c) || c == '/' || at > 0 && matches!(c, '^' | '-') => c.to_string(),
        _ => format!("_{:X}", u32::from(c)),
    };
    name.char_indices().map(spell).collect()
}
