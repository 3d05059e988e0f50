//! What in a `gdg` can take no part in any analysis.

use std::collections::BTreeSet;

use super::printed;
use super::tables::Tables;
use crate::notation::{Diagnostic, Mentions, Pattern, Usage};

pub(super) fn of(tables: &Tables) -> Vec<Diagnostic> {
    let rules = &tables.rules;
    let mut warnings = rules.pattern_warnings.clone();
    warnings.extend(printed::obligatory_places(rules));
    for ((test, &span), _) in
        rules.tests.values().iter().zip(&rules.mentions).zip(&rules.members).filter(|(_, members)| members.is_empty())
    {
        let warning = Diagnostic::new(span, format!("category `{test}` is never defined: no word has it"));
        let bare = rules.categories.values().iter().map(|category| category.name.as_str());
        warnings.push(warning.suggesting(&test.name, bare).suggesting(&test.to_string(), tables.names.iter()));
    }
    let mut names = Mentions::default();
    tables.names.iter().zip(&rules.entries).for_each(|(name, &span)| _ = names.add_at(name, span));
    let starts: Vec<u32> = (0..names.len() as u32).filter(|&category| rules.is_start(category)).collect();
    let mut usage = Usage::new(&names, &starts);
    let members = |test: &u32| rules.members[*test as usize].iter().copied();
    let mut used = vec![false; rules.orders.len()];
    for (category, head) in (0..).zip(&tables.heads) {
        let allowed: BTreeSet<u32> =
            head.subcats.iter().flatten().flat_map(members).chain(&head.modifiers | &head.arrivals).collect();
        let order = |&rule: &u32| {
            let pattern = rules.orders[rule as usize]
                .body
                .expand(&mut |test| Pattern::any(members(test).filter(|other| allowed.contains(other))));
            used[rule as usize] |= pattern.has_path(&|_| true);
            pattern
        };
        let orders = Pattern::Choice(
            head.orders.iter().map(order).chain(head.orders.is_empty().then_some(Pattern::Head)).collect(),
        );
        usage.rule(category, names.span(category), orders);
    }
    let unused = rules.orders.iter().zip(used).filter(|(rule, used)| !used && members(&rule.head).next().is_some());
    warnings.extend(unused.map(|(rule, _)| {
        Diagnostic::new(rule.span, "this order needs a dependent that no subcat, modify or lift rule allows")
    }));
    warnings
        .into_iter()
        .chain(usage.warnings("category"))
        .chain(Usage::repeats(&rules.repeats, "rule or word"))
        .collect()
}
