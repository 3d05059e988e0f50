//! From the text of a `cdg` grammar to its [`Rules`], through the projections of Definition 13.

use rustc_hash::FxHashSet;

use super::rules::{Argument, Category, Label, Repeat, Rules, Side, Value};
use crate::formalism::valencies::{Valency, normal_form};
use crate::grammar::Vocabulary;
use crate::notation::{Diagnostic, Document, Source, Span, Statement};

const ENTRY: &str = "an entry reads `words : category, category…`";

/// What stands between two slashes.
struct Part {
    kind: Kind,
    repeat: Repeat,
    span: Span,
}

enum Kind {
    Empty,
    Plain(u32),
    Valency(Valency),
    /// `#(…)`, or with `flat`, `♭(…)`.
    Marked {
        valency: Valency,
        side: Option<Side>,
        flat: bool,
    },
}

pub(super) fn read(source: &Source) -> Result<Rules, Diagnostic> {
    let document = Document::read(source)?;
    let directives = document.directives;
    let mut rules = Rules { directives, vocabulary: Vocabulary::new(directives.lowercase), ..Rules::default() };
    for name in document.start_names()? {
        if name.text == "ε" && !name.quoted {
            return Err(Diagnostic::new(name.span, "the root cannot have the value `ε`"));
        }
        let start = rules.names.add(&name);
        rules.starts.push(start);
    }
    if rules.starts.is_empty() {
        let Some(first) = document.statements.first() else {
            return Err(Diagnostic::new(Span::default(), "this grammar is empty").with_help(ENTRY));
        };
        rules.starts = vec![rules.names.add_at("S", first.here())];
    }
    rules.starts.sort_unstable();
    rules.starts.dedup();

    let mut entries = FxHashSet::default();
    for mut statement in document.statements {
        let words: Vec<_> = statement.names("a word")?.iter().map(|word| rules.vocabulary.add(&word.text)).collect();
        rules.lexicon.resize_with(rules.vocabulary.len(), Vec::new);
        statement.expect(':').map_err(|e| e.with_help(ENTRY))?;
        loop {
            let start = statement.here();
            let category = category(&mut rules, &mut statement)?;
            let (category, span) = (rules.categories.intern(&category), statement.since(start));
            rules.spans.resize(rules.categories.len(), span);
            for &word in &words {
                if entries.insert((word, category)) {
                    rules.lexicon[word.index()].push(category);
                } else if rules.repeats.last() != Some(&span) {
                    rules.repeats.push(span);
                }
            }
            if statement.is_done() {
                break;
            } else if !statement.eat(',') {
                let error = statement.expected("`,` or the end of the line");
                return Err(error.with_help("a category with arguments stands in brackets, as in `[a\\b/c]`"));
            }
        }
    }
    rules.lexicon.iter_mut().for_each(|of_word| of_word.sort_unstable());
    Ok(rules)
}

fn category(rules: &mut Rules, statement: &mut Statement) -> Result<Category, Diagnostic> {
    let mut category = Category { value: Value::Empty, left: Vec::new(), right: Vec::new(), potential: Vec::new() };
    let bracketed = statement.eat('[');
    let mut next = part(rules, statement)?;
    while bracketed && statement.eat('\\') {
        add_argument(&mut category, next, Side::Left)?;
        next = part(rules, statement)?;
    }
    set_value(&mut category, next)?;
    while bracketed && statement.eat('/') {
        add_argument(&mut category, part(rules, statement)?, Side::Right)?;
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

fn part(rules: &mut Rules, statement: &mut Statement) -> Result<Part, Diagnostic> {
    let start = statement.here();
    let flat = statement.eat('♭');
    let kind = if flat || statement.eat('#') {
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
    };
    let mut marks = [('*', Repeat::Iterated), ('?', Repeat::Optional)].into_iter();
    let repeat = marks.find(|&(mark, _)| statement.eat(mark)).map_or(Repeat::Once, |(_, repeat)| repeat);
    Ok(Part { kind, repeat, span: statement.since(start) })
}

fn valency_in_brackets(rules: &mut Rules, statement: &mut Statement) -> Result<Valency, Diagnostic> {
    statement.expect('(')?;
    let valency = Valency::eat(statement, &mut rules.valencies)?.ok_or_else(|| statement.expected("a valency"))?;
    statement.expect(')').map(|()| valency)
}

fn set_value(category: &mut Category, part: Part) -> Result<(), Diagnostic> {
    let refuse = |message| Err(Diagnostic::new(part.span, message));
    match part.kind {
        _ if part.repeat != Repeat::Once => return refuse("only an argument can take `*` or `?`"),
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

fn add_argument(category: &mut Category, part: Part, side: Side) -> Result<(), Diagnostic> {
    let refuse = |message| Err(Diagnostic::new(part.span, message));
    let label = match part.kind {
        Kind::Empty => return refuse("`ε` is a value, never an argument"),
        Kind::Valency(valency) if !valency.governs() => return refuse("`↙` and `↘` are values, never arguments"),
        Kind::Valency(_) if part.repeat != Repeat::Once => return refuse("a valency cannot take `*` or `?`"),
        Kind::Valency(valency) => {
            category.potential.push(valency);
            return Ok(());
        }
        Kind::Marked { side: Some(named), .. } if named != side => {
            return refuse("a host with `l` is a left argument, and one with `r` a right argument");
        }
        Kind::Marked { valency, .. } => Label::Host(valency),
        Kind::Plain(name) => Label::Plain(name),
    };
    let arguments = if side == Side::Left { &mut category.left } else { &mut category.right };
    arguments.push(Argument { label, repeat: part.repeat });
    Ok(())
}
