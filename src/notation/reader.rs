//! Reads patterns, and the named patterns that they use.

use std::hash::Hash;
use std::sync::Arc;

use super::definition::{Definition, Term, uses};
use super::diagnostic::{Diagnostic, Span};
use super::lexer::quote;
use super::loops;
use super::pattern::Pattern;
use super::positions::Positions;
use super::recursion::{self, End};
use super::resolve;
use super::statement::{Name, Statement};
use crate::intern::Names;
use crate::weight::Weight;

/// How many symbols one pattern may hold, outside its named patterns. Its automaton can have the square of that many arcs.
const MAX_SYMBOLS: usize = 4096;

/// How many parts the named patterns of one rule may come to.
const MAX_PARTS: usize = 1 << 19;

/// Reads one symbol of a pattern.
type ReadSymbol<'f, 'a, T> = &'f mut dyn FnMut(&mut Statement<'a>) -> Result<T, Diagnostic>;

/// The named patterns of a grammar, with which it reads the patterns of the rules.
#[derive(Debug)]
pub(crate) struct PatternReader<T> {
    names: Names,
    definitions: Vec<Definition<T>>,
    ends: Vec<Option<End>>,
    /// For each name that a rule has used, the pattern that stands for it.
    resolved: Vec<Option<Pattern<T>>>,
    /// Whether `#` is the head's place. Otherwise it begins a symbol.
    has_heads: bool,
    /// The greatest weight that it has read.
    heaviest: Option<Weight>,
}

impl<T> Default for PatternReader<T> {
    fn default() -> Self {
        Self {
            names: Names::default(),
            definitions: Vec::new(),
            ends: Vec::new(),
            resolved: Vec::new(),
            has_heads: true,
            heaviest: None,
        }
    }
}

impl<T: Clone + Eq + Hash> PatternReader<T> {
    /// Takes the statements `@name = pattern` out of `statements`.
    pub fn new<'a>(statements: &mut Vec<Statement<'a>>, symbol: ReadSymbol<'_, 'a, T>) -> Result<Self, Diagnostic> {
        Self::default().define(statements, symbol)
    }

    /// The same, for a notation in which `#` begins a symbol.
    pub fn without_heads<'a>(
        statements: &mut Vec<Statement<'a>>,
        symbol: ReadSymbol<'_, 'a, T>,
    ) -> Result<Self, Diagnostic> {
        Self { has_heads: false, ..Self::default() }.define(statements, symbol)
    }

    fn define<'a>(mut self, all: &mut Vec<Statement<'a>>, symbol: ReadSymbol<'_, 'a, T>) -> Result<Self, Diagnostic> {
        let (mut bodies, mut additions) = (Vec::new(), Vec::new());
        for mut statement in all.extract_if(.., |statement| statement.is_definition()) {
            let (name, adds) = statement.definition()?;
            if !adds && self.names.intern(&*name.text) as usize != bodies.len() {
                let error = Diagnostic::new(name.span, format!("`@{}` is defined twice", quote(&name.text)));
                return Err(error.with_help("join the two patterns with `|`, or write `|=` in the second"));
            } else if statement.is_done() {
                return Err(statement.expected("a pattern").with_help("the empty sequence is written `()`"));
            }
            if adds { &mut additions } else { &mut bodies }.push((name, statement));
        }
        for (name, mut statement) in bodies {
            let body = self.alternatives(&mut statement, symbol)?;
            self.definitions.push(Definition { name: name.text.into_owned(), span: name.span, body });
        }
        for (name, mut statement) in additions {
            let (number, more) = (self.number(&name)?, self.alternatives(&mut statement, symbol)?);
            match &mut self.definitions[number].body {
                Pattern::Choice(choices) => choices.push(more),
                body => *body = Pattern::Choice(vec![body.clone(), more]),
            }
        }
        let has_head: Vec<bool> = self.definitions.iter().map(|named| named.body.heads() != Some(0)).collect();
        for named in &self.definitions {
            if let Some(used) = uses(&named.body).iter().find(|used| has_head[used.definition]) {
                let title = self.definitions[used.definition].title();
                return Err(Diagnostic::new(named.span, format!("`{title}` holds `#`, so only a rule can use it")));
            }
        }
        self.ends = recursion::ends(&self.definitions)?;
        self.resolved = vec![None; self.definitions.len()];
        Ok(self)
    }

    fn number(&self, name: &Name) -> Result<usize, Diagnostic> {
        self.names.get(&*name.text).map(|number| number as usize).ok_or_else(|| {
            let message = format!("the pattern `@{}` is never defined", quote(&name.text));
            Diagnostic::new(name.span, message).suggesting(&name.text, self.names.iter())
        })
    }

    /// The named patterns as the file defines them.
    pub fn definitions(&self) -> &[Definition<T>] {
        &self.definitions
    }

    /// Whether any of the patterns so far has a weight.
    pub fn is_weighted(&self) -> bool {
        self.heaviest.is_some()
    }

    /// Reads `( … )`, through which every path passes `#` exactly once.
    pub fn read<'a>(
        &mut self,
        at: &mut Statement<'a>,
        symbol: ReadSymbol<'_, 'a, T>,
    ) -> Result<Pattern<T>, Diagnostic> {
        self.read_with_heads(at, symbol, 1, "every path through a pattern must pass `#` exactly once")
    }

    /// Reads `( … )` with no `#` in it.
    pub fn read_headless<'a>(
        &mut self,
        statement: &mut Statement<'a>,
        symbol: ReadSymbol<'_, 'a, T>,
    ) -> Result<Pattern<T>, Diagnostic> {
        self.read_with_heads(statement, symbol, 0, "`#` has no place in this pattern")
    }

    /// Reads one symbol, name or group, with its `*`, `+`, `?` and weights.
    pub fn read_part<'a>(
        &mut self,
        statement: &mut Statement<'a>,
        symbol: ReadSymbol<'_, 'a, T>,
    ) -> Result<Pattern<T>, Diagnostic> {
        let start = statement.here();
        let written = self.part(statement, symbol)?;
        self.resolve(&written, statement.since(start))
    }

    fn read_with_heads<'a>(
        &mut self,
        statement: &mut Statement<'a>,
        symbol: ReadSymbol<'_, 'a, T>,
        heads: usize,
        message: &str,
    ) -> Result<Pattern<T>, Diagnostic> {
        let start = statement.here();
        statement.expect('(')?;
        let written = self.alternatives(statement, symbol)?;
        let span = statement.since(start);
        let pattern = self.resolve(&written, span)?;
        if pattern.heads() == Some(heads) { Ok(pattern) } else { Err(Diagnostic::new(span, message)) }
    }

    /// Reads what follows a `(`, up to and with its `)`, or else what is left of the statement.
    fn alternatives<'a>(
        &mut self,
        statement: &mut Statement<'a>,
        symbol: ReadSymbol<'_, 'a, T>,
    ) -> Result<Pattern<Term<T>>, Diagnostic> {
        let (mut choices, mut parts) = (Vec::new(), Vec::new());
        loop {
            let closed = statement.is_done() || statement.eat(')');
            if closed || statement.eat('|') {
                choices.push(Pattern::join(std::mem::take(&mut parts), Pattern::Sequence));
                if closed {
                    return Ok(Pattern::join(choices, Pattern::Choice));
                } else if statement.is_done() {
                    let help = "a pattern runs on to the next line only in brackets; the empty sequence is `()`";
                    return Err(statement.expected("an alternative").with_help(help));
                }
            } else {
                parts.push(self.part(statement, symbol)?);
            }
        }
    }

    fn part<'a>(
        &mut self,
        statement: &mut Statement<'a>,
        symbol: ReadSymbol<'_, 'a, T>,
    ) -> Result<Pattern<Term<T>>, Diagnostic> {
        let mut part = if self.has_heads && statement.eat('#') {
            Pattern::Head
        } else if statement.eat('(') {
            self.alternatives(statement, symbol)?
        } else if statement.mark(0) == Some('@') {
            Pattern::Symbol(Term::Use(self.number(&statement.at_name()?)?))
        } else if statement.has_bracketed_number() {
            let error = Diagnostic::new(statement.here(), "a weight follows the dependent or the group that it weighs");
            return Err(error.with_help("the empty sequence with a weight reads `() [0.3]`"));
        } else {
            Pattern::Symbol(Term::Symbol(symbol(statement)?))
        };
        while let Some(mark @ ('*' | '+' | '?' | '[')) = statement.mark(0) {
            if let Some(weight) = statement.eat_weight()? {
                self.heaviest = self.heaviest.max(Some(weight));
                part = part.weighted(weight);
            } else {
                statement.eat(mark);
                part = part.repeated(mark);
            }
        }
        Ok(part)
    }

    /// The pattern at `span` with its names resolved, unless it is too large.
    fn resolve(&mut self, written: &Pattern<Term<T>>, span: Span) -> Result<Pattern<T>, Diagnostic> {
        let too_large = || {
            Diagnostic::new(span, "the named patterns that this uses are too large when written out")
                .with_help("a name is copied for each place in the middle of a pattern where it stands")
        };
        let mut parts = written.symbols().len();
        if parts > MAX_SYMBOLS {
            return Err(Diagnostic::new(span, format!("a pattern may hold at most {MAX_SYMBOLS} symbols")));
        }
        for used in uses(written) {
            let (definition, body) = (used.definition, &self.definitions[used.definition].body);
            if self.resolved[definition].is_none() {
                self.resolved[definition] = Some(if body.heads() == Some(0) {
                    let graph = resolve::graph(&self.definitions, &self.ends, definition, MAX_PARTS);
                    Pattern::Named(Arc::new(graph.ok_or_else(too_large)?))
                } else {
                    // The engines cut a rule at its `#`, so that must not lie within a graph.
                    self.resolve(&body.clone(), self.definitions[definition].span)?
                });
            }
            parts += match &self.resolved[definition] {
                Some(Pattern::Named(graph)) => graph.parts.len(),
                other => other.iter().map(|pattern| pattern.symbols().len()).sum(),
            };
        }
        if parts > MAX_PARTS {
            return Err(too_large());
        }
        let pattern = written.expand(&mut |term| match term {
            Term::Symbol(symbol) => Pattern::Symbol(symbol.clone()),
            Term::Use(definition) => self.resolved[*definition].clone().expect("each name was resolved above"),
        });
        if self.heaviest > Some(Weight::ONE) && loops::empty_weight(&pattern).is_err() {
            return Err(Diagnostic::new(span, "this pattern has a loop that reads nothing and weighs more than 1")
                .with_help("each round of it would make an analysis heavier, so none would be the best"));
        }
        let fits = parts <= MAX_SYMBOLS || Positions::fits(&pattern.map(|_| ()), MAX_SYMBOLS * MAX_SYMBOLS);
        fits.then_some(pattern).ok_or_else(too_large)
    }

    /// Warnings about the names that no rule uses, and those that match nothing. It must have read all the rules.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let mut is_used = vec![false; self.definitions.len()];
        let mut pending: Vec<usize> = (0..is_used.len()).filter(|&named| self.resolved[named].is_some()).collect();
        while let Some(named) = pending.pop() {
            if !std::mem::replace(&mut is_used[named], true) {
                pending.extend(uses(&self.definitions[named].body).iter().map(|used| used.definition));
            }
        }
        let mut users = vec![Vec::new(); is_used.len()];
        for (user, named) in self.definitions.iter().enumerate() {
            uses(&named.body).iter().for_each(|used| users[used.definition].push(user));
        }
        let (mut can_end, mut pending) = (vec![false; is_used.len()], Vec::from_iter(0..is_used.len()));
        while let Some(named) = pending.pop() {
            let ends = |term: &Term<T>| !matches!(*term, Term::Use(other) if !can_end[other]);
            if !can_end[named] && self.definitions[named].body.has_path(&ends) {
                can_end[named] = true;
                pending.append(&mut users[named]);
            }
        }
        let warning = |(number, named): (usize, &Definition<T>)| {
            let fault = match (can_end[number], is_used[number]) {
                (false, _) => "matches nothing: its recursion never ends",
                (_, false) => "is used by no rule",
                _ => return None,
            };
            Some(Diagnostic::new(named.span, format!("the pattern `{}` {fault}", named.title())))
        };
        self.definitions.iter().enumerate().filter_map(warning).collect()
    }

    /// The definitions as lines of a grammar file, but for those with `#`, which the rules hold in full.
    pub fn write(&self, symbol: &impl Fn(&T) -> String) -> String {
        let term = |term: &Term<T>| match term {
            Term::Symbol(own) => symbol(own),
            Term::Use(definition) => self.definitions[*definition].title(),
        };
        let headless = self.definitions.iter().filter(|named| named.body.heads() == Some(0));
        headless.map(|named| format!("{} = {}\n", named.title(), named.body.write_part(&term))).collect()
    }
}
