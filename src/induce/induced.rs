//! A grammar that was read off a treebank.

use std::collections::BTreeMap;

use super::lifted::{Lifted, all_words};
use super::settings::Settings;
use super::smoothing::interpolated;
use super::tally::Tally;
use super::training::TrainingTree;
use crate::grammar::Grammar;
use crate::notation::{Diagnostic, Directives, Source, quote};

/// A grammar's text, and what went into it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Induced {
    pub text: String,
    /// How many trees the formalism cannot express, by reason. A reason completes "N trees skipped: …".
    pub skipped: BTreeMap<&'static str, usize>,
}

impl Induced {
    pub const NOT_PROJECTIVE: &str = "not projective";

    pub fn skip(&mut self, reason: &'static str) {
        *self.skipped.entry(reason).or_default() += 1;
    }

    /// The same grammar as one of the formalism `target`. `load` reads it as it is.
    pub fn converted(self, load: fn(&Source) -> Result<Box<dyn Grammar>, Diagnostic>, target: &str) -> Self {
        let converted = load(&Source::new("", &self.text)).ok().and_then(|grammar| grammar.convert(target)?.ok());
        // What has no tree to learn from has no `%start` either, and so is refused as an empty grammar.
        Self { text: converted.map(|converted| converted.text).unwrap_or_default(), ..self }
    }

    /// The trees that a projective formalism can learn from. It skips the others.
    pub fn projective<'a>(&mut self, trees: &'a [TrainingTree]) -> Vec<Lifted<'a>> {
        let (kept, crossing): (Vec<_>, Vec<_>) = trees.iter().partition(|tree| crate::tree::is_projective(&tree.heads));
        crossing.iter().for_each(|_| self.skip(Self::NOT_PROJECTIVE));
        kept.into_iter().map(Lifted::new).collect()
    }

    /// The lifted trees that `is_expressible`. It skips the others for this `reason`.
    pub fn lifted<'a>(
        &mut self,
        trees: &'a [TrainingTree],
        is_expressible: impl Fn(&Lifted) -> bool,
        reason: &'static str,
    ) -> Vec<Lifted<'a>> {
        let (kept, others): (Vec<_>, Vec<_>) = trees.iter().map(Lifted::new).partition(is_expressible);
        others.iter().for_each(|_| self.skip(reason));
        kept
    }
}

/// The directives that open the grammar of `trees`. `name` gives what `%start` calls a category.
pub(crate) fn header(
    trees: &[Lifted],
    settings: &Settings,
    count_long: Option<u32>,
    name: impl Fn(&str) -> String,
) -> String {
    let mut roots = Tally::from_iter(trees.iter().map(Lifted::root_category)).shares(|_| ());
    // Where a category holds its relation, only the root's own categories can be meant for it.
    if settings.smooth && settings.deprel.is_none() {
        let mut all = Tally::from_iter(all_words(trees).map(|(tree, word)| tree.category(word))).shares(|_| ());
        let total = trees.len() as f64;
        for (category, share) in &mut all {
            *share = interpolated(roots.get(category).unwrap_or(&0.0) * total, total, roots.len() as f64, *share);
        }
        roots = all;
    }
    let weight = |share: f64| match settings.weight(share) {
        // A grammar is weighted only if it shows a weight.
        none if none.is_empty() && settings.weights => " [1]".into(),
        written => written,
    };
    let roots: BTreeMap<String, String> = roots.into_iter().map(|(root, share)| (name(root), weight(share))).collect();
    let roots: Vec<String> = roots.iter().map(|(name, weight)| format!("{}{weight}", quote(name))).collect();
    let directives = Directives { token: Some(settings.token), lowercase: false, count_long, deprel: settings.deprel };
    format!("%start {}\n{}", roots.join(" "), directives.write())
}
