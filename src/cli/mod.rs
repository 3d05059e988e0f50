//! The command line: a file for each command, which resolves its arguments and calls the library.

mod check;
mod common;
mod compare;
mod complexity;
mod convert;
mod diff;
mod explain;
mod extras;
mod generate;
mod hosted;
mod induce;
mod induction;
mod merge;
mod mine;
mod parse;
mod slurm;
mod stats;
mod why;

use std::ffi::OsString;
use std::io::{IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

pub use self::hosted::{run_hosted, run_script};
use crate::error::{Error, Result};
use crate::run::Results;
use crate::text::printable;

/// Parse corpora with dependency grammars: verdicts, exact ambiguity counts and timings
#[derive(Parser)]
#[command(name = "valency", version, arg_required_else_help = true, max_term_width = 110)]
#[command(after_help = "Example:
  valency examples demo
  valency parse demo/grammars/english.dg demo/corpora/english.conllu -o run")]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print no progress and no summary; errors are still shown
    #[arg(short, long, global = true)]
    quiet: bool,
}

#[derive(clap::Subcommand)]
enum Command {
    Parse(parse::Args),
    Induce(induce::Args),
    Compare(compare::Args),
    Complexity(complexity::Args),
    Check(check::Args),
    Explain(explain::Args),
    Why(why::Args),
    Generate(generate::Args),
    Convert(convert::Args),
    Stats(stats::Args),
    Mine(mine::Args),
    Diff(diff::Args),
    Merge(merge::Args),
    Examples(extras::Examples),
    Completions(extras::Completions),
    Man(extras::Man),
}

/// What every command is told, beside its own arguments.
struct Context {
    quiet: bool,
    /// The whole command line.
    arguments: Vec<OsString>,
    /// The program that runs the command within itself, if one does.
    host: Option<hosted::Host>,
}

impl Context {
    /// Writes a line to standard error, unless `--quiet` was given.
    fn say(&self, line: impl std::fmt::Display) {
        if let Some(host) = &self.host {
            host.hear(printable(&line.to_string()));
        } else if !self.quiet {
            // With standard error closed there is nobody to tell.
            let _ = writeln!(std::io::stderr(), "{}", printable(&line.to_string()));
        }
    }

    fn note<'a>(&self, notes: impl IntoIterator<Item = &'a String>) {
        notes.into_iter().for_each(|note| self.say(format_args!("note: {note}")));
    }

    fn shows_progress(&self) -> bool {
        self.host.is_some() || !self.quiet && std::io::stderr().is_terminal()
    }

    /// The command line without the program's name.
    fn arguments(&self) -> Vec<String> {
        self.arguments.iter().skip(1).map(|argument| argument.to_string_lossy().into()).collect()
    }

    /// Gives the summary of a run.
    fn conclude(&self, results: &Results, folder: Option<&Path>) -> Finish {
        results.lines().iter().for_each(|line| self.say(line));
        folder.inspect(|folder| self.point_to(folder));
        if results.tally.failed > 0 { Finish::Failed } else { Finish::Passed }
    }

    fn point_to(&self, folder: &Path) {
        self.say(format_args!("the report is {}", folder.join("report.html").display()));
    }
}

/// How a command that ran to its end went.
enum Finish {
    Passed,
    /// An expectation, `check` or `diff` failed.
    Failed,
}

impl Command {
    fn run(self, context: &Context) -> Result<Finish> {
        match self {
            Self::Parse(args) => args.run(context),
            Self::Induce(args) => args.run(context),
            Self::Compare(args) => args.run(context),
            Self::Complexity(args) => args.run(context),
            Self::Check(args) => args.run(context),
            Self::Explain(args) => args.run(context),
            Self::Why(args) => args.run(context),
            Self::Generate(args) => args.run(context),
            Self::Convert(args) => args.run(context),
            Self::Stats(args) => args.run(context),
            Self::Mine(args) => args.run(context),
            Self::Diff(args) => args.run(context),
            Self::Merge(args) => args.run(context),
            Self::Examples(args) => args.run(context),
            Self::Completions(args) => args.run(Cli::command()),
            Self::Man(args) => args.run(Cli::command()),
        }
    }
}

fn report(error: &Error) {
    let _ = writeln!(std::io::stderr(), "error: {}", printable(&error.to_string()));
}

/// Runs a command line, with the program's name first. This is the binary's entry, and no part of the library.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> ExitCode {
    let arguments: Vec<OsString> = arguments.into_iter().collect();
    let Cli { command, quiet } = Cli::parse_from(&arguments);
    match command.run(&Context { quiet, arguments, host: None }) {
        Ok(Finish::Passed) => ExitCode::SUCCESS,
        Ok(Finish::Failed) => ExitCode::from(1),
        Err(error) if error.is_closed_pipe() => ExitCode::SUCCESS,
        Err(error) => {
            report(&error);
            ExitCode::from(2)
        }
    }
}
