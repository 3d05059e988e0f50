//! Merges the relations that a tag rarely has, before a grammar is smoothed.
//!
//! A word has a reading for each relation of its tag, and parsing takes time in the square of that number. The rare half
//! of them are almost never in the best tree. Merging them, rather than dropping them, keeps every training tree.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::settings::Settings;
use super::training::TrainingTree;

/// A relation is rare below this share of its tag's words. Chosen on the development part of English-EWT.
const RARE_SHARE: f64 = 0.007;

/// `relation` without its subtype.
pub(super) fn main_type(relation: &str) -> &str {
    relation.split(':').next().unwrap_or(relation)
}

/// A rare relation becomes its main type if that is common, and else the commonest of its tag's rare relations. The
/// categories of roots stay as they are.
pub(crate) fn merge_rare_relations<'t>(trees: &'t [TrainingTree], settings: &Settings) -> Cow<'t, [TrainingTree]> {
    if !(settings.smooth && settings.deprel.is_some()) {
        return Cow::Borrowed(trees);
    }
    let mut counts = FxHashMap::<(&Arc<str>, &Arc<str>), usize>::default();
    for tree in trees {
        let dependents = tree.categories.iter().zip(&tree.relations).zip(&tree.heads).filter(|(_, head)| **head != 0);
        dependents.for_each(|(labels, _)| *counts.entry(labels).or_default() += 1);
    }
    // The tag is all of a category but its relation.
    let mut tags = BTreeMap::<(&str, &str), BTreeMap<&str, _>>::new();
    for (&labels @ (category, relation), &count) in &counts {
        if let Some(tag) = category.rsplit_once(&**relation).filter(|&tag| tag != ("", "")) {
            tags.entry(tag).or_default().insert(relation, (count, labels));
        }
    }
    let mut merged = FxHashMap::default();
    for relations in tags.values() {
        let least = RARE_SHARE * relations.values().map(|(count, _)| count).sum::<usize>() as f64;
        let common = |relation: &str| relations.get(relation).filter(|(count, _)| *count as f64 >= least);
        let rare = || relations.iter().filter(|(relation, _)| common(relation).is_none());
        let rest = rare().filter(|(relation, _)| common(main_type(relation)).is_none()).map(|(_, own)| own).max();
        merged.extend(rare().filter_map(|(relation, own)| Some((own.1.0, common(main_type(relation)).or(rest)?.1))));
    }
    let relabel = |tree: &TrainingTree| {
        let mut tree = tree.clone();
        for ((category, relation), _) in
            tree.categories.iter_mut().zip(&mut tree.relations).zip(&tree.heads).filter(|(_, head)| **head != 0)
        {
            if let Some(&(new_category, new_relation)) = merged.get(&*category) {
                (*category, *relation) = (Arc::clone(new_category), Arc::clone(new_relation));
            }
        }
        tree
    };
    trees.iter().map(relabel).collect()
}
