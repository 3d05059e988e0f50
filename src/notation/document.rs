//! A grammar file as its directives and its other statements.

use super::{Diagnostic, Name, Source, Span, Statement, likely_name};
use crate::column::Column;
use crate::relation::RelationPart;

const DIRECTIVES: [&str; 6] = ["start", "token", "lowercase", "count-long", "deprel", "formalism"];

/// The directives that mean the same in every formalism.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Directives {
    pub token: Option<Column>,
    pub lowercase: bool,
    /// `None` stands for `all`.
    pub count_long: Option<u32>,
    pub deprel: Option<RelationPart>,
}

impl Directives {
    /// These directives as the first lines of a grammar file, after a `%start` with these names.
    pub fn header<'a>(&self, starts: impl IntoIterator<Item = &'a str>) -> String {
        let starts: Vec<_> = starts.into_iter().map(super::quote).collect();
        format!("%start {}\n{}", starts.join(" "), self.write())
    }

    /// These directives as lines of a grammar file.
    pub fn write(&self) -> String {
        let token = self.token.map(|column| format!("%token {}\n", super::quote(&column.to_string())));
        let lowercase = self.lowercase.then(|| "%lowercase\n".to_owned());
        let count_long = self.count_long.map(|k| format!("%count-long {k}\n"));
        let deprel = self.deprel.map(|part| format!("%deprel {part}\n"));
        [token, lowercase, count_long, deprel].into_iter().flatten().collect()
    }
}

#[derive(Debug, Default)]
pub(crate) struct Document<'a> {
    pub directives: Directives,
    /// Each `%start` line, read as far as its first category.
    pub starts: Vec<Statement<'a>>,
    /// Every statement that is no directive.
    pub statements: Vec<Statement<'a>>,
    /// The values given so far to the directives that take only one.
    settled: Vec<(String, String)>,
}

impl<'a> Document<'a> {
    pub fn read(source: &'a Source) -> Result<Self, Diagnostic> {
        let mut document = Self::default();
        document.add(source, Span::new(0, source.text.len()))?;
        Ok(document)
    }

    /// Reads the statements within `span`.
    pub fn add(&mut self, source: &'a Source, span: Span) -> Result<(), Diagnostic> {
        for mut statement in Statement::all(&source.text, span)? {
            if statement.eat('%') {
                self.directive(statement)?;
            } else {
                self.statements.push(statement);
            }
        }
        Ok(())
    }

    /// Refuses a grammar with no `%start` line.
    pub fn require_start(&self) -> Result<(), Diagnostic> {
        if !self.starts.is_empty() {
            return Ok(());
        }
        let first = self.statements.first().map(Statement::here);
        Err(Diagnostic::new(first.unwrap_or_default(), "the grammar has no `%start`")
            .with_help("name the root categories, as in `%start V`"))
    }

    fn directive(&mut self, mut statement: Statement<'a>) -> Result<(), Diagnostic> {
        let name = statement.name("a directive")?;
        match &*name.text {
            "start" => {
                self.starts.push(statement);
                return Ok(());
            }
            "lowercase" => self.directives.lowercase = true,
            "formalism" => drop(self.value(&name, &mut statement, "a formalism")?),
            "token" => {
                let value = self.value(&name, &mut statement, "form, lemma, upos or xpos")?;
                let column = value.text.parse::<Column>();
                let column = column.map_err(|why| Diagnostic::new(value.span, why))?;
                self.directives.token = Some(column);
            }
            "count-long" => {
                let value = self.value(&name, &mut statement, "a number or `all`")?;
                let bound = (value.text != "all").then(|| value.text.parse::<u32>());
                let wrong = |_| Diagnostic::new(value.span, "expected a number or `all`");
                self.directives.count_long = bound.transpose().map_err(wrong)?;
            }
            "deprel" => {
                let value = self.value(&name, &mut statement, "`last`, or a number from 1")?;
                let help = "it says which part of a category such as `PRON+nsubj` is the relation";
                let wrong = |_| Diagnostic::new(value.span, "expected `last`, or a number from 1").with_help(help);
                self.directives.deprel = Some(value.text.parse().map_err(wrong)?);
            }
            other => {
                let help = match likely_name(other, DIRECTIVES) {
                    Some(likely) => format!("did you mean `%{likely}`?"),
                    None => format!("the directives are %{}", DIRECTIVES.join(", %")),
                };
                let message = format!("unknown directive `%{other}`");
                return Err(Diagnostic::new(name.span, message).with_help(help));
            }
        }
        statement.finish()
    }

    fn value(
        &mut self,
        directive: &Name<'a>,
        statement: &mut Statement<'a>,
        what: &str,
    ) -> Result<Name<'a>, Diagnostic> {
        let value = statement.name(what)?;
        match self.settled.iter().find(|(name, _)| *name == directive.text) {
            Some((name, earlier)) if *earlier != value.text => {
                let message = format!("`%{name}` is already `{earlier}`");
                return Err(Diagnostic::new(value.span, message));
            }
            Some(_) => {}
            None => {
                let pair = (directive.text.to_string(), value.text.to_string());
                self.settled.push(pair);
            }
        }
        Ok(value)
    }
}

/// The name on the first `%formalism` line. It reads no other line, whose notation is not yet known.
pub(crate) fn declared_formalism(source: &Source) -> Result<Option<Name<'_>>, Diagnostic> {
    let mut start = 0;
    for line in source.text.split_inclusive('\n') {
        let end = start + line.len();
        let line = line.strip_prefix(super::nltk::OWN_LINE).unwrap_or(line);
        let span = Span::new(end - line.len(), end);
        start = end;
        let directive = line.trim_start().strip_prefix('%');
        if directive.is_some_and(|rest| rest.trim_start().starts_with("formalism")) {
            for mut statement in Statement::all(&source.text, span)? {
                if statement.eat('%') && statement.eat_keyword("formalism") {
                    return statement.name("a formalism").map(Some);
                }
            }
        }
    }
    Ok(None)
}
