//! Grammars read off more and more of a treebank.

use crate::error::Result;
use crate::formalism::Formalism;
use crate::induce::{Settings, TrainingTree};
use crate::load::Loaded;

pub(crate) struct Training {
    /// In a seeded order, so that each part is a fair sample, and holds the smaller ones.
    trees: Vec<TrainingTree>,
    settings: Settings,
}

impl Training {
    pub fn new(mut trees: Vec<TrainingTree>, settings: Settings, seed: u64) -> Self {
        fastrand::Rng::with_seed(seed).shuffle(&mut trees);
        Self { trees, settings }
    }

    /// Rising numbers of trees, of which each is `ratio` times the one before, up to all.
    pub(super) fn sizes(&self, steps: i32, ratio: f64) -> Vec<usize> {
        let mut sizes: Vec<usize> =
            (0..steps).rev().map(|step| (self.trees.len() as f64 / ratio.powi(step)).ceil() as usize).collect();
        sizes.dedup();
        sizes
    }

    /// The grammar of all the trees, and how many of them it cannot express.
    pub fn whole(&self, formalism: &'static Formalism) -> Result<(Loaded, usize)> {
        let (loaded, skipped) = Loaded::induced(formalism.name, formalism, &self.trees, &self.settings)?;
        Ok((loaded, skipped.values().sum()))
    }

    /// The grammar of the first `trees`; `None` if they are too few to give one.
    pub(super) fn part(&self, formalism: &'static Formalism, trees: usize) -> Option<Loaded> {
        Some(Loaded::induced(formalism.name, formalism, &self.trees[..trees], &self.settings).ok()?.0)
    }
}
