//! Warnings that every formalism shares: what is never defined, unproductive, unreachable or repeated.

use super::{Diagnostic, Mentions, Pattern, Span};

/// How a grammar uses its categories, as far as the warnings need to know.
pub(crate) struct Usage {
    names: Mentions,
    starts: Vec<u32>,
    rules: Vec<(u32, Span, Pattern<u32>)>,
}

impl Usage {
    pub fn new(names: &Mentions, starts: &[u32]) -> Self {
        Self { names: names.clone(), starts: starts.to_vec(), rules: Vec::new() }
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
                let defined = self.names.iter().zip(&defined_at).filter_map(|(name, at)| at.map(|_| name));
                warnings.push(Diagnostic::new(self.names.span(id as u32), message).suggesting(name, defined));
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

    /// A warning at each of `spans`. `noun` is what stands there, as in "rule".
    pub fn repeats(spans: &[Span], noun: &str) -> impl Iterator<Item = Diagnostic> {
        spans.iter().map(move |&span| Diagnostic::new(span, format!("this {noun} is repeated, and counts once")))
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
