//! The part of a category's name that is a relation, as `nsubj` is of `PRON+nsubj`. `%deprel` says which part that is.

use std::fmt;
use std::num::NonZeroUsize;
use std::str::FromStr;

use crate::tree::{LinkKind, Structure};

/// One of the parts that `+` divides a name into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum RelationPart {
    /// It holds even where an earlier part has a `+` of its own, as some treebanks' tags do.
    Last,
    Nth(NonZeroUsize),
}

impl RelationPart {
    /// The part at `place`, from 0, of so many.
    pub fn at(place: usize, parts: usize) -> Self {
        if place + 1 == parts { Self::Last } else { Self::Nth(NonZeroUsize::MIN.saturating_add(place)) }
    }

    /// The relation in the name of a category or a valency. A name without this part is a relation already.
    pub fn of(self, name: &str) -> &str {
        let name = name.trim_start_matches(['#', '(', '↙', '↘', '↖', '↗']);
        let name = name.split('[').next().unwrap_or(name).trim_end_matches(')').trim_matches('"');
        let part = match self {
            Self::Last => name.rsplit('+').next(),
            Self::Nth(number) => name.split('+').nth(number.get() - 1),
        };
        part.unwrap_or(name)
    }

    /// Labels each dependency with the relation in its label or, if it has none, in its dependent's category.
    pub fn label(self, structure: &Structure) -> Structure {
        let mut labelled = structure.clone();
        for link in labelled.links.iter_mut().filter(|link| link.kind <= LinkKind::Long) {
            let name = link.label.as_ref().unwrap_or(&structure.nodes[link.dependent].category);
            link.label = Some(self.of(name).into());
        }
        labelled
    }
}

impl fmt::Display for RelationPart {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Last => f.write_str("last"),
            Self::Nth(number) => number.fmt(f),
        }
    }
}

impl FromStr for RelationPart {
    type Err = std::num::ParseIntError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if text == "last" { Ok(Self::Last) } else { text.parse().map(Self::Nth) }
    }
}
