//! Errors and warnings that point into a grammar file.

use unicode_normalization::{UnicodeNormalization, is_nfc};
use unicode_width::UnicodeWidthStr;

use crate::text::printable;

/// The most characters shown of a fault, and of its line on either side.
const CONTEXT: usize = 60;

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start, end }
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Self {
        Self::new(self.start, last.end.max(self.end))
    }
}

/// The text of a grammar, in NFC, with `\n` line ends and no byte-order marks.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub name: String,
    pub text: String,
}

impl Source {
    /// The line that holds a byte of the text, from 1.
    pub fn line_of(&self, byte: usize) -> usize {
        1 + memchr::memchr_iter(b'\n', &self.text.as_bytes()[..byte.min(self.text.len())]).count()
    }

    pub fn new(name: &str, text: &str) -> Self {
        let mut text = text.replace('\u{feff}', "");
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        if !text.is_ascii() && !is_nfc(&text) {
            text = text.nfc().collect();
        }
        let name = name.to_owned();
        Self { name, text }
    }
}

/// A fault in a grammar. Whether it is an error or a warning depends on who returns it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Diagnostic {
    pub span: Span,
    pub message: String,
    pub help: Option<String>,
    /// Another place that the message ends by speaking of. Its line is then named.
    pub other: Option<Span>,
}

impl Diagnostic {
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        Self { span, message: message.into(), help: None, other: None }
    }

    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Adds `help`, unless it has some.
    pub fn or_help(mut self, help: &str) -> Self {
        self.help.get_or_insert_with(|| help.into());
        self
    }

    /// Its help becomes the candidate that `name` may be a misspelling of, if there is one.
    pub fn suggesting<'a>(mut self, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        self.help = likely_name(name, candidates).map(|likely| format!("did you mean `{likely}`?")).or(self.help);
        self
    }

    fn message_in(&self, source: &Source) -> String {
        let other = self.other.map(|other| format!(" on line {}", source.line_of(other.start)));
        format!("{}{}", self.message, other.unwrap_or_default())
    }

    /// `file:line`, the message and its help.
    pub fn in_one_line(&self, source: &Source) -> String {
        let line = source.line_of(self.span.start);
        let help = self.help.as_ref().map(|help| format!("; {help}")).unwrap_or_default();
        format!("{}:{line}: {}{help}", source.name, self.message_in(source)).replace('\n', " ")
    }

    /// The message, `file:line:column`, the line itself and a caret. It has no "error: " in front.
    pub fn render(&self, source: &Source) -> String {
        let text = &source.text;
        let (front, rest) = text.split_at(text.floor_char_boundary(self.span.start));
        let line = source.line_of(self.span.start).to_string();
        let (front, rest) = (front.rsplit('\n').next().unwrap_or(""), rest.split('\n').next().unwrap_or(""));
        let column = 1 + front.chars().count();
        let fault = &rest[..rest.ceil_char_boundary(self.span.end.saturating_sub(self.span.start))];
        let shown = |text: &str, skipped: usize, most: usize| {
            printable(&text.chars().skip(skipped).take(most).collect::<String>().replace('\t', " "))
        };
        let dots = |is_cut: bool| if is_cut { "…" } else { "" };
        let skipped = (column - 1).saturating_sub(CONTEXT);
        let front = format!("{}{}", dots(skipped > 0), shown(front, skipped, CONTEXT));
        let carets = "^".repeat(shown(fault, 0, CONTEXT).width().max(1));
        let rest = shown(rest, 0, 2 * CONTEXT) + dots(rest.chars().nth(2 * CONTEXT).is_some());
        let (margin, indent) = (" ".repeat(line.len()), " ".repeat(front.width()));
        let mut lines = vec![
            self.message_in(source),
            format!("{margin}--> {}:{line}:{column}", source.name),
            format!("{margin} |"),
            format!("{line} | {front}{rest}"),
            format!("{margin} | {indent}{carets}"),
            format!("{margin} |"),
        ];
        lines.extend(self.help.iter().map(|help| format!("{margin} = help: {help}")));
        printable(&lines.join("\n"))
    }
}

/// The candidate that `name` is most likely a misspelling of.
pub(crate) fn likely_name<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let folded = name.to_lowercase();
    let length = name.chars().count();
    let allowed = length.div_ceil(3).min(length.saturating_sub(1));
    candidates
        .into_iter()
        .filter(|other| *other != name && other.chars().count().abs_diff(length) <= allowed)
        .map(|other| (strsim::osa_distance(&folded, &other.to_lowercase()), other))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, other)| (distance, other.chars().count().abs_diff(length), other))
        .map(|(_, other)| other)
}
