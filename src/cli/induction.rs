//! The training trees of a study.

use super::Context;
use crate::column::Column;
use crate::corpus::Corpus;
use crate::error::Result;
pub(super) use crate::load::recipe::Recipe as InduceArgs;
use crate::study::{Training, fingerprints};

impl InduceArgs {
    pub(super) fn training(
        &self,
        mut corpus: Corpus,
        token: Option<Column>,
        seed: u64,
        context: &Context,
    ) -> Result<Training> {
        corpus.spool()?;
        let files = fingerprints(&corpus)?;
        let treebank = self.trees(corpus, token)?;
        context.note(&treebank.notes);
        Ok(Training::new(treebank, files, self.settings(token), seed))
    }
}
