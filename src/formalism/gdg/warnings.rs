//! What in a `gdg` can take no part in any analysis. Each stage assumes that the faults of those before it are
//! corrected, so that a warning names a cause and not its consequences.

use std::collections::BTreeSet;

use super::category::Category;
use super::misspelt::{self, Slips};
use super::printed;
use super::rules::Rules;
use super::unusable::Survey;
use crate::notation::{Diagnostic, Mentions, Pattern, Usage};

pub(super) fn of(rules: &Rules) -> Vec<Diagnostic> {
    let slips = misspelt::slips(rules);
    let survey = Survey::new(rules, &slips);
    let mut warnings = [&rules.pattern_warnings[..], &slips.warnings, &survey.warnings].concat();
    warnings.extend(printed::obligatory_places(rules));
    // Rules for a whole treebank need not provide for each of its categories.
    if !rules.is_open {
        warnings.extend(idle_categories(rules, &slips, &survey));
    }
    warnings.extend(Usage::repeats(&rules.repeats, "rule or word"));
    warnings
}

/// The categories that are unproductive or unreachable: one for each line of the lexicon.
fn idle_categories(rules: &Rules, slips: &Slips, survey: &Survey) -> Vec<Diagnostic> {
    let mut names = Mentions::default();
    for (category, &span) in rules.categories.values().iter().zip(&rules.entries) {
        names.add_at(&category.to_string(), span);
    }
    let members = |test: &u32| slips.members[*test as usize].iter().copied();
    let mut usage = Usage::new(&names, &Vec::from_iter(rules.starts.iter().flat_map(members)));
    for (category, head) in (0..).zip(&survey.heads) {
        let allowed = &head.takes | &head.arrivals;
        let order = |pattern: &&Pattern<u32>| {
            pattern.expand(&mut |test| Pattern::any(members(test).filter(|other| allowed.contains(other))))
        };
        let subcat = |body: &&[u32]| Pattern::Sequence(body.iter().map(|test| Pattern::any(members(test))).collect());
        let either = |rules: Vec<Pattern<u32>>| if rules.is_empty() { Pattern::Head } else { Pattern::Choice(rules) };
        let needs =
            vec![either(head.orders.iter().map(order).collect()), either(head.subcats.iter().map(subcat).collect())];
        usage.rule(category, names.span(category), Pattern::Sequence(needs));
    }
    survey.excused.iter().for_each(|&category| usage.excuse(category));

    let mut warnings = Vec::new();
    let idle: BTreeSet<_> = usage.warnings("category").iter().map(|warning| warning.span).collect();
    for category in (0..names.len() as u32).filter(|&category| idle.contains(&names.span(category))) {
        if let Some([feature, value, likely]) = misspelt::odd_value(rules, category) {
            let warning = Diagnostic::new(names.span(category), format!("no other entry has `{feature}={value}`"));
            warnings.push(warning.with_help(format!("did you mean `{likely}`?")));
            let is_affected =
                |&other: &u32| rules.categories[other].value(feature).is_some_and(|own| own == value || own == likely);
            (0..names.len() as u32).filter(is_affected).for_each(|other| usage.excuse(other));
        }
    }
    for mut warning in usage.warnings("category") {
        let mut own = rules.categories.values().iter().zip(&rules.entries).filter(|(_, span)| **span == warning.span);
        warning.help = own.find_map(|(category, _)| lacking_feature(rules, category));
        warnings.push(warning);
    }
    let mut lines = BTreeSet::new();
    warnings.retain(|warning| lines.insert(warning.span));
    warnings
}

/// Advice for a category that would pass a test with a variable, if only it had the variable's feature.
fn lacking_feature(rules: &Rules, category: &Category) -> Option<String> {
    let tests = rules.tests.values().iter().filter(|test| test.name == category.name && !category.passes(test));
    let (test, feature) = tests.into_iter().find_map(|test| {
        let (feature, _) = test.variables().find(|(feature, _)| category.value(feature).is_none())?;
        (category.differences(test).len() == 1).then_some((test, feature))
    })?;
    Some(format!("with no `{feature}` it does not pass `{test}`; `{feature}=?x` in its entry gives it every value"))
}
