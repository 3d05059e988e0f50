//! A run of `parse`: its folder, its checkpoints, its shards and what it tells the user.

mod advice;
mod examples;
mod folder;
mod identity;
mod job;
mod manifest;
mod merge;
mod output;
mod page;
pub(crate) mod slurm;
mod split;
mod task;

pub(crate) use advice::{Results, remedy};
pub(crate) use examples::{Example, examples};
pub(crate) use folder::{Reuse, open_finished, prepare_study};
pub(crate) use identity::Identity;
pub(crate) use job::{Job, Target, fingerprint};
pub(crate) use manifest::{Fingerprint, Settings, lists_derivations};
pub(crate) use merge::merge;
pub(crate) use page::{ambiguity_points, binned, coverage_points};
pub(crate) use split::Split;
pub(crate) use task::{Batch, Kept, RowParser, held_bytes, timed};
