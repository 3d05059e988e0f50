//! Writes the categories of an induced `gdg`, which come from FEATS as `"NOUN[Case=Nom]"`, with real features.

use std::collections::{BTreeMap, BTreeSet};

use super::category::{ABSENT, Category};
use crate::induce::TrainingTree;
use crate::notation::{Span, Statement};

/// A rule asks for the lack of each feature that other categories of the name have. Without that, a rule for `NOUN`
/// would also hold for `NOUN[Case=Nom]`, and the grammar would allow more than was seen.
pub(super) fn write(text: String, trees: &[TrainingTree]) -> String {
    let tags: BTreeSet<&str> = trees.iter().flat_map(|tree| &tree.categories).map(|tag| &**tag).collect();
    let mut features = BTreeMap::<String, BTreeSet<String>>::new();
    for Category { name, features: own } in
        tags.iter().map(|tag| Category::of_tag(tag)).filter(|own| !own.features.is_empty())
    {
        features.entry(name).or_default().extend(own.into_iter().map(|(feature, _)| feature));
    }
    let statements = if features.is_empty() { None } else { Statement::all(&text, Span::new(0, text.len())).ok() };
    let (mut written, mut done) = (String::new(), 0);
    for mut statement in statements.into_iter().flatten() {
        let is_entry = statement.mark(1) == Some(':');
        if statement.eat('%') && !statement.eat_keyword("start") {
            continue;
        }
        while !statement.is_done() && statement.mark(0) != Some(':') {
            let name = if statement.eat('@') { None } else { statement.eat_name() };
            let Some(name) = name else {
                statement.skip();
                continue;
            };
            let mut category = Category::of_tag(&name.text);
            let Some(all) = features.get(&category.name).filter(|_| tags.contains(&*name.text)) else { continue };
            let lacked: Vec<_> = all.iter().filter(|feature| !is_entry && category.value(feature).is_none()).collect();
            category.features.extend(lacked.into_iter().map(|feature| (feature.clone(), vec![ABSENT.into()])));
            category.features.sort_unstable();
            written.extend([&text[done..name.span.start], &category.to_string()]);
            done = name.span.end;
        }
    }
    written + &text[done..]
}
