//! Patterns: regular expressions over dependents, with `#` for the head's own place.

use super::{Diagnostic, Statement};

/// How many symbols one pattern may hold. Its automaton can have the square of that many arcs.
const MAX_SYMBOLS: usize = 4096;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Pattern<T> {
    Head,
    Symbol(T),
    /// With no parts, it matches the empty sequence.
    Sequence(Vec<Pattern<T>>),
    Choice(Vec<Pattern<T>>),
    Star(Box<Pattern<T>>),
    Plus(Box<Pattern<T>>),
    Optional(Box<Pattern<T>>),
}

/// Reads one symbol of a pattern.
type ReadSymbol<'f, 'a, T> = &'f mut dyn FnMut(&mut Statement<'a>) -> Result<T, Diagnostic>;

impl<T> Pattern<T> {
    /// Reads `( … )`, through which every path passes `#` exactly once.
    pub fn read<'a>(statement: &mut Statement<'a>, symbol: ReadSymbol<'_, 'a, T>) -> Result<Self, Diagnostic> {
        let message = "every path through a pattern must pass `#` exactly once";
        Self::read_with_heads(statement, symbol, 1, message)
    }

    /// Reads `( … )` with no `#` in it.
    pub fn read_headless<'a>(statement: &mut Statement<'a>, symbol: ReadSymbol<'_, 'a, T>) -> Result<Self, Diagnostic> {
        Self::read_with_heads(statement, symbol, 0, "`#` has no place in this pattern")
    }

    fn read_with_heads<'a>(
        statement: &mut Statement<'a>,
        symbol: ReadSymbol<'_, 'a, T>,
        heads: usize,
        message: &str,
    ) -> Result<Self, Diagnostic> {
        let start = statement.here();
        statement.expect('(')?;
        let pattern = Self::read_group(statement, symbol)?;
        let span = statement.since(start);
        if pattern.heads() != Some(heads) {
            return Err(Diagnostic::new(span, message));
        } else if pattern.symbols().len() > MAX_SYMBOLS {
            let message = format!("a pattern may hold at most {MAX_SYMBOLS} symbols");
            return Err(Diagnostic::new(span, message));
        }
        Ok(pattern)
    }

    /// Reads what follows a `(`, up to and with its `)`.
    fn read_group<'a>(statement: &mut Statement<'a>, symbol: ReadSymbol<'_, 'a, T>) -> Result<Self, Diagnostic> {
        let mut choices = Vec::new();
        let mut parts = Vec::new();
        loop {
            let closed = statement.eat(')');
            if closed || statement.eat('|') {
                choices.push(Self::join(std::mem::take(&mut parts), Self::Sequence));
                if closed {
                    return Ok(Self::join(choices, Self::Choice));
                }
                continue;
            }
            let mut part = if statement.eat('#') {
                Self::Head
            } else if statement.eat('(') {
                Self::read_group(statement, symbol)?
            } else {
                Self::Symbol(symbol(statement)?)
            };
            while let Some(mark @ ('*' | '+' | '?')) = statement.mark(0) {
                statement.eat(mark);
                part = part.repeated(mark);
            }
            parts.push(part);
        }
    }

    fn join(mut parts: Vec<Self>, many: fn(Vec<Self>) -> Self) -> Self {
        if parts.len() == 1 {
            return parts.swap_remove(0);
        }
        many(parts)
    }

    /// This pattern under `*`, `+` or `?`. Stacked marks fold into one, so they add no depth.
    fn repeated(self, mark: char) -> Self {
        match (self, mark) {
            (same @ Self::Plus(_), '+') | (same @ Self::Optional(_), '?') => same,
            (Self::Star(inner) | Self::Plus(inner) | Self::Optional(inner), _) => Self::Star(inner),
            (plain, '*') => Self::Star(Box::new(plain)),
            (plain, '+') => Self::Plus(Box::new(plain)),
            (plain, _) => Self::Optional(Box::new(plain)),
        }
    }

    /// How often a path passes `#`, if that is the same on all paths.
    fn heads(&self) -> Option<usize> {
        match self {
            Self::Head => Some(1),
            Self::Symbol(_) => Some(0),
            Self::Sequence(parts) => parts.iter().map(Self::heads).sum(),
            Self::Choice(parts) => {
                let heads = parts.iter().map(Self::heads);
                heads.reduce(|a, b| a.filter(|_| a == b)).flatten()
            }
            Self::Star(inner) | Self::Plus(inner) | Self::Optional(inner) => inner.heads().filter(|&heads| heads == 0),
        }
    }

    /// Just these symbols, in this order.
    pub fn of(symbols: impl IntoIterator<Item = T>) -> Self {
        Self::Sequence(symbols.into_iter().map(Self::Symbol).collect())
    }

    /// Any one of these symbols.
    pub fn any(symbols: impl IntoIterator<Item = T>) -> Self {
        Self::join(symbols.into_iter().map(Self::Symbol).collect(), Self::Choice)
    }

    /// The patterns directly inside this one.
    pub fn parts(&self) -> &[Self] {
        match self {
            Self::Head | Self::Symbol(_) => &[],
            Self::Sequence(parts) | Self::Choice(parts) => parts,
            Self::Star(inner) | Self::Plus(inner) | Self::Optional(inner) => std::slice::from_ref(inner),
        }
    }

    /// Its symbols as written, from left to right.
    pub fn symbols(&self) -> Vec<&T> {
        let mut symbols = Vec::new();
        let mut pending = vec![self];
        while let Some(pattern) = pending.pop() {
            if let Self::Symbol(symbol) = pattern {
                symbols.push(symbol);
            }
            pending.extend(pattern.parts().iter().rev());
        }
        symbols
    }

    /// Its only path, with `None` for `#`, if it has no choice and no repetition.
    pub fn only_path(&self) -> Option<Vec<Option<&T>>> {
        match self {
            Self::Head => Some(vec![None]),
            Self::Symbol(symbol) => Some(vec![Some(symbol)]),
            Self::Sequence(parts) => parts.iter().try_fold(Vec::new(), |mut path, part| {
                path.extend(part.only_path()?);
                Some(path)
            }),
            _ => None,
        }
    }

    /// The same pattern with each symbol replaced, from left to right, by a pattern.
    pub fn expand<U>(&self, f: &mut impl FnMut(&T) -> Pattern<U>) -> Pattern<U> {
        match self {
            Self::Head => Pattern::Head,
            Self::Symbol(symbol) => f(symbol),
            Self::Sequence(parts) => Pattern::Sequence(parts.iter().map(|p| p.expand(f)).collect()),
            Self::Choice(parts) => Pattern::Choice(parts.iter().map(|p| p.expand(f)).collect()),
            Self::Star(inner) => Pattern::Star(Box::new(inner.expand(f))),
            Self::Plus(inner) => Pattern::Plus(Box::new(inner.expand(f))),
            Self::Optional(inner) => Pattern::Optional(Box::new(inner.expand(f))),
        }
    }

    /// The same pattern over other symbols.
    pub fn map<U>(&self, mut f: impl FnMut(&T) -> U) -> Pattern<U> {
        self.expand(&mut |symbol| Pattern::Symbol(f(symbol)))
    }

    /// Whether some path holds only symbols that pass `test`.
    pub fn has_path(&self, test: &impl Fn(&T) -> bool) -> bool {
        match self {
            Self::Head | Self::Star(_) | Self::Optional(_) => true,
            Self::Symbol(symbol) => test(symbol),
            Self::Sequence(parts) => parts.iter().all(|part| part.has_path(test)),
            Self::Choice(parts) => parts.iter().any(|part| part.has_path(test)),
            Self::Plus(inner) => inner.has_path(test),
        }
    }

    /// The pattern as a grammar file spells it, in its brackets.
    pub fn write(&self, symbol: &impl Fn(&T) -> String) -> String {
        match self {
            Self::Sequence(_) | Self::Choice(_) => self.write_part(symbol),
            _ => format!("({})", self.write_part(symbol)),
        }
    }

    fn write_part(&self, symbol: &impl Fn(&T) -> String) -> String {
        let parts = self.parts().iter().map(|part| part.write_part(symbol));
        let parts: Vec<String> = parts.collect();
        match self {
            Self::Head => "#".into(),
            Self::Symbol(name) => symbol(name),
            Self::Sequence(_) => format!("({})", parts.join(" ")),
            Self::Choice(_) => format!("({})", parts.join(" | ")),
            Self::Star(_) => format!("{}*", parts[0]),
            Self::Plus(_) => format!("{}+", parts[0]),
            Self::Optional(_) => format!("{}?", parts[0]),
        }
    }
}
