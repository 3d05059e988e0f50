//! Warnings that every formalism shares: what is never defined, unproductive, unreachable or repeated.

use std::collections::BTreeSet;

use super::{Diagnostic, Mentions, Pattern, Span, likely_name};

/// How a grammar uses its categories, as far as the warnings need to know.
pub(crate) struct Usage {
    names: Mentions,
    starts: Vec<u32>,
    rules: Vec<(u32, Span, Pattern<u32>)>,
    /// The categories that another warning is about.
    excused: Vec<u32>,
}

impl Usage {
    pub fn new(names: &Mentions, starts: &[u32]) -> Self {
        Self { names: names.clone(), starts: starts.to_vec(), rules: Vec::new(), excused: Vec::new() }
    }

    /// Notes a rule at `span` that builds a `category` from what `needs` matches.
    pub fn rule(&mut self, category: u32, span: Span, needs: Pattern<u32>) {
        self.rules.push((category, span, needs));
    }

    /// Takes a category to be productive and reachable, since another warning says why it is not.
    pub fn excuse(&mut self, category: u32) {
        self.excused.push(category);
    }

    /// Warnings about names with no rule, no finite derivation, or no way from the root. One that follows from
    /// another is left out. `noun` is what the formalism calls them.
    pub fn warnings(&self, noun: &str) -> Vec<Diagnostic> {
        let (mut defined_at, mut needed) = (vec![None; self.names.len()], vec![Vec::new(); self.names.len()]);
        for (category, span, needs) in self.rules.iter().rev() {
            defined_at[*category as usize] = Some(*span);
            needed[*category as usize].extend(needs.symbols().into_iter().copied());
        }
        for symbols in &mut needed {
            symbols.sort_unstable();
            symbols.dedup();
        }
        let (mut warnings, mut assumed, mut meant) = (Vec::new(), self.excused.clone(), Vec::new());
        for (id, name) in (0..).zip(self.names.iter()).filter(|(id, _)| defined_at[*id as usize].is_none()) {
            let defined = || self.names.iter().zip(&defined_at).filter_map(|(name, at)| at.map(|_| name));
            let message = format!("{noun} `{name}` is never defined");
            warnings.push(Diagnostic::new(self.names.span(id), message).suggesting(name, defined()));
            assumed.push(id);
            match likely_name(name, defined()) {
                Some(likely) => meant.extend(self.names.get(likely)),
                // With no root, nothing is known of what a root would reach.
                None if self.starts.contains(&id) => meant.extend(0..self.names.len() as u32),
                None => {}
            }
        }
        let unproductive = self.unproductive(assumed, &needed);
        let roots = [&self.starts[..], &self.excused, &meant].concat();
        let unreachable = unreachable(roots, &needed).into_iter().filter(|id| !unproductive.contains(id));
        let faults = unproductive.iter().map(|&id| (id, "is unproductive: none of its rules can be completed"));
        for (id, fault) in faults.chain(unreachable.map(|id| (id, "is unreachable from `%start`"))) {
            let message = format!("{noun} `{}` {fault}", self.names[id]);
            warnings.extend(defined_at[id as usize].map(|span| Diagnostic::new(span, message)));
        }
        warnings
    }

    /// A warning at each of `spans`. `noun` is what stands there, as in "rule".
    pub fn repeats(spans: &[Span], noun: &str) -> impl Iterator<Item = Diagnostic> {
        spans.iter().map(move |&span| Diagnostic::new(span, format!("this {noun} is repeated, and counts once")))
    }

    /// Categories with no finite derivation, such that all others would have one if these and the `assumed` ones had.
    fn unproductive(&self, mut assumed: Vec<u32>, needed: &[Vec<u32>]) -> BTreeSet<u32> {
        let mut users = vec![Vec::new(); self.names.len()];
        for (rule, (_, _, needs)) in self.rules.iter().enumerate() {
            for &symbol in needs.symbols() {
                users[symbol as usize].push(rule);
            }
        }
        users.iter_mut().for_each(Vec::dedup);
        let (mut productive, mut causes) = (vec![false; self.names.len()], BTreeSet::new());
        let (mut pending, mut suspects) = (Vec::from_iter(0..self.rules.len()), None);
        loop {
            for category in assumed.drain(..) {
                productive[category as usize] = true;
                pending.append(&mut users[category as usize]);
            }
            if let Some((category, _, needs)) = pending.pop().map(|rule| &self.rules[rule]) {
                let is_new = !productive[*category as usize] && needs.has_path(&|&s| productive[s as usize]);
                assumed.extend(is_new.then_some(*category));
                continue;
            }
            // What a category needs is tried before the category itself.
            let suspects = suspects.get_or_insert_with(|| postorder(needed, productive.clone()).into_iter());
            let Some(cause) = suspects.find(|&category| !productive[category as usize]) else { return causes };
            causes.insert(cause);
            assumed.push(cause);
        }
    }
}

/// Categories that the `roots` do not reach, such that they would reach all others if they reached these.
fn unreachable(mut roots: Vec<u32>, needed: &[Vec<u32>]) -> Vec<u32> {
    let (mut reached, mut causes) = (vec![false; needed.len()], Vec::new());
    let mut suspects = postorder(needed, reached.clone()).into_iter().rev();
    loop {
        while let Some(category) = roots.pop() {
            if !std::mem::replace(&mut reached[category as usize], true) {
                roots.extend(&needed[category as usize]);
            }
        }
        let Some(cause) = suspects.find(|&category| !reached[category as usize]) else { return causes };
        causes.push(cause);
        roots.push(cause);
    }
}

/// The nodes that are not yet `seen`, in the order in which a depth-first search leaves them.
fn postorder(arcs: &[Vec<u32>], mut seen: Vec<bool>) -> Vec<u32> {
    let mut order = Vec::new();
    let mut pending: Vec<(u32, bool)> = (0..arcs.len() as u32).rev().map(|node| (node, false)).collect();
    while let Some((node, is_done)) = pending.pop() {
        if is_done {
            order.push(node);
        } else if !std::mem::replace(&mut seen[node as usize], true) {
            pending.push((node, true));
            pending.extend(arcs[node as usize].iter().map(|&next| (next, false)));
        }
    }
    order
}
