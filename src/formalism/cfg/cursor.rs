//! The names and quoted words in a line of a `cfg`.

use super::lines::{Line, is_space};
use crate::notation::{Diagnostic, Span, nltk, parse_weight};

pub(super) struct Cursor<'a> {
    line: &'a Line,
    at: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(line: &'a Line) -> Self {
        Self { line, at: 0 }
    }

    /// What follows, after any spaces.
    pub fn rest(&mut self) -> &'a str {
        let rest = self.line.text[self.at..].trim_start_matches(is_space);
        self.at = self.line.text.len() - rest.len();
        rest
    }

    /// Where the next `length` bytes stand in the file.
    pub fn ahead(&mut self, length: usize) -> Span {
        self.rest();
        self.line.span(self.at, self.at + length)
    }

    /// Takes `length` bytes, and gives where they stand.
    fn take(&mut self, length: usize) -> Span {
        let span = self.ahead(length);
        self.at += length;
        span
    }

    /// Unlike NLTK, we allow a comment after a rule.
    pub fn is_at_end(&mut self) -> bool {
        matches!(self.rest().chars().next(), None | Some('#'))
    }

    pub fn eat(&mut self, mark: &str) -> Option<Span> {
        self.rest().starts_with(mark).then(|| self.take(mark.len()))
    }

    pub fn expected(&mut self, what: &str) -> Diagnostic {
        let rest = self.rest();
        let found = rest.chars().next().map_or("the end of the line".into(), |c| format!("`{}`", c.escape_debug()));
        let error = Diagnostic::new(self.ahead(0), format!("expected {what}, found {found}"));
        match rest.as_bytes() {
            [b'[', ..] => error.with_help(nltk::NO_FEATURES),
            [b'(' | b')', ..] => {
                error.with_help("a `cfg` has no groups; write each alternative out, with `|` between them")
            }
            _ => error,
        }
    }

    /// A nonterminal. NLTK allows `->` within one, so on the `left` of a rule the arrow ends it only if no other follows.
    pub fn name(&mut self, is_left: bool) -> Result<(&'a str, Span), Diagnostic> {
        let rest = self.rest();
        let ends = |c: char| is_space(c) || c.is_control() || "'\"`|#[]()\\→".contains(c);
        let (mut name, after) = rest.split_at(rest.find(ends).unwrap_or(rest.len()));
        if name.starts_with("->") || is_left && !after.trim_start_matches(is_space).starts_with("->") {
            name = name.split("->").next().unwrap_or(name);
        }
        if name.is_empty() { Err(self.expected("a nonterminal")) } else { Ok((name, self.take(name.len()))) }
    }

    /// The natural logarithm of a weight, if one is next. Brackets with a letter first are left, since they hold features.
    pub fn weight(&mut self) -> Result<Option<f64>, Diagnostic> {
        let is_weight = |rest: &&str| !rest.trim_start().starts_with(|c: char| c.is_alphabetic() || c == '?');
        let Some(rest) = self.rest().strip_prefix('[').filter(is_weight) else { return Ok(None) };
        match rest.split_once(']') {
            Some((text, _)) if text.starts_with(['+', '-']) && text[1..].starts_with(char::is_alphabetic) => Ok(None),
            Some((text, _)) => parse_weight(text, self.take(text.len() + 2)).map(Some),
            None => Err(Diagnostic::new(self.ahead(1), "this `[` is never closed")),
        }
    }

    /// A word in quotes, if one is next.
    pub fn word(&mut self) -> Result<Option<(String, Span)>, Diagnostic> {
        let rest = self.rest();
        let Some(mark) = rest.chars().next().filter(|c| "'\"`".contains(*c)) else { return Ok(None) };
        let (mut word, mut length) = (String::new(), 0);
        loop {
            let Some((piece, after)) = rest[length + 1..].split_once(mark) else {
                return Err(Diagnostic::new(self.ahead(1), "this quote is never closed"));
            };
            word.push_str(piece);
            length += piece.len() + 2;
            if mark != '`' || !after.starts_with('`') {
                return Ok(Some((word, self.take(length))));
            }
            word.push('`');
        }
    }
}
