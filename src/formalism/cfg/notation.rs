//! Reads NLTK's notation, whose names, quotes and continued lines differ from those of the other grammars.

use rustc_hash::{FxHashMap, FxHashSet};

use super::cursor::Cursor;
use super::lines::{self, Line, is_space};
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
    /// Warnings about what is read otherwise than its writer may think.
    pub doubts: Vec<Diagnostic>,
}

type Rule = (u32, Vec<Symbol>);

pub(super) fn read(source: &Source) -> Result<Rules, Diagnostic> {
    let lines: Vec<Line> = lines::of(&source.text).collect();
    let mut document = Document::default();
    for line in lines.iter().filter(|line| line.text.starts_with('%') && !is_start(line)) {
        document.add(source, line.span(0, line.text.trim_end().len()))?;
    }
    let directives = document.directives;
    let rules = Rules { directives, vocabulary: Vocabulary::new(directives.lowercase), ..Rules::default() };
    let last_start = lines.iter().rposition(|line| is_start(line) && !line.is_unfinished);
    let mut reader = Reader { rules, ..Reader::default() };
    for (place, line) in lines.iter().enumerate() {
        let mut cursor = Cursor::new(line);
        if line.is_unfinished {
            let message = "the file ends with this line's `\\`, so it is left out, as in NLTK";
            reader.rules.doubts.push(Diagnostic::new(cursor.ahead(0), message));
        } else if is_start(line) {
            reader.start(&mut cursor, Some(place) == last_start)?;
        } else if line.text.starts_with('#') {
            reader.comment_line(&mut cursor);
        } else if !line.text.starts_with('%') {
            reader.rule(&mut cursor)?;
        }
    }
    reader.finish()
}

fn is_start(line: &Line) -> bool {
    let rest = line.text.strip_prefix('%').and_then(|rest| rest.trim_start_matches(is_space).strip_prefix("start"));
    rest.is_some_and(|rest| rest.starts_with(is_space) && !rest.trim().is_empty())
}

#[derive(Default)]
struct Reader<'a> {
    rules: Rules,
    /// The number of each rule.
    seen: FxHashMap<Rule, usize>,
    /// Each start symbol, with the logarithm of its weight.
    starts: Vec<(u32, f64)>,
    is_weighted: bool,
    first_left: Option<u32>,
    /// The text after each `#` that follows a rule, and where that `#` stands.
    comments: Vec<(&'a str, Span)>,
}

impl<'a> Reader<'a> {
    fn start(&mut self, cursor: &mut Cursor, is_last: bool) -> Result<(), Diagnostic> {
        let span = cursor.ahead(1);
        cursor.eat("%").and_then(|_| cursor.eat("start"));
        while !cursor.is_at_end() {
            let (name, span) = cursor.name(false)?;
            let weight = self.weight(cursor)?.unwrap_or(0.0);
            self.starts.extend(is_last.then(|| (self.rules.nonterminals.add_at(name, span), weight)));
        }
        if !is_last {
            let warning = Diagnostic::new(span, "this `%start` has no effect: as in NLTK, the last one holds");
            self.rules.doubts.push(warning.with_help("for several, write them on one line"));
        }
        Ok(())
    }

    /// A grammar read off the Penn Treebank has rules for the tag `#`.
    fn comment_line(&mut self, cursor: &mut Cursor) {
        if let Some(span) = cursor.eat("#").filter(|_| cursor.eat("->").is_some()) {
            self.rules.doubts.push(hash_as_name(span));
        }
    }

    /// Reads `A -> … | …`.
    fn rule(&mut self, cursor: &mut Cursor<'a>) -> Result<(), Diagnostic> {
        let (name, mut span) = cursor.name(true)?;
        let left = self.rules.nonterminals.add_at(name, span);
        self.first_left.get_or_insert(left);
        span = span.to(cursor.eat("->").or_else(|| cursor.eat("→")).ok_or_else(|| cursor.expected("`->`"))?);
        loop {
            let (mut right, mut can_match, mut weight) = (Vec::new(), true, None);
            while !cursor.is_at_end() && !cursor.rest().starts_with('|') {
                let here = cursor.ahead(1);
                if let Some(own) = self.weight(cursor)? {
                    if weight.replace(own).is_some() {
                        return Err(Diagnostic::new(here, "this rule has a weight already"));
                    }
                    continue;
                }
                let (symbol, own) = self.symbol(cursor)?;
                (can_match, span) = (can_match && symbol.is_some(), span.to(own));
                right.extend(symbol);
            }
            if can_match {
                self.add((left, right), weight.unwrap_or(0.0), span);
            }
            if cursor.eat("|").is_none() {
                self.comments.extend(cursor.eat("#").map(|span| (cursor.rest(), span)));
                return Ok(());
            }
            span = cursor.ahead(0);
        }
    }

    /// `None` stands for a word that no token can be.
    fn symbol(&mut self, cursor: &mut Cursor) -> Result<(Option<Symbol>, Span), Diagnostic> {
        Ok(match cursor.word()? {
            Some((word, span)) if word.trim().is_empty() => {
                let warning = Diagnostic::new(span, "no token is an empty word, so this rule can never apply");
                self.rules.doubts.push(warning.with_help("for an empty rule, write nothing after `->` or `|`"));
                (None, span)
            }
            Some((word, span)) => (Some(Symbol::Word(self.rules.vocabulary.add(&word))), span),
            None => {
                let (name, span) = cursor.name(false)?;
                (Some(Symbol::Nonterminal(self.rules.nonterminals.add_at(name, span))), span)
            }
        })
    }

    fn weight(&mut self, cursor: &mut Cursor) -> Result<Option<f64>, Diagnostic> {
        cursor.weight().inspect(|weight| self.is_weighted |= weight.is_some())
    }

    /// Of a repeated rule the greatest weight counts.
    fn add(&mut self, rule: Rule, ln_weight: f64, span: Span) {
        let Productions { rules, ln_weights, .. } = &mut self.rules.productions;
        let number = *self.seen.entry(rule.clone()).or_insert(rules.len());
        if number == rules.len() {
            rules.push(rule);
            ln_weights.push(ln_weight);
            self.rules.spans.push(span);
        } else {
            ln_weights[number] = ln_weights[number].max(ln_weight);
            self.rules.repeats.push(span);
        }
    }

    fn finish(mut self) -> Result<Rules, Diagnostic> {
        let mut rules = self.rules;
        let Rules {
            nonterminals: names,
            productions: Productions { nonterminals, starts, rules: found, ln_weights },
            doubts,
            ..
        } = &mut rules;
        if self.starts.is_empty() {
            self.starts.push((
                self.first_left.ok_or_else(|| Diagnostic::new(Span::default(), "the grammar has no rule"))?,
                0.0,
            ));
        }
        self.starts.sort_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
        self.starts.dedup_by_key(|start| start.0);
        starts.extend(self.starts.iter().map(|start| start.0));
        ln_weights.extend(self.starts.iter().map(|start| start.1));
        ln_weights.retain(|_| self.is_weighted);
        *nonterminals = names.len();

        let is_symbol = |word: &str| word == "|" || word.starts_with(['\'', '"']) || names.get(word).is_some();
        let hidden_symbols = self.comments.iter().filter(|(text, _)| text.split_whitespace().all(is_symbol));
        doubts.extend(hidden_symbols.map(|&(_, span)| hash_as_name(span)));
        let defined: FxHashSet<u32> = found.iter().map(|rule| rule.0).collect();
        for (id, name) in (0..).zip(names.iter()).filter(|(id, _)| !defined.contains(id)) {
            if let Some(mark) = name.chars().last().filter(|mark| "?*+".contains(*mark)) {
                let warning = Diagnostic::new(names.span(id), format!("nonterminal `{name}` is never defined"));
                doubts.push(warning.with_help(format!("a `cfg` has no `{mark}`: write a rule for each alternative")));
            }
        }
        Ok(rules)
    }
}

fn hash_as_name(span: Span) -> Diagnostic {
    Diagnostic::new(span, "this `#` begins a comment, so the rest of the line is not read")
        .with_help("if it is meant as a nonterminal, such as the Penn tag, give that another name")
}
