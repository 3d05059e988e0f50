//! What all test programs share.

// Each test program uses its own part of this.
#![allow(dead_code)]

use std::collections::HashMap;
use std::io::Write;
use std::path::{Path, PathBuf};

/// A path in the repository.
pub fn local(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A path in `../shared`. Without that folder it says that the test is skipped, or fails under CI.
pub fn shared(path: &str) -> Option<PathBuf> {
    let folder = local("../shared");
    if folder.is_dir() {
        return Some(folder.join(path));
    }
    let required = std::env::var_os("VALENCY_REQUIRE_ALL").is_some();
    assert!(!required, "../shared is missing");
    skip("../shared is absent");
    None
}

/// Says that the running test is skipped, past the test runner's capture of `eprintln!`.
pub fn skip(reason: &str) {
    let thread = std::thread::current();
    let name = thread.name().unwrap_or("a test");
    writeln!(std::io::stderr(), "skipped {name}: {reason}").unwrap();
}

/// The binary, ready for arguments.
pub fn valency() -> assert_cmd::Command {
    assert_cmd::Command::new(env!("CARGO_BIN_EXE_valency"))
}

/// Runs a command that must succeed, and gives its standard output.
pub fn stdout(command: &mut assert_cmd::Command) -> String {
    String::from_utf8(command.assert().success().get_output().stdout.clone()).unwrap()
}

pub type Row = HashMap<String, String>;

/// The rows of a CSV text, by column name.
pub fn rows(text: &str) -> Vec<Row> {
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    reader.deserialize().map(Result::unwrap).collect()
}

/// The rows of a CSV file.
pub fn rows_of(path: impl AsRef<Path>) -> Vec<Row> {
    rows(&std::fs::read_to_string(path).unwrap())
}

/// Settings for a property test that tries the same cases on every run.
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |n| n.parse().unwrap());
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1996),
        failure_persistence: None,
        ..Default::default()
    }
}
