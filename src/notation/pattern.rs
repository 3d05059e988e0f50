//! Patterns: regular expressions over dependents, with `#` for the head's own place.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::lexer::quote;
use super::weights::write_weight;
use crate::weight::Weight;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Pattern<T> {
    Head,
    Symbol(T),
    /// It matches the empty sequence, and multiplies the weight of the path.
    Weight(Weight),
    /// With no parts, it matches the empty sequence.
    Sequence(Vec<Pattern<T>>),
    Choice(Vec<Pattern<T>>),
    Star(Box<Pattern<T>>),
    Plus(Box<Pattern<T>>),
    Optional(Box<Pattern<T>>),
    /// A use of a named pattern. It holds no `#`.
    Named(Arc<Graph<T>>),
}

/// A named pattern with all the names that it uses resolved. It matches the parts along any path from
/// [`Self::ENTRY`] to [`Self::EXIT`], one after another.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Graph<T> {
    /// Without the `@`.
    pub name: String,
    /// A part that only joins paths is the empty sequence, as the entry and the exit are.
    pub parts: Vec<Pattern<T>>,
    /// For each part, those that may come next.
    pub next: Vec<Vec<u32>>,
}

/// Rules are hashed often, and within one grammar the name says which graph this is.
impl<T> Hash for Graph<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

impl<T> Graph<T> {
    pub const ENTRY: u32 = 0;
    pub const EXIT: u32 = 1;

    /// As [`Pattern::expand`].
    pub(super) fn expand<U>(&self, f: &mut impl FnMut(&T) -> Pattern<U>) -> Arc<Graph<U>> {
        let parts = self.parts.iter().map(|part| part.expand(f)).collect();
        Arc::new(Graph { name: self.name.clone(), parts, next: self.next.clone() })
    }

    /// Whether some path from the entry to the exit holds only parts that pass `test`.
    fn has_path(&self, test: &dyn Fn(&Pattern<T>) -> bool) -> bool {
        let (mut seen, mut pending) = (vec![false; self.parts.len()], vec![Self::ENTRY]);
        while let Some(part) = pending.pop() {
            if !std::mem::replace(&mut seen[part as usize], true) && test(&self.parts[part as usize]) {
                pending.extend(&self.next[part as usize]);
            }
        }
        seen[Self::EXIT as usize]
    }

    fn reversed(&self) -> Self
    where
        T: Clone,
    {
        let swap_ends = |part: u32| if part <= Self::EXIT { Self::EXIT - part } else { part };
        let mut next = vec![Vec::new(); self.parts.len()];
        for (from, targets) in (0..).zip(&self.next) {
            targets.iter().for_each(|&to| next[swap_ends(to) as usize].push(swap_ends(from)));
        }
        Self { name: self.name.clone(), parts: self.parts.iter().map(Pattern::reversed).collect(), next }
    }
}

impl<T> Pattern<T> {
    /// The only one of `parts`, or else what `many` makes of them.
    pub fn join(mut parts: Vec<Self>, many: fn(Vec<Self>) -> Self) -> Self {
        if parts.len() == 1 {
            return parts.swap_remove(0);
        }
        many(parts)
    }

    /// This pattern with the weight of each path multiplied by `weight`.
    pub fn weighted(self, weight: Weight) -> Self {
        match self {
            _ if weight == Weight::ONE => self,
            Self::Sequence(parts) if parts.is_empty() => Self::Weight(weight),
            Self::Sequence(mut parts) => {
                parts.push(Self::Weight(weight));
                Self::Sequence(parts)
            }
            other => Self::Sequence(vec![other, Self::Weight(weight)]),
        }
    }

    /// Whether it is the empty sequence, with a weight or without.
    pub fn is_blank(&self) -> bool {
        matches!(self, Self::Weight(_)) || matches!(self, Self::Sequence(parts) if parts.is_empty())
    }

    /// This pattern under `*`, `+` or `?`. Stacked marks fold into one, so they add no depth.
    pub fn repeated(self, mark: char) -> Self {
        match (self, mark) {
            (same @ Self::Plus(_), '+') | (same @ Self::Optional(_), '?') => same,
            (Self::Star(inner) | Self::Plus(inner) | Self::Optional(inner), _) => Self::Star(inner),
            (plain, '*') => Self::Star(Box::new(plain)),
            (plain, '+') => Self::Plus(Box::new(plain)),
            (plain, _) => Self::Optional(Box::new(plain)),
        }
    }

    /// How often a path passes `#`, if that is the same on all paths.
    pub fn heads(&self) -> Option<usize> {
        match self {
            Self::Head => Some(1),
            Self::Symbol(_) | Self::Weight(_) | Self::Named(_) => Some(0),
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
            Self::Head | Self::Symbol(_) | Self::Weight(_) => &[],
            Self::Sequence(parts) | Self::Choice(parts) => parts,
            Self::Star(inner) | Self::Plus(inner) | Self::Optional(inner) => std::slice::from_ref(inner),
            Self::Named(graph) => &graph.parts,
        }
    }

    /// Its symbols as written, from left to right, with those of the named patterns that it uses.
    pub fn symbols(&self) -> Vec<&T> {
        self.symbols_with(|_| true)
    }

    /// The same, with those of only the named patterns that are `wanted`.
    pub fn symbols_with(&self, mut wanted: impl FnMut(&Arc<Graph<T>>) -> bool) -> Vec<&T> {
        let mut symbols = Vec::new();
        let mut pending = vec![self];
        while let Some(pattern) = pending.pop() {
            match pattern {
                Self::Symbol(symbol) => symbols.push(symbol),
                Self::Named(graph) if !wanted(graph) => {}
                _ => pending.extend(pattern.parts().iter().rev()),
            }
        }
        symbols
    }

    /// Its only path, with `None` for `#`, if it has no choice and no repetition. Weights are left out.
    pub fn only_path(&self) -> Option<Vec<Option<&T>>> {
        match self {
            Self::Head => Some(vec![None]),
            Self::Symbol(symbol) => Some(vec![Some(symbol)]),
            Self::Weight(_) => Some(Vec::new()),
            Self::Sequence(parts) => parts.iter().try_fold(Vec::new(), |mut path, part| {
                path.extend(part.only_path()?);
                Some(path)
            }),
            _ => None,
        }
    }

    /// The same pattern with each symbol replaced, from left to right, by a pattern.
    pub fn expand<U>(&self, f: &mut impl FnMut(&T) -> Pattern<U>) -> Pattern<U> {
        self.expand_with(f, &mut |graph, f| graph.expand(f))
    }

    /// The same, where `named` says what each named pattern becomes.
    pub(super) fn expand_with<U, F: FnMut(&T) -> Pattern<U>>(
        &self,
        f: &mut F,
        named: &mut impl FnMut(&Arc<Graph<T>>, &mut F) -> Arc<Graph<U>>,
    ) -> Pattern<U> {
        match self {
            Self::Head => Pattern::Head,
            Self::Symbol(symbol) => f(symbol),
            Self::Weight(weight) => Pattern::Weight(*weight),
            Self::Sequence(parts) => Pattern::Sequence(parts.iter().map(|p| p.expand_with(f, named)).collect()),
            Self::Choice(parts) => Pattern::Choice(parts.iter().map(|p| p.expand_with(f, named)).collect()),
            Self::Star(inner) => Pattern::Star(Box::new(inner.expand_with(f, named))),
            Self::Plus(inner) => Pattern::Plus(Box::new(inner.expand_with(f, named))),
            Self::Optional(inner) => Pattern::Optional(Box::new(inner.expand_with(f, named))),
            Self::Named(graph) => Pattern::Named(named(graph, f)),
        }
    }

    /// The pattern that matches the same sequences backwards.
    pub fn reversed(&self) -> Self
    where
        T: Clone,
    {
        match self {
            Self::Head | Self::Symbol(_) | Self::Weight(_) => self.clone(),
            Self::Sequence(parts) => Self::Sequence(parts.iter().rev().map(Self::reversed).collect()),
            Self::Choice(parts) => Self::Choice(parts.iter().map(Self::reversed).collect()),
            Self::Star(inner) => Self::Star(Box::new(inner.reversed())),
            Self::Plus(inner) => Self::Plus(Box::new(inner.reversed())),
            Self::Optional(inner) => Self::Optional(Box::new(inner.reversed())),
            Self::Named(graph) => Self::Named(Arc::new(graph.reversed())),
        }
    }

    /// The same pattern over other symbols.
    pub fn map<U>(&self, mut f: impl FnMut(&T) -> U) -> Pattern<U> {
        self.expand(&mut |symbol| Pattern::Symbol(f(symbol)))
    }

    /// Whether some path holds only symbols that pass `test`.
    pub fn has_path(&self, test: &impl Fn(&T) -> bool) -> bool {
        match self {
            Self::Head | Self::Weight(_) | Self::Star(_) | Self::Optional(_) => true,
            Self::Symbol(symbol) => test(symbol),
            Self::Sequence(parts) => parts.iter().all(|part| part.has_path(test)),
            Self::Choice(parts) => parts.iter().any(|part| part.has_path(test)),
            Self::Plus(inner) => inner.has_path(test),
            Self::Named(graph) => graph.has_path(&|part| part.has_path(test)),
        }
    }

    /// The pattern as a grammar file spells it, in its brackets.
    pub fn write(&self, symbol: &impl Fn(&T) -> String) -> String {
        match self {
            Self::Sequence(_) | Self::Choice(_) => self.write_part(symbol),
            _ => format!("({})", self.write_part(symbol)),
        }
    }

    /// The pattern as it is spelt inside another.
    pub fn write_part(&self, symbol: &impl Fn(&T) -> String) -> String {
        let join = |parts: &[Self], between: &str| {
            let write = |(at, part): (usize, &Self)| match part {
                Self::Weight(weight) if at > 0 && matches!(self, Self::Sequence(_)) => write_weight(*weight),
                _ => part.write_part(symbol),
            };
            parts.iter().enumerate().map(write).collect::<Vec<_>>().join(between)
        };
        match self {
            Self::Head => "#".into(),
            Self::Symbol(name) => symbol(name),
            Self::Weight(weight) => format!("() {}", write_weight(*weight)),
            Self::Sequence(parts) => format!("({})", join(parts, " ")),
            Self::Choice(parts) => format!("({})", join(parts, " | ")),
            Self::Star(inner) => format!("{}*", inner.write_part(symbol)),
            Self::Plus(inner) => format!("{}+", inner.write_part(symbol)),
            Self::Optional(inner) => format!("{}?", inner.write_part(symbol)),
            Self::Named(graph) => format!("@{}", quote(&graph.name)),
        }
    }
}
