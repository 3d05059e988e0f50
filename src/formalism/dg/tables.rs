//! The transition graphs and parse tables of Lombardo and Lesmo 1996, section 3.1.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::rules::Rules;
use crate::engine::automaton::{Dfa, HEAD, Transition};
use crate::notation::Diagnostic;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Action {
    /// Guess a dependent of this category, after which the head is in this state.
    Predict(u32, u32),
    /// Read the head itself, and go to this state.
    Scan(u32),
}

/// A table is kept as the graph and the sets that it is the product of, since it has a cell for each state and category.
pub(super) struct Tables {
    /// The paper's `graph` is the subset construction; equal states are merged, as in its Figure 4.
    pub graphs: Vec<Dfa>,
    /// For each category, those that the leftmost word of its subtree can have.
    first: Vec<BTreeSet<u32>>,
}

impl Tables {
    pub fn new(rules: &Rules) -> Result<Self, Diagnostic> {
        let graphs: Vec<Dfa> =
            (0..rules.categories.len()).map(|category| rules.automaton(category)).collect::<Result<_, _>>()?;
        let first = (0..graphs.len() as u32).map(|category| first(&graphs, category)).collect();
        Ok(Self { graphs, first })
    }

    /// The entry of `category`'s table in the row of `state`, for a word with any of the categories `input`.
    pub fn entry(&self, category: u32, state: u32, input: &[u32]) -> impl Iterator<Item = Action> {
        self.graphs[category as usize].arcs[state as usize].iter().filter_map(
            move |&Transition { symbol: label, target: next, .. }| match label {
                HEAD => input.contains(&category).then_some(Action::Scan(next)),
                _ => {
                    input.iter().any(|z| self.first[label as usize].contains(z)).then_some(Action::Predict(label, next))
                }
            },
        )
    }

    /// A final state has `$` before its number.
    pub fn state_name(&self, category: u32, state: u32) -> String {
        format!("{}{state}", if self.graphs[category as usize].is_final(state) { "$" } else { "" })
    }

    pub fn write(&self, rules: &Rules) -> String {
        let (names, mut text) = (&rules.categories, String::from("FIRST sets\n"));
        for (category, first) in (0..).zip(&self.first) {
            let first: Vec<&str> = first.iter().map(|&category| names[category].as_str()).collect();
            let _ = writeln!(text, "  first({}) = {{{}}}", names[category], first.join(", "));
        }
        text.push_str("\nParse tables\n");
        for (category, graph) in (0..).zip(&self.graphs) {
            for (state, input) in
                (0..graph.states() as u32).flat_map(|state| (0..names.len() as u32).map(move |z| (state, z)))
            {
                let write = |action| match action {
                    Action::Scan(next) => format!("<scan, {}>", self.state_name(category, next)),
                    Action::Predict(label, next) => {
                        format!("<predict({}), {}>", names[label], self.state_name(category, next))
                    }
                };
                let actions: Vec<String> = self.entry(category, state, &[input]).map(write).collect();
                if !actions.is_empty() {
                    let (name, state) = (&names[category], self.state_name(category, state));
                    let _ = writeln!(text, "  <{name}, {state}> on {}: {}", names[input], actions.join(" "));
                }
            }
        }
        text
    }
}

fn first(graphs: &[Dfa], category: u32) -> BTreeSet<u32> {
    let (mut first, mut seen, mut pending) = (BTreeSet::new(), BTreeSet::from([category]), vec![category]);
    while let Some(category) = pending.pop() {
        for &Transition { symbol: label, .. } in &graphs[category as usize].arcs[0] {
            if label == HEAD {
                first.insert(category);
            } else if seen.insert(label) {
                pending.push(label);
            }
        }
    }
    first
}
