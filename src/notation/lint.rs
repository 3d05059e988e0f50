//! Warnings that every formalism shares: what is never defined, unproductive, unreachable or repeated.

use std::hash::Hash;

use rustc_hash::FxHashSet;

use super::{Diagnostic, Pattern, Span};
use crate::intern::Names;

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
        .min()
        .map(|(_, other)| other)
}

/// How a grammar uses its categories, as far as the warnings need to know.
#[derive(Default)]
pub(crate) struct Usage {
    names: Names,
    /// For each name, where it first stands.
    mentions: Vec<Span>,
    starts: Vec<u32>,
    rules: Vec<(u32, Span, Pattern<u32>)>,
}

impl Usage {
    /// Notes that `name` stands at `span`, and gives its number for [`Self::rule`] and [`Self::start`].
    pub fn mention(&mut self, name: &str, span: Span) -> u32 {
        let id = self.names.intern(name);
        if id as usize == self.mentions.len() {
            self.mentions.push(span);
        }
        id
    }

    pub fn start(&mut self, category: u32) {
        self.starts.push(category);
    }

    /// Notes a rule at `span` that builds a `category` from what `needs` matches.
    pub fn rule(&mut self, category: u32, span: Span, needs: Pattern<u32>) {
        self.rules.push((category, span, needs));
    }

    /// Warnings about names with no rule, no finite derivation, or no way from the root.
    /// `noun` is what the formalism calls them.
    pub fn warnings(&self, noun: &str) -> Vec<Diagnostic> {
        let mut defined_at = vec![None; self.names.len()];
        for (category, span, _) in self.rules.iter().rev() {
            defined_at[*category as usize] = Some(*span);
        }
        let (productive, reachable) = (self.productive(), self.reachable());
        let mut warnings = Vec::new();
        for (id, name) in self.names.iter().enumerate() {
            let Some(span) = defined_at[id] else {
                let message = format!("{noun} `{name}` is never defined");
                let mut warning = Diagnostic::new(self.mentions[id], message);
                let defined = self.names.iter().zip(&defined_at);
                let defined = defined.filter_map(|(name, at)| at.map(|_| name));
                warning.help = likely_name(name, defined).map(|n| format!("did you mean `{n}`?"));
                warnings.push(warning);
                continue;
            };
            let fault = if !productive[id] {
                "is unproductive: none of its rules can be completed"
            } else if !reachable[id] {
                "is unreachable from `%start`"
            } else {
                continue;
            };
            warnings.push(Diagnostic::new(span, format!("{noun} `{name}` {fault}")));
        }
        warnings
    }

    /// A warning for each item that equals an earlier one. `noun` is what they are, as in "rule".
    pub fn repeats<K: Eq + Hash>(items: impl IntoIterator<Item = (K, Span)>, noun: &str) -> Vec<Diagnostic> {
        let mut seen = FxHashSet::default();
        let message = format!("this {noun} is repeated, and counts once");
        let repeated = items.into_iter().filter_map(|(key, span)| (!seen.insert(key)).then_some(span));
        repeated.map(|span| Diagnostic::new(span, &message)).collect()
    }

    fn productive(&self) -> Vec<bool> {
        let mut users = vec![Vec::new(); self.names.len()];
        for (rule, (_, _, needs)) in self.rules.iter().enumerate() {
            for &symbol in needs.symbols() {
                users[symbol as usize].push(rule);
            }
        }
        let mut productive = vec![false; self.names.len()];
        let mut pending: Vec<usize> = (0..self.rules.len()).collect();
        while let Some(rule) = pending.pop() {
            let (category, _, needs) = &self.rules[rule];
            if !productive[*category as usize] && needs.has_path(&|&s| productive[s as usize]) {
                productive[*category as usize] = true;
                pending.append(&mut users[*category as usize]);
            }
        }
        productive
    }

    fn reachable(&self) -> Vec<bool> {
        let mut needed = vec![Vec::new(); self.names.len()];
        for (category, _, needs) in &self.rules {
            needed[*category as usize].extend(needs.symbols());
        }
        let mut reachable = vec![false; self.names.len()];
        let mut pending = self.starts.clone();
        while let Some(category) = pending.pop() {
            reachable[category as usize] = true;
            pending.append(&mut needed[category as usize]);
        }
        reachable
    }
}
