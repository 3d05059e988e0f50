//! Where in a grammar an error is.

use crate::error::Error;

/// A place in the text of a grammar.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The grammar's name.
    pub file: String,
    /// From 1.
    pub line: usize,
    /// In characters, from 1.
    pub column: usize,
}

impl Error {
    /// Where the first fault of an [`Error::Grammar`] is, unless it concerns the file as a whole.
    ///
    /// ```
    /// let error = valency::Grammar::from_text("dg", "%start V\nV(N ] #)").unwrap_err();
    /// assert_eq!(error.place().map(|place| (place.line, place.column)), Some((2, 5)));
    /// ```
    pub fn place(&self) -> Option<Place> {
        // The variant was released with nothing but its text, so the place is read from the arrow in that.
        let Self::Grammar(text) = self else { return None };
        text.lines().skip(1).find_map(|line| {
            let mut parts = line.trim_start().strip_prefix("--> ")?.rsplitn(3, ':');
            let (column, line) = (parts.next()?.parse().ok()?, parts.next()?.parse().ok()?);
            Some(Place { file: parts.next()?.into(), line, column })
        })
    }
}
