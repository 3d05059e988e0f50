//! Spells names and words as NLTK's context-free grammars do.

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
        _ if c.is_alphanumeric() || matches!(c, '_' | '/') || at > 0 && matches!(c, '^' | '-') => c.to_string(),
        _ => format!("_{:X}", u32::from(c)),
    };
    name.char_indices().map(spell).collect()
}
