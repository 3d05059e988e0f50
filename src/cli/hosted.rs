//! Runs a command inside another program: the Python package. These entries are no part of the library.

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;
use std::sync::{Mutex, PoisonError};

use clap::Parser;

use super::{Cli, Context};
use crate::error::{Error, Result};
use crate::formalism;
use crate::load::Loaded;
use crate::notation::Source;

/// What stands for the terminal and for the grammar files.
pub(super) struct Host {
    /// The name, the formalism and the text of each.
    grammars: Vec<[String; 3]>,
    said: Mutex<Vec<String>>,
}

impl Host {
    pub fn hear(&self, line: String) {
        self.said.lock().unwrap_or_else(PoisonError::into_inner).push(line);
    }

    pub fn grammar(&self, name: &Path) -> Option<Result<Loaded>> {
        let [name, kind, text] = self.grammars.iter().find(|[own, ..]| name.as_os_str() == own.as_str())?;
        Some(formalism::find(kind).and_then(|kind| Loaded::from_source(Source::new(name, text), Some(kind))))
    }
}

/// Runs a command line, with the program's name first, and gives the lines that it would write to standard error. Each
/// of `grammars` is a name that stands for a file there, a formalism and a text.
pub fn run_hosted(arguments: Vec<OsString>, grammars: Vec<[String; 3]>) -> Result<Vec<String>> {
    let Cli { command, quiet } = Cli::try_parse_from(&arguments).map_err(|error| {
        let text = error.render().to_string();
        Error::Invalid(text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ").into())
    })?;
    let context = Context { quiet, arguments, host: Some(Host { grammars, said: Mutex::default() }) };
    command.run(&context)?;
    Ok(context.host.map(|host| host.said.into_inner().unwrap_or_else(PoisonError::into_inner)).unwrap_or_default())
}

/// As [`main`](super::main), in an interpreter. The first argument is the script that a Slurm job is to run.
pub fn run_script(arguments: Vec<OsString>) -> u8 {
    arguments.first().inspect(|script| _ = crate::run::slurm::LAUNCHER.set(script.into()));
    let code = super::main(arguments);
    (0..=u8::MAX).find(|&number| ExitCode::from(number) == code).unwrap_or(u8::MAX)
}
