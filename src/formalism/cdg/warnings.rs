//! What in a `cdg` can take no part in any analysis.

use super::rules::{Category, Label, Rules, Side, Value};
use crate::formalism::valencies::unpaired;
use crate::notation::{Diagnostic, Usage};

pub(super) fn of(rules: &Rules) -> Vec<Diagnostic> {
    let all = || rules.categories.values().iter().zip(rules.spans.iter().copied());
    let (mut names, mut starts) = (rules.names.clone(), rules.starts.clone());
    let mut uses = Vec::new();
    for (category, span) in all() {
        let value = match category.value.fills(Side::Left).or(category.value.fills(Side::Right)) {
            Some(Label::Plain(name)) => name,
            Some(host) => names.add_at(&rules.write_label(host), span),
            None => names.add_at(&rules.write_value(Value::Empty), span),
        };
        // An `ε` needs no governor to be of use.
        starts.extend((category.value == Value::Empty).then_some(value));
        let needs = category
            .pattern(|label, _| crate::notation::Pattern::Symbol(names.add_at(&rules.write_label(label), span)));
        uses.push((value, span, needs));
    }
    let mut usage = Usage::new(&names, &starts);
    uses.into_iter().for_each(|(value, span, needs)| usage.rule(value, span, needs));
    let valencies =
        all().flat_map(|(Category { potential, .. }, span)| potential.iter().map(move |&valency| (valency, span)));
    let repeats = Usage::repeats(&rules.repeats, "category");
    usage
        .warnings("category")
        .into_iter()
        .chain(unpaired(valencies, &rules.valencies))
        .chain(repeats)
        .chain(rules.pattern_warnings.clone())
        .collect()
}
