//! From the text of a `cdg` grammar to its [`Rules`], through the projections of Definition 13.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::rules::{Category, Label, Rules, Side, Value};
use crate::formalism::valencies::{Valency, normal_form};
use crate::grammar::Vocabulary;
use crate::notation::{Diagnostic, Document, LexiconReader, Pattern, PatternReader, Source, Span, Statement};

const ENTRY: &str = "an entry reads `words : category, category…`";

/// What stands between two slashes.
struct Part {
    kind: Kind,
    span: Span,
}

/// A dependent as written: a host may name the side on which it stands.
type Written = (Label, Option<Side>);

/// Reads the arguments of categories.
struct Arguments {
    patterns: PatternReader<Written>,
    /// The arguments that have been checked for a side, so that the categories share their named patterns.
    checked: FxHashMap<(Pattern<Written>, Side), Pattern<Label>>,
}

enum Kind {
    Empty,
    Plain(u32),
    Valency(Valency),
    /// A group, a named pattern, or anything with `*`, `+`, `?` or a weight.
    Pattern(Pattern<Written>),
    /// `#(…)`, or with `flat`, `♭(…)`.
    Marked {
        valency: Valency,
        side: Option<Side>,
        flat: bool,
    },
}

pub(super) fn read(source: &Source) -> Result<Rules, Diagnostic> {
    let mut document = Document::read(source)?;
    let directives = document.directives;
    let mut rules = Rules { directives, vocabulary: Vocabulary::new(directives.lowercase), ..Rules::default() };
    rules.starts = rules.weights.read_roots(&document.starts, |line| {
        let name = line.name("a root category")?;
        if name.text == "ε" && !name.quoted {
            return Err(Diagnostic::new(name.span, "the root cannot have the value `ε`"));
        }
        Ok(rules.names.add(&name))
    })?;
    if rules.starts.is_empty() {
        let Some(first) = document.statements.first() else {
            return Err(Diagnostic::new(Span::default(), "this grammar is empty").with_help(ENTRY));
        };
        rules.starts = vec![rules.names.add_at("S", first.here())];
    }

    let mut lexicon = LexiconReader::new(&mut document.statements)?;
    let patterns = PatternReader::without_heads(&mut document.statements, &mut |at| dependent(&mut rules, at))?;
    let mut arguments = Arguments { patterns, checked: FxHashMap::default() };
    for mut statement in document.statements {
        let words = lexicon.holders(&mut statement, |word| rules.vocabulary.add(word).index())?;
        statement.expect(':').map_err(|e| e.with_help(ENTRY))?;
        loop {
            let start = statement.here();
            let category = category(&mut rules, &mut arguments, &mut statement)?;
            let (category, span) = (rules.categories.intern(&category), statement.since(start));
            rules.spans.resize(rules.categories.len(), span);
            let weight = rules.weights.read(&mut statement)?;
            if words.iter().filter(|&&(holder, _)| !lexicon.give(holder, category, weight)).count() > 0 {
                rules.repeats.push(span);
            }
            if statement.is_done() {
                break;
            } else if !statement.eat(',') {
                let error = statement.expected("`,` or the end of the line");
                return Err(error.with_help("a category with arguments stands in brackets, as in `[a\\b/c]`"));
            }
        }
    }
    rules.pattern_warnings = arguments.patterns.warnings().into_iter().chain(lexicon.warnings()).collect();
    rules.weights.is_given |= arguments.patterns.is_weighted();
    Ok(Rules { lexicon: lexicon.finish(rules.vocabulary.len(), &mut rules.weights), ..rules })
}

fn category(rules: &mut Rules, arguments: &mut Arguments, statement: &mut Statement) -> Result<Category, Diagnostic> {
    let mut category = Category { value: Value::Empty, left: Vec::new(), right: Vec::new(), potential: Vec::new() };
    let bracketed = statement.eat('[');
    let mut next = part(rules, arguments, statement, bracketed)?;
    while bracketed && statement.eat('\\') {
        arguments.add(&mut category, next, Side::Left)?;
        next = part(rules, arguments, statement, bracketed)?;
    }
    set_value(&mut category, next)?;
    while bracketed && statement.eat('/') {
        let next = part(rules, arguments, statement, bracketed)?;
        arguments.add(&mut category, next, Side::Right)?;
    }
    category.right.reverse();
    if bracketed {
        statement.expect(']').map_err(|e| e.with_help("a category reads `[left\\…\\value/…/right]`"))?;
    }
    if statement.eat('^') {
        statement.expect('{')?;
        category.potential.extend(Valency::read_all(statement, &mut rules.valencies)?);
        statement.expect('}')?;
    }
    category.potential = normal_form(&category.potential);
    Ok(category)
}

/// A weight after a part is its own only if the category is `bracketed`.
fn part(
    rules: &mut Rules,
    arguments: &mut Arguments,
    statement: &mut Statement,
    bracketed: bool,
) -> Result<Part, Diagnostic> {
    let start = statement.here();
    let is_valency = matches!(statement.mark(1), Some('↖' | '↗' | '↙' | '↘')) || statement.mark(2) == Some(':');
    if statement.mark(0) == Some('@') || (statement.mark(0) == Some('(') && !is_valency) {
        let pattern = arguments.patterns.read_part(statement, &mut |at| dependent(rules, at))?;
        return Ok(Part { kind: Kind::Pattern(pattern), span: statement.since(start) });
    }
    let mut kind = symbol(rules, statement)?;
    while let Some(mark @ ('*' | '+' | '?' | '[')) = statement.mark(0).filter(|&mark| bracketed || mark != '[') {
        let weight =
            if mark == '[' { Some(rules.weights.read(statement)?) } else { statement.expect(mark).map(|()| None)? };
        let plain = Part { kind, span: statement.since(start) }.dependents()?;
        kind = Kind::Pattern(if let Some(weight) = weight { plain.weighted(weight) } else { plain.repeated(mark) });
    }
    Ok(Part { kind, span: statement.since(start) })
}

/// Reads one symbol of a group or of a named pattern.
fn dependent(rules: &mut Rules, statement: &mut Statement) -> Result<Written, Diagnostic> {
    let start = statement.here();
    Part { kind: symbol(rules, statement)?, span: statement.since(start) }.dependent()
}

fn symbol(rules: &mut Rules, statement: &mut Statement) -> Result<Kind, Diagnostic> {
    let start = statement.here();
    let flat = statement.eat('♭');
    Ok(if flat || statement.eat('#') {
        let mut sides = [("l", Side::Left), ("r", Side::Right)].into_iter();
        let side = sides.find(|(letter, _)| statement.eat_keyword(letter)).map(|(_, side)| side);
        let valency = valency_in_brackets(rules, statement)?;
        if valency.governs() {
            return Err(Diagnostic::new(statement.since(start), "only `↙` and `↘` can be anchored"));
        }
        Kind::Marked { valency, side, flat }
    } else if statement.mark(0) == Some('(') {
        Kind::Valency(valency_in_brackets(rules, statement)?)
    } else if let Some(valency) = Valency::eat(statement, &mut rules.valencies)? {
        Kind::Valency(valency)
    } else if statement.eat('_') || statement.eat_keyword("ε") {
        Kind::Empty
    } else if statement.is_done() {
        return Err(statement.expected("a category").with_help("`#` starts a comment unless it is in `[…]`"));
    } else {
        let name = statement.name("a category")?;
        Kind::Plain(rules.names.add(&name))
    })
}

fn valency_in_brackets(rules: &mut Rules, statement: &mut Statement) -> Result<Valency, Diagnostic> {
    statement.expect('(')?;
    let valency = Valency::eat(statement, &mut rules.valencies)?.ok_or_else(|| statement.expected("a valency"))?;
    statement.expect(')').map(|()| valency)
}

fn set_value(category: &mut Category, part: Part) -> Result<(), Diagnostic> {
    let refuse = |message| Err(Diagnostic::new(part.span, message));
    match part.kind {
        Kind::Pattern(_) => {
            return refuse("only an argument can be a group or a named pattern, or take `*`, `+`, `?` or a weight");
        }
        Kind::Valency(valency) if valency.governs() => return refuse("`↖` and `↗` are arguments, never the value"),
        Kind::Marked { flat: true, .. } => return refuse("a host `♭` is an argument; the anchored value reads `#`"),
        Kind::Empty => {}
        Kind::Plain(name) => category.value = Value::Plain(name),
        Kind::Valency(valency) => category.potential.push(valency),
        Kind::Marked { valency, side, .. } => {
            category.value = Value::Anchor(valency, side);
            category.potential.push(valency);
        }
    }
    Ok(())
}

impl Part {
    /// The one dependent that it asks for.
    fn dependent(self) -> Result<Written, Diagnostic> {
        let refuse = |message| Err(Diagnostic::new(self.span, message));
        match self.kind {
            Kind::Plain(name) => Ok((Label::Plain(name), None)),
            Kind::Marked { valency, side, .. } => Ok((Label::Host(valency), side)),
            Kind::Empty => refuse("`ε` is a value, never an argument"),
            Kind::Valency(valency) if !valency.governs() => refuse("`↙` and `↘` are values, never arguments"),
            _ => refuse("a valency cannot take `*`, `+`, `?` or a weight, or stand in a group or a named pattern"),
        }
    }

    fn dependents(self) -> Result<Pattern<Written>, Diagnostic> {
        match self.kind {
            Kind::Pattern(pattern) => Ok(pattern),
            _ => self.dependent().map(Pattern::Symbol),
        }
    }
}

impl Arguments {
    fn add(&mut self, category: &mut Category, part: Part, side: Side) -> Result<(), Diagnostic> {
        if let Kind::Valency(valency) = part.kind
            && valency.governs()
        {
            category.potential.push(valency);
            return Ok(());
        }
        let span = part.span;
        let argument = match self.checked.entry((part.dependents()?, side)) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(new) => {
                let written = &new.key().0;
                if written.symbols().iter().any(|(_, named)| named.is_some_and(|named| named != side)) {
                    let message = "a host with `l` is a left argument, and one with `r` a right argument";
                    return Err(Diagnostic::new(span, message));
                }
                let argument = written.map(|&(label, _)| label);
                new.insert(argument).clone()
            }
        };
        if side == Side::Left { &mut category.left } else { &mut category.right }.push(argument);
        Ok(())
    }
}
