//! A named pattern as its file defines it, with the names in it not yet resolved.

use super::diagnostic::Span;
use super::lexer::quote;
use super::pattern::Pattern;

#[derive(Clone, Debug)]
pub(crate) struct Definition<T> {
    /// Without the `@`.
    pub name: String,
    /// Where the name stands before the `=`.
    pub span: Span,
    pub body: Pattern<Term<T>>,
}

#[derive(Clone, Debug)]
pub(crate) enum Term<T> {
    Symbol(T),
    /// `@name`, by the number of its definition.
    Use(usize),
}

impl<T> Definition<T> {
    /// Its name with the `@`.
    pub fn title(&self) -> String {
        format!("@{}", quote(&self.name))
    }
}

/// A use of a name within a pattern.
#[derive(Clone, Copy)]
pub(super) struct Use {
    pub definition: usize,
    /// Whether nothing in the pattern can come before it.
    pub is_first: bool,
    /// Whether nothing in the pattern can come after it.
    pub is_last: bool,
}

/// The names that `pattern` uses.
pub(super) fn uses<T>(pattern: &Pattern<Term<T>>) -> Vec<Use> {
    let (mut uses, mut pending) = (Vec::new(), vec![(pattern, true, true)]);
    while let Some((pattern, is_first, is_last)) = pending.pop() {
        let parts = pattern.parts();
        match pattern {
            &Pattern::Symbol(Term::Use(definition)) => uses.push(Use { definition, is_first, is_last }),
            Pattern::Sequence(_) => {
                let is_real = |part: &Pattern<_>| !part.is_blank();
                let (first, last) = (parts.iter().position(is_real), parts.iter().rposition(is_real));
                let place = |(at, part)| (part, is_first && Some(at) == first, is_last && Some(at) == last);
                pending.extend(parts.iter().enumerate().map(place));
            }
            Pattern::Star(_) | Pattern::Plus(_) => pending.push((&parts[0], false, false)),
            _ => pending.extend(parts.iter().map(|part| (part, is_first, is_last))),
        }
    }
    uses.reverse();
    uses
}
