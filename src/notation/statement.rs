//! A cursor over the tokens of one statement.

use std::borrow::Cow;

use super::lexer::{Lexeme, Lexer, Token};
use super::{Diagnostic, Span, quote};

/// A name or a word, with its quotes and escapes undone.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Name<'a> {
    pub text: Cow<'a, str>,
    pub quoted: bool,
    pub span: Span,
}

/// One statement, read from left to right. It is never empty.
#[derive(Clone, Debug)]
pub(crate) struct Statement<'a> {
    tokens: Vec<Token<'a>>,
    next: usize,
}

impl<'a> Statement<'a> {
    /// The statements in the part of `text` within `span`.
    pub fn all(text: &'a str, span: Span) -> Result<Vec<Self>, Diagnostic> {
        let mut lexer = Lexer::new(text, span);
        let mut statements = Vec::new();
        loop {
            let tokens = lexer.statement()?;
            if tokens.is_empty() {
                return Ok(statements);
            }
            statements.push(Self { tokens, next: 0 });
        }
    }

    /// The whole statement.
    pub fn span(&self) -> Span {
        self.tokens[0].span.to(self.tokens[self.tokens.len() - 1].span)
    }

    /// The next token, or the place just past the last.
    pub fn here(&self) -> Span {
        let end = self.span().end;
        let token = self.tokens.get(self.next);
        token.map_or(Span::new(end, end), |token| token.span)
    }

    /// From the start of `first` to the last token read.
    pub fn since(&self, first: Span) -> Span {
        first.to(self.tokens[self.next.saturating_sub(1)].span)
    }

    pub fn is_done(&self) -> bool {
        self.next == self.tokens.len()
    }

    fn peek(&self, ahead: usize) -> Option<&Lexeme<'a>> {
        self.tokens.get(self.next + ahead).map(|token| &token.lexeme)
    }

    /// The punctuation mark that stands `ahead` tokens on, if one does.
    pub fn mark(&self, ahead: usize) -> Option<char> {
        match self.peek(ahead) {
            Some(&Lexeme::Mark(mark)) => Some(mark),
            _ => None,
        }
    }

    /// Whether a name, bare or quoted, stands `ahead` tokens on.
    pub fn has_name(&self, ahead: usize) -> bool {
        matches!(self.peek(ahead), Some(Lexeme::Bare(_) | Lexeme::Quoted(_)))
    }

    fn eat_lexeme(&mut self, lexeme: &Lexeme<'_>) -> bool {
        let found = self.peek(0) == Some(lexeme);
        self.next += usize::from(found);
        found
    }

    /// Takes `mark` if it is next.
    pub fn eat(&mut self, mark: char) -> bool {
        self.eat_lexeme(&Lexeme::Mark(mark))
    }

    /// Takes `keyword` if it is next and has no quotes.
    pub fn eat_keyword(&mut self, keyword: &str) -> bool {
        self.eat_lexeme(&Lexeme::Bare(keyword))
    }

    /// Takes `->` if it is next.
    pub fn eat_arrow(&mut self) -> bool {
        self.eat_lexeme(&Lexeme::Arrow)
    }

    /// Takes a name if one is next.
    pub fn eat_name(&mut self) -> Option<Name<'a>> {
        let (text, quoted) = match self.peek(0)? {
            Lexeme::Bare(text) => (Cow::Borrowed(*text), false),
            Lexeme::Quoted(text) => (text.clone(), true),
            _ => return None,
        };
        let span = self.here();
        self.next += 1;
        Some(Name { text, quoted, span })
    }

    /// Takes `[…]` if it is next, and gives its text, with one space wherever it has any.
    pub(super) fn eat_bracketed(&mut self) -> Option<String> {
        self.eat('[').then_some(())?;
        let mut text = String::new();
        while !self.is_done() && !self.eat(']') {
            text.extend((self.tokens[self.next - 1].span.end < self.here().start).then_some(' '));
            match self.tokens[self.next].lexeme {
                Lexeme::Bare(bare) => text.push_str(bare),
                Lexeme::Mark(mark) => text.push(mark),
                Lexeme::Quoted(_) | Lexeme::Arrow => text.push(char::REPLACEMENT_CHARACTER),
            }
            self.next += 1;
        }
        Some(text)
    }

    /// Whether a `[` is next, and after it what can only begin a number.
    pub fn has_bracketed_number(&self) -> bool {
        let is_number = |text: &str| text.starts_with(|c: char| c.is_ascii_digit() || c == '.' || c == '-');
        let begins = matches!(self.peek(1), Some(Lexeme::Bare(text)) if is_number(text)) || self.mark(1) == Some('+');
        self.mark(0) == Some('[') && begins && self.mark(2) != Some('=')
    }

    /// Whether what comes next is `@name =` or `@name |=`.
    pub fn is_definition(&self) -> bool {
        self.mark(0) == Some('@') && self.mark(2 + usize::from(self.mark(2) == Some('|'))) == Some('=')
    }

    /// Whether what comes next defines a set of words, or adds to one.
    pub fn is_set(&self) -> bool {
        self.is_definition() && self.mark(3 + usize::from(self.mark(2) == Some('|'))) == Some('{')
    }

    /// Takes `@name =` or `@name |=`, and says whether it was the latter, which adds to a definition.
    pub fn definition(&mut self) -> Result<(Name<'a>, bool), Diagnostic> {
        let (name, adds) = (self.at_name()?, self.eat('|'));
        self.expect('=').map(|()| (name, adds))
    }

    /// Takes one token, unless it is done.
    pub fn skip(&mut self) {
        self.next += usize::from(!self.is_done());
    }

    /// Takes `@name`. The span covers the `@`, and the text does not.
    pub fn at_name(&mut self) -> Result<Name<'a>, Diagnostic> {
        let start = self.here();
        self.expect('@')?;
        let name =
            self.name("a name after `@`").map_err(|error| error.or_help("as a word, it stands in quotes: \"@\""))?;
        Ok(Name { span: start.to(name.span), ..name })
    }

    pub fn expect(&mut self, mark: char) -> Result<(), Diagnostic> {
        let found = self.eat(mark);
        self.require(found, || format!("`{mark}`"))
    }

    pub fn expect_keyword(&mut self, keyword: &str) -> Result<(), Diagnostic> {
        let found = self.eat_keyword(keyword);
        self.require(found, || format!("`{keyword}`"))
    }

    pub fn expect_arrow(&mut self) -> Result<(), Diagnostic> {
        let found = self.eat_arrow();
        self.require(found, || "`->`".into())
    }

    /// Checks that nothing is left.
    pub fn finish(&self) -> Result<(), Diagnostic> {
        self.require(self.is_done(), || "the end of the line".into())
    }

    fn require(&self, holds: bool, what: impl Fn() -> String) -> Result<(), Diagnostic> {
        holds.then_some(()).ok_or_else(|| self.expected(&what()))
    }

    /// Takes a name; `what` is for the error, as in "a category".
    pub fn name(&mut self, what: &str) -> Result<Name<'a>, Diagnostic> {
        self.eat_name().ok_or_else(|| self.expected_name(what))
    }

    /// Takes one name or more.
    pub fn names(&mut self, what: &str) -> Result<Vec<Name<'a>>, Diagnostic> {
        let mut names = vec![self.name(what)?];
        names.extend(std::iter::from_fn(|| self.eat_name()));
        Ok(names)
    }

    /// Takes one name or more, which must end the statement but for a weight.
    pub fn last_names(&mut self, what: &str) -> Result<Vec<Name<'a>>, Diagnostic> {
        let names = self.names(what)?;
        let done = (self.is_done() || self.has_bracketed_number()).then_some(names);
        done.ok_or_else(|| self.expected_name(what))
    }

    fn expected_name(&self, what: &str) -> Diagnostic {
        let error = self.expected(what);
        match self.mark(0) {
            Some(mark) => error.with_help(format!(
                "as a name or a word, it stands in quotes: {}",
                quote(mark.encode_utf8(&mut [0; 4]))
            )),
            None => error,
        }
    }

    /// The error "expected `what`, found …" at the next token.
    pub fn expected(&self, what: &str) -> Diagnostic {
        let found = match self.peek(0) {
            None => "the end of the line".into(),
            Some(Lexeme::Bare(name)) => format!("`{name}`"),
            Some(Lexeme::Quoted(name)) => format!("{name:?}"),
            Some(Lexeme::Mark(mark)) if mark.is_ascii_graphic() => format!("`{mark}`"),
            Some(Lexeme::Mark(mark)) => format!("`{}`", mark.escape_debug()),
            Some(Lexeme::Arrow) => "`->`".into(),
        };
        Diagnostic::new(self.here(), format!("expected {what}, found {found}"))
    }
}
