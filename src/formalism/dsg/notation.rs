//! From the text of a `dsg` grammar to its [`Rules`].

use super::rules::{LocalArc, Part, Rule, Rules};
use crate::formalism::valencies::Valency;
use crate::grammar::{Symbol, Vocabulary};
use crate::notation::{Diagnostic, Document, Name, Source, Span, Statement};

pub(super) fn read(source: &Source) -> Result<Rules, Diagnostic> {
    let document = Document::read(source)?;
    let directives = document.directives;
    let mut rules = Rules { directives, vocabulary: Vocabulary::new(directives.lowercase), ..Rules::default() };
    rules.starts = rules.weights.read_named_roots(&document.starts, &mut rules.nonterminals)?;
    for mut statement in document.statements {
        let name = statement.name("a nonterminal")?;
        if name.quoted {
            return Err(Diagnostic::new(name.span, "a quoted name is a terminal, and has no rules"));
        }
        let left = rules.nonterminals.add(&name);
        statement.expect_arrow()?;
        let mut start = name.span;
        loop {
            let rule = right_side(&mut rules, &mut statement, left)?;
            let (number, weight) = (rules.rules.intern(&rule) as usize, rules.weights.read(&mut statement)?);
            let is_new = number == rules.spans.len();
            rules.rule_weights.resize(rules.rules.len(), weight);
            rules.rule_weights[number] = weight.max(rules.rule_weights[number]);
            if is_new { &mut rules.spans } else { &mut rules.repeats }.push(statement.since(start));
            if !statement.eat('|') {
                break;
            }
            start = statement.here();
        }
        statement.finish()?;
    }
    if rules.starts.is_empty() {
        let first = rules.rules.values().first();
        rules
            .starts
            .push(first.ok_or_else(|| Diagnostic::new(Span::default(), "the grammar has no rules"))?.nonterminal);
    }
    refuse_cycles(&rules).map(|()| rules)
}

fn right_side(rules: &mut Rules, statement: &mut Statement, nonterminal: u32) -> Result<Rule, Diagnostic> {
    let mut rule = Rule { nonterminal, parts: Vec::new(), head: 0, arcs: Vec::new() };
    while let Some(name) = statement.eat_name() {
        rule.parts.push(part(rules, statement, &name)?);
    }
    if rule.parts.is_empty() {
        return Err(statement.expected("a symbol").with_help("a `dsg` has no empty rules"));
    } else if !statement.eat('(') {
        let help = "a rule of several symbols names its head and arcs, as in `(head 1, 1 -obj-> 2)`";
        return if rule.parts.len() == 1 { Ok(rule) } else { Err(statement.expected("`(head …)`").with_help(help)) };
    }
    statement.expect_keyword("head")?;
    let head = statement.name("the place of the head")?;
    rule.head = place(&head.text, head.span, &rule)?;
    while statement.eat(',') {
        let arc = arc(rules, statement, &rule)?;
        rule.arcs.push(arc);
    }
    rule.arcs.sort_unstable();
    rule.arcs.dedup();
    statement.expect(')').map(|()| rule)
}

fn part(rules: &mut Rules, statement: &mut Statement, name: &Name) -> Result<Part, Diagnostic> {
    let symbol = match &*name.text {
        word if name.quoted => Symbol::Word(rules.vocabulary.add(word)),
        "ε" => return Err(Diagnostic::new(name.span, "a `dsg` has no empty rules")),
        _ => Symbol::Nonterminal(rules.nonterminals.add(name)),
    };
    let (mut left, mut right) = (Vec::new(), Vec::new());
    if statement.eat('^') {
        statement.expect('{')?;
        right = Valency::read_all(statement, &mut rules.valencies)?;
        if statement.eat(';') {
            left = std::mem::replace(&mut right, Valency::read_all(statement, &mut rules.valencies)?);
        }
        statement.expect('}')?;
    }
    Ok(Part { symbol, left, right })
}

/// Reads `1 -label-> 2`, `1 -"label"-> 2` or `1 -> 2`. The lexer counts the first `-` as part of a name.
fn arc(rules: &mut Rules, statement: &mut Statement, rule: &Rule) -> Result<LocalArc, Diagnostic> {
    let help = |error: Diagnostic| error.with_help("an arc reads `1 -label-> 2`, from the governor to the dependent");
    let first = statement.name("an arc").map_err(help)?;
    let (digits, joined) = first.text.split_at(first.text.find('-').unwrap_or(first.text.len()));
    let governor = place(digits, first.span, rule)?;
    let mut shaft = joined.to_owned();
    if shaft.is_empty() {
        shaft = statement.eat_name().map(|name| name.text.into_owned()).unwrap_or_default();
    }
    if shaft == "-" {
        shaft.extend(statement.eat_name().map(|name| name.text));
    }
    let label = match shaft.strip_prefix('-') {
        Some(label) if !label.is_empty() => Some(rules.labels.intern(label)),
        None if !shaft.is_empty() => return Err(help(Diagnostic::new(statement.since(first.span), "expected an arc"))),
        _ => None,
    };
    statement.expect_arrow().map_err(help)?;
    let last = statement.name("the place of the dependent")?;
    let dependent = place(&last.text, last.span, rule)?;
    if governor == dependent {
        return Err(Diagnostic::new(statement.since(first.span), "an arc joins two different symbols"));
    }
    Ok(LocalArc { governor, dependent, label })
}

fn place(digits: &str, span: Span, rule: &Rule) -> Result<usize, Diagnostic> {
    let length = rule.parts.len();
    let place = digits.parse::<usize>().ok().filter(|place| (1..=length).contains(place));
    let message = || format!("expected the place of a symbol, from 1 to {length}");
    place.map(|place| place - 1).ok_or_else(|| Diagnostic::new(span, message()))
}

/// Refuses a cycle of one-symbol rules, which would give a sentence derivations without end.
fn refuse_cycles(rules: &Rules) -> Result<(), Diagnostic> {
    let mut units = vec![Vec::new(); rules.nonterminals.len()];
    for (rule, &span) in rules.rules.values().iter().zip(&rules.spans) {
        units[rule.nonterminal as usize].extend(rule.unit().map(|below| (below as usize, span)));
    }
    // A depth-first walk, which is done with a nonterminal once it is done with all those below it.
    let (mut on_path, mut is_done) = (vec![false; units.len()], vec![false; units.len()]);
    for start in 0..units.len() {
        let mut path = vec![(start, 0)];
        while let Some((last, next)) = path.pop() {
            on_path[last] = next < units[last].len();
            match units[last].get(next) {
                Some(&(below, span)) if on_path[below] => {
                    let name = &rules.nonterminals[below as u32];
                    return Err(Diagnostic::new(
                        span,
                        format!("one-symbol rules form a cycle from `{name}` to itself"),
                    ));
                }
                Some(&(below, _)) => {
                    path.extend([(last, next + 1)].into_iter().chain((!is_done[below]).then_some((below, 0))))
                }
                None => is_done[last] = true,
            }
        }
    }
    Ok(())
}
