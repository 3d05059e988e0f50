//! What all test programs share.

// Each test program uses its own part of this.
#![allow(dead_code)]

use std::collections::HashMap;
use std::io::Write;
use std::path::{Path, PathBuf};

use proptest::test_runner::{Config, RngSeed, TestCaseError, TestRunner};

/// A path in the repository.
pub fn local(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A path in `../shared`, quoted for [`Scratch::command`]. Without that folder the test is skipped.
pub fn shared(path: &str) -> Option<String> {
    let folder = local("../shared");
    if !folder.is_dir() {
        skip("../shared is absent");
    }
    folder.is_dir().then(|| quoted(&folder.join(path)))
}

/// The files in a folder of `../shared`, sorted.
pub fn shared_files(folder: &str) -> Option<Vec<PathBuf>> {
    shared(folder).map(|_| files(&local("../shared").join(folder)))
}

/// The part of a treebank that a `name` such as "Latin-Perseus train" gives, and its test part.
pub fn treebank(name: &str) -> Option<(String, String)> {
    let (folder, part) = name.split_once(' ').unwrap();
    let files = shared_files(&format!("data/ud/{folder}"))?;
    let find = |part: &str| {
        quoted(files.iter().find(|path| path.to_str().unwrap().contains(&format!("-{part}.conllu"))).unwrap())
    };
    Some((find(part), find("test")))
}

pub fn files(folder: &Path) -> Vec<PathBuf> {
    let mut files: Vec<PathBuf> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    files.sort();
    files
}

pub fn quoted(path: &Path) -> String {
    shlex::try_quote(path.to_str().unwrap()).unwrap().into()
}

/// Says that the running test is skipped, past the test runner's capture of `eprintln!`. Under CI it fails.
pub fn skip(reason: &str) {
    assert!(std::env::var_os("VALENCY_REQUIRE_ALL").is_none(), "{reason}");
    let line = format!("skipped {}: {reason}\n", std::thread::current().name().unwrap_or("a test"));
    std::io::stderr().write_all(line.as_bytes()).unwrap();
}

pub type Row = HashMap<String, String>;

/// The rows of a CSV text, by column name.
pub fn rows(text: &str) -> Vec<Row> {
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    reader.deserialize().map(Result::unwrap).collect()
}

/// Runs `case` on the same seeds every time, until it has said `true` for `cases` of them. `PROPTEST_CASES` asks for more.
pub fn for_seeds(cases: u32, case: impl Fn(&mut fastrand::Rng) -> bool) {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |n| n.parse().unwrap());
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(1996),
        max_global_rejects: 200 * cases,
        max_shrink_iters: 0,
        failure_persistence: None,
        ..Config::default()
    };
    let judge =
        |seed| if case(&mut fastrand::Rng::with_seed(seed)) { Ok(()) } else { Err(TestCaseError::reject("trivial")) };
    TestRunner::new(config).run(&proptest::num::u64::ANY, judge).unwrap();
}

/// Whether `command` runs and succeeds. If not, it says that the test is skipped, or fails under CI.
pub fn has(command: &[&str]) -> bool {
    let works =
        std::process::Command::new(command[0]).args(&command[1..]).output().is_ok_and(|run| run.status.success());
    if !works {
        skip(&format!("`{}` does not run", command.join(" ")));
    }
    works
}

/// A temporary folder in which commands run.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    /// It holds the example grammars and corpora.
    pub fn new() -> Self {
        let scratch = Self(tempfile::tempdir().unwrap());
        scratch.ok("examples .");
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn table(&self, name: &str) -> Vec<Row> {
        rows(&self.read(name))
    }

    /// The binary with these arguments, which are split as a shell would split them.
    pub fn command(&self, arguments: &str) -> std::process::Command {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_valency"));
        command.current_dir(self.0.path()).args(shlex::split(arguments).unwrap());
        command
    }

    /// Runs a command that must end with `status`, and gives its standard output and its standard error.
    pub fn ends(&self, status: i32, arguments: &str) -> (String, String) {
        let output = self.command(arguments).output().unwrap();
        let [out, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(output.status.code(), Some(status), "valency {arguments}\n{errors}");
        (out, errors)
    }

    pub fn ok(&self, arguments: &str) -> String {
        self.ends(0, arguments).0
    }

    pub fn rows(&self, arguments: &str) -> Vec<Row> {
        rows(&self.ok(arguments))
    }

    /// Runs a command that must end with status 2 and a message that holds all of `words`.
    pub fn refuses(&self, arguments: &str, words: &[&str]) {
        let errors = self.ends(2, arguments).1;
        assert!(words.iter().all(|word| errors.contains(word)), "valency {arguments}\nexpected {words:?} in\n{errors}");
    }
}

pub fn column<'a>(rows: &'a [Row], name: &str) -> Vec<&'a str> {
    rows.iter().map(|row| row[name].as_str()).collect()
}

/// The rows without these columns.
pub fn without(mut rows: Vec<Row>, columns: &[&str]) -> Vec<Row> {
    rows.iter_mut().for_each(|row| row.retain(|name, _| !columns.iter().any(|column| name.starts_with(column))));
    rows
}
