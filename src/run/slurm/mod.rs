//! Submits the shards of a command as a Slurm job array, and a last job that waits for it and joins them.

mod options;
mod script;
mod submit;

pub(crate) use options::SbatchOptions;
pub(crate) use script::{Argument, LAUNCHER, PARTS, Submission};
