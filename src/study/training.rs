//! Grammars read off more and more of a treebank.

use std::collections::BTreeMap;

use super::method;
use crate::error::Result;
use crate::formalism::Formalism;
use crate::induce::{Settings, TrainingTree};
use crate::load::Loaded;
use crate::load::treebank::Treebank;
use crate::run::Fingerprint;
use crate::text::counted;

/// How many there are, by reason.
pub(super) type Skipped = BTreeMap<String, usize>;

pub(crate) struct Training {
    /// In a seeded order, so that each part is a fair sample, and holds the smaller ones.
    pub trees: Vec<TrainingTree>,
    pub settings: Settings,
    pub files: Vec<Fingerprint>,
    /// The sentences that are no valid trees.
    pub(super) unusable: Skipped,
}

fn owned(skipped: BTreeMap<&str, usize>) -> Skipped {
    skipped.into_iter().map(|(reason, count)| (reason.into(), count)).collect()
}

impl Training {
    pub fn new(treebank: Treebank, files: Vec<Fingerprint>, settings: Settings, seed: u64) -> Self {
        let Treebank { mut trees, skipped, .. } = treebank;
        fastrand::Rng::with_seed(seed).shuffle(&mut trees);
        Self { trees, settings, files, unusable: owned(skipped) }
    }

    pub(super) fn describe(&self) -> String {
        let (trees, files) = (counted(self.trees.len() as u64, "tree"), method::names(&self.files));
        format!("{trees} from {files}. Other sentences skipped: {}.", method::by_reason(&self.unusable))
    }

    /// Rising numbers of trees, of which each is `ratio` times the one before, up to all.
    pub(super) fn sizes(&self, steps: i32, ratio: f64) -> Vec<usize> {
        let mut sizes: Vec<usize> =
            (0..steps).rev().map(|step| (self.trees.len() as f64 / ratio.powi(step)).ceil() as usize).collect();
        sizes.dedup();
        sizes
    }

    /// The grammar of all the trees, and those of them that it cannot express.
    pub(super) fn whole(&self, formalism: &'static Formalism, settings: Settings) -> Result<(Loaded, Skipped)> {
        let (loaded, skipped) = Loaded::induced(formalism.name, formalism, &self.trees, &settings)?;
        Ok((loaded, owned(skipped)))
    }

    /// The grammar of the first `trees`; `None` if they are too few to give one.
    pub(super) fn part(&self, formalism: &'static Formalism, settings: Settings, trees: usize) -> Option<Loaded> {
        Some(Loaded::induced(formalism.name, formalism, &self.trees[..trees], &settings).ok()?.0)
    }
}
