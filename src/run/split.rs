//! A run as a Slurm job array: what its tasks and its merge are to do, and whether its folder is free for them.

use std::path::Path;

use super::folder::{self, Reuse};
use super::identity::Identity;
use super::job::Job;
use super::manifest::{Fingerprint, Manifest, State};
use super::slurm::PARTS;
use crate::error::{Error, Result};
use crate::guard::Folder;
use crate::pipeline::Shard;

/// A run that is yet to be parsed in parts.
pub(crate) struct Split<'a> {
    job: &'a Job<'a>,
    manifest: Manifest,
}

impl<'a> Split<'a> {
    /// Refuses what every task would refuse.
    pub fn new(job: &'a Job<'a>) -> Result<Self> {
        job.grammar.worker(&job.settings.options)?;
        job.corpus.chunks().next().transpose()?;
        let inputs = job.corpus.inputs.iter().map(Fingerprint::of).collect::<Result<_>>()?;
        Ok(Self { job, manifest: Manifest { inputs, ..job.manifest() } })
    }

    pub fn identity(&self) -> Identity {
        self.manifest.identity()
    }

    /// Checks the folder and its parts, and gives those that are to be cleared.
    pub fn claim(&self, path: &Path, count: u32, reuse: Reuse) -> Result<Vec<Folder>> {
        let refuse = |why: String| Err(Error::Invalid(format!("{why}; --force begins again")));
        let (whole, earlier) = folder::claim(path, reuse, &self.manifest, &self.job.inputs)?;
        if earlier.is_some_and(|run| run.state == State::Finished) {
            return refuse(format!("{} holds a finished run", path.display()));
        }
        let mut folders = vec![whole];
        for part in path.join(PARTS).read_dir().into_iter().flatten().flatten().filter(|part| part.path().is_dir()) {
            let Some(index) = part.file_name().to_str().and_then(|name| name.parse().ok()) else { continue };
            let reuse = if reuse == Reuse::Overwrite { reuse } else { Reuse::Resume };
            let (folder, earlier) = folder::claim(&part.path(), reuse, &self.manifest, &self.job.inputs)?;
            if let Some(earlier) = earlier.filter(|_| index < count) {
                let other_split = (earlier.shard != Some(Shard { index, count })).then(|| "the split differs".into());
                if let Some(why) = self.manifest.difference(&earlier).or(other_split) {
                    return refuse(format!("cannot go on with {}: {why}", part.path().display()));
                }
            }
            folders.push(folder);
        }
        Ok(if reuse == Reuse::Overwrite { folders } else { Vec::new() })
    }
}
