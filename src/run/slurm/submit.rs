//! Calls `sbatch`.

use std::process::Command;

use super::script::Submission;
use crate::error::{Error, Result};
use crate::guard::{self, Folder};

/// A job that Slurm has taken.
struct Submitted {
    number: String,
    cluster: Option<String>,
}

impl Submission<'_> {
    /// Gives the numbers of the array and of the last job. The folders in `overwritten` are cleared only if Slurm takes
    /// the array.
    pub fn submit(&self, overwritten: &[Folder]) -> Result<[String; 2]> {
        let (script, [for_array, for_last]) = (self.logs()?.join("job.sh"), self.sbatch_options()?);
        guard::write(&script, self.script()?)?;
        let array = guard::clear_for(overwritten, || sbatch(Command::new("sbatch").args(for_array).arg(&script)))?;
        let mut last = Command::new("sbatch");
        last.env_remove("SBATCH_ARRAY_INX").args(for_last);
        // A job's number means something only on its own cluster.
        last.args(array.cluster.map(|cluster| format!("--clusters={cluster}")));
        // It runs however the array ends, so that it can name the parts that failed.
        match sbatch(last.arg(format!("--dependency=afterany:{}", array.number)).arg(&script).arg("merge")) {
            Ok(last) => Ok([array.number, last.number]),
            Err(error) => {
                Err(Error::Invalid(format!("the array is job {}, but its merge was refused: {error}", array.number)))
            }
        }
    }
}

fn sbatch(command: &mut Command) -> Result<Submitted> {
    let output = command.output();
    let output =
        output.map_err(|why| Error::Invalid(format!("cannot run sbatch: {why}; --print-script needs none")))?;
    // The exit status tells nothing, since with `--wait` it is the job's own.
    let answer = String::from_utf8_lossy(&output.stdout);
    let mut fields = answer.lines().last().unwrap_or("").trim().split(';').map(String::from);
    if let Some(number) = fields.next().filter(|number| number.parse::<u64>().is_ok()) {
        return Ok(Submitted { number, cluster: fields.next().filter(|cluster| !cluster.is_empty()) });
    }
    let why = String::from_utf8_lossy(&output.stderr);
    let hint = if why.contains("Invalid job array specification") {
        "\n  --slurm N may be at most the cluster's MaxArraySize, which `scontrol show config` gives"
    } else {
        ""
    };
    Err(Error::Invalid(format!("sbatch failed: {}{hint}", why.trim())))
}
