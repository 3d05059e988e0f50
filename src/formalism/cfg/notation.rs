//! Reads NLTK's notation, whose names, quotes and continued lines differ from those of the other grammars.

use rustc_hash::FxHashSet;

use crate::grammar::{Productions, Symbol, Vocabulary};
use crate::notation::{Diagnostic, Directives, Document, Mentions, Source, Span};

#[derive(Default)]
pub(super) struct Rules {
    pub directives: Directives,
    pub vocabulary: Vocabulary,
    pub nonterminals: Mentions,
    /// Distinct rules, and where each stands.
    pub productions: Productions,
    pub spans: Vec<Span>,
    pub repeats: Vec<Span>,
}

pub(super) fn read(source: &Source) -> Result<Rules, Diagnostic> {
    let (mut document, mut start) = (Document::default(), 0);
    for line in source.text.split_inclusive('\n') {
        if line.trim_start().strip_prefix('%').is_some_and(|rest| !is_start(rest)) {
            document.add(source, Span::new(start, start + line.len()))?;
        }
        start += line.len();
    }
    let directives = document.directives;
    let mut rules = Rules { directives, vocabulary: Vocabulary::new(directives.lowercase), ..Rules::default() };
    let (mut cursor, mut seen) = (Cursor { text: &source.text, at: 0 }, FxHashSet::default());
    while cursor.at < source.text.len() {
        if cursor.eat("%") {
            if is_start(cursor.rest()) && cursor.eat("start") {
                while !cursor.is_at_end() {
                    rules.productions.starts.push(cursor.nonterminal(&mut rules.nonterminals)?);
                }
            }
        } else if !cursor.is_at_end() {
            for (rule, span) in cursor.alternatives(&mut rules)? {
                if seen.insert(rule.clone()) {
                    rules.productions.rules.push(rule);
                    rules.spans.push(span);
                } else {
                    rules.repeats.push(span);
                }
            }
        }
        cursor.at += cursor.rest().find('\n').map_or(cursor.rest().len(), |end| end + 1);
    }
    let Productions { nonterminals, starts, rules: found } = &mut rules.productions;
    if starts.is_empty() {
        starts.push(found.first().ok_or_else(|| Diagnostic::new(Span::default(), "the grammar has no rule"))?.0);
    }
    starts.sort_unstable();
    starts.dedup();
    *nonterminals = rules.nonterminals.len();
    Ok(rules)
}

fn is_start(directive: &str) -> bool {
    directive
        .trim_start()
        .strip_prefix("start")
        .is_some_and(|rest| rest.starts_with([' ', '\t']) && !rest.trim().is_empty())
}

type Rule = (u32, Vec<Symbol>);

struct Cursor<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Cursor<'a> {
    /// What follows, after any spaces and any `\` that continues the line.
    fn rest(&mut self) -> &'a str {
        let is_space = |c: char| c != '\n' && c.is_whitespace();
        loop {
            let rest = self.text[self.at..].trim_start_matches(is_space);
            let next_line =
                rest.strip_prefix('\\').and_then(|rest| rest.trim_start_matches(is_space).strip_prefix('\n'));
            self.at = self.text.len() - next_line.unwrap_or(rest).len();
            if next_line.is_none() {
                return rest;
            }
        }
    }

    fn is_at_end(&mut self) -> bool {
        matches!(self.rest().chars().next(), None | Some('\n' | '#'))
    }

    fn eat(&mut self, mark: &str) -> bool {
        let found = self.rest().starts_with(mark);
        self.at += if found { mark.len() } else { 0 };
        found
    }

    fn expected(&mut self, what: &str) -> Diagnostic {
        let found = self.rest().chars().next().filter(|&c| c != '\n');
        let name = found.map_or("the end of the line".into(), |c| format!("`{}`", c.escape_debug()));
        let error = Diagnostic::new(Span::new(self.at, self.at), format!("expected {what}, found {name}"));
        if found == Some('[') {
            error.with_help("probabilities and features are not read; remove the brackets")
        } else {
            error
        }
    }

    fn nonterminal(&mut self, names: &mut Mentions) -> Result<u32, Diagnostic> {
        let rest = self.rest();
        let ends = |c: char| c.is_whitespace() || c.is_control() || "'\"`|#[]()\\→".contains(c);
        let mut name = &rest[..rest.find(ends).unwrap_or(rest.len())];
        // NLTK allows an arrow within a name, so it ends one only where no other arrow follows.
        if let Some(arrow) = name.find("->").filter(|&at| at == 0 || !rest[name.len()..].trim_start().starts_with("->"))
        {
            name = if names.get(name).is_some() { name } else { &name[..arrow] };
        }
        if name.is_empty() {
            return Err(self.expected("a nonterminal"));
        }
        self.at += name.len();
        Ok(names.add_at(name, Span::new(self.at - name.len(), self.at)))
    }

    fn terminal(&mut self, mark: char) -> Result<String, Diagnostic> {
        let (start, mut word) = (self.at, String::new());
        loop {
            let body = &self.text[self.at + 1..];
            let Some(length) = body.find([mark, '\n']).filter(|&end| body[end..].starts_with(mark)) else {
                return Err(Diagnostic::new(Span::new(start, start + 1), "this quote is never closed"));
            };
            word.push_str(&body[..length]);
            self.at += length + 2;
            if mark != '`' || !self.text[self.at..].starts_with('`') {
                return Ok(word);
            }
            word.push('`');
        }
    }

    /// Reads `A -> … | …`.
    fn alternatives(&mut self, rules: &mut Rules) -> Result<Vec<(Rule, Span)>, Diagnostic> {
        let mut start = self.at;
        let left = self.nonterminal(&mut rules.nonterminals)?;
        if !self.eat("->") && !self.eat("→") {
            return Err(self.expected("`->`"));
        }
        let (mut found, mut right) = (Vec::new(), Vec::new());
        loop {
            let (end, is_last) = (self.at, self.is_at_end());
            if is_last || self.eat("|") {
                found.push(((left, std::mem::take(&mut right)), Span::new(start, end.max(start))));
                if is_last {
                    return Ok(found);
                }
                start = self.text.len() - self.rest().len();
            } else if let Some(mark) = self.rest().chars().next().filter(|c| "'\"`".contains(*c)) {
                right.push(Symbol::Word(rules.vocabulary.add(&self.terminal(mark)?)));
            } else {
                right.push(Symbol::Nonterminal(self.nonterminal(&mut rules.nonterminals)?));
            }
        }
    }
}
