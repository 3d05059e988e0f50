//! Errors and warnings that point into a grammar file.

use annotate_snippets::{Level, Renderer, Snippet};
use unicode_normalization::{UnicodeNormalization, is_nfc};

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
}

impl Diagnostic {
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        Self { span, message: message.into(), help: None }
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

    /// The message, `file:line:column`, the line itself and a caret. It has no "error: " in front.
    pub fn render(&self, source: &Source) -> String {
        self.render_as(Level::Error, "error: ", source)
    }

    /// As [`Self::render`], for a warning. It has no "warning: " in front.
    pub fn render_warning(&self, source: &Source) -> String {
        self.render_as(Level::Warning, "warning: ", source)
    }

    fn render_as(&self, level: Level, prefix: &str, source: &Source) -> String {
        let text = &source.text;
        let start = text.floor_char_boundary(self.span.start);
        let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
        let line_end = text[start..].find('\n').map_or(text.len(), |at| start + at);
        let end = text.floor_char_boundary(self.span.end.clamp(start, line_end));
        let line = 1 + memchr::memchr_iter(b'\n', &text.as_bytes()[..line_start]).count();
        // The added space gives a caret at the end of the line something to point at.
        let excerpt = format!("{} ", &text[line_start..line_end]);
        let from = start - line_start;
        let to = excerpt.ceil_char_boundary((end - line_start).max(from + 1));
        let snippet = Snippet::source(&excerpt).line_start(line).origin(&source.name).annotation(level.span(from..to));
        let mut message = level.title(&self.message).snippet(snippet);
        if let Some(help) = &self.help {
            message = message.footer(Level::Help.title(help));
        }
        let rendered = Renderer::plain().render(message).to_string();
        rendered.strip_prefix(prefix).unwrap_or(&rendered).into()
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
