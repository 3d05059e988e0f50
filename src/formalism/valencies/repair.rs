//! The valencies that the long arcs of a plan give its words. A long arc is known by its valency's name.

use super::Valency;
use super::induce::{WRONG_PAIRS, nest};
use crate::intern::Names;
use crate::notation::quote;
use crate::repair::{Judge, Plan, Site};

/// The valencies of a word as they are written: those towards the left, its own, and those towards the right.
pub(in crate::formalism) struct Potential {
    pub left: Vec<String>,
    pub own: Option<String>,
    pub right: Vec<String>,
}

impl Potential {
    pub fn of<J: Judge<Arc = String>>(site: &Site<J>) -> Self {
        let (mut left, mut right) = (Vec::new(), Vec::new());
        for (name, word) in site.departures() {
            let (side, arrow) = if word < site.word { (&mut left, '↖') } else { (&mut right, '↗') };
            side.push(format!("{arrow}{}", quote(name)));
        }
        left.sort_unstable();
        right.sort_unstable();
        Self { left, own: negative(site, site.word), right }
    }

    /// In an order in which no two of them pair with each other.
    pub fn all(&self) -> Vec<String> {
        [&self.left[..], self.own.as_slice(), &self.right].concat()
    }
}

/// Whether a word stands to the left of its governor.
pub(in crate::formalism) fn is_left<J: Judge>(site: &Site<J>, word: usize) -> bool {
    word < site.plan.lifted.syntactic_governor(word)
}

/// The valency with which a word finds its governor, if its arc is long.
pub(in crate::formalism) fn negative<J: Judge<Arc = String>>(site: &Site<J>, word: usize) -> Option<String> {
    let name = site.plan.arcs[word].as_ref()?;
    Some(format!("{}{}", if is_left(site, word) { '↙' } else { '↘' }, quote(name)))
}

/// The names of those `valencies` that could be an end of the arc to the word of `site`: the governor's, or its own.
pub(in crate::formalism) fn fitting<J: Judge>(
    site: &Site<J>,
    valencies: impl Iterator<Item = Valency>,
    governs: bool,
    names: &Names,
) -> Vec<String> {
    let is_left = is_left(site, site.word);
    let mut fitting: Vec<u32> = valencies
        .filter(|own| own.governs() == governs && (own.pair() % 2 == 0) == is_left)
        .map(|own| own.name)
        .collect();
    fitting.sort_unstable();
    fitting.dedup();
    fitting.into_iter().map(|name| names[name].clone()).collect()
}

pub(in crate::formalism) fn fault<J: Judge<Arc = String>>(plan: &Plan<J>) -> Option<&'static str> {
    (!nest(plan.long_arcs().map(|(name, governor, word)| (name.as_str(), governor, word)))).then_some(WRONG_PAIRS)
}

/// The names to try for the arc to a word, of its `own` valencies and its `governors`. Where the categories are the
/// treebank's, a lifted word tries first the name that `induce` would give.
pub(in crate::formalism) fn known<J: Judge>(
    site: &Site<J>,
    mut own: Vec<String>,
    governors: Vec<String>,
) -> Vec<String> {
    own.sort_by_key(|name| !governors.contains(name));
    let is_lifted = site.plan.lifted.is_lifted(site.word);
    match site.tag() {
        Some(tag) if is_lifted && (own.is_empty() || own.iter().any(|name| name == tag)) => vec![tag.into()],
        None if own.is_empty() && (is_lifted || site.id().is_none()) => governors,
        _ => own,
    }
}
