//! All the errors in a grammar file, and not only the first.
//!
//! A notation stops at its first error. So the statement that holds it is blanked out and the file is read again, which
//! serves every notation alike and leaves each later error at its own line and column.

use crate::formalism::Formalism;
use crate::notation::{Diagnostic, Source, Span, Statement};

const MAX_ERRORS: usize = 20;
/// The file is read again only until so many bytes have been read in all.
const MAX_BYTES: usize = 8 << 20;

/// The errors in the order of the file, of which `first` is one.
pub(super) fn all(formalism: &Formalism, source: &Source, first: Diagnostic) -> Vec<Diagnostic> {
    let (mut rest, mut errors, mut blanked) = (source.clone(), Vec::new(), String::new());
    let (mut error, mut has_new_start) = (first, false);
    for _ in 0..=MAX_BYTES / source.text.len().max(MAX_BYTES / 100) {
        let Span { start, end } = statement_at(&rest.text, error.span.start);
        let lacks_start = error.message.contains("has no `%start`");
        // A name that is not defined, or a lack of rules, may be the doing of what was blanked.
        let name = source.text.get(error.span.start..error.span.end).unwrap_or_default();
        let is_own_doing = error.message.contains("never defined") && blanked.contains(name)
            || lacks_start && blanked.contains('%')
            || !errors.is_empty()
                && (start == end || start >= source.text.len() || error.message.contains("no entry gives"));
        // What is too large took long to refuse, and would again.
        let is_last =
            start == end && !lacks_start || error.message.contains("too large") || error.message.contains("states");
        errors.extend((!is_own_doing).then_some(error));
        if is_last || errors.len() == MAX_ERRORS {
            break;
        } else if lacks_start && !std::mem::replace(&mut has_new_start, true) {
            rest.text += "\n%start S\n";
        } else {
            let blank: String =
                rest.text[start..end].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }).collect();
            blanked += &rest.text[start..end];
            rest.text.replace_range(start..end, &blank);
        }
        let Err(next) = (formalism.load)(&rest) else { break };
        error = next;
    }
    errors.sort_by_key(|error| error.span);
    errors
}

/// The statement at a place, or else its line. That is empty if the line is blank.
fn statement_at(text: &str, at: usize) -> Span {
    let at = text.floor_char_boundary(at);
    let statements = Statement::all(text, Span::new(0, text.len())).unwrap_or_default();
    statements.iter().map(Statement::span).find(|span| (span.start..=span.end).contains(&at)).unwrap_or_else(|| {
        let start = text[..at].rfind('\n').map_or(0, |end| end + 1);
        Span::new(start, start + text[start..].split('\n').next().unwrap_or_default().trim_end().len())
    })
}
