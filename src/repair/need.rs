//! A line that a grammar lacks.

use std::collections::BTreeSet;
use std::fmt;

/// Two needs are for the same line if their [`Self::key`] is the same. Their lists then add up.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Need {
    /// The line, with a [`Self::LIST`] for each of `lists`.
    key: String,
    /// The separator and the items of each list.
    lists: Vec<(&'static str, BTreeSet<String>)>,
}

impl Need {
    /// Marks the place of a list. No name is spelt with a control character.
    pub const LIST: char = '\u{1}';

    pub fn line(line: String) -> Self {
        Self { key: line, lists: Vec::new() }
    }

    /// Fills the next list.
    pub fn with(mut self, separator: &'static str, items: impl IntoIterator<Item = String>) -> Self {
        self.lists.push((separator, items.into_iter().collect()));
        self
    }

    /// `front`, `item` and `back`. Where the grammar has no such line at all, one line gathers the items of all trees.
    pub fn listing(front: &str, (separator, item): (&'static str, &str), back: &str, gathers: bool) -> Self {
        if gathers {
            Self::line(format!("{front}{}{back}", Self::LIST)).with(separator, [item.to_owned()])
        } else {
            Self::line(format!("{front}{item}{back}"))
        }
    }

    pub fn key(&self) -> &str {
        &self.key
    }

    /// Adds the items of a need with the same key.
    pub fn absorb(&mut self, other: &Self) {
        self.lists.iter_mut().zip(&other.lists).for_each(|(own, more)| own.1.extend(more.1.iter().cloned()));
    }
}

impl fmt::Display for Need {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lists = self.lists.iter().map(|(separator, items)| Vec::from_iter(items.iter().cloned()).join(separator));
        self.key
            .split(Self::LIST)
            .zip(lists.chain([String::new()]))
            .try_for_each(|(text, list)| write!(f, "{text}{list}"))
    }
}
