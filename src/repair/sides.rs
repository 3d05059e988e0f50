//! The named patterns that `induce` writes for the sides of a category, and the alternatives that they lack.
//!
//! A whole new rule would give back one tree. The rung's own unit, such as one sister after another, gives back all the
//! trees that the rung would have found had it seen this one. The patterns are known by their names, as
//! `induce::named` makes them.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::induce::automaton::Side;
use crate::induce::named::spaced;
use crate::notation::{Diagnostic, Pattern, PatternReader, Statement, Term, quote};

/// A dependent as a pattern spells it, and as the name of a pattern does.
#[derive(Clone)]
pub(crate) struct Spelt {
    pub symbol: String,
    pub name: String,
}

impl Spelt {
    /// In a notation whose patterns hold plain categories.
    pub fn plain(category: &str) -> Self {
        Self { symbol: quote(category).into(), name: category.into() }
    }
}

/// Dependents that stand side by side.
pub(crate) struct Stretch<'s> {
    pub category: &'s str,
    pub side: Side,
    /// The names of the sisters beyond which it begins and before which it ends, unless it reaches that end of the side.
    pub after: Option<&'s str>,
    pub before: Option<&'s str>,
    /// From the head outward.
    pub sisters: Vec<Spelt>,
}

impl<'s> Stretch<'s> {
    /// Both sides of a head, from its dependents in the order of the sentence, of which so many stand to the `left`.
    pub fn both(category: &'s str, mut dependents: Vec<Spelt>, left: usize) -> [Self; 2] {
        let right = dependents.split_off(left);
        dependents.reverse();
        [(Side::Left, dependents), (Side::Right, right)].map(|(side, sisters)| Self {
            category,
            side,
            after: None,
            before: None,
            sisters,
        })
    }

    pub(super) fn written_out(&self) -> String {
        self.write(self.sisters.iter().map(|sister| sister.symbol.as_str()).collect())
    }

    /// `parts`, which are given from the head outward, in the order of the sentence.
    fn write(&self, mut parts: Vec<&str>) -> String {
        if self.side == Side::Left {
            parts.reverse();
        }
        spaced(parts)
    }
}

/// One alternative of a named pattern.
enum Alternative {
    /// Symbols and names, in the order of the sentence.
    Sequence(Vec<Term<String>>),
    /// Any of the symbols, under `*` or `+`.
    Any(Vec<String>, char),
    /// Each of the symbols or not, in this order.
    Optional(Vec<String>),
}

#[derive(Default)]
pub(super) struct Sides {
    numbers: FxHashMap<String, usize>,
    /// Each name, with those of its alternatives that have one of the shapes which `induce` writes.
    definitions: Vec<(String, Vec<Alternative>)>,
    /// How many sisters the names remember; 0 if no pattern uses another.
    memory: usize,
}

impl Sides {
    /// Takes the named patterns out of the `statements` of `text`.
    pub fn read(text: &str, statements: &mut Vec<Statement>) -> Self {
        let Ok(reader) = PatternReader::without_heads(statements, &mut |at| symbol(text, at)) else {
            return Self::default();
        };
        let mut sides = Self::default();
        for (number, definition) in reader.definitions().iter().enumerate() {
            sides.numbers.insert(definition.name.clone(), number);
            sides.definitions.push((definition.name.clone(), alternatives(&definition.body)));
            if definition.body.symbols().iter().any(|term| matches!(term, Term::Use(_))) {
                sides.memory = sides.memory.max(1);
            }
            if [".left.first.", ".right.first."].iter().any(|part| definition.name.contains(part)) {
                sides.memory = 2;
            }
        }
        sides
    }

    pub fn has_in_order(&self, name: &str, items: &[String]) -> bool {
        let holds = |alternative: &Alternative| {
            let Alternative::Optional(symbols) = alternative else { return false };
            let mut rest = symbols.iter();
            items.iter().all(|item| rest.any(|symbol| symbol == item))
        };
        self.numbers.get(name).is_some_and(|&number| self.definitions[number].1.iter().any(holds))
    }

    /// The pattern for a stretch, with its `@`, and the lines that it needs to match the sisters.
    pub fn name(&self, stretch: &Stretch) -> Option<(String, Vec<String>)> {
        let Stretch { category, side, after, before, .. } = *stretch;
        let whole = format!("{category}.{}", side.name());
        let stem = if before.is_some() { format!("{whole}.gap") } else { whole.clone() };
        let bound =
            |word: &str, sister: Option<&str>| sister.map_or(String::new(), |sister| format!(".{word}.{sister}"));
        let by_history = [
            format!("{whole}{}{}", bound("after", after), bound("before", before)),
            format!("{stem}{}", bound("after", after)),
            format!("{stem}.{}", after.unwrap_or_default()),
            format!("{stem}.first.{}", after.unwrap_or_default()),
        ];
        let is_any = |number: &&usize| matches!(self.definitions[**number].1[..], [Alternative::Any(..), ..]);
        let any =
            || [format!("{whole}.gap"), whole.clone()].iter().find_map(|name| self.numbers.get(name).filter(is_any));
        let first = *by_history.iter().find_map(|name| self.numbers.get(name)).or_else(any)?;
        let (mut lines, mut from) = (Vec::new(), Some((0, first)));
        while let Some((read, number)) = from.and_then(|from| self.furthest(stretch, from)) {
            let (line, next) = self.addition(stretch, &stem, read, number);
            lines.push(format!("{} |= {line}", self.title(number)));
            from = next;
        }
        Some((self.title(first), lines))
    }

    fn title(&self, number: usize) -> String {
        format!("@{}", quote(&self.definitions[number].0))
    }

    /// From so many sisters read and the pattern that is to match the rest: the last such pair that can be reached,
    /// unless the sisters can all be matched.
    fn furthest(&self, stretch: &Stretch, from: (usize, usize)) -> Option<(usize, usize)> {
        let (mut reached, mut pending) = (BTreeSet::from([from]), vec![from]);
        while let Some((read, number)) = pending.pop() {
            let rest = &stretch.sisters[read..];
            for alternative in &self.definitions[number].1 {
                match alternative {
                    Alternative::Any(symbols, mark) => {
                        if (*mark == '*' || !rest.is_empty())
                            && rest.iter().all(|sister| symbols.contains(&sister.symbol))
                        {
                            return None;
                        }
                    }
                    Alternative::Sequence(terms) => {
                        let term =
                            |at: usize| &terms[if stretch.side == Side::Left { terms.len() - 1 - at } else { at }];
                        let is_read =
                            |at: &usize| matches!(term(*at), Term::Symbol(symbol) if *symbol == rest[*at].symbol);
                        let matched = (0..terms.len().min(rest.len())).take_while(is_read).count();
                        if matched == terms.len() && matched == rest.len() {
                            return None;
                        } else if matched + 1 == terms.len()
                            && let &Term::Use(next) = term(matched)
                        {
                            pending.extend(Some((read + matched, next)).filter(|&pair| reached.insert(pair)));
                        }
                    }
                    Alternative::Optional(_) => {}
                }
            }
        }
        reached.pop_last()
    }

    /// The alternative that the pattern `number` lacks after so many sisters, and where the match goes on after it.
    fn addition(&self, stretch: &Stretch, stem: &str, read: usize, number: usize) -> (String, Option<(usize, usize)>) {
        let sisters = &stretch.sisters;
        let symbols = |end: usize| sisters[read..end].iter().map(|sister| sister.symbol.as_str());
        if read == sisters.len() {
            return ("()".into(), None);
        } else if let [Alternative::Any(known, mark), ..] = &self.definitions[number].1[..] {
            let all: BTreeSet<&str> = known.iter().map(String::as_str).chain(symbols(sisters.len())).collect();
            return (format!("({}){mark}", Vec::from_iter(all).join(" | ")), None);
        }
        let names: Vec<&str> = [stretch.after.unwrap_or("first")]
            .into_iter()
            .chain(sisters.iter().map(|sister| sister.name.as_str()))
            .collect();
        for end in (read + 1..=sisters.len()).filter(|_| self.memory > 0) {
            let history = &names[..names.len() - (sisters.len() - end)];
            let name = format!("{stem}.{}", history[history.len().saturating_sub(self.memory)..].join("."));
            if let Some(&next) = self.numbers.get(&name) {
                let title = self.title(next);
                return (stretch.write(symbols(end).chain([&*title]).collect()), Some((end, next)));
            }
        }
        (stretch.write(symbols(sisters.len()).collect()), None)
    }
}

/// Reads a symbol of any notation, and gives it as it is written.
fn symbol(text: &str, at: &mut Statement) -> Result<String, Diagnostic> {
    let start = at.here();
    let closer = if at.eat('<') {
        Some('>')
    } else if at.eat('♭') || at.eat('#') {
        (at.mark(0) == Some('(') && at.here().start == start.end).then_some(')')
    } else {
        at.name("a symbol")?;
        (at.mark(0) == Some('[') && !at.has_bracketed_number()).then_some(']')
    };
    // The lexer sees an arrow at the end of `<punct, -LRB->`.
    while closer.is_some_and(|closer| !at.is_done() && !at.eat(closer) && !at.eat_arrow()) {
        at.skip();
    }
    let span = at.since(start);
    Ok(text[span.start..span.end].into())
}

/// The parts of a sequence, without its weights.
fn flat(pattern: &Pattern<Term<String>>) -> Vec<&Pattern<Term<String>>> {
    match pattern {
        Pattern::Sequence(parts) => parts.iter().flat_map(flat).collect(),
        Pattern::Weight(_) => Vec::new(),
        other => vec![other],
    }
}

fn alternatives(pattern: &Pattern<Term<String>>) -> Vec<Alternative> {
    let term = |pattern: &Pattern<Term<String>>| match flat(pattern)[..] {
        [Pattern::Symbol(term)] => Some(term.clone()),
        _ => None,
    };
    let symbol =
        |pattern: &Pattern<Term<String>>| if let Term::Symbol(symbol) = term(pattern)? { Some(symbol) } else { None };
    let parts = flat(pattern);
    let alternative = match parts[..] {
        [Pattern::Choice(choices)] => return choices.iter().flat_map(alternatives).collect(),
        [repeated @ (Pattern::Star(inner) | Pattern::Plus(inner))] => {
            let choices = if let [Pattern::Choice(choices)] = flat(inner)[..] { choices } else { repeated.parts() };
            let mark = if matches!(repeated, Pattern::Star(_)) { '*' } else { '+' };
            choices.iter().map(symbol).collect::<Option<_>>().map(|symbols| Alternative::Any(symbols, mark))
        }
        [Pattern::Optional(_), ..] => {
            let inner = |part: &&Pattern<_>| if let Pattern::Optional(inner) = part { symbol(inner) } else { None };
            parts.iter().map(inner).collect::<Option<_>>().map(Alternative::Optional)
        }
        _ => parts.into_iter().map(term).collect::<Option<_>>().map(Alternative::Sequence),
    };
    Vec::from_iter(alternative)
}
