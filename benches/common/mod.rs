//! Runs the binary, and measures it from outside.

// Each benchmark uses its own part of this.
#![allow(dead_code)]

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

/// A file of public data. Without it the benchmark says so, and ends.
pub fn data(path: &str) -> String {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data").join(path);
    if !path.exists() {
        println!("skipped: {} is absent", path.display());
        std::process::exit(0);
    }
    path.display().to_string()
}

/// Whether the command line names `part`, or names no part.
pub fn is_wanted(part: &str) -> bool {
    let named: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    named.is_empty() || named.iter().any(|name| name == part)
}

/// The CPU seconds so far of this process, or of the children that it has waited for.
pub fn cpu_seconds(of_children: bool) -> f64 {
    // SAFETY: `rusage` is plain integers, for which zeros are valid, and `getrusage` writes only to it.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(if of_children { libc::RUSAGE_CHILDREN } else { libc::RUSAGE_SELF }, &raw mut usage);
        usage
    };
    [usage.ru_utime, usage.ru_stime].iter().map(|time| time.tv_sec as f64 + time.tv_usec as f64 / 1e6).sum()
}

#[derive(Clone, Copy)]
pub struct Cost {
    /// Of all its threads.
    pub cpu: f64,
    pub wall: f64,
    /// The most that it held, mapped files apart, if that was watched.
    pub megabytes: f64,
}

/// A folder to work in.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        let scratch = Self(tempfile::tempdir().unwrap());
        std::fs::write(scratch.path("empty.txt"), "").unwrap();
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes `source` so many times in a row.
    pub fn repeat(&self, source: &str, times: usize, name: &str) {
        let (text, mut file) = (std::fs::read(source).unwrap(), File::create(self.path(name)).unwrap());
        (0..times).for_each(|_| std::io::Write::write_all(&mut file, &text).unwrap());
    }

    /// Runs `valency` with its output going to `out.csv`.
    pub fn run(&self, arguments: &[&str]) -> Cost {
        self.watch(arguments, Stdio::null(), false)
    }

    pub fn watch(&self, arguments: &[&str], input: Stdio, watches_memory: bool) -> Cost {
        let mut command = Command::new(env!("CARGO_BIN_EXE_valency"));
        command.current_dir(self.0.path()).arg("--quiet").args(arguments).stdin(input);
        command.stdout(File::create(self.path("out.csv")).unwrap());
        let (cpu, began, mut megabytes) = (cpu_seconds(true), Instant::now(), 0.0);
        let mut child = command.spawn().unwrap();
        while watches_memory && child.try_wait().unwrap().is_none() {
            let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
            let held =
                status.lines().find_map(|line| line.strip_prefix("RssAnon:")?.trim().strip_suffix(" kB")?.parse().ok());
            megabytes = f64::max(megabytes, held.unwrap_or(0.0) / 1e3);
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        assert!(child.wait().unwrap().success(), "valency {arguments:?} failed");
        Cost { cpu: cpu_seconds(true) - cpu, wall: began.elapsed().as_secs_f64(), megabytes }
    }

    /// The least of three times for loading a grammar.
    pub fn load(&self, grammar: &str) -> f64 {
        (0..3).map(|_| self.run(&["parse", grammar, "empty.txt", "--threads", "1"]).cpu).fold(f64::MAX, f64::min)
    }

    /// One column of `out.csv`.
    pub fn column(&self, name: &str) -> Vec<String> {
        let mut reader = csv::Reader::from_path(self.path("out.csv")).unwrap();
        let at = reader.headers().unwrap().iter().position(|column| column == name).unwrap();
        reader.records().map(|record| record.unwrap()[at].to_owned()).collect()
    }
}
