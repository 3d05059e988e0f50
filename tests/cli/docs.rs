//! Runs the `console` blocks of the README and the manual, each page in a folder of its own.
//!
//! A line with `$ ` is a command that must succeed. The lines after it are its output: `...` stands for any lines and
//! `…` for any text, and with no lines any output will do. A block marked `file=NAME` is written to that file first.
//! The treebanks that a reader would clone, such as `UD_English-EWT`, are links to those in `../shared`.

use std::panic::catch_unwind;
use std::path::Path;

use crate::common::{Scratch, files, local, shared};

fn line_matches(expected: &str, found: &str) -> bool {
    let Some((front, rest)) = expected.split_once('…') else { return expected.trim_end() == found.trim_end() };
    let Some(found) = found.strip_prefix(front) else { return false };
    (0..=found.len()).any(|at| found.get(at..).is_some_and(|tail| line_matches(rest, tail)))
}

fn matches(expected: &[&str], found: &[&str]) -> bool {
    match expected {
        [] => found.is_empty(),
        ["...", rest @ ..] => (0..=found.len()).any(|at| matches(rest, &found[at..])),
        [first, rest @ ..] => !found.is_empty() && line_matches(first, found[0]) && matches(rest, &found[1..]),
    }
}

fn needs_data(commands: &str) -> bool {
    commands.contains("../shared") || commands.contains("UD_")
}

/// Gives the number of commands run.
fn run_page(page: &Path) -> usize {
    let (text, scratch, mut commands) = (std::fs::read_to_string(page).unwrap(), Scratch::new(), 0);
    scratch.ok("examples checkout");
    std::os::unix::fs::symlink(local("../shared"), scratch.path("shared")).unwrap();
    for treebank in local("../shared/data/ud").read_dir().into_iter().flatten().flatten() {
        let clone = scratch.path(&format!("checkout/UD_{}", treebank.file_name().to_string_lossy()));
        std::os::unix::fs::symlink(treebank.path(), clone).unwrap();
    }
    let binaries = Path::new(env!("CARGO_BIN_EXE_valency")).parent().unwrap().display().to_string();
    for (kind, body) in text.split("\n```").skip(1).step_by(2).filter_map(|block| block.split_once('\n')) {
        if let Some((_, name)) = kind.split_once("file=") {
            scratch.write(&format!("checkout/{name}"), format!("{body}\n"));
        } else if kind == "console" && (!needs_data(body) || shared("").is_some()) {
            for step in format!("\n{body}").split("\n$ ").skip(1) {
                let lines: Vec<&str> = step.lines().collect();
                let mut shell = std::process::Command::new("sh");
                shell.args(["-ec", &format!("exec 2>&1; {}", lines[0])]).current_dir(scratch.path("checkout"));
                let output =
                    shell.env("PATH", format!("{binaries}:{}", std::env::var("PATH").unwrap())).output().unwrap();
                let found = String::from_utf8_lossy(&output.stdout);
                let is_right = lines.len() == 1 || matches(&lines[1..], &found.lines().collect::<Vec<_>>());
                assert!(output.status.success() && is_right, "{}\n$ {step}\ngave\n{found}", page.display());
                commands += 1;
            }
        }
    }
    for link in
        text.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()).filter(|link| !link.contains(':'))
    {
        assert!(page.parent().unwrap().join(link).exists(), "{}: {link}", page.display());
    }
    commands
}

#[test]
fn the_examples_in_the_docs_run() {
    let pages =
        files(&local("docs")).into_iter().filter(|page| page.extension().is_some_and(|extension| extension == "md"));
    // One page's failure does not hide another's.
    let results: Vec<_> = pages.chain([local("README.md")]).map(|page| catch_unwind(|| run_page(&page))).collect();
    assert!(results.into_iter().map(|commands| commands.expect("a page failed above")).sum::<usize>() > 30);
}
