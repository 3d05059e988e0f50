//! The names of a grammar, and new names beside them.

use std::ops::Deref;

use rustc_hash::FxHashSet;

use super::{Name, Span};
use crate::intern::Names;

/// Numbered names, each with where it first stands.
#[derive(Clone, Debug, Default)]
pub(crate) struct Mentions {
    names: Names,
    spans: Vec<Span>,
}

impl Mentions {
    pub fn add(&mut self, name: &Name) -> u32 {
        self.add_at(&name.text, name.span)
    }

    pub fn add_at(&mut self, name: &str, span: Span) -> u32 {
        let number = self.names.intern(name);
        self.spans.resize(self.names.len(), span);
        number
    }

    pub fn span(&self, number: u32) -> Span {
        self.spans[number as usize]
    }
}

impl Deref for Mentions {
    type Target = Names;

    fn deref(&self) -> &Names {
        &self.names
    }
}

/// Makes names that differ from each other.
#[derive(Default)]
pub(crate) struct Fresh(FxHashSet<String>);

impl Fresh {
    /// `wanted`, or else that with a number.
    pub fn name(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        for number in self.0.len().. {
            if self.0.insert(name.clone()) {
                break;
            }
            name = format!("{wanted}_{number}");
        }
        name
    }
}
