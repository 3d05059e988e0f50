//! The job script, and the options that its two jobs are submitted with.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::options::SbatchOptions;
use crate::error::{Error, Result};

/// The folder, within the output, that holds a folder for each task.
pub(crate) const PARTS: &str = "parts";

/// The script that started this process, where the running program is only its interpreter.
pub(crate) static LAUNCHER: OnceLock<PathBuf> = OnceLock::new();

/// An argument of a job's command.
#[derive(Clone, Debug)]
pub(crate) enum Argument {
    Text(OsString),
    /// The task's shard, as `I/N`.
    Shard,
    /// How many threads the user has asked for, or else how many CPUs Slurm has given.
    Threads,
    /// The task's own folder.
    Part,
    /// The folders of all the tasks.
    Parts,
}

impl<T: Into<OsString>> From<T> for Argument {
    fn from(text: T) -> Self {
        Self::Text(text.into())
    }
}

pub(crate) struct Submission<'a> {
    pub parts: u32,
    /// The output folder.
    pub folder: &'a Path,
    /// The arguments of `valency` in each task of the array, and in the job that waits for them.
    pub task: Vec<Argument>,
    pub last: Vec<Argument>,
    pub threads: Option<usize>,
    pub options: SbatchOptions,
}

/// `word` as one word of a shell script, whatever it holds.
fn quote(word: impl AsRef<OsStr>) -> Vec<u8> {
    let bytes = word.as_ref().as_encoded_bytes();
    if !bytes.is_empty() && bytes.iter().all(|byte| byte.is_ascii_alphanumeric() || b"-_=/.,:%+@".contains(byte)) {
        return bytes.into();
    }
    let pieces: Vec<&[u8]> = bytes.split(|&byte| byte == b'\'').collect();
    [b"'", &pieces.join(&b"'\\''"[..])[..], b"'"].concat()
}

impl Submission<'_> {
    pub(super) fn logs(&self) -> Result<PathBuf> {
        std::path::absolute(self.folder.join("slurm")).map_err(Error::at(self.folder))
    }

    /// The options of the array, and those of the last job but for what it waits for. The user's own come after the
    /// defaults, which they override.
    pub(super) fn sbatch_options(&self) -> Result<[Vec<String>; 2]> {
        let logs = self.logs()?;
        let Some(pattern) = logs.to_str().filter(|logs| !logs.contains(['\\', '\n', '\r'])) else {
            return Err(Error::Invalid(format!("{}: Slurm cannot write its logs under this name", logs.display())));
        };
        let defaults = |name: &str, log: &str| {
            let mut options = Vec::from(["--parsable", "--ignore-pbs", "--open-mode=append"].map(String::from));
            options.extend([format!("--output={}/{log}", pattern.replace('%', "%%")), format!("--job-name={name}")]);
            options
        };
        let (mut array, mut last) = (defaults("valency", "part-%a.log"), defaults("valency-merge", "merge.log"));
        array.push("--requeue".into());
        array.extend(self.threads.map(|threads| format!("--cpus-per-task={threads}")));
        array.extend(self.options.shared.iter().chain(&self.options.for_array).cloned());
        array.push(format!("--array={}", self.options.array));
        last.extend(self.options.shared.iter().cloned());
        Ok([array, last])
    }

    /// One script for both jobs: it runs the last if its argument is `merge`, and else its task of the array.
    pub fn script(&self) -> Result<Vec<u8>> {
        let here = std::env::current_dir().map_err(Error::at("."))?;
        let program =
            LAUNCHER.get().map_or_else(std::env::current_exe, std::path::absolute).map_err(Error::at("valency"))?;
        let folder = std::path::absolute(self.folder).map_err(Error::at(self.folder))?;
        let words = |words: Vec<String>| words.iter().map(quote).collect::<Vec<_>>().join(&b' ');
        let [array, last] = self.sbatch_options()?.map(words);
        let list_parts =
            format!("for part in $(seq 0 {}); do set -- \"$@\" \"$run/{PARTS}/$part\"; done", self.parts - 1);
        let lines: [&[&[u8]]; 12] = [
            &[b"#!/bin/sh"],
            &[
                b"# job=$(mkdir -p ",
                &quote(self.logs()?),
                b" && sbatch ",
                &array,
                b" SCRIPT) && sbatch ",
                &last,
                b" $(echo \"$job\" | sed -n 's/.*;/--clusters=/p') --dependency=afterany:${job%%;*} SCRIPT merge",
            ],
            &[b"cd ", &quote(here), b" || exit 2"],
            &[b"valency=", &quote(program)],
            &[b"run=", &quote(folder)],
            &[b"if [ \"$1\" = merge ]; then"],
            &[b"    set --"],
            &[b"    ", list_parts.as_bytes()],
            &[b"    ", &self.command(&self.last)],
            &[b"fi"],
            &[b"part=$SLURM_ARRAY_TASK_ID"],
            &[&self.command(&self.task), b"\n"],
        ];
        Ok(lines.map(<[_]>::concat).join(&b'\n'))
    }

    fn command(&self, arguments: &[Argument]) -> Vec<u8> {
        let spell = |argument: &Argument| match (argument, self.threads) {
            (Argument::Text(text), _) => quote(text),
            (Argument::Shard, _) => format!("\"$part/{}\"", self.parts).into(),
            (Argument::Threads, Some(threads)) => threads.to_string().into(),
            (Argument::Threads, None) => b"\"${SLURM_CPUS_ON_NODE:-1}\"".into(),
            (Argument::Part, _) => format!("\"$run/{PARTS}/$part\"").into(),
            (Argument::Parts, _) => b"\"$@\"".into(),
        };
        [b"exec \"$valency\"".to_vec()].into_iter().chain(arguments.iter().map(spell)).collect::<Vec<_>>().join(&b' ')
    }
}
