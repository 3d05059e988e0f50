//! Submits the shards of a run as a Slurm job array, and their merge as a job that waits for it.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::Command;

use super::folder::{self, Reuse};
use super::manifest::State;
use crate::error::{Error, Result};

pub(crate) struct Submission<'a> {
    pub parts: u32,
    /// The run folder.
    pub folder: &'a Path,
    /// The flags of `parse` that every part is given.
    pub flags: Vec<OsString>,
    /// The grammar, and then the corpora.
    pub files: Vec<&'a Path>,
    pub threads: Option<usize>,
    /// The user's own options for `sbatch`.
    pub options: Vec<String>,
}

/// `word` as one word of a shell script, whatever it holds.
fn quote(word: impl AsRef<OsStr>) -> Vec<u8> {
    let pieces: Vec<&[u8]> = word.as_ref().as_encoded_bytes().split(|&byte| byte == b'\'').collect();
    [b"'", &pieces.join(&b"'\\''"[..])[..], b"'"].concat()
}

fn line(words: impl IntoIterator<Item = Vec<u8>>) -> Vec<u8> {
    [words.into_iter().collect::<Vec<_>>().join(&b' '), b"\n".into()].concat()
}

impl Submission<'_> {
    fn logs(&self) -> Result<PathBuf> {
        std::path::absolute(self.folder.join("slurm")).map_err(Error::at(self.folder))
    }

    /// One script for both jobs: it merges if its argument is `merge`, and else parses its part of the array.
    pub fn script(&self) -> Result<Vec<u8>> {
        let here = std::env::current_dir().map_err(Error::at("."))?;
        let program = std::env::current_exe().map_err(Error::at("valency"))?;
        let folder = std::path::absolute(self.folder).map_err(Error::at(self.folder))?;
        let (parts, last) = (self.parts, self.parts - 1);
        let threads = self.threads.map_or("\"${SLURM_CPUS_ON_NODE:-1}\"".into(), |threads| threads.to_string());
        let parse = format!(
            "exec \"$valency\" parse --shard \"$part/{parts}\" --resume -o \"$run/parts/$part\" --threads {threads}"
        );
        let parse = [parse.into_bytes()].into_iter().chain(self.flags.iter().map(quote)).chain([b"--".into()]);
        let pieces: [&[u8]; 9] = [
            b"#!/bin/sh\n",
            &format!(
                "# job=$(sbatch --parsable --array=0-{last} SCRIPT); sbatch --dependency=afterany:$job SCRIPT merge\n"
            )
            .into_bytes(),
            &line([b"cd".into(), quote(here), b"|| exit 2".into()]),
            &line([[&b"valency="[..], &quote(program)].concat()]),
            &line([[&b"run="[..], &quote(folder)].concat()]),
            b"if [ \"$1\" = merge ]; then\n    set --\n",
            &format!("    for part in $(seq 0 {last}); do set -- \"$@\" \"$run/parts/$part\"; done\n").into_bytes(),
            b"    exec \"$valency\" merge --force -o \"$run\" -- \"$@\"\nfi\npart=$SLURM_ARRAY_TASK_ID\n",
            &line(parse.chain(self.files.iter().map(quote))),
        ];
        Ok(pieces.concat())
    }

    /// Gives the numbers of the array and of the merge.
    pub fn submit(&self, reuse: Reuse) -> Result<[String; 2]> {
        if folder::claim(self.folder, reuse)?.is_some_and(|run| run.state == State::Finished) {
            return Err(Error::Invalid(format!(
                "{} holds a finished run; --force overwrites it",
                self.folder.display()
            )));
        }
        let (logs, parts) = (self.logs()?, self.folder.join("parts"));
        if reuse == Reuse::Overwrite {
            folder::clear(self.folder)?;
            let runs = (0..).map(|part: u32| parts.join(part.to_string())).take(self.parts as usize);
            runs.filter(|run| run.is_dir()).try_for_each(|run| folder::clear(&run))?;
        }
        let script = logs.join("job.sh");
        std::fs::create_dir_all(&logs)
            .and_then(|()| std::fs::write(&script, self.script().map_err(std::io::Error::other)?))
            .map_err(Error::at(&script))?;
        let mut defaults = vec!["--job-name=valency".to_owned(), "--requeue".into()];
        defaults.extend(self.threads.map(|threads| format!("--cpus-per-task={threads}")));
        let array =
            self.sbatch(&defaults, "part-%a.log", &format!("--array=0-{}", self.parts - 1), &[script.as_os_str()])?;
        // The merge runs however the array ends, so that it can name the parts that failed.
        let (defaults, waits) = (["--job-name=valency-merge".to_owned()], format!("--dependency=afterany:{array}"));
        match self.sbatch(&defaults, "merge.log", &waits, &[script.as_os_str(), "merge".as_ref()]) {
            Ok(merge) => Ok([array, merge]),
            Err(error) => Err(Error::Invalid(format!("the array is job {array}, but its merge was refused: {error}"))),
        }
    }

    /// The user's options come after `defaults`, which they override, and before what the job needs.
    fn sbatch(&self, defaults: &[String], log: &str, needed: &str, script: &[&OsStr]) -> Result<String> {
        let logs = self.logs()?;
        let Some(pattern) = logs.to_str().filter(|logs| !logs.contains('\\')).map(|logs| logs.replace('%', "%%"))
        else {
            return Err(Error::Invalid(format!("{}: Slurm cannot write its logs under this name", logs.display())));
        };
        let mut command = Command::new("sbatch");
        command.args(["--parsable", "--ignore-pbs", "--open-mode=append", &format!("--output={pattern}/{log}")]);
        let output = command.args(defaults).args(&self.options).arg(needed).args(script).output();
        let output =
            output.map_err(|why| Error::Invalid(format!("cannot run sbatch: {why}; --print-script needs none")))?;
        let answer = String::from_utf8_lossy(&output.stdout);
        let job = answer
            .lines()
            .last()
            .and_then(|line| line.trim().split(';').next())
            .filter(|job| job.parse::<u64>().is_ok());
        match job {
            // With `--wait`, the status is the job's own.
            Some(job) => Ok(job.into()),
            None => Err(Error::Invalid(format!("sbatch failed: {}", String::from_utf8_lossy(&output.stderr).trim()))),
        }
    }
}
