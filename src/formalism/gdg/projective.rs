//! A `gdg` with no lift rule, on the head automata, where each order rule obeys the subcat rules wholly or not at all.

use std::collections::BTreeSet;

use super::tables::{Subcat, Tables};
use crate::engine::heads::{HeadAutomata, Lexicon, Reading};
use crate::notation::Pattern;

/// `None` if the grammar needs the chart for long arcs.
pub(super) fn compile(tables: &Tables) -> Option<HeadAutomata> {
    let rules = &tables.rules;
    if !rules.lifts.is_empty() || rules.weights.is_given {
        return None;
    }
    let mut frames = Vec::new();
    for (category, head) in (0..).zip(&tables.heads) {
        let orders = head.orders.iter().map(|&rule| &rules.orders[rule as usize].body);
        let mut patterns = Vec::new();
        for order in orders.chain(head.orders.is_empty().then_some(&Pattern::Head)) {
            // A test that many categories pass would make the automata slow to build.
            order.symbols().iter().try_for_each(|&&test| (rules.members[test as usize].len() <= 64).then_some(()))?;
            let pattern = order.expand(&mut |&test| Pattern::any(rules.members[test as usize].iter().copied()));
            patterns.extend(is_governed(tables, category, &pattern)?.then_some(pattern));
        }
        frames.push(patterns);
    }
    let words =
        rules.lexicon.iter().map(|own| own.iter().map(|&value| Reading { value, frame: value }).collect()).collect();
    let roots = (0..frames.len() as u32).filter(|&category| rules.is_start(category)).collect();
    HeadAutomata::new(&Lexicon { values: frames.len(), frames, words, roots }).ok()
}

/// Whether the paths of `pattern` obey a subcat rule; `None` if that may differ among them.
fn is_governed(tables: &Tables, category: u32, pattern: &Pattern<u32>) -> Option<bool> {
    let head = &tables.heads[category as usize];
    if head.subcats.iter().any(|subcat| subcat.tests.is_empty())
        && pattern.symbols().iter().all(|&&dependent| head.modifiers.contains_key(&tables.kinds[dependent as usize]))
    {
        return Some(true);
    }
    let mut wanted: BTreeSet<Subcat> = head.subcats.iter().cloned().collect();
    for &dependent in pattern.only_path()?.into_iter().flatten() {
        wanted =
            wanted.iter().flat_map(|subcat| tables.fill(category, subcat, tables.kinds[dependent as usize])).collect();
    }
    Some(wanted.iter().any(|subcat| subcat.tests.is_empty()))
}
