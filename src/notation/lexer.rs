//! Cuts a grammar's text into tokens, and writes names so that they read back.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::{Diagnostic, Span};

/// How deep brackets may nest. It bounds every recursion over a pattern.
const MAX_NESTING: usize = 100;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Lexeme<'a> {
    Bare(&'a str),
    Quoted(Cow<'a, str>),
    /// Any other character. A lone `_` is one, since it is reserved.
    Mark(char),
    Arrow,
}

#[derive(Clone, Debug)]
pub(crate) struct Token<'a> {
    pub lexeme: Lexeme<'a>,
    pub span: Span,
}

fn is_letter(c: char) -> bool {
    // Indic scripts and Persian spell words with marks and joiners.
    c.is_alphanumeric() || (!c.is_ascii() && (is_combining_mark(c) || matches!(c, '\u{200c}' | '\u{200d}')))
}

/// The length in bytes of the bare name that `text` starts with.
fn bare_length(text: &str) -> usize {
    let mut after_letter = false;
    for (at, c) in text.char_indices() {
        let letter = is_letter(c);
        let belongs = match c {
            '_' | '.' | '$' => true,
            '-' => !text[at..].starts_with("->"),
            '+' => after_letter && text[at + 1..].starts_with(is_letter),
            _ => letter,
        };
        if !belongs {
            return at;
        }
        after_letter = letter;
    }
    text.len()
}

/// `name` as a grammar file spells it: bare where it can be, else in quotes.
pub(crate) fn quote(name: &str) -> Cow<'_, str> {
    // `ι` and `ε` have a meaning of their own in some notations unless they are quoted.
    if !matches!(name, "" | "_" | "ι" | "ε") && bare_length(name) == name.len() {
        return Cow::Borrowed(name);
    }
    let mut quoted = String::from('"');
    for c in name.chars() {
        match c {
            '"' | '\\' => quoted.extend(['\\', c]),
            '\n' => quoted.push_str("\\n"),
            '\r' => quoted.push_str("\\r"),
            '\t' => quoted.push_str("\\t"),
            _ if c.is_control() || c == '\u{feff}' => quoted.extend(c.escape_unicode()),
            _ => quoted.push(c),
        }
    }
    quoted.push('"');
    Cow::Owned(quoted)
}

/// About how many bytes a line of a written grammar gives to a list.
const WIDTH: usize = 90;

/// `words`, quoted where needed, in groups short enough for one line each.
pub(crate) fn word_lines<'a>(words: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    lines(words.into_iter().map(quote), " ")
}

/// `items` between `brackets`, on as many lines as they need.
pub(crate) fn wrapped([open, close]: [char; 2], between: &str, items: &[impl AsRef<str>]) -> String {
    match &lines(items, between)[..] {
        [only] => format!("{open}{only}{close}"),
        several => format!("{open}\n    {}\n{close}", several.join(&format!("{}\n    ", between.trim_end()))),
    }
}

fn lines(items: impl IntoIterator<Item = impl AsRef<str>>, between: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for item in items {
        match (lines.last_mut(), item.as_ref()) {
            (Some(line), item) if line.len() + item.len() < WIDTH => line.extend([between, item]),
            (_, item) => lines.push(item.into()),
        }
    }
    lines
}

/// Whether the apostrophe before `rest` is the one that a CSV cell gets lest a spreadsheet run it, and opens no name. So
/// a line from `why` can be pasted as it stands.
fn is_cell_guard(rest: &str) -> bool {
    let line = || rest.split('\n').next().unwrap_or_default();
    let names_set =
        || line().split_once(' ').is_some_and(|(name, next)| !name.ends_with('\'') && next.starts_with(['|', ':']));
    rest.starts_with(['@', '-']) && (!line().contains('\'') || names_set())
}

/// Yields the tokens of one statement after another.
pub(super) struct Lexer<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Lexer<'a> {
    /// Reads the part of `text` within `span`.
    pub fn new(text: &'a str, span: Span) -> Self {
        Self { text: &text[..span.end], at: span.start }
    }

    /// The next statement's tokens; none at the end of the text.
    pub fn statement(&mut self) -> Result<Vec<Token<'a>>, Diagnostic> {
        let mut tokens = Vec::new();
        let mut open: Vec<(char, Span)> = Vec::new();
        while let Some(c) = self.text[self.at..].chars().next() {
            let rest = &self.text[self.at..];
            if c == '\n' && open.is_empty() && !tokens.is_empty() {
                break;
            } else if c.is_whitespace() || c == '\'' && tokens.is_empty() && is_cell_guard(&rest[1..]) {
                self.at += c.len_utf8();
            } else if c == '#' && open.is_empty() {
                self.at += rest.find('\n').unwrap_or(rest.len());
            } else {
                let token = self.token(c)?;
                if let Lexeme::Mark(mark) = token.lexeme {
                    match_bracket(mark, token.span, &mut open)?;
                }
                tokens.push(token);
            }
        }
        match open.first() {
            Some(&(c, span)) => Err(Diagnostic::new(span, format!("this `{c}` is never closed"))),
            None => Ok(tokens),
        }
    }

    fn token(&mut self, first: char) -> Result<Token<'a>, Diagnostic> {
        let start = self.at;
        let rest = &self.text[start..];
        let (lexeme, length) = match &rest[..bare_length(rest)] {
            "_" => (Lexeme::Mark('_'), 1),
            "" if rest.starts_with("->") => (Lexeme::Arrow, 2),
            "" if first == '→' => (Lexeme::Arrow, first.len_utf8()),
            "" if first == '"' || first == '\'' => self.quoted(first)?,
            "" => (Lexeme::Mark(first), first.len_utf8()),
            name => (Lexeme::Bare(name), name.len()),
        };
        self.at += length;
        let span = Span::new(start, self.at);
        Ok(Token { lexeme, span })
    }

    fn quoted(&self, mark: char) -> Result<(Lexeme<'a>, usize), Diagnostic> {
        let start = self.at;
        let body = &self.text[start + 1..];
        let mut escaped = false;
        for (at, c) in body.char_indices().take_while(|&(_, c)| c != '\n') {
            if c == mark && !escaped {
                let span = Span::new(start, start + at + 2);
                let name = unescape(&body[..at]).map_err(|why| Diagnostic::new(span, why))?;
                return Ok((Lexeme::Quoted(name), at + 2));
            }
            escaped = c == '\\' && !escaped;
        }
        Err(Diagnostic::new(Span::new(start, start + 1), "this quote is never closed")
            .with_help("a word with an apostrophe stands in double quotes, as in \"o'clock\""))
    }
}

fn unescape(body: &str) -> Result<Cow<'_, str>, String> {
    if body.is_empty() {
        return Err("a name cannot be empty".into());
    } else if !body.contains('\\') {
        return Ok(Cow::Borrowed(body));
    }
    let mut name = String::new();
    let mut chars = body.chars();
    while let Some(c) = chars.next() {
        name.push(match (c == '\\').then(|| chars.next()).flatten() {
            None => c,
            Some('n') => '\n',
            Some('r') => '\r',
            Some('t') => '\t',
            Some('u') => {
                let code: String = chars.by_ref().take_while(|&c| c != '}').collect();
                code.strip_prefix('{')
                    .and_then(|hex| char::from_u32(u32::from_str_radix(hex, 16).ok()?))
                    .ok_or("`\\u` takes a code point in braces, as in `\\u{e9}`")?
            }
            Some(other) if other.is_alphanumeric() => {
                return Err(format!("unknown escape `\\{other}`; a backslash is `\\\\`"));
            }
            Some(other) => other,
        });
    }
    Ok(Cow::Owned(name.nfc().collect()))
}

fn match_bracket(mark: char, span: Span, open: &mut Vec<(char, Span)>) -> Result<(), Diagnostic> {
    let message = match mark {
        '(' | '[' | '{' if open.len() == MAX_NESTING => {
            format!("brackets nest more than {MAX_NESTING} deep")
        }
        '(' | '[' | '{' => {
            open.push((mark, span));
            return Ok(());
        }
        ')' | ']' | '}' => match (open.pop(), mark) {
            (Some(('(', _)), ')') | (Some(('[', _)), ']') | (Some(('{', _)), '}') => return Ok(()),
            (Some((other, _)), _) => format!("`{mark}` does not close the `{other}` before it"),
            (None, _) => format!("this `{mark}` closes nothing"),
        },
        _ => return Ok(()),
    };
    Err(Diagnostic::new(span, message))
}

#[cfg(test)]
mod tests {
    use super::Lexeme::{Arrow, Bare, Mark, Quoted};
    use super::*;

    fn lex(text: &str) -> Vec<Lexeme<'_>> {
        let tokens = Lexer::new(text, Span::new(0, text.len())).statement();
        tokens.unwrap().into_iter().map(|t| t.lexeme).collect()
    }

    #[test]
    fn plus_and_hyphen_belong_to_a_name_only_inside_it() {
        let expected = [Bare("V+EX"), Bare("N"), Mark('+'), Bare("a-b"), Arrow];
        assert_eq!(lex("V+EX N+ a-b-> # comment"), expected);
    }

    #[test]
    fn a_statement_runs_on_while_a_bracket_is_open() {
        assert_eq!(lex("\n(\n#)\nx"), [Mark('('), Mark('#'), Mark(')')]);
    }

    #[test]
    fn every_quoted_name_reads_back() {
        for name in ["_", "#", "a b", "\"", "\\", "->", "a+", "\t\u{1}", "ε"] {
            assert_eq!(lex(&quote(name)), [Quoted(name.into())]);
        }
        assert_eq!(quote("हिन्दी"), "हिन्दी");
    }
}
