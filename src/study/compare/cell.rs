//! The stored result of one grammar on one treebank: its rows, and a JSON file that is written once they are whole.

use serde::{Deserialize, Serialize};

use super::plan::Plan;
use crate::error::{Error, Result};
use crate::guard;
use crate::hash::hash_file;
use crate::share::Share;
use crate::study::training::Skipped;

/// A point of the learning curve.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Stage {
    pub trees: usize,
    pub rules: usize,
    pub coverage: Share,
    pub gold: Share,
}

/// How an induced grammar came about.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Induction {
    pub training_trees: usize,
    /// The training sentences that are no valid trees.
    pub unusable: Skipped,
    /// The training trees that the formalism cannot express.
    pub skipped: Skipped,
    /// The test trees that it can express.
    pub ceiling: Share,
}

/// All that the rows do not tell.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Cell {
    pub rules: usize,
    pub symbols: usize,
    pub shuffles: Share,
    pub induction: Option<Induction>,
    pub stages: Vec<Stage>,
    pub notes: Vec<String>,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    /// As [`Plan::identity`] gives it.
    study: String,
    rows_hash: String,
    #[serde(flatten)]
    cell: Cell,
}

fn rows_hash(plan: &Plan, treebank: usize, one: usize) -> Result<String> {
    let rows = plan.cell_file(treebank, one, "csv");
    Ok(format!("{:032x}", hash_file(&rows).map_err(Error::at(rows))?))
}

impl Cell {
    /// `None` unless it is finished, belongs to this study, and still has the rows that it was finished with.
    pub fn read(plan: &Plan, identity: &str, treebank: usize, one: usize) -> Option<Self> {
        let stored: Stored =
            serde_json::from_slice(&std::fs::read(plan.cell_file(treebank, one, "json")).ok()?).ok()?;
        (stored.study == identity && stored.rows_hash == rows_hash(plan, treebank, one).ok()?).then_some(stored.cell)
    }

    pub fn write(self, plan: &Plan, identity: &str, treebank: usize, one: usize) -> Result<()> {
        let stored = Stored { study: identity.into(), rows_hash: rows_hash(plan, treebank, one)?, cell: self };
        guard::write(&plan.cell_file(treebank, one, "json"), format!("{:#}\n", serde_json::json!(stored)))
    }
}
