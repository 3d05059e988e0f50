//! The flags that hand a command to Slurm.

use std::path::{Path, PathBuf};

use super::common::write_out;
use super::{Context, Finish};
use crate::error::{Error, Result};
use crate::guard::{self, Folder};
use crate::run::slurm::{Argument, SbatchOptions, Submission};

#[derive(clap::Args)]
pub(super) struct SlurmArgs {
    /// Submit N shards as a Slurm job array, and their merge as a job that waits for it
    #[arg(long, value_name = "N", requires = "output", help_heading = "Past one machine")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    pub slurm: Option<u32>,
    /// Options for sbatch, such as "--time=2:00:00 --mem=4G"; may be repeated
    #[arg(long, value_name = "OPTIONS", requires = "slurm", allow_hyphen_values = true)]
    #[arg(help_heading = "Past one machine")]
    sbatch: Vec<String>,
    /// Print the job script, and submit nothing
    #[arg(long, requires = "slurm", help_heading = "Past one machine")]
    pub print_script: bool,
}

impl SlurmArgs {
    /// With `--slurm`, refuses any of `inputs` that only this process can read. It opens none of them.
    pub fn check_inputs<'a>(&self, inputs: impl IntoIterator<Item = &'a PathBuf>) -> Result<()> {
        let is_pipe = |path: &&PathBuf| {
            let is_special = path.metadata().is_ok_and(|file| !file.is_file() && !file.is_dir());
            path.as_os_str() == "-" || is_special || guard::is_descriptor(path)
        };
        match inputs.into_iter().find(is_pipe).filter(|_| self.slurm.is_some()) {
            Some(pipe) => Err(Error::Invalid(format!(
                "--slurm needs files that every node can read, and {} is a pipe",
                pipe.display()
            ))),
            None => Ok(()),
        }
    }

    /// `None` without `--slurm`. `task` and `last` are the arguments of the array's tasks and of the job after them.
    pub fn submission<'a>(
        &self,
        folder: &'a Path,
        threads: Option<usize>,
        inputs: &[PathBuf],
        task: Vec<Argument>,
        last: Vec<Argument>,
    ) -> Result<Option<Submission<'a>>> {
        let Some(parts) = self.slurm else { return Ok(None) };
        self.check_inputs(inputs)?;
        Ok(Some(Submission { parts, folder, task, last, threads, options: SbatchOptions::new(&self.sbatch, parts)? }))
    }

    /// Prints the script, or clears the folders in `overwritten` and submits it.
    pub fn submit(&self, submission: &Submission, overwritten: &[Folder], context: &Context) -> Result<Finish> {
        if self.print_script {
            let script = submission.script()?;
            write_out(None, |out| out.write_all(&script))?;
        } else {
            let ([array, merge], folder) = (submission.submit(overwritten)?, submission.folder.display());
            context.say(format_args!(
                "the reports will be in {folder}; {folder}/slurm/merge.log names any part that fails"
            ));
            write_out(None, |out| writeln!(out, "array job {array}\nmerge job {merge}"))?;
        }
        Ok(Finish::Passed)
    }
}
